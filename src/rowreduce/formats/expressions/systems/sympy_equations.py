"""Equations given as SymPy objects. An expression is taken to equal 0, as in SymPy."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import chain
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import Zmod
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.systems.augmented import augmented_matrix
from rowreduce.formats.expressions.unknowns import Constraints, choose_unknowns
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError

_VARIABLES = (sympy.Symbol, AppliedUndef, sympy.Derivative, sympy.Indexed, MatrixElement)


def read_sympy_equations(
    items: Sequence[Any], field: Ring | None, given: Sequence[Any] | None
) -> Matrix:
    """Unknowns are matched by name, so "x" finds the caller's x whatever its assumptions."""
    for item in items:
        if isinstance(item, sympy.Poly) and (modulus := item.domain.characteristic()):
            field = field or Zmod(modulus)
    sides = [pair for k, item in enumerate(items) for pair in _sides(k + 1, item)]
    # An unknown may be any expression, such as sin(t). It is hidden from the expansion.
    hidden = {
        unknown: sympy.Symbol(_name(unknown))
        for unknown in given or ()
        if isinstance(unknown, sympy.Expr) and not isinstance(unknown, _VARIABLES)
    }
    names_of = cache(_names)  # few factors are distinct
    wanted = None if given is None else set(map(_name, given))

    def is_linear(term: Any) -> bool:
        """Whether it is a coefficient, perhaps times one unknown, and so needs no expansion."""
        factors = sympy.Mul.make_args(term)
        # Sums of numbers are multiplied out, since (1 + i)(1 − i) belongs to QQ.
        if wanted is None or any(f.is_Add and not names_of(f) for f in factors):
            return False
        varying = [f for f in factors if not wanted.isdisjoint(names_of(f))]
        return len(varying) < 2 and all(isinstance(factor, _VARIABLES) for factor in varying)

    equations = [
        _terms((left if right is sympy.S.Zero else left - right).xreplace(hidden), is_linear)
        for left, right in sides
    ]
    constraints = Constraints()
    for factors in chain.from_iterable(equations):
        groups: list[set[str]] = []
        for factor in factors:
            # A variable is linear in itself, but u(t) is not in t, nor x² in x.
            own = {_name(factor)} if isinstance(factor, _VARIABLES) else set()
            inner = names_of(factor) - own
            groups += filter(None, [own, inner, inner])
        constraints.add(groups, partial(sympy.Mul, *factors))
    if given is None:
        variables: dict[str, Any] = {}
        for factor in dict.fromkeys(f for terms in equations for term in terms for f in term):
            for variable in _variables(factor):
                variables.setdefault(_name(variable), variable)
        on_left = {_name(variable) for left, _ in sides for variable in _variables(left)}
        names = choose_unknowns(list(variables), on_left, constraints, lambda _: False)
        given = [name if variables[name].is_Symbol else variables[name] for name in names]
    else:
        constraints.require_linear(list(map(_name, given)), were_given=True)
    columns = {_name(unknown): j for j, unknown in enumerate(given)}
    rows = [_row(terms, columns, len(given)) for terms in equations]
    return augmented_matrix(rows, list(given), field, None)


def _sides(number: int, item: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(item, bool) or item is sympy.true or item is sympy.false:  # an Eq that evaluated
        yield sympy.S.Zero, sympy.Integer(not item)
        return
    try:
        item = item.as_expr() if isinstance(item, sympy.Poly) else sympy.sympify(item, strict=True)
    except sympy.SympifyError:
        item = str(item)
    left, right = item.args if isinstance(item, sympy.Equality) else (item, sympy.S.Zero)
    if getattr(left, "is_Matrix", False):
        lefts = list(left.as_explicit())
        is_matrix = getattr(right, "is_Matrix", False)
        if right != 0 and (not is_matrix or left.shape != right.shape):
            raise InputError(f"equation {number}: its two sides have different shapes")
        yield from zip(
            lefts, right.as_explicit() if is_matrix else [right] * len(lefts), strict=True
        )
    elif isinstance(left, sympy.Expr) and isinstance(right, sympy.Expr) and not right.is_Matrix:
        yield left, right
    else:
        raise InputError(f"equation {number}: {quoted(item)} is not a SymPy equation")


def _name(variable: Any) -> str:
    return str(variable.name if isinstance(variable, sympy.Symbol) else variable)


def _variables(expression: Any) -> Iterator[Any]:
    if isinstance(expression, _VARIABLES):
        yield expression
    else:
        for part in expression.args:
            yield from _variables(part)


def _names(factor: Any) -> set[str]:
    return set(map(_name, chain(_variables(factor), factor.free_symbols)))


def _terms(expression: Any, is_linear: Callable[[Any], bool]) -> list[tuple[Any, ...]]:
    """The factors of each term. Nonlinear terms may cancel once they are multiplied out."""
    terms = sympy.Add.make_args(expression)
    if not all(map(is_linear, terms)):
        terms = sympy.Add.make_args(
            sympy.Add(*(t if is_linear(t) else _expanded(t) for t in terms))
        )
    return list(map(sympy.Mul.make_args, terms))


def _expanded(expression: Any) -> Any:
    """Products distributed over sums, but not within a function or a denominator."""
    if expression.is_Add:
        return sympy.Add(*map(_expanded, expression.args))
    if not expression.is_Mul or not any(factor.is_Add for factor in expression.args):
        return expression
    terms = [sympy.S.One]
    for factor in expression.args:
        terms = [term * part for term in terms for part in sympy.Add.make_args(_expanded(factor))]
    return sympy.Add(*terms)


def _row(terms: list[tuple[Any, ...]], columns: dict[str, int], last: int) -> dict[int, Any]:
    parts = defaultdict(list)
    for factors in terms:
        column, others = last, []
        for factor in factors:
            if isinstance(factor, _VARIABLES) and _name(factor) in columns:
                column = columns[_name(factor)]
            else:
                others.append(factor)
        parts[column].append(-sympy.Mul(*others) if column == last else sympy.Mul(*others))
    return {column: sympy.Add(*values) for column, values in parts.items()}
