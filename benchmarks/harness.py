"""Times rowreduce and its peers on the same work, in the same run."""

import gc
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass
class Contender:
    """`run(prepare())` is timed without `prepare`; `answer` makes its result comparable."""

    name: str
    run: Callable[[Any], Any]
    prepare: Callable[[], Any] = lambda: None
    answer: Callable[[Any], Any] = lambda result: result


@dataclass
class Contest:
    """One row of the table. `agree` gets our answer and a peer's."""

    ours: Contender
    peers: Sequence[Contender] = ()
    agree: Callable[[Any, Any], bool] = lambda ours, theirs: bool(ours == theirs)
    note: Callable[[], str] = lambda: ""
    """Other figures for the row, such as peak memory; called after the timings."""


@dataclass
class Benchmark:
    """`build(quick)` makes the contest: at full size, or at a size that only tries the code."""

    title: str
    build: Callable[[bool], Contest]
    least_ratio: float | None = None
    """The target for the best peer's time over ours."""
    most_seconds: float | None = None
    is_headline: bool = False
    """Headline rows are also timed on one thread and on the AVX2 path."""
    curve: tuple[str, str, int] | None = None
    """The panel, the line and the size of its point in the plot."""


def best_time(contender: Contender, budget: float = 1.5) -> tuple[float, Any]:
    """The best of as many runs as fit the budget (three, unless they are long), and the result."""
    best, spent, runs = float("inf"), 0.0, 0
    while True:
        argument = contender.prepare()
        if best > 0.05:
            gc.collect()
        start = time.perf_counter()
        result = contender.run(argument)
        elapsed = time.perf_counter() - start
        best, spent, runs = min(best, elapsed), spent + elapsed, runs + 1
        if (
            runs >= (200 if best > 1e-4 else 5000)
            or spent > 4 * budget
            or (runs >= 3 and spent > budget)
        ):
            return best, result
        del result
