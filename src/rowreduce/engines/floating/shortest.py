"""The shortest least-squares solution in floats, at the rank that elimination found."""

from typing import cast

import numpy as np

from rowreduce.core.storage.base import ALL, Array, Storage
from rowreduce.engines.base import Elimination
from rowreduce.engines.floating.elimination import FloatElimination, array_of
from rowreduce.engines.floating.householder import Householder
from rowreduce.engines.floating.scaling import quietly
from rowreduce.engines.floating.sparse import SparseFloatElimination

_WEAK_PIVOT = 1e-5


@quietly
def shortest_floats(elimination: Elimination, sides: Storage) -> Storage:
    if isinstance(elimination, SparseFloatElimination):
        elimination = elimination.dense
    found = cast(FloatElimination, elimination)
    matrix, rank = found.matrix, found.rank
    if rank == matrix.shape[1]:
        return matrix.holding(Householder(matrix.array).nearest(array_of(sides)))
    if rank < matrix.shape[0] and found.weakest_pivot < _WEAK_PIVOT:
        # Nearly dependent pivot columns magnify what is dropped. The transpose picks better ones.
        pivot_rows = matrix.take(found.row_order[:rank]).transposed()
        order = FloatElimination(pivot_rows, None, warns=False).row_order
        other = FloatElimination(matrix.take(ALL, order), None, warns=False)
        if other.rank == rank and other.weakest_pivot > found.weakest_pivot:
            return matrix.holding(_from_factors(other, sides)[np.argsort(order)])
    return matrix.holding(_from_factors(found, sides))


def _from_factors(elimination: FloatElimination, sides: Storage) -> Array:
    """With A = P L U and both factors of full rank, A⁺ = U⁺ L⁺ Pᵀ (Peters and Wilkinson)."""
    if elimination.rank == sides.shape[0]:  # L is square, so L⁻¹ is the elimination itself
        upper = elimination.echelon_rows()
        y = array_of(elimination.apply_forward(upper, sides))
    else:
        lower, upper = elimination.factors()
        y = Householder(array_of(lower)).nearest(array_of(sides)[elimination.row_order])
    return Householder(np.conj(array_of(upper)).T).shortest(y)
