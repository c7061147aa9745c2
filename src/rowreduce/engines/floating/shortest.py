"""The shortest least-squares solution in floats, at the rank that elimination found."""

from typing import cast

import numpy as np

from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.base import Elimination
from rowreduce.engines.floating.elimination import array_of
from rowreduce.engines.floating.householder import Householder
from rowreduce.engines.floating.scaling import quietly


@quietly
def shortest_floats(elimination: Elimination, sides: Storage) -> Storage:
    """With A = P L U and both factors of full rank, A⁺ = U⁺ L⁺ Pᵀ (Peters and Wilkinson)."""
    rank, matrix = elimination.rank, cast(FloatStorage, elimination.matrix.dense())
    b = array_of(sides)
    if rank == matrix.shape[1]:
        return matrix.holding(Householder(matrix.array).nearest(b))
    if rank == matrix.shape[0]:  # L is square, so L⁻¹ is the elimination itself
        upper = elimination.echelon_rows()
        y = array_of(elimination.apply_forward(upper, sides))
    else:
        lower, upper = elimination.factors()
        y = Householder(array_of(lower)).nearest(b[elimination.row_order])
    return matrix.holding(Householder(np.conj(array_of(upper)).T).shortest(y))
