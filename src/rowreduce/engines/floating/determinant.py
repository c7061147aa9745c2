"""The determinant, as a fraction and a power of two until the end, so that nothing overflows."""

import math
import sys

import numpy as np

from rowreduce.engines.base import permutation_sign
from rowreduce.engines.floating.lu import Factorization
from rowreduce.support.notify import warn


def determinant_of(factors: Factorization) -> complex:
    """It is never rounded to 0, which means singular."""
    sign = permutation_sign(factors.row_order) * permutation_sign(factors.column_order)
    fraction = factors.work.dtype.type(sign).item()
    power = -sum(int(scales.sum(dtype=np.int64)) for scales in factors.scaling)
    for pivot in factors.work.diagonal().tolist():
        fraction *= pivot
        shift = math.frexp(abs(fraction))[1]
        fraction, power = _shifted(fraction, -shift), power + shift
    least = sys.float_info.min_exp - sys.float_info.mant_dig + 2
    value = _shifted(fraction, min(max(power, least), 2**12))
    if not least <= power <= sys.float_info.max_exp:
        digits = math.log10(abs(fraction)) + power * math.log10(2)
        size = f"{10 ** (digits % 1):.6f}e{math.floor(digits)}"
        message = f"the determinant has size {size}, which no double holds, so it is given as"
        warn(RuntimeWarning(f'{message} {value}; pass field="QQ" to compute it exactly'))
    return value


def _shifted(number: complex, power: int) -> complex:
    """number · 2^power, or infinity."""
    real, imaginary = (np.ldexp([number.real, number.imag], power) + 0.0).tolist()
    return complex(real, imaginary) if isinstance(number, complex) else float(real)
