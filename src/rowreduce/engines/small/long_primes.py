"""Small matrices modulo a prime past 2^64, by one call to a Gauss–Jordan elimination.

That is our own for a prime of a few words, where handing the entries to FLINT would take as long as
eliminating them. For a longer one it is FLINT's: a residue number system pays only in products.
"""

from typing import Any, cast

import numpy as np
from flint import fmpz_mod_mat

from rowreduce.core.fields.finite import PrimeField
from rowreduce.core.kernels.long_primes import LongPrimeKernels
from rowreduce.core.storage.base import ALL, Array, Block
from rowreduce.core.storage.residues import ResidueStorage
from rowreduce.engines.base import ReducedForm, leading_columns
from rowreduce.engines.small.base import (
    DETERMINANT,
    INVERSE,
    NULLSPACE,
    RANK,
    REDUCED,
    SmallElimination,
)
from rowreduce.support.lazy import cached_property

_MOST_BITS_OF_OUR_OWN = 576


def most_steps(prime: int) -> int:
    """The largest m n min(m, n) here. FLINT cannot be interrupted, so it gets only seconds."""
    bits = prime.bit_length()
    if bits <= _MOST_BITS_OF_OUR_OWN:
        return 34**3
    return min(max(40, bits // 25) ** 3, 25 * 10**12 // bits**2)


class SmallLongPrime(SmallElimination):
    field: PrimeField
    matrix: ResidueStorage

    def _run(self, job: int, sides: Any = None) -> Any:
        field, (height, width) = self.field, self.matrix.shape
        if job == DETERMINANT:
            return (
                None
                if self._is_ours
                else field.from_integer(int(self._flint(self.matrix.array).det()))
            )
        if job in (RANK, REDUCED, NULLSPACE):
            reduced, self._pivots = self._reduced_form
            if job == NULLSPACE:
                return ReducedForm.nullspace(self)
            return len(self._pivots) if job == RANK else ResidueStorage(field, reduced)
        right = np.eye(height, dtype=object) if job == INVERSE else sides.array
        reduced, pivots = self._reduce(np.hstack([self.matrix.array, right]))
        self._pivots = tuple(j for j in pivots if j < width)
        if len(self._pivots) < len(pivots):
            return None
        values = ResidueStorage(field, reduced[: len(pivots), width:])
        return field.assemble((width, right.shape[1]), [Block(self.pivots, ALL, values)])

    @property
    def _is_ours(self) -> bool:
        return self.field.order.bit_length() <= _MOST_BITS_OF_OUR_OWN

    @cached_property
    def _reduced_form(self) -> tuple[Array, tuple[int, ...]]:
        return self._reduce(self.matrix.array)

    def _flint(self, entries: Array) -> Any:
        return fmpz_mod_mat(*entries.shape, entries.ravel().tolist(), self.field._context)

    def _reduce(self, entries: Array) -> tuple[Array, tuple[int, ...]]:
        if self._is_ours:
            kernels = cast(LongPrimeKernels, self.field.kernels)
            cells = kernels.encode(entries)
            pivots = kernels.native.reduce(cells)
            return kernels.decode(cells), tuple(pivots)
        result, rank = self._flint(entries).rref()
        reduced = np.fromiter(map(int, result.entries()), object).reshape(entries.shape)
        return reduced, tuple(leading_columns(reduced.item, rank).tolist())
