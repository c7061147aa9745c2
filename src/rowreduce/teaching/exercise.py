"""exercise: a matrix that reduces by hand in small whole numbers.

A problem is made from its answer. The stages of the elimination are undone, last pivot first,
with integer multipliers that leave the pivoting rule the same choice of pivot.
"""

import operator
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any, NamedTuple, TypeVar

from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import side_by_side
from rowreduce.engines.textbook import Pivoting, Worksheet, chosen_pivot
from rowreduce.support.errors import InputError
from rowreduce.teaching.steps import check_goal

_Item = TypeVar("_Item")
_Rows = list[list[int]]

LARGEST_ENTRY = 20
"""In absolute value, in the problem and at every step."""
_LARGEST_SIDE = 50
_STATUSES = ("unique", "many", "none")
_ANSWERS = (-4, -3, -2, -2, -1, -1, 0, 1, 1, 2, 2, 3, 3, 4, 5)
_MULTIPLIERS = (-3, -2, -2, -1, -1, 1, 1, 1, 2, 2, 3)
_PIVOTS = (1, 1, 1, -1, 2, 2, -2, 3)
_CANDIDATES = 12
_TRIES_FOR_A_NEW_PROBLEM = 20


class Request(NamedTuple):
    """`width` columns can hold a pivot; for "solve", the right-hand side comes after them."""

    goal: str
    height: int
    width: int
    rank: int
    status: str | None


def exercise(
    rows: int,
    columns: int,
    *,
    goal: str = "rref",
    rank: int | None = None,
    status: str | None = None,
    seed: int | str | None = None,
) -> Matrix:
    """A matrix over QQ whose `steps` to `goal` stay in whole numbers between −20 and 20.

    For "solve" the last column is the right-hand side, `rank` is that of the other columns, and
    `status` is "unique", "many" or "none". The same `seed` gives the same problem.

    >>> system = exercise(3, 4, goal="solve", status="many", seed=1)
    >>> rr.solve(system).status, rr.rank(system)
    ('many', 2)
    """
    return exercises([checked_request(rows, columns, goal, rank, status)], seed)[0]


def exercises(requests: Sequence[Request], seed: int | str | None) -> list[Matrix]:
    """A problem for each request, all different unless the size leaves too few."""
    draw = _Draw(seed)
    seen: set[str] = set()
    problems = []
    for request in requests:
        for _ in range(_TRIES_FOR_A_NEW_PROBLEM):
            if str(rows := _best_candidate(request, draw)) not in seen:
                break
        seen.add(str(rows))
        storage = QQ.from_scalars(rows, (len(rows), len(rows[0])))
        problems.append(Matrix(storage, right_hand_sides=int(request.goal == "solve")))
    return problems


def checked_request(rows: Any, columns: Any, goal: str, rank: Any, status: Any) -> Request:
    """With the defaults filled in: the largest rank that the rest of the request allows."""
    check_goal(goal)
    height = _whole("rows", rows, 1, _LARGEST_SIDE)
    width = _whole("columns", columns, 1, _LARGEST_SIDE) - (goal == "solve")
    if status is not None and goal != "solve":
        raise InputError(f"a status belongs to the goal solve, not to {goal}")
    if status is not None and status not in _STATUSES:
        raise InputError(f"status must be one of {', '.join(_STATUSES)}, not {status!r}")
    if not width:
        raise InputError("a system needs 2 columns or more, as the last is the right-hand side")
    if goal in ("inv", "det") and height != width:
        wanted = "an inverse" if goal == "inv" else "a determinant"
        raise InputError(f"only a square matrix has {wanted}; {height}×{width} was asked for")
    if rank is None:
        has_free = status == "many" or (goal == "nullspace" and width > 1)
        rank = min(height - (status == "none"), width - has_free)
    rank = _whole("rank", rank, 0, None)
    if reason := _obstacle(Request(goal, height, width, rank, status)):
        raise InputError(f"there is no such exercise: {reason}")
    return Request(goal, height, width, rank, status)


def _whole(name: str, value: Any, least: int, most: int | None) -> int:
    with suppress(TypeError):
        number = operator.index(value)
        if not isinstance(value, bool) and least <= number and (most is None or number <= most):
            return number
    bounds = f"{least} or more" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number, {bounds}, not {value!r}")


def _obstacle(request: Request) -> str | None:
    goal, height, width, rank, status = request
    size = f"{height}×{width} {'coefficient ' * (goal == 'solve')}matrix"
    if rank > min(height, width):
        return f"the rank of a {size} is at most {min(height, width)}, not {rank}"
    if goal == "inv" and rank < height:
        return f"a {size} of rank {rank} has no inverse"
    if status == "unique" and height < width:
        return f"a unique solution in {width} unknowns takes {width} equations, not {height}"
    if status == "unique" and rank < width:
        return f"a unique solution in {width} unknowns takes rank {width}, not {rank}"
    if status == "many" and rank == width:
        return f"at rank {rank} every unknown has a pivot, so there is at most one solution"
    if status == "none" and rank == height:
        return f"at rank {rank} every equation has a pivot, so there is always a solution"
    return None


