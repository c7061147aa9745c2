"""A SymPy expression from outside, checked and made exact."""

import math
import reprlib
from typing import Any

import sympy

from rowreduce.algebra.balls import Expression
from rowreduce.algebra.entry import Entry, entry_of
from rowreduce.algebra.expressions import quoted
from rowreduce.algebra.generators import leaves
from rowreduce.algebra.ring import ring_over
from rowreduce.support.errors import InputError

_NOT_FINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
_DOUBLE_BITS = 53


def read_entry(value: Any, *, is_declared: bool = False) -> Entry:
    """Unless `is_declared`, a plain symbol in it is only a name: see `QuotientRing.names`."""
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    if not isinstance(value, sympy.Expr) or value.is_Matrix or not value.is_commutative:
        raise InputError(f"{reprlib.repr(value)} is not a number or a scalar expression")
    try:
        atoms = frozenset(leaves(value))
        if not all(atom.is_Symbol and not atom.is_zero for atom in atoms):
            prepared = _prepared(value)
            return entry_of(prepared, prepared.free_symbols if is_declared else ())
        ring = ring_over(atoms, atoms if is_declared else frozenset(), False)
        return Entry.of_expression(value, ring)
    except RecursionError:
        raise InputError("the expression is nested too deeply") from None


def _prepared(expression: Expression) -> Expression:
    changes = {leaf: new for leaf in set(leaves(expression)) if (new := _leaf(leaf)) != leaf}
    if not changes:
        return expression
    # SymPy evaluates as it substitutes, which can bring new leaves, such as log(0) = zoo.
    changed = expression.xreplace(changes)
    _require_finite(changed)
    return changed


def _leaf(leaf: Expression) -> Expression:
    """Exact decimals, and arguments in lowest terms, so that equals look equal."""
    if leaf.is_Indexed:
        leaf = leaf.func(leaf.base, *(index.expand() for index in leaf.indices))
    if leaf.is_symbol:
        return sympy.S.Zero if leaf.is_zero else leaf
    if leaf.is_Float:
        is_double = leaf._prec == _DOUBLE_BITS and 1e-300 < abs(float(leaf)) < math.inf
        return sympy.Rational(repr(float(leaf)) if is_double else str(leaf))
    _require_finite(leaf)
    if isinstance(leaf, sympy.AlgebraicNumber | sympy.UnevaluatedExpr):
        return _prepared(leaf.as_expr() if leaf.is_AlgebraicNumber else leaf.args[0])
    if (leaf.is_Function or leaf.is_Pow) and all(isinstance(a, sympy.Expr) for a in leaf.args):
        return leaf.func(*(entry_of(_prepared(argument)).expression for argument in leaf.args))
    if isinstance(leaf, sympy.CRootOf):
        return leaf
    return leaf.xreplace({atom: _leaf(atom) for atom in leaf.atoms(sympy.Float)})


def _require_finite(expression: Expression) -> None:
    if any(
        leaf in _NOT_FINITE or isinstance(leaf, sympy.AccumBounds) for leaf in leaves(expression)
    ):
        raise InputError(
            f"the entry is undefined or infinite ({quoted(expression)}), as after a division by "
            "zero; every entry must be finite"
        )
