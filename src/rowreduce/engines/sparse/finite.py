"""Sparse elimination over a prime field.

    ┌───┬───────┐   T: a triangle of pivots found in the pattern, with no arithmetic and no fill
    │ T │   B   │
    ├───┼───────┤   S = D − C T⁻¹ B holds the remaining pivots. It is eliminated the same way while
    │ C │   D   │   it is sparse and the triangles are large, and then by the dense kernels.
    └───┴───────┘

T⁻¹ is never formed: every answer is a substitution through the matrix's own rows.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import vstack

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.kernels.sparse import ENTRY_BYTES, Substitution, rearranged
from rowreduce.core.storage.base import ALL, Array, Block, Element, Shape, Storage, complement
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.base import Elimination, permutation_sign
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.engines.sparse import costs, pivots
from rowreduce.engines.sparse.schur import schur_complement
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


class SparseElimination(Elimination):
    field: FiniteField

    def __init__(
        self, matrix: SparseStorage, any_pivots: bool, rounds_left: int = _MOST_ROUNDS
    ) -> None:
        super().__init__(matrix)
        self._entries = entries = SparseStorage.of(matrix).to_csr()
        find = pivots.any_pivots if any_pivots else pivots.leftmost_pivots
        self._triangle_rows, self._triangle_columns = find(entries)
        size = len(self._triangle_rows)
        self._other_rows = complement(self._triangle_rows, matrix.shape[0])
        other_columns = complement(self._triangle_columns, matrix.shape[1])
        self._rows = np.append(self._triangle_rows, self._other_rows)
        arranged = rearranged(entries, self._rows, np.append(self._triangle_columns, other_columns))
        schur = schur_complement(self.field, arranged, size)

        # Empty rows and columns of S go no further.
        self._kept_rows, kept_columns = np.arange(schur.shape[0]), np.arange(schur.shape[1])
        if isinstance(schur, SparseStorage):
            self._kept_rows = np.flatnonzero(np.diff(schur.starts))
            kept_columns = np.flatnonzero(np.bincount(schur.columns))
            schur = schur.take(self._kept_rows, kept_columns)
        self._kept_columns = other_columns[kept_columns]
        stalled = size < _LEAST_SHARE_OF_PIVOTS * min(schur.shape) and costs.fits_densely(
            self.field, schur.shape
        )
        self._rest: Elimination
        if isinstance(schur, SparseStorage) and rounds_left and not stalled and sparse_pays(schur):
            self._rest = SparseElimination(schur, any_pivots, rounds_left - 1)
        else:
            self._rest = PLEElimination(schur)

        # Back substitution finds the unknowns of S first, and then those of T.
        self._unknowns = np.append(self._kept_columns[self._rest.pivots], self._triangle_columns)

    @property
    def rank(self) -> int:
        return len(self._unknowns)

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
        field, free, rank = self.field, self.free, self._rest.rank
        places = np.searchsorted(free, self._kept_columns[self._rest.free])
        known = self.assemble((rank, len(free)), [Block(ALL, places, self._rest.free_part())])
        own, shape = self._entries[self._triangle_rows][:, free], (self.rank, len(free))
        room = min(costs.dense_bytes(field, shape), limits.dense_bytes)
        if known.nonzero_count() * ENTRY_BYTES < room:
            cycles = costs.dense_substitution_cycles(field, self._backward.size, shape)
            work = cycles / costs.SPARSE_PRODUCT_CYCLES if room < limits.dense_bytes else np.inf
            rows = vstack([SparseStorage.of(known).to_csr(), own], "csr")
            if (solved := self._backward.into_sparse(rows, work, room / ENTRY_BYTES)) is not None:
                return SparseStorage.of_csr(field, solved[self._ascending])
        known = self._backward.into_dense(self._stack([known, SparseStorage.of_csr(field, own)]))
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
