"""What the objects of SymPy, python-flint and galois hold. None of them is imported to ask."""

import sys
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import flint

from rowreduce.core.fields.base import Ring, Scalar
from rowreduce.core.fields.naming import GF
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError

FLINT_MATRICES = (flint.fmpz_mat, flint.fmpq_mat, flint.nmod_mat, flint.fmpz_mod_mat)


def is_instance(data: Any, module: str, name: str) -> bool:
    """An object cannot be of a library that was never imported."""
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def is_sympy(data: Any) -> bool:
    return is_instance(data, "sympy", "Basic")


def is_galois(data: Any) -> bool:
    return is_instance(data, "galois", "FieldArray")


def is_scipy_sparse(data: Any) -> bool:
    return any(is_instance(data, "scipy.sparse", kind) for kind in ("sparray", "spmatrix"))


def is_residue(entry: Any) -> bool:
    return isinstance(entry, flint.nmod | flint.fmpz_mod)


def sympy_scalar(entry: Any) -> Scalar:
    import sympy

    if isinstance(entry, sympy.Poly):
        entry = entry.as_expr()
    if entry.is_Rational:
        return int(entry.p) if entry.q == 1 else Fraction(int(entry.p), int(entry.q))
    if entry.is_Float:
        return float(entry)
    if not isinstance(entry, sympy.Expr) or entry.is_Matrix:
        raise InputError(f"{quoted(entry)} is not a number or an expression")
    if entry.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        kind = "NaN" if entry.has(sympy.nan) else "infinite"
        raise InputError(f"the entry is {kind}; every entry must be a finite number")
    return entry


def has_float(expression: Any) -> bool:
    import sympy

    return bool(expression.has(sympy.Float))


def carried_field(data: Any) -> Ring | None:
    """The finite field of a matrix or scalar that knows its own."""
    if is_galois(data):
        kind = type(data)
        return GF(kind.order, modulus=kind.irreducible_poly if kind.degree > 1 else None)
    if isinstance(data, flint.nmod | flint.nmod_mat | flint.fmpz_mod_mat):
        return GF(int(data.modulus()))
    if isinstance(data, flint.fmpz_mod):
        return GF(int(data * 0 - 1) + 1)  # it does not tell its modulus
    return None


def field_of_entries(entries: Iterable[Any]) -> Ring | None:
    fields = {carried_field(x) for x in entries if is_residue(x) or is_galois(x)}
    return one_field(fields)


def one_field(fields: set[Ring | None]) -> Ring | None:
    known = sorted((field for field in fields if field is not None), key=str)
    if len(known) > 1:
        raise InputError(f"the entries mix {known[0]} and {known[1]}; pass field= to choose one")
    return known[0] if known else None
