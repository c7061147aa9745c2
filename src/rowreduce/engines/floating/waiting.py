"""SuperLU cannot be stopped, but the wait for it can."""

import ctypes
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

    threading.Thread(target=run, daemon=True).start()
    while not future.done():
        wait([future], timeout=0.2)
    return future.result()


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
