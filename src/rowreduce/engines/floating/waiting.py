"""SuperLU cannot be stopped, but the wait for it can."""

import atexit
import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager

from rowreduce.engines.floating.scaling import Result

_thread_state = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_GetDict", ctypes.pythonapi))
_hold = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("Py_IncRef", ctypes.pythonapi))
_let_go = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("Py_DecRef", ctypes.pythonapi))


def interruptibly(task: Callable[[], Result]) -> Result:
    """Run the task in a thread of its own. After Ctrl-C it runs on, unheard, until it ends."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            with _thread_state_held():
                future.set_result(task())
        except Exception as error:
            future.set_exception(error)

    worker = threading.Thread(target=run, daemon=True)
    try:
        worker.start()
        while not future.done():
            wait([future], timeout=0.2)
    finally:
        if not future.done():
            atexit.register(_outlast, worker)
    return future.result()


def _outlast(worker: threading.Thread) -> None:
    """An ordinary exit unloads BLAS, which would crash the running task, so it has to wait.

    Ending by a signal unloads nothing, and is what Python does after an uncaught Ctrl-C.
    """
    is_interactive = hasattr(sys, "ps1")
    if getattr(sys, "last_type", None) is KeyboardInterrupt and not is_interactive:
        return
    try:
        while worker.is_alive():
            worker.join(0.2)
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)


@contextmanager
def _thread_state_held() -> Iterator[None]:
    """SciPy frees SuperLU's memory with the thread's state, which Python drops when it exits.

    Without a reference of our own, leaving Python after Ctrl-C would crash the running task.
    """
    state = _thread_state()
    _hold(state)
    try:
        yield
    finally:
        _let_go(state)
