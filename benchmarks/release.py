"""An earlier release as a contender, timed in the same run in a process of its own.

pip install --no-deps --target FOLDER CHECKOUT_OF_THE_RELEASE
ROWREDUCE_RELEASE=FOLDER python benchmarks/run.py
"""

import os
import pickle
import subprocess
import sys
import warnings
import weakref
from pathlib import Path
from typing import Any

from harness import Contender


def release_peers(
    run: str, setup: str = "", answer: str = "result", **values: Any
) -> list[Contender]:
    """The release as a peer, or no peer if ROWREDUCE_RELEASE is not set.

    `setup` is a statement, run once and untimed; `run` is the timed expression; `answer` makes its
    `result` comparable, as plain data. All three see `rr`, `np` and the pickled `values`. A call
    includes a round trip through a pipe, so it should take a millisecond or more.
    """
    if not (folder := os.environ.get("ROWREDUCE_RELEASE")):
        warnings.warn("set ROWREDUCE_RELEASE to compare with the release", stacklevel=1)
        return []
    process = _Process(Path(folder).resolve())
    process.ask(f"import numpy as np, rowreduce as rr\n{setup}", **values)
    return [
        Contender(
            "release",
            lambda _: process.ask(f"result = {run}"),
            lambda: process.ask("result = None"),
            lambda _: process.ask(f"reply = {answer}"),
        )
    ]


class _Process:
    def __init__(self, folder: Path) -> None:
        # Without `site`, an editable install cannot redirect the import to the working tree.
        self._child = subprocess.Popen(
            [sys.executable, "-S", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])},
        )
        weakref.finalize(self, self._child.communicate)  # it ends when its input does
        if folder not in Path(self.ask("import rowreduce; reply = rowreduce.__file__")).parents:
            sys.exit(f"ROWREDUCE_RELEASE: rowreduce is not installed in {folder}")

    def ask(self, statement: str, **values: Any) -> Any:
        """Run a statement there, and return what it assigned to `reply`."""
        assert self._child.stdin and self._child.stdout
        pickle.dump((statement, values), self._child.stdin)
        self._child.stdin.flush()
        try:
            return pickle.load(self._child.stdout)
        except EOFError:
            sys.exit(f"the release failed on: {statement}")


def _serve() -> None:
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    names: dict[str, Any] = {}
    while sys.stdin.buffer.peek(1):
        statement, values = pickle.load(sys.stdin.buffer)
        names.update(values)
        exec(statement, names)
        pickle.dump(names.pop("reply", None), replies)
        replies.flush()


if __name__ == "__main__":
    _serve()
