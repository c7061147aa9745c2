"""Sparse elimination over a prime field.

    ┌───┬───────┐   T: a triangle of structural pivots, found with no arithmetic and no fill
    │ T │   B   │
    ├───┼───────┤   S = D − C T⁻¹ B holds the remaining pivots. It is eliminated the same way while
    │ C │   D   │   it is sparse and the triangles are large, and then by the dense kernels,
    └───┴───────┘   whole or through a random sample of its rows.

T⁻¹ is never formed: every answer is a substitution through the matrix's own rows.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import vstack

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.kernels.sparse import ENTRY_BYTES, Rows, Substitution, rearranged, residue_rows
from rowreduce.core.storage.base import ALL, Array, Block, Element, Shape, Storage, complement
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.base import Elimination, permutation_sign
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.engines.sparse import costs, pivots
from rowreduce.engines.sparse.assembly import null_rows, reduced_rows, stored_rows
from rowreduce.engines.sparse.low_rank import LowRankElimination
from rowreduce.engines.sparse.schur import SchurComplement
from rowreduce.engines.sparse.strategy import written_out_or_sampled
from rowreduce.support.lazy import cached_property
from rowreduce.support.limits import limits

_SET_UP_CYCLES = 2**24
_MOST_DENSITY = 0.02
_LEAST_SHARE_OF_PIVOTS = 0.03
_MOST_ROUNDS = 100


def sparse_pays(matrix: SparseStorage) -> bool:
    field, (height, width) = matrix.field, matrix.shape
    if not costs.fits_densely(field, matrix.shape):
        return True
    # Packed bits are so quick that a matrix over GF(2) must be sparser still.
    most_entries = _MOST_DENSITY * height * width * min(1, costs.entry_bytes(field))
    cycles = costs.dense_elimination_cycles(field, matrix.shape) + costs.dense_bytes(
        field, matrix.shape
    )
    return cycles > _SET_UP_CYCLES and len(matrix.columns) < most_entries


def _another_round_pays(schur: SparseStorage, last_pivots: int) -> bool:
    has_stalled = last_pivots < _LEAST_SHARE_OF_PIVOTS * min(schur.shape)
    return sparse_pays(schur) and not (has_stalled and costs.fits_densely(schur.field, schur.shape))


class SparseElimination(Elimination):
    field: FiniteField

    def __init__(
        self, matrix: SparseStorage, any_pivots: bool, rounds_left: int = _MOST_ROUNDS
    ) -> None:
        super().__init__(matrix)
        self._entries = entries = residue_rows(SparseStorage.of(matrix))
        find = pivots.any_pivots if any_pivots else pivots.leftmost_pivots
        self._triangle_rows, self._triangle_columns = find(entries)
        size = len(self._triangle_rows)
        self._other_rows = complement(self._triangle_rows, matrix.shape[0])
        other_columns = complement(self._triangle_columns, matrix.shape[1])
        self._rows = np.append(self._triangle_rows, self._other_rows)
        arranged = rearranged(entries, self._rows, np.append(self._triangle_columns, other_columns))
        schur = written_out_or_sampled(SchurComplement(self.field, arranged, size))

        self._kept_rows, self._kept_columns = np.arange(len(self._other_rows)), other_columns
        if isinstance(schur, SparseStorage):  # its empty rows and columns go no further
            self._kept_rows = np.flatnonzero(np.diff(schur.starts))
            kept_columns = np.flatnonzero(np.bincount(schur.columns))
            self._kept_columns = other_columns[kept_columns]
            schur = schur.take(self._kept_rows, kept_columns)
        self._rest: Elimination | LowRankElimination
        if isinstance(schur, LowRankElimination):
            self._rest = schur
        elif isinstance(schur, SparseStorage) and rounds_left and _another_round_pays(schur, size):
            self._rest = SparseElimination(schur, any_pivots, rounds_left - 1)
        else:
            self._rest = PLEElimination(schur)

    @property
    def rank(self) -> int:
        return len(self._triangle_rows) + self._rest.rank

    @cached_property
    def _unknowns(self) -> Array:
        """Back substitution finds the unknowns of S first, and then those of T."""
        return np.append(self._kept_columns[self._rest.pivots], self._triangle_columns)

    @cached_property
    def _ascending(self) -> Array:
        return self._unknowns.argsort()

    @cached_property
    def pivots(self) -> Array:
        return self._unknowns[self._ascending]

    @cached_property
    def row_order(self) -> Array:
        rest, rank = self._other_rows[self._kept_rows[self._rest.row_order]], self._rest.rank
        pivot_rows = np.append(rest[:rank], self._triangle_rows)[self._ascending]
        return np.concatenate([pivot_rows, rest[rank:], self._other_rows[self._empty_rows]])

    @cached_property
    def _empty_rows(self) -> Array:
        return complement(self._kept_rows, len(self._other_rows))

    @cached_property
    def _forward(self) -> Substitution:
        return Substitution(self.field, self._entries[self._rows][:, self._triangle_columns])

    @cached_property
    def _backward(self) -> Substitution:
        coefficients = self._entries[self._triangle_rows][:, self._unknowns]
        return Substitution(self.field, coefficients, self._rest.rank)

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        return costs.assemble_in_less_room(self.field, shape, blocks, ones)

    def apply(self, columns: Storage) -> Storage:
        columns, size, rank = columns.dense(), len(self._triangle_rows), self._rest.rank
        updated = self._forward.into_dense(columns.take(self._rows))
        rest = self._rest.apply(updated.take(size + self._kept_rows))
        known = self._stack([rest.take(slice(0, rank)), columns.take(self._triangle_rows)])
        solved = self._backward.into_dense(known).take(self._ascending)
        return self._stack(
            [solved, rest.take(slice(rank, None)), updated.take(size + self._empty_rows)]
        )

    def free_part(self) -> Storage:
        found = self._combinations()
        return found if isinstance(found, Storage) else stored_rows(self.field, found)

    def reduced(self) -> Storage:
        found, shape, rank = self._combinations(), self.matrix.shape, self.rank
        if isinstance(found, Storage):
            block = Block(slice(0, rank), self.free, found)
            return self.assemble(shape, [block], (np.arange(rank), self.pivots))
        found = reduced_rows(found, self.pivots, self.free, shape[0])
        return costs.in_less_room(stored_rows(self.field, found))

    def nullspace(self) -> Storage:
        found, nullity = self._combinations(), len(self.free)
        if isinstance(found, Storage):
            block = Block(ALL, self.pivots, found.negated().transposed())
            shape = (nullity, self.matrix.shape[1])
            return self.assemble(shape, [block], (np.arange(nullity), self.free))
        found = null_rows(self.field, found, self.pivots, self.free)
        return costs.in_less_room(stored_rows(self.field, found))

    def _combinations(self) -> Storage | Rows:
        """X, as compressed rows if those take less room and time, and else densely."""
        field, free, rank = self.field, self.free, self._rest.rank
        places = np.searchsorted(free, self._kept_columns[self._rest.free])
        known = self.assemble((rank, len(free)), [Block(ALL, places, self._rest.free_part())])
        own, shape = self._entries[self._triangle_rows][:, free], (self.rank, len(free))
        room = min(costs.dense_bytes(field, shape), limits.dense_bytes)
        if known.nonzero_count() * ENTRY_BYTES < room:
            cycles = costs.dense_substitution_cycles(field, self._backward.size, shape)
            work = cycles / costs.SPARSE_PRODUCT_CYCLES if room < limits.dense_bytes else np.inf
            rows = vstack([residue_rows(SparseStorage.of(known)), own], "csr")
            if (solved := self._backward.into_sparse(rows, work, room / ENTRY_BYTES)) is not None:
                return solved[self._ascending]
        known = self._backward.into_dense(self._stack([known, stored_rows(field, own)]))
        return known.take(self._ascending)

    def determinant(self) -> Element:
        if self.rank < self.matrix.shape[0]:
            return self.field.zero
        columns = np.append(self._triangle_columns, self._kept_columns)
        product = (
            self._rest.determinant() * permutation_sign(self._rows) * permutation_sign(columns)
        )
        for pivot in self.matrix.gather(self._triangle_rows, self._triangle_columns).rows()[0]:
            product *= pivot
        return product

    def _stack(self, parts: list[Storage]) -> Storage:
        blocks, height = [], 0
        for part in parts:
            blocks.append(Block(slice(height, height + part.shape[0]), ALL, part))
            height += part.shape[0]
        return self.field.assemble((height, parts[0].shape[1]), blocks)
