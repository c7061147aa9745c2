"""Which row operations most likely made a row, when some of its entries may be wrong."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import Element

Row: TypeAlias = Sequence[Element]

_MOST_ROWS_FOR_PAIRS = 8
_MOST_ROWS_FOR_SWAPS = 16
# Floats agree to nine digits, or to rounding noise beside the largest number that went into them.
_RELATIVE, _NOISE = 1e-9, 1e-13


class Tolerance:
    """Whether two entries are equal: exactly, within `tol`, or else up to rounding."""

    def __init__(self, field: Ring, tol: float | None) -> None:
        self.field = field
        self._tol = tol or 0
        self._relative = _RELATIVE if tol is None else _NOISE

    def norm(self, row: Row) -> float:
        """The ∞-norm, against which rounding is measured; 0 in an exact field."""
        return 0 if self.field.is_exact else max(map(abs, row), default=0)

    def is_close(self, first: Element, second: Element, size: float) -> bool:
        if self.field.is_exact:
            return self.field.is_zero(_minus(self.field, first, second))
        return bool(abs(first - second) <= self._tol + _NOISE * size + self._relative * abs(first))

    def is_zero(self, entry: Element, size: float) -> bool:
        return self.is_close(self.field.zero, entry, size)

    def zeros(self, row: Row) -> set[int]:
        size = self.norm(row)
        return {j for j, entry in enumerate(row) if self.is_zero(entry, size)}

    def differences(self, first: Row, second: Row, size: float) -> list[int]:
        pairs = enumerate(zip(first, second, strict=True))
        return [j for j, (a, b) in pairs if not self.is_close(a, b, size)]


class Fit(NamedTuple):
    """The sum of `multiples[i]` times source i is `row`, which misses the target at `misses`."""

    multiples: dict[int, Element]
    row: Row
    misses: list[int]
    size: float
    """Of the terms before they cancel, for floats."""


def exact_fit(target: Row, sources: Sequence[Row], own: int, tolerance: Tolerance) -> Fit | None:
    """The target as a combination of few sources, if it is a combination at all."""
    order = range(len(target))
    for base, free in _candidate_operations(len(sources), own):
        fit = _fitted(target, sources, base, free, order, tolerance)[0]
        if fit.multiples and not fit.misses:  # a zero row is better told as R2 − 2·R1 than as 0
            return fit
    return None if fit.misses else fit


def row_rank(rows: Sequence[Row], width: int, tolerance: Tolerance) -> int:
    """The rank, with zero judged as everywhere else in the check."""
    nothing = [tolerance.field.zero] * width
    return len(_fitted(nothing, rows, None, range(len(rows)), range(width), tolerance)[1])


def likeliest_fit(
    target: Row, sources: Sequence[Row], own: int, tolerance: Tolerance
) -> Fit | None:
    """By minimum description length: the fewest factors plus the fewest wrong entries.

    A factor that makes a 0 or a 1 is one that a person would choose, so it counts half.
    Factors are fitted to the zeros first, which were made on purpose, and then from the left.
    Fitting again without each column that was used finds a slip in one of those.
    """
    zeros = tolerance.zeros(target)
    order = sorted(range(len(target)), key=lambda j: j not in zeros)
    best, best_cost = None, (len(target) + 1.0, 0)
    for base, free in _candidate_operations(len(sources), own):
        if best_cost <= (len(free) / 2 + 1, 0):
            continue
        first, used = _fitted(target, sources, base, free, order, tolerance)
        again = (
            _fitted(target, sources, base, free, [j for j in order if j != left_out], tolerance)[0]
            for left_out in reversed(used)
        )
        for fit in (first, *again):
            purposeful = min(len(used), _eliminated_entries(fit, sources, tolerance))
            length = len(used) - purposeful / 2 + len(fit.misses)
            cost = (length, len(zeros.intersection(fit.misses)))
            if fit.multiples and fit.misses and cost < best_cost:
                best, best_cost = fit, cost
    return best


def _eliminated_entries(fit: Fit, sources: Sequence[Row], tolerance: Tolerance) -> int:
    """How many entries of its first source the fit turns into 0, or into a leading 1."""
    if not fit.multiples:
        return 0
    zeros = tolerance.zeros(fit.row)
    lead = [j for j in range(len(fit.row)) if j not in zeros][:1]
    aimed_at = zeros | {j for j in lead if tolerance.is_close(tolerance.field.one, fit.row[j], 0)}
    source = sources[next(iter(fit.multiples))]
    return len(
        aimed_at.intersection(tolerance.differences(source, fit.row, tolerance.norm(source)))
    )


def _minus(field: Ring, first: Element, second: Element) -> Element:
    return field.add_multiple([first], -field.one, [second])[0]


def _candidate_operations(count: int, own: int) -> Iterator[tuple[int | None, tuple[int, ...]]]:
    """A row taken once, and rows taken with unknown factors; the commonest operations first."""
    others = [i for i in range(count) if i != own]
    here = [own] if own < count else []
    moved = others if count <= _MOST_ROWS_FOR_SWAPS else []
    yield from ((i, ()) for i in here + others)
    yield from ((None, (i,)) for i in here + others)
    yield from ((i, (j,)) for i in here + moved for j in range(count) if j != i)
    yield from ((None, (i, j)) for i in here for j in others)
    if count <= _MOST_ROWS_FOR_PAIRS:
        yield from ((None, pair) for pair in combinations(others, 2))
        yield from ((i, pair) for i in here for pair in combinations(others, 2))
    yield None, (*here, *others)


def _fitted(
    target: Row,
    sources: Sequence[Row],
    base: int | None,
    free: Sequence[int],
    order: Sequence[int],
    tolerance: Tolerance,
) -> tuple[Fit, list[int]]:
    """Factors for the `free` sources that match the first columns in `order` that tell anything.

    Also those columns. Each row carries beside it its factors, as in [A | I].
    """
    field, width = tolerance.field, len(target)
    sizes = {i: tolerance.norm(sources[i]) for i in (*free, *([] if base is None else [base]))}
    waiting = {i: [*sources[i], *(field.one if i == k else field.zero for k in free)] for i in free}
    total = [*([field.zero] * width if base is None else sources[base]), *[field.zero] * len(free)]
    used = []
    for j in order:
        candidates = [i for i, row in waiting.items() if not tolerance.is_zero(row[j], sizes[i])]
        if not candidates:
            continue
        if not field.is_exact:
            candidates.sort(key=lambda i: -abs(waiting[i][j]) / sizes[i])
        pivot = waiting.pop(candidates[0])
        used.append(j)
        shortfall = _minus(field, target[j], total[j])
        total = field.add_multiple(total, field.divide(shortfall, pivot[j]), pivot)
        for i, row in waiting.items():
            waiting[i] = field.add_multiple(row, field.divide(-row[j], pivot[j]), pivot)
    multiples = {} if base is None else {base: field.one}
    multiples |= {i: x for i, x in zip(free, total[width:], strict=True) if x != field.zero}
    size = sum(tolerance.norm([x]) * sizes[i] for i, x in multiples.items())
    row = total[:width]
    return Fit(multiples, row, tolerance.differences(target, row, size), size), used
