"""From what users write for a field or a ring to the object."""

import operator
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

from flint import fmpz, fmpz_mod_poly_ctx

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import ExtensionField, FiniteField, PrimeField, default_modulus
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.integers import ZZ, ResidueRing
from rowreduce.core.fields.rational import QQ
from rowreduce.support.errors import InputError

FieldLike: TypeAlias = Ring | str | None

_NAMED: dict[str, Ring] = {"QQ": QQ, "RR": RR, "CC": CC, "ZZ": ZZ, "Z": ZZ, "ℤ": ZZ}
_ORDER = r"(?P<base>\d+)(?:(?:\^|\*\*)(?P<power>\d{1,9}))?(?P<offset>[-+]\d+)?"
_FINITE = re.compile(rf"GF\({_ORDER}(?:,(?:modulus=)?(?P<modulus>.+))?\)", re.IGNORECASE | re.ASCII)
_RESIDUES = re.compile(
    rf"(?:(?:ZZ?|ℤ)/|Zmod|mod)(?P<bracket>\()?{_ORDER}(?(bracket)\))(?:ZZ?|ℤ)?",
    re.IGNORECASE | re.ASCII,
)
_TERM = re.compile(r"([-+]?)(\d{1,4000})?\*?(?:([a-zα])(?:\^(\d{1,9}))?)?", re.ASCII)
_LARGEST_NAMED_ORDER_BITS = 2**14
_PROVED_PRIME_BITS = 512  # proofs take seconds beyond; there the Baillie-PSW test decides


def GF(order: int, *, modulus: Any = None) -> FiniteField:
    """The finite field with `order` elements, a prime or a prime power.

    `modulus` picks the polynomial that defines GF(p^k): text, coefficients with the highest
    power first, or the integer with those base-p digits. The default is Conway's where known.

    >>> GF(7), GF(2**8), GF(2**8, modulus=0x11B)
    (GF(7), GF(2^8), GF(2^8, modulus=x^8+x^4+x^3+x+1))
    """
    try:
        order = operator.index(order)
    except TypeError:
        raise InputError(f"the order of a finite field is an integer, not {order!r}") from None
    prime, degree = _prime_power(order)
    if modulus is None:
        return _finite_field(prime, degree, None)
    if degree == 1:
        raise InputError(f"GF({prime}) is a prime field and takes no modulus")
    return _finite_field(prime, degree, _checked_modulus(modulus, prime, degree))


def Zmod(n: int) -> ResidueRing | FiniteField:
    """The integers modulo `n`, of any size; `n` is never factored. For a prime it is `GF(n)`.

    >>> Zmod(26), Zmod(2**32), Zmod(7)
    (Z/26, Z/4294967296, GF(7))
    """
    try:
        n = operator.index(n)
    except TypeError:
        raise InputError(f"the modulus of Z/n is an integer, not {n!r}") from None
    if n < 2:
        hint = "; for the integers themselves use ZZ" if n == 0 else ""
        raise InputError(f"the modulus of Z/n must be 2 or more, not {fmpz(n)}{hint}")
    return _residue_ring(n)


def as_field(field: FieldLike) -> Ring | None:
    if field is None or isinstance(field, Ring):
        return field
    if isinstance(field, str):
        name = "".join(field.split())
        if name.upper() in _NAMED:
            return _NAMED[name.upper()]
        if name.lower() == "symbolic":
            from rowreduce.core.fields.symbolic import SYMBOLIC

            return SYMBOLIC
        if match := _FINITE.fullmatch(name):
            return GF(_named_order(match, "field", "GF"), modulus=match["modulus"])
        if match := _RESIDUES.fullmatch(name):
            return Zmod(_named_order(match, "ring", "Zmod"))
    raise InputError(
        f"unknown field {field!r}; use QQ, RR, CC, GF(p), GF(p^k) or symbolic, "
        "or one of the rings ZZ and Z/n"
    )


def _named_order(match: re.Match[str], kind: str, constructor: str) -> int:
    base, power = int(fmpz(match["base"])), int(match["power"] or 1)
    if (base.bit_length() - 1) * power > _LARGEST_NAMED_ORDER_BITS:
        raise InputError(
            f"a {kind} named in text has at most 2^{_LARGEST_NAMED_ORDER_BITS} elements; "
            f"build a larger one with rowreduce.{constructor}"
        )
    return int(base**power + fmpz((match["offset"] or "0").lstrip("+")))


