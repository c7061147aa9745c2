"""Formulas as people write them: sums of multiples, conditions, lists."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from rowreduce.core.fields.base import Ring, Scalar
from rowreduce.core.fields.finite import ExtensionField
from rowreduce.formats.expressions.names import is_name
from rowreduce.render.page import Factor, Formula, Label, Line, Name, Token


def row_name(row: int) -> Formula:
    return (Name(f"R{row + 1}"),)


def label_token(label: Hashable) -> Token:
    """A label that looks like a variable is set as one."""
    text = label.name if getattr(label, "is_Symbol", False) else label  # type: ignore[attr-defined]
    return Name(text) if isinstance(text, str) and text.isidentifier() else Label(label)


def subscripted(letter: str, label: Hashable) -> Formula:
    """The variable that goes with a label: the label itself, or else x[label]."""
    token = label_token(label)
    stands_alone = isinstance(token, Name) or (not isinstance(label, tuple) and is_name(str(label)))
    return (token,) if stands_alone else (Name(letter), "[", token, "]")


def linear_sum(terms: Iterable[tuple[Scalar, Formula]]) -> Formula:
    """3 − 2·y + z from its factors and what they multiply; a constant multiplies ()."""
    tokens: list[Token] = []
    for factor, atom in terms:
        if factor == 0:
            continue
        if is_negative(factor) and (atom or tokens):
            tokens.append(" - " if tokens else "-")
            factor = -factor
        elif tokens:
            tokens.append(" + ")
        if not atom:
            tokens.append(factor)
        else:
            tokens += atom if factor == 1 else (Factor(factor), "*", *atom)
    return tuple(tokens) or (0,)


def is_negative(value: Scalar) -> bool:
    if isinstance(value, int | float | Fraction):
        return value < 0
    if isinstance(value, complex):
        return (value.real, value.imag) < (0, 0)
    return not value.is_Add and bool(value.could_extract_minus_sign())


def condition(expression: Any, sign: str) -> Formula:
    """`expression` compared with 0, as k = 1/3 or k² = 2 rather than 3k − 1 = 0."""
    symbols = sorted(expression.free_symbols, key=str)
    for symbol in symbols:
        rest, term = expression.as_independent(symbol, as_Add=True)
        slope, power = term.as_independent(symbol, as_Add=False)
        if slope.is_Rational and power == symbol:
            return (symbol, sign, -rest / slope)
    constant, rest = expression.as_coeff_Add()
    if rest.could_extract_minus_sign():
        constant, rest = -constant, -rest
    return (rest, sign, -constant) if symbols else (expression, sign, 0)


def conditions(zero: Sequence[Any], nonzero: Sequence[Any]) -> Line:
    return listed([*_equalities(zero), *(condition(e, " != ") for e in nonzero)])


def _equalities(zero: Sequence[Any]) -> list[Formula]:
    """Parameters that are equal make one chain, with their value last: a = b = 0."""
    chains: list[list[Any]] = []
    others = []
    for expression in zero:
        left, _, right = equation = condition(expression, " = ")
        if not left.is_Symbol:
            others.append(equation)
            continue
        linked = [chain for chain in chains if left in chain or right in chain]
        sides = dict.fromkeys(side for chain in (*linked, (left, right)) for side in chain)
        chains = [chain for chain in chains if chain not in linked]
        chains.append(sorted(sides, key=lambda side: (not side.is_Symbol, str(side))))
    chains.sort(key=str)
    return [tuple(x for side in chain for x in (" = ", side))[1:] for chain in chains] + others


def listed(items: Sequence[str | Formula]) -> Line:
    """a, b and c"""
    line: list[str | Formula] = []
    for i, item in enumerate(items):
        line += [item] if i == 0 else [" and " if i == len(items) - 1 else ", ", item]
    return line


def over(field: Ring) -> str:
    if isinstance(field, ExtensionField) and field.order <= 2**64:
        return f"over {field} (not Z/{field.order}, the integers modulo {field.order})"
    return "with symbolic entries" if field.has_parameters else f"over {field}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