class _Draw:
    """Choices made from `random()` alone, the one method whose values Python keeps fixed."""

    def __init__(self, seed: Any) -> None:
        with suppress(TypeError):
            seed = hex(operator.index(seed))
        if not isinstance(seed, str | None):
            raise InputError(f"seed must be a whole number or a string, not {seed!r}")
        self._random = random.Random(seed).random

    def chance(self, probability: float) -> bool:
        return self._random() < probability

    def choice(self, items: Sequence[_Item]) -> _Item:
        return items[int(self._random() * len(items))]


def _best_candidate(request: Request, draw: _Draw) -> _Rows:
    wanted = _CANDIDATES if request.height * request.width <= 100 else 1
    candidates = _candidates(request, draw)
    return min((next(candidates) for _ in range(wanted)), key=_awkwardness)


def _candidates(request: Request, draw: _Draw) -> Iterator[_Rows]:
    """An inverse is not bounded by construction, so each failure makes the next try sparser."""
    density = 1.0
    while True:
        rows, pivots = _answer(request, draw)
        for top in reversed(range(request.rank)):
            rows = _undone(rows, top, pivots[top], request.goal, density, draw)
        if request.goal != "inv" or _has_small_inverse_steps(rows):
            yield rows
        else:
            density *= 1 - request.height / 200


def _answer(request: Request, draw: _Draw) -> tuple[_Rows, list[int]]:
    """The last matrix of the work, with pivots 1, and their columns."""
    goal, height, width, rank, status = request
    pivots = list(range(rank))
    if 1 < rank < width and goal != "det" and draw.chance(0.3):  # a column without a pivot
        gap = draw.choice(range(1, rank))
        pivots[gap:] = range(gap + 1, rank + 1)
    rows = [[0] * (width + (goal == "solve")) for _ in range(height)]
    for row, pivot in zip(rows, pivots, strict=False):
        row[pivot] = 1
        for j in range(pivot + 1, len(row)):
            if goal in ("ref", "det") or j not in pivots:
                row[j] = draw.choice(_ANSWERS)
    if status == "none":
        rows[rank][-1] = draw.choice(_MULTIPLIERS)
    return rows, pivots


def _undone(rows: _Rows, top: int, column: int, goal: str, density: float, draw: _Draw) -> _Rows:
    """The matrix before the swap, the scaling and the additions that serve one pivot."""
    is_forward = goal in ("ref", "det")
    rule: Pivoting = "first" if goal == "ref" else "simple"
    while True:  # a pivot of 1 that needs no swap is always accepted
        pivot = draw.choice((1, 1, -1) if goal == "inv" else _PIVOTS)
        scaled = [pivot * entry for entry in rows[top]]
        before = [*rows[:top], scaled, *rows[top + 1 :]]
        for i in range(top + 1 if is_forward else 0, len(rows)):
            if i != top and draw.chance(0.9 * density):
                before[i] = _plus_multiple(rows[i], scaled if is_forward else rows[top], draw)
        place = draw.choice(range(top, len(rows))) if draw.chance(0.4) else top
        before[top], before[place] = before[place], before[top]
        entries = {i: QQ.element(row[column]) for i, row in enumerate(before) if i >= top}
        entries = {i: entry for i, entry in entries.items() if entry}
        if _is_small(scaled) and chosen_pivot(QQ, entries, rule) == place:
            return before


def _plus_multiple(row: list[int], other: list[int], draw: _Draw) -> list[int]:
    sums = ([a + m * b for a, b in zip(row, other, strict=True)] for m in _MULTIPLIERS)
    return draw.choice(list(filter(_is_small, sums)) or [row])


def _is_small(row: Sequence[Any]) -> bool:
    return bool(max(map(abs, row)) <= LARGEST_ENTRY)


def _has_small_inverse_steps(rows: _Rows) -> bool:
    size = len(rows)
    sheet = Worksheet(side_by_side(QQ.from_scalars(rows, (size, size)), QQ.identity(size)), size)
    return all(_is_small(sheet.rows[step.row]) for step in sheet.gauss_jordan("simple"))


def _awkwardness(rows: _Rows) -> int:
    """Zeros and repeated rows give the answer away, and long numbers make for dull sums."""
    entries = [abs(entry) for row in rows for entry in row]
    blank = sum(not any(line) for line in (*rows, *zip(*rows, strict=True)))
    repeated = sum(a in (b, [-x for x in b]) for a, b in combinations(rows, 2))
    spare_zeros = max(0, entries.count(0) - len(entries) // 8)
    return 8 * (blank + repeated) + 2 * spare_zeros + sum(entry > 9 for entry in entries)
