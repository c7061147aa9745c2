"""What the integer engine asks of the engines for QQ."""

import math
from typing import cast

from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.rational import RationalStorage, narrowed
from rowreduce.engines.base import Elimination
from rowreduce.engines.choose import eliminate
from rowreduce.engines.integer.lattices import exact_quotient


def eliminated(integers: Array) -> Elimination:
    return eliminate(RationalStorage(QQ, narrowed(integers)))


def over_one_denominator(matrix: Storage) -> tuple[Array, int]:
    """Not always the least one."""
    numerators, by_column = cast(RationalStorage, matrix.dense()).integer_columns()
    denominator = math.lcm(*set(map(int, by_column.flat)))
    if (by_column != denominator).any():
        numerators = numerators * (denominator // by_column)
    return narrowed(numerators), denominator


def whole(matrix: Storage) -> Array:
    """The entries of a matrix that is known to be whole."""
    return exact_quotient(*over_one_denominator(matrix))


def solved(square: Elimination, columns: Array) -> tuple[Array, int]:
    """A⁻¹ · columns, as numerators and a denominator."""
    return over_one_denominator(square.apply(RationalStorage(QQ, narrowed(columns))))
