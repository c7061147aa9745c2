"""Bounds on computations whose cost cannot be told in advance."""

import math
import time

from rowreduce.support.errors import LimitError


class Budget:
    """A limit on seconds, or on work (about a microsecond a unit) for answers that must repeat."""

    def __init__(self, *, seconds: float = math.inf, work: float = math.inf) -> None:
        self._seconds = seconds
        self._deadline = time.perf_counter() + seconds  # `monotonic` is coarse on Windows
        self._work = work

    def spend(self, work: float = 0) -> None:
        self._work -= work
        if self._work < 0:
            raise LimitError("the polynomials grew too large to work with")
        if time.perf_counter() > self._deadline:
            raise LimitError(
                f"the cases were not all found within {self._seconds:g} seconds; "
                "allow more with timeout="
            )
