"""Block operations over finite fields: what the PLE engine and `@` are built from."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rowreduce.core.kernels.base import Kernels
from rowreduce.core.kernels.compiled import BitKernels, ByteKernels, FullWordKernels, PrimeKernels
from rowreduce.core.kernels.composed import DigitKernels, SmallDigitKernels
from rowreduce.core.kernels.long_primes import long_prime_kernels
from rowreduce.support.machine import configure_from_environment

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField

__all__ = ["Kernels", "kernels_for"]

configure_from_environment()


def kernels_for(field: FiniteField) -> Kernels:
    prime = field.characteristic
    if field.order == 2:
        return BitKernels()
    if prime == 2 and field.degree <= 8:
        return ByteKernels(field)
    in_words = PrimeKernels if prime < 2**63 else FullWordKernels
    over_prime = in_words(prime) if prime < 2**64 else long_prime_kernels(prime)
    if field.degree == 1:
        return over_prime
    return (SmallDigitKernels if field.order <= 256 else DigitKernels)(field, over_prime)
