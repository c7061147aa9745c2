"""A X = B with its denominators cleared, and the answers that a reduction of it gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from rowreduce.algebra.entry import Entry
from rowreduce.algebra.polynomials import (
    Polynomial,
    Quotient,
    cancelled,
    common_multiple,
    distinct,
)
from rowreduce.algebra.ring import QuotientRing
from rowreduce.core.storage.base import Storage
from rowreduce.engines.symbolic.bareiss import Locus, Reduction
from rowreduce.engines.symbolic.certificates import Certificate, best_certificate, has_nonzero
from rowreduce.engines.symbolic.working_ring import in_working_ring
from rowreduce.support.lazy import cached_property


@dataclass(frozen=True)
class System:
    """Row i of [A | B] is multiplied by `row_scales[i]`, and column j of B by `side_scales[j]`."""

    ring: QuotientRing
    width: int
    rows: list[list[Polynomial]]
    row_scales: list[Polynomial]
    sides: list[list[Polynomial]]
    """The columns of B."""
    side_scales: list[Polynomial]
    poles: list[Polynomial]
    """The system is defined where none of these vanishes."""

    def only_columns(self, columns: Sequence[int]) -> "System":
        rows = [[row[j] for j in columns] for row in self.rows]
        return replace(self, width=len(columns), rows=rows, sides=[], side_scales=[])

    def mapped(self, change: Callable[[Polynomial], Polynomial]) -> "System":
        rows, sides = ([list(map(change, x)) for x in part] for part in (self.rows, self.sides))
        return replace(self, rows=rows, sides=sides)


def system_of(
    matrix: Storage, sides: Storage | None = None, beside: QuotientRing | None = None
) -> System:
    (height, width), right = matrix.shape, [] if sides is None else sides.transposed().rows()
    given = [x for row in matrix.rows() + right for x in row]
    ring, entries = in_working_ring(given, matrix.shape, beside)
    rows = [entries[i * width : (i + 1) * width] for i in range(height)]
    columns = [entries[(width + j) * height :][:height] for j in range(len(right))]
    whole = [cleared(ring, [(x.numerator, x.denominator) for x in row]) for row in rows]
    scales = [scale for _, scale in whole]
    cleared_sides = [
        cleared(
            ring,
            [cancelled(x.numerator * s, x.denominator) for x, s in zip(c, scales, strict=True)],
        )
        for c in columns
    ]
    return System(
        ring,
        width,
        [row for row, _ in whole],
        scales,
        [column for column, _ in cleared_sides],
        [scale for _, scale in cleared_sides],
        poles_of(entries),
    )


def poles_of(entries: Sequence[Entry]) -> list[Polynomial]:
    return distinct(p for x in entries for p in (x.denominator, *x.poles) if not p.is_constant())


def cleared(ring: QuotientRing, quotients: list[Quotient]) -> tuple[list[Polynomial], Polynomial]:
    scale = common_multiple((denominator for _, denominator in quotients), ring.one)
    if scale.is_one():
        return [numerator for numerator, _ in quotients], scale
    return [
        ring.reduced(numerator * (scale / denominator)) for numerator, denominator in quotients
    ], scale


class Reduced:
    """A system and its reduction. The answers are quotients, not yet in lowest terms."""

    def __init__(self, system: System, reduction: Reduction) -> None:
        self.system = system
        self.reduction = reduction
        self.locus: Locus = reduction.locus

    @cached_property
    def carried(self) -> list[list[Polynomial]]:
        return [self.reduction.carried(side) for side in self.system.sides]

    @cached_property
    def is_consistent(self) -> bool:
        rank = self.reduction.rank
        return not has_nonzero([x for column in self.carried for x in column[rank:]], self.locus)

    def free_columns(self) -> list[list[Quotient]]:
        reduction, ring, columns = self.reduction, self.system.ring, []
        for j in reduction.free:
            count = reduction.pivots_before(j)
            solution = reduction.back_substituted([row[j] for row in reduction.rows[:count]])
            zeros = [(ring.zero, ring.one)] * (reduction.rank - count)
            columns.append([(x, reduction.minors[count]) for x in solution] + zeros)
        return columns

    def side_columns(self, *, forward_only: bool = False) -> list[list[Quotient]]:
        """B under the operations that lead to the reduced form, or to the echelon form."""
        reduction, rank, columns = self.reduction, self.reduction.rank, []
        for values, scale in zip(self.carried, self.system.side_scales, strict=True):
            column = [(x, self.row_divisor(i) * scale) for i, x in enumerate(values)]
            if not forward_only:
                denominator = reduction.minors[-1] * scale
                column[:rank] = [
                    (x, denominator) for x in reduction.back_substituted(values[:rank])
                ]
            columns.append(column)
        return columns

    def row_divisor(self, row: int) -> Polynomial:
        """A row of the reduction is this times the row that plain elimination gives."""
        reduction = self.reduction
        scale = self.system.row_scales[reduction.order[row]]
        return reduction.minors[min(row, reduction.rank)] * scale

    @cached_property
    def certificate(self) -> Certificate:
        """For an inconsistent system, the certificate that fails for the fewest values."""
        relations, system = self._row_relations(), self.system
        return best_certificate(relations, system.sides, system.row_scales, self.locus)

    def _row_relations(self) -> list[list[Polynomial]]:
        """For each row without a pivot, its relation to the pivot rows, with no common factor."""
        reduction, ring = self.reduction, self.system.ring
        height, rank = len(reduction.rows), reduction.rank
        weights = {
            source: reduction.carried([ring.one * (i == source) for i in range(height)])
            for source in reduction.order[:rank]
        }
        relations = []
        for i in range(rank, height):
            terms = {source: column[i] for source, column in weights.items()}
            terms[reduction.order[i]] = reduction.minors[-1]
            common = reduce(lambda a, b: a.gcd(b), terms.values())
            relations.append(
                [terms[j] / common if j in terms else ring.zero for j in range(height)]
            )
        return relations
