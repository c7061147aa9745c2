"""Equations given as objects: strings, SymPy equations, and expressions that are to equal 0."""

from collections.abc import Sequence
from numbers import Number
from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.foreign import is_instance, is_sympy
from rowreduce.formats.objects.libraries import explicit


def is_equation(item: Any) -> bool:
    if isinstance(item, str):
        return any(sign in item for sign in ("=", "≡", r"\equiv"))
    return is_instance(item, "sympy.core.relational", "Relational")


def read_system(items: Sequence[Any], field: Ring | None, unknowns: Sequence[Any] | None) -> Matrix:
    from rowreduce.formats.expressions.equations import read_equation_list

    if any(map(is_sympy, items)):
        import sympy

        items = [sympy.sympify(x, strict=True) if isinstance(x, Number) else x for x in items]
    return read_equation_list(items, field, unknowns)


def expressions_of(data: Any, unknowns: Sequence[Any] | None) -> list[Any] | None:
    """The expressions in `data`, if they are a system that lacks its "= 0" and no augmented matrix.

    A column has no room for coefficients beside a right-hand side. A row has, so it is a system
    only if it mentions the unknowns, or if every entry has one of the usual ones.
    """
    if is_instance(data, "sympy", "Expr") and not data.is_Matrix:
        return [data]
    if is_instance(data, "sympy", "MatrixBase", "MatrixExpr"):
        data = explicit(data).tolist() if 1 in data.shape else []
    elif is_instance(data, "sympy", "NDimArray") or (
        isinstance(data, np.ndarray) and data.dtype.hasobject
    ):
        data = data.tolist()
    if not (isinstance(data, list | tuple) or is_instance(data, "sympy", "Tuple")) or not data:
        return None
    is_nested = all(isinstance(row, list | tuple) for row in data)
    is_column = is_nested and all(len(row) == 1 for row in data)
    if is_nested and not is_column and len(data) > 1:
        return None
    items = [x for row in data for x in row] if is_nested else list(data)
    if not any(map(is_sympy, items)) or any(isinstance(x, str) for x in items):
        return None
    if any(map(is_equation, items)):
        return items
    if any(is_instance(x, "sympy", "MatrixBase", "MatrixExpr") for x in items):
        return None
    names = ({str(symbol) for symbol in _leaves(x)} for x in items)  # lazy: SymPy prints slowly
    if is_column or len(items) == 1 or (unknowns and len(unknowns) != len(items) - 1):
        return items if any(names) else None
    if unknowns:
        return None if all(map(set(map(str, unknowns)).isdisjoint, names)) else items
    from rowreduce.formats.expressions.unknowns import is_usual

    return items if not is_nested and all(any(map(is_usual, found)) for found in names) else None


def _leaves(item: Any) -> set[Any]:
    """Whatever in an expression could be an unknown."""
    import sympy
    from sympy.core.function import AppliedUndef
    from sympy.matrices.expressions.matexpr import MatrixElement

    kinds = (sympy.Symbol, sympy.Indexed, sympy.Derivative, AppliedUndef, MatrixElement)
    return set(item.atoms(*kinds)) if is_sympy(item) else set()