@lru_cache(maxsize=256)
def _residue_ring(modulus: int) -> ResidueRing | FiniteField:
    return _finite_field(modulus, 1, None) if _is_prime(fmpz(modulus)) else ResidueRing(modulus)


def _is_prime(number: Any) -> bool:
    provable = number.bit_length() <= _PROVED_PRIME_BITS
    return bool(number > 1 and (number.is_prime() if provable else number.is_probable_prime()))


@lru_cache(maxsize=256)
def _finite_field(prime: int, degree: int, modulus: tuple[int, ...] | None) -> FiniteField:
    if degree == 1:
        return PrimeField(prime)
    return ExtensionField(prime, modulus or default_modulus(prime, degree))


@lru_cache(maxsize=256)
def _prime_power(order: int) -> tuple[int, int]:
    base, degree, root_degree = fmpz(order), 1, 2
    while base > 1 and base.is_perfect_power():
        root = base.root(root_degree)
        if root**root_degree == base:
            base, degree = root, degree * root_degree
        else:
            root_degree += 1
    if not _is_prime(base):
        name = fmpz(order)
        ring = f'; for the integers modulo {name} use "Z/{name}"' if order > 1 else ""
        raise InputError(
            f"GF({name}) does not exist: the order of a finite field is a prime or a "
            f"prime power, and {name} is neither{ring}"
        )
    return int(base), degree


def _checked_modulus(modulus: Any, prime: int, degree: int) -> tuple[int, ...]:
    polynomial = fmpz_mod_poly_ctx(prime)(_ascending_coefficients(modulus, prime, degree))
    if polynomial.degree() != degree:
        raise _wrong_degree(polynomial.degree(), prime, degree)
    if not polynomial.is_irreducible():
        raise InputError(f"the modulus {polynomial} is not irreducible over GF({prime})")
    return tuple(int(c) for c in reversed(polynomial.monic().coeffs()))


def _wrong_degree(found: int, prime: int, degree: int) -> InputError:
    return InputError(f"GF({prime}^{degree}) needs a modulus of degree {degree}, not {found}")


def _ascending_coefficients(modulus: Any, prime: int, degree: int) -> list[int]:
    if isinstance(modulus, str):
        if not re.fullmatch(r"0[xX][0-9a-fA-F]+|[1-9]\d{0,4000}", modulus, re.ASCII):
            return _parsed_polynomial(modulus, prime, degree)
        modulus = int(modulus, 0)
    try:
        if hasattr(modulus, "all_coeffs"):  # SymPy
            modulus = modulus.all_coeffs()
        elif hasattr(modulus, "coeffs"):  # a method in python-flint, an array in galois
            modulus = modulus.coeffs()[::-1] if callable(modulus.coeffs) else modulus.coeffs
        if hasattr(modulus, "__len__"):
            if any(isinstance(c, float | Fraction) and c % 1 for c in modulus):
                raise ValueError
            return [int(c) for c in reversed(modulus)]
        digits, rest = [], abs(operator.index(modulus))
    except (TypeError, ValueError):
        raise InputError(f"cannot read {modulus!r} as a polynomial") from None
    while rest:
        rest, digit = divmod(rest, prime)
        digits.append(digit)
    return digits


def _parsed_polynomial(text: str, prime: int, degree: int) -> list[int]:
    coefficients, letters = [0] * (degree + 1), set[str]()
    for term in filter(None, re.split(r"(?=[-+])", "".join(text.split()).replace("**", "^"))):
        match = _TERM.fullmatch(term)
        letters |= {match[3]} if match and match[3] else set()
        if not match or not (match[2] or match[3]) or len(letters) > 1:
            raise InputError(f"cannot read the term {term!r} of the modulus; write it like x^2+x+1")
        power = int(match[4] or 1) if match[3] else 0
        if power > degree:
            raise _wrong_degree(power, prime, degree)
        coefficients[power] += int(match[1] + (match[2] or "1"))
    return coefficients
