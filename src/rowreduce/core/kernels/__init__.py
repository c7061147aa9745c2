"""Block operations over finite fields: what the PLE engine and `@` are built from."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rowreduce.core.kernels.base import Kernels
from rowreduce.core.kernels.blas import BlasBitKernels, BlasKernels
from rowreduce.core.kernels.compiled import (
    ByteKernels,
    CompiledBitKernels,
    FullWordKernels,
    PrimeKernels,
)
from rowreduce.core.kernels.composed import DigitKernels, SmallDigitKernels
from rowreduce.core.kernels.long_primes import FlintKernels, long_prime_kernels
from rowreduce.support.machine import HAS_KERNELS

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField

__all__ = ["Kernels", "kernels_for", "prime_kernels"]


def kernels_for(field: FiniteField) -> Kernels:
    if field.order == 2:
        return CompiledBitKernels() if HAS_KERNELS else BlasBitKernels()
    over_prime = prime_kernels(field.characteristic)
    if field.degree == 1:
        return over_prime
    if field.order > 256 or not HAS_KERNELS:
        return DigitKernels(field, over_prime)
    return ByteKernels(field) if field.characteristic == 2 else SmallDigitKernels(field, over_prime)


def prime_kernels(prime: int) -> Kernels:
    """With one entry to a cell, even modulo 2."""
    if not HAS_KERNELS:
        return BlasKernels(prime) if prime < 2**32 else FlintKernels(prime)
    if prime < 2**64:
        return PrimeKernels(prime) if prime < 2**63 else FullWordKernels(prime)
    return long_prime_kernels(prime)
