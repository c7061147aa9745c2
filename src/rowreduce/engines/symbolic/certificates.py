"""Proofs that a system has no solution, chosen to hold for as many values as can be."""

from collections.abc import Sequence
from typing import NamedTuple

from rowreduce.algebra.polynomials import Polynomial, size
from rowreduce.engines.symbolic.bareiss import Locus, pivot_cost
from rowreduce.support.errors import UndecidableError


class Certificate(NamedTuple):
    """A row y with y A = 0. There is no solution wherever `witness`, from y B, is not zero."""

    row: list[Polynomial]
    witness: Polynomial


def has_nonzero(polynomials: Sequence[Polynomial], locus: Locus) -> bool:
    """One that is proved non-zero decides it, even if another is undecidable."""
    return any(_is_proved(p, locus) for p in polynomials) or not all(
        map(locus.vanishes, polynomials)
    )


def best_certificate(
    relations: Sequence[list[Polynomial]],
    sides: Sequence[Sequence[Polynomial]],
    row_scales: Sequence[Polynomial],
    locus: Locus,
) -> Certificate:
    """From relations among the scaled rows, one of which the scaled `sides` do not satisfy."""
    found = []
    for side in sides:
        pairs = [Certificate(y, locus.normal(_dot(y, side, locus.ring.zero))) for y in relations]
        found += _improved([pair for pair in pairs if _is_proved(pair.witness, locus)], locus)
    best = min(found, key=lambda certificate: pivot_cost(locus.ring, certificate.witness))
    row = [y * scale for y, scale in zip(best.row, row_scales, strict=True)]
    leading = next(y for y in reversed(row) if not y.is_zero()).leading_coefficient()
    return Certificate([locus.normal(y) / leading for y in row], best.witness)


def _improved(certificates: list[Certificate], locus: Locus) -> list[Certificate]:
    """Euclid's algorithm on the witnesses, for as long as it makes them simpler."""
    while len(certificates) > 1:
        best, *others = sorted(certificates, key=lambda certificate: size(certificate.witness))
        if best.witness.is_constant():
            return [best]
        certificates = [best]
        for other in others:
            quotient, rest = divmod(other.witness, best.witness)
            if size(rest) < size(best.witness) and _is_proved(rest, locus):
                row = [a - quotient * b for a, b in zip(other.row, best.row, strict=True)]
                certificates.append(Certificate(row, rest))
        if len(certificates) == 1:
            return [best, *others]
    return certificates


def _is_proved(witness: Polynomial, locus: Locus) -> bool:
    try:
        return not locus.vanishes(witness)
    except UndecidableError:
        return False


def _dot(left: Sequence[Polynomial], right: Sequence[Polynomial], zero: Polynomial) -> Polynomial:
    return sum((a * b for a, b in zip(left, right, strict=True) if not a.is_zero()), zero)
