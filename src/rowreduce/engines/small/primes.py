"""Small matrices over a prime field, by one call to FLINT.

This serves primes past 2^64, where a residue number system pays only in larger products, and every
prime if the kernels are not compiled.
"""

from typing import Any

from rowreduce.core.fields.finite import PrimeField
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import ALL, Block, Storage, side_by_side
from rowreduce.core.storage.residues import FlintResidues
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
from rowreduce.support.machine import native


def most_steps(prime: int) -> int:
    """The largest m n min(m, n) here. FLINT cannot be interrupted, so it gets only seconds."""
    bits = prime.bit_length()
    if bits <= 64:
        return 250**3
    return min(max(48, bits // 25) ** 3, 25 * 10**12 // bits**2)


def flint_echelon(source: Matrix, storage: Storage, kind: type) -> Any:
    if type(storage) is not FlintResidues:
        return None
    result, rank = storage.flint.rref()
    form = FlintResidues(storage.field, result, storage.shape)
    return native.echelon_of(source, form, _pivots_of(result, rank), kind)


class SmallPrime(SmallElimination):
    field: PrimeField

    def _run(self, job: int, sides: Any = None) -> Any:
        field, (height, width) = self.field, self.matrix.shape
        if job == DETERMINANT:
            return field.from_integer(int(field.to_flint(self.matrix).det()))
        if job in (RANK, REDUCED, NULLSPACE):
            reduced, self._pivots = self._reduced_form
            if job == NULLSPACE:
                return ReducedForm.nullspace(self)
            return len(self._pivots) if job == RANK else field.of_flint(reduced)
        right = field.identity(height) if job == INVERSE else sides
        reduced, pivots = self._reduce(side_by_side(self.matrix, right))
        self._pivots = tuple(j for j in pivots if j < width)
        if len(self._pivots) < len(pivots):
            return None
        values = field.of_flint(reduced).take(slice(0, len(pivots)), slice(width, None))
        return field.assemble((width, right.shape[1]), [Block(self.pivots, ALL, values)])

    @cached_property
    def _reduced_form(self) -> tuple[Any, tuple[int, ...]]:
        return self._reduce(self.matrix)

    def _reduce(self, matrix: Storage) -> tuple[Any, tuple[int, ...]]:
        result, rank = self.field.to_flint(matrix).rref()
        return result, _pivots_of(result, rank)


def _pivots_of(form: Any, rank: int) -> tuple[int, ...]:
    if not rank or form[rank - 1, rank - 1]:
        return tuple(range(rank))
    return tuple(leading_columns(lambda i, j: form[i, j], rank).tolist())
