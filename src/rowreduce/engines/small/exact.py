"""Small matrices over finite fields whose elements fit a word, and over QQ."""

import math
from typing import Any

import numpy as np
from flint import fmpq

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import Array, Storage, side_by_side
from rowreduce.core.storage.bits import BitStorage
from rowreduce.core.storage.rational import RationalStorage, narrowed
from rowreduce.core.storage.residues import ResidueStorage
from rowreduce.engines.small.base import DETERMINANT, INVERSE, RANK, SOLUTION, SmallElimination
from rowreduce.support.machine import native


class SmallFinite(SmallElimination):
    field: FiniteField
    matrix: Any

    def _run(self, job: int, sides: Any = None) -> Any:
        field, left, width = self.field, self.matrix.array, self.matrix.shape[1]
        right, count = (None, width) if sides is None else (sides.array, sides.shape[1])
        if is_boxed := field.order > 2**63:  # then entries are stored as Python integers
            left, right = left.astype(np.uint64), None if right is None else right.astype(np.uint64)
        result, self._pivots = field.small_kernels.eliminate(job, left, width, right, count)
        if job <= DETERMINANT:
            return len(self._pivots) if job == RANK else field.from_integer(result)
        if result is None:
            return None
        if field.order == 2:
            return BitStorage(field, result, count)
        return ResidueStorage(field, result.astype(object) if is_boxed else result)


class SmallRational(SmallElimination):
    """Rows are cleared of their denominators. Integers past a machine word are declined."""

    matrix: RationalStorage

    def _run(self, job: int, sides: Any = None) -> Any:
        matrix, multiples = self.matrix, None
        left, right = matrix.numerators, None if sides is None else sides.numerators
        if not (matrix.has_unit_denominator and (sides is None or sides.has_unit_denominator)):
            # One row's denominators tell soon enough of a matrix such as Hilbert's.
            if (
                matrix.denominators.size > 400
                and math.lcm(*map(int, matrix.denominators[-1])) >> 62
            ):
                return None
            if job == INVERSE:
                job, sides = SOLUTION, self.field.identity(len(left))
            left, right, multiples = _cleared(matrix, sides)
        found = native.eliminate_integers(job, left, right)
        if found is None:
            return None
        result, pivots = found
        if job == RANK:  # full rank is proved by one prime, whose pivots need not be leftmost
            return len(pivots)
        self._pivots = pivots
        if job == DETERMINANT:
            return fmpq(result, 1 if multiples is None else math.prod(multiples.flat))
        return None if result is None else RationalStorage(self.field, *result)


def _cleared(matrix: RationalStorage, sides: Storage | None) -> tuple[Array, Array | None, Array]:
    """[A | B] with each row times an integer, and those integers."""
    whole: Any = matrix if sides is None else side_by_side(matrix, sides)
    integers, multiples = whole.integer_rows()
    integers, width = narrowed(integers), matrix.shape[1]
    return integers[:, :width], None if sides is None else integers[:, width:], multiples
