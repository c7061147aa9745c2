"""The finite rings that matrices and scalars of SymPy, python-flint, galois and Sage carry."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import flint

from rowreduce.core.convert import common_field
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import GF, Zmod
from rowreduce.formats.expressions.foreign import is_galois, is_instance, is_sage
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError


class MixedRingsError(InputError):
    """The parts of one matrix carry rings that do not meet."""


def one_ring(rings: Iterable[Ring | None]) -> Ring | None:
    """The ring of a matrix whose parts carry these; None unless one has to be named."""

    def joined(first: Ring, second: Ring) -> Ring:
        try:
            return common_field(first, second)
        except InputError:
            raise MixedRingsError(
                f"the entries mix {first} and {second}; pass field= to choose one"
            ) from None

    named = sorted({ring for ring in rings if ring is not None and not ring.is_inferred}, key=str)
    return reduce(joined, named) if named else None


def carried_ring(matrix: Any) -> Ring | None:
    """Integers modulo p^k are Z/p^k, never GF(p^k). Plain integers carry nothing."""
    if is_galois(matrix):
        kind = type(matrix)
        return GF(kind.order, modulus=kind.irreducible_poly if kind.degree > 1 else None)
    if isinstance(matrix, flint.nmod_mat | flint.fmpz_mod_mat):
        return Zmod(int(matrix.modulus()))
    return None


def residue(entry: Any) -> tuple[int, Ring] | None:
    """An element of a finite ring as the integer that stands for it, with the ring."""
    if isinstance(entry, flint.nmod | flint.fmpz_mod) or is_instance(
        entry, "sympy.polys.domains.modularinteger", "ModularInteger"
    ):
        modulus = entry.mod if hasattr(entry, "mod") else int(entry * 0 - 1) + 1
        return int(entry) % int(modulus), Zmod(int(modulus))
    if is_galois(entry) and not entry.ndim:
        return int(entry), carried_ring(entry)  # type: ignore[return-value]
    if isinstance(entry, flint.fq_default):
        # It does not tell its modulus, but x^k does: it is minus the lower terms.
        digits, prime = entry.to_list(), int(entry.polynomial().context().modulus())
        power = (entry * 0 + flint.fmpz_poly([0, 1])) ** len(digits)
        return _in_extension(digits, prime, [*(-power).to_list(), 1])
    if is_sage(entry) and (modulus := int(entry.parent().characteristic())):
        if hasattr(entry, "is_nilpotent") and hasattr(entry, "__index__"):
            return int(entry), Zmod(modulus)
        if hasattr(entry.parent(), "prime_subfield") and entry.parent().is_finite():
            return _in_extension(list(entry.polynomial()), modulus, list(entry.parent().modulus()))
        raise _polynomial(entry, modulus)
    if is_instance(entry, "galois", "Poly"):
        raise _polynomial(entry, entry.field.characteristic)
    return None


def domain_ring(domain: Any) -> Ring | None:
    """The finite ring that holds the constants of one of SymPy's domains, if it is finite."""
    found = domain_residue(domain, domain.zero)
    return None if found is None else found[1]


def domain_residue(domain: Any, element: Any) -> tuple[int, Ring] | None:
    """As `residue`, in one of SymPy's domains. What `to_sympy` would lose is refused."""
    is_extension = getattr(domain, "is_FiniteExtension", False)
    if is_instance(domain, "sympy.polys.domains.quotientring", "QuotientRing") or (
        is_extension and not domain.domain.is_FiniteField
    ):
        raise InputError(
            f"the relation that defines {domain} would be lost; write its generator as an "
            "algebraic number, such as sqrt(2) or a CRootOf"
        )
    if not (modulus := int(domain.characteristic())):
        return None
    if is_extension:
        polynomial = domain.modulus.all_coeffs()[::-1]
        return _in_extension(element.rep.to_list()[::-1], modulus, polynomial)
    if not (value := domain.to_sympy(element)).is_Rational:
        raise _polynomial(value, modulus)
    return int(value.p) * pow(int(value.q), -1, modulus) % modulus, Zmod(modulus)


def _in_extension(digits: Sequence[Any], prime: int, modulus: Sequence[Any]) -> tuple[int, Ring]:
    """Coefficients come with the lowest power first."""
    degree = len(modulus) - 1
    if not Zmod(prime).is_field:
        raise InputError(f"an extension of the integers modulo {prime} is not supported")
    ring = GF(prime**degree, modulus=[int(c) for c in modulus[::-1]] if degree > 1 else None)
    return sum(int(digit) % prime * prime**k for k, digit in enumerate(digits)), ring


def _polynomial(entry: Any, characteristic: int) -> InputError:
    return InputError(
        f"{quoted(entry)} has a variable and coefficients modulo {characteristic}, but entries "
        "with parameters are supported only in characteristic 0"
    )
