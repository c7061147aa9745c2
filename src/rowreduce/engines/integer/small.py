"""Normal forms of small integer matrices: in 128 bits if that will do, or else by FLINT."""

import math
from typing import Any

from flint import fmpz_mat

from rowreduce.core.fields.integers import ZZ, IntegerStorage, plain_integers
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.rational import from_flint, largest_size, to_flint
from rowreduce.support.lazy import cached_property
from rowreduce.support.machine import HAS_KERNELS, native

_MOST_PIVOTS = 64
_MOST_PRODUCTS_IN_WORDS = 2**22
_MOST_PRODUCTS_IN_FLINT = 10**8  # of machine words; the call cannot be interrupted


class _FlintStorage(IntegerStorage):
    """Fetching FLINT's entries costs about as much as finding them, so it waits until needed."""

    def __init__(self, matrix: Any) -> None:
        self.field, self.shape, self._matrix = ZZ, (matrix.nrows(), matrix.ncols()), matrix

    @cached_property
    def array(self) -> Array:  # type: ignore[override]
        return plain_integers(from_flint(self._matrix))

    def holding(self, array: Array) -> Any:
        return IntegerStorage(ZZ, array)


def small_hermite(integers: Array) -> tuple[IntegerStorage, list[int]] | None:
    """The form and its pivots, or None if the matrix is not small."""
    if integers.size and _may_fit_words(integers) and (found := native.small_hermite(integers)):
        return IntegerStorage(ZZ, found[0]), list(found[1])
    if not _is_brief_for_flint(integers):
        return None
    form = to_flint(integers).hnf()
    pivots: list[int] = []
    for j in range(integers.shape[1]):
        if len(pivots) == len(integers):
            break
        if form[len(pivots), j]:
            pivots.append(j)
    return _FlintStorage(form), pivots


def small_diagonal(integers: Array) -> list[int] | None:
    """The non-zero entries of an equivalent diagonal matrix. None if this is no quick way."""
    integers = integers if len(integers) >= integers.shape[1] else integers.T
    if _may_fit_words(integers) and (found := native.small_diagonal(integers)) is not None:
        return found
    if not _is_brief_for_flint(integers):
        return None
    form, side = to_flint(integers).hnf(), integers.shape[1]
    diagonal = [int(form[i, i]) for i in range(side)]
    if not all(diagonal):  # FLINT's `snf` bounds its entries only by a determinant
        return None
    core = [i for i, entry in enumerate(diagonal) if entry > 1]
    if math.lcm(*diagonal) == math.prod(diagonal):  # the cokernel is cyclic
        return [1] * (side - 1) + [math.prod(diagonal)] * (side > 0)
    factors = fmpz_mat([[form[i, j] for j in core] for i in core]).snf()
    return [1] * (side - len(core)) + [int(factors[i, i]) for i in range(len(core))]


def _may_fit_words(integers: Array) -> bool:
    height, width = integers.shape
    products = height * width * (height if height < width else width)
    return HAS_KERNELS and products <= _MOST_PRODUCTS_IN_WORDS and not integers.dtype.hasobject


def _is_brief_for_flint(integers: Array) -> bool:
    side = min(integers.shape)
    if side > _MOST_PIVOTS:
        return False

    def is_brief(bits: int) -> bool:
        return bool(integers.size * side * (4 + side * bits / 64) ** 1.6 <= _MOST_PRODUCTS_IN_FLINT)

    if not integers.dtype.hasobject and is_brief(62):  # spares a look at the entries
        return True
    return is_brief(largest_size(integers).bit_length())
