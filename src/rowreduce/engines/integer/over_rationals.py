"""What the integer engine asks of the engines for QQ."""

import math
from typing import cast

import numpy as np

from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.array import filled
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.rational import RationalStorage, largest_size, narrowed
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.base import Elimination
from rowreduce.engines.choose import eliminate
from rowreduce.engines.integer.lattices import exact_quotient


def eliminated(integers: Array) -> Elimination:
    return eliminate(RationalStorage(QQ, narrowed(integers)))


def over_one_denominator(*parts: Storage) -> tuple[Array, int]:
    """These matrices side by side, as numerators and a denominator, not always the least."""
    entries = [
        cast(RationalStorage, x.values if isinstance(x, SparseStorage) else x) for x in parts
    ]
    denominator = math.lcm(*{int(x) for part in entries for x in part.denominators.flat})
    blocks = []
    for part, own in zip(parts, entries, strict=True):
        factors = narrowed(denominator // own.denominators)
        if largest_size(factors) * largest_size(own.numerators) >= 2**62:
            factors = factors.astype(object)
        block = own.numerators if (factors == 1).all() else narrowed(own.numerators * factors)
        if part.is_sparse:
            values, block = block, filled(part.shape, 0, block.dtype)
            block[part.nonzero()] = values[0]
        blocks.append(block)
    return narrowed(np.hstack(blocks)), denominator


def whole(matrix: Storage) -> Array:
    """The entries of a matrix that is known to be whole."""
    return exact_quotient(*over_one_denominator(matrix))


def solved(square: Elimination, columns: Array) -> tuple[Array, int]:
    """A⁻¹ · columns, as numerators and a denominator."""
    return over_one_denominator(square.apply(RationalStorage(QQ, narrowed(columns))))
