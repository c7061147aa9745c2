"""Warnings and progress: what a computation tells its caller on the way."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

ProgressListener = Callable[[str, float], None]

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_listener: ContextVar[ProgressListener | None] = ContextVar("progress", default=None)
_collected: ContextVar[list[Warning] | None] = ContextVar("warnings", default=None)


def warn(warning: Warning) -> None:
    """Issue a warning that points at the caller's line, however deep it arose."""
    if (collected := _collected.get()) is not None:
        collected.append(warning)
        return
    # The outermost frame of ours, since others such as functools' may stand between two of them.
    level = outermost = 0
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        level += 1
        if frame.f_code.co_filename.startswith(_PACKAGE):
            outermost = level
        frame = frame.f_back
    warnings.warn(warning, stacklevel=outermost + 1)


@contextmanager
def collecting_warnings() -> Iterator[list[Warning]]:
    """Unlike `warnings.catch_warnings`, it leaves other threads alone."""
    collected: list[Warning] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def report_progress(stage: str, share_done: float) -> None:
    """Tell the listener, if there is one, how far a long stage has come (0 to 1)."""
    if listener := _listener.get():
        listener(stage, share_done)


@contextmanager
def listening(listener: ProgressListener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
