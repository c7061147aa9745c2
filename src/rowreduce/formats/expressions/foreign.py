"""Which library an object belongs to. None of them is imported to ask."""

import sys
from fractions import Fraction
from typing import Any

from rowreduce.core.fields.base import Scalar
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError


def is_instance(data: Any, module: str, *names: str) -> bool:
    """An object cannot be of a library that was never imported."""
    library = sys.modules.get(module)
    return library is not None and any(isinstance(data, getattr(library, n, ())) for n in names)


def is_sympy(data: Any) -> bool:
    return is_instance(data, "sympy", "Basic")


def is_galois(data: Any) -> bool:
    return is_instance(data, "galois", "FieldArray")


def is_scipy_sparse(data: Any) -> bool:
    return is_instance(data, "scipy.sparse", "sparray", "spmatrix")


def is_dask(data: Any) -> bool:
    """Wrappers such as xarray's have the method too, and are read as what they are."""
    kind = type(data)
    return hasattr(kind, "__dask_graph__") and kind.__module__.startswith("dask")


def is_sage(data: Any) -> bool:
    return is_instance(data, "sage.structure.element", "Element")


def domain_and_element(entry: Any) -> tuple[Any, Any] | None:
    """A scalar of SymPy's `polys` module, with the domain that gives it its meaning."""
    if "sympy" not in sys.modules:
        return None
    if is_instance(entry, "sympy", "Poly") and entry.domain.characteristic():
        domain = entry.domain[entry.gens]
        return domain, domain.ring(entry.rep.to_dict())
    if is_instance(entry, "sympy.polys.matrices.domainscalar", "DomainScalar"):
        return entry.domain, entry.element
    if is_instance(entry, "sympy.polys.domains.domainelement", "DomainElement"):
        return entry.parent(), entry
    return None


def refuse_lossy(data: Any) -> None:
    """These would pass for plain numbers or rows, with another meaning than they have."""
    has_unit = is_instance(data, "pint", "Quantity") or is_instance(data, "unyt", "unyt_array")
    if has_unit or is_instance(data, "astropy.units", "Quantity"):
        unit = str(data.units if has_unit else data.unit)
        if unit not in ("", "dimensionless"):
            raise InputError(f"the unit {quoted(unit)} would be lost; give the plain numbers")
    if is_instance(data, "networkx", "Graph"):
        raise InputError("a graph has several matrices; give its adjacency or incidence matrix")
    if is_instance(data, "cypari2.gen", "Gen") and data.type() not in ("t_INT", "t_VEC", "t_COL"):
        raise InputError(f"PARI's {data.type()} cannot be read; give rows of Python numbers")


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
    if entry.has(sympy.Order):
        raise InputError(f"{quoted(entry)} has no definite value; drop its O term with .removeO()")
    return entry


def has_float(expression: Any) -> bool:
    import sympy

    return bool(expression.has(sympy.Float))
