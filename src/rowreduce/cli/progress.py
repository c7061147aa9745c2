"""A line on the terminal that shows a long run to be alive, and how far it has come."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rowreduce.cli.streams import is_terminal
from rowreduce.support.notify import listening

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2
_BAR_LENGTH = 20
_TERMINAL = threading.Lock()


class _ProgressLine(threading.Thread):
    """A thread draws it, so that the clock runs during work that reports nothing."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.finished = threading.Event()
        self.width = 0
        self._status = "working"

    def update(self, stage: str, share_done: float) -> None:
        share = min(max(share_done, 0), 1)
        self._status = f"{stage} [{'#' * int(share * _BAR_LENGTH):{_BAR_LENGTH}}] {share:.0%}"

    def run(self) -> None:
        start, width = time.monotonic(), 0
        with suppress(OSError):
            while not self.finished.wait(_REDRAW_SECONDS if width else _QUIET_SECONDS):
                line = f"{self._status} {time.monotonic() - start:.0f} s"
                with _TERMINAL:
                    width = self.width = max(width, len(line))
                    print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
            self.erase()

    def erase(self) -> None:
        if self.width:  # two columns more, for the ^C that the terminal may have echoed
            print(f"\r{'':{self.width + 2}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def progress_hidden() -> Iterator[None]:
    """Clears the terminal's last line for other output."""
    with _TERMINAL:
        for thread in threading.enumerate():
            if isinstance(thread, _ProgressLine):
                thread.erase()
        yield


@contextmanager
def progress_shown(*, wanted: bool) -> Iterator[None]:
    if not (wanted and is_terminal(sys.stderr)) or os.environ.get("TERM") == "dumb":
        yield
        return
    line = _ProgressLine()
    line.start()
    try:
        with listening(line.update):
            yield
    finally:
        line.finished.set()
        line.join()
