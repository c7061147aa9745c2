"""Exact arithmetic on parsed text, refusing whatever would grow past the limits.

A value is a `flint.fmpq` while it is rational, so that numbers never import SymPy.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_within

Value: TypeAlias = Any

_GROWING = ("exp", "sinh", "cosh", "tanh", "coth", "sech", "csch")


def lifted(value: Value) -> Any:
    import sympy

    return sympy.Rational(int(value.p), int(value.q)) if isinstance(value, fmpq) else value


def total(terms: Sequence[Value]) -> Value:
    if all(isinstance(term, fmpq) for term in terms):
        return sum(terms, fmpq(0))
    import sympy

    return _lowered(sympy.Add(*map(lifted, terms)))


def product(factors: Sequence[Value]) -> Value:
    if all(isinstance(factor, fmpq) for factor in factors):
        return math.prod(factors)
    import sympy

    return _lowered(_within_terms(sympy.Mul(*map(lifted, factors))))


def power(base: Value, exponent: Value) -> Value:
    is_rational = isinstance(exponent, fmpq)
    if is_rational and base == 0 and exponent < 0:
        raise InputError("it divides by zero")
    size = _largest_coefficient(exponent)
    require_within("exponent", size, "an exponent")
    if size > 1:
        require_within("exponent", size * _digits(base), "the number of digits of a power")
    if is_rational and exponent.q == 1 and isinstance(base, fmpq):
        return base ** int(exponent)
    if size > 1:
        require_within("degree", size * _degree(lifted(base)), "the degree of a power")
    if not is_rational or exponent.q != 1:
        require_within("degree", _digits(base), "the number of digits under a root")
        require_within("degree", _denominator(exponent), "the order of a root")
    return _lowered(_within_terms(lifted(base) ** lifted(exponent)))


def call(function: str, argument: Value) -> Value:
    import sympy

    if function in ("sqrt", "cbrt"):
        return power(argument, fmpq(1, 2 if function == "sqrt" else 3))
    require_within("degree", _digits(argument), f"the number of digits in {function}(...)")
    if function in _GROWING or lifted(argument).has(sympy.I):
        size = _largest_coefficient(argument)
        require_within("exponent", size, f"the argument of {function}")
    return _lowered(getattr(sympy, function)(lifted(argument)))


def _lowered(expression: Any) -> Value:
    import sympy

    if expression.is_Rational:
        return fmpq(int(expression.p), int(expression.q))
    if expression.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        raise InputError("it has no finite value")
    return expression


def _rationals(value: Value) -> list[Any]:
    if isinstance(value, fmpq):
        return [value]
    import sympy

    return list(value.atoms(sympy.Rational))


def _digits(value: Value) -> float:
    """Roughly, the decimal digits of the longest number in it."""
    bits = (max(fmpz(x.p).bit_length(), fmpz(x.q).bit_length()) for x in _rationals(value))
    return (max(bits, default=1) - 1) * math.log10(2)


def _denominator(value: Value) -> int:
    return max((int(x.q) for x in _rationals(value)), default=1)


def _largest_coefficient(value: Value) -> float:
    """The largest numerical factor of any term, in size."""
    if isinstance(value, fmpq):
        return float(min(abs(value), fmpq(10**18)))
    factors = [
        term if term.is_number else term.as_independent(*term.free_symbols, as_Add=False)[0]
        for term in value.as_ordered_terms()
    ]
    return max(min(abs(complex(factor.evalf(5))), 1e18) for factor in factors)


def _degree(expression: Any) -> float:
    """A bound on the total degree once it is multiplied out."""
    if expression.is_Add:
        return max(map(_degree, expression.args))
    if expression.is_Mul:
        return sum(map(_degree, expression.args))
    if expression.is_Pow and expression.exp.is_Rational:
        return float(abs(expression.exp)) * max(1, _degree(expression.base))
    return 0 if expression.is_Rational else 1


def _within_terms(expression: Any) -> Any:
    require_within("terms", _terms(expression), "the number of terms when multiplied out")
    return expression


def _terms(expression: Any) -> int:
    """A bound on the number of terms once it is multiplied out."""
    if expression.is_Add:
        return sum(map(_terms, expression.args))
    if expression.is_Mul:
        count = math.prod(map(_terms, expression.args))
    elif expression.is_Pow and expression.exp.is_Rational:
        power = abs(int(expression.exp)) or 1
        count = math.comb(_terms(expression.base) + power - 1, power)
    else:
        return 1
    if count < 1000:
        return count
    # There are only so many monomials of this degree.
    variables = len(_variables(expression))
    return min(count, math.comb(variables + math.ceil(_degree(expression)), variables))


def _variables(expression: Any) -> set[Any]:
    if expression.is_Add or expression.is_Mul:
        return set().union(*map(_variables, expression.args))
    if expression.is_Pow and expression.exp.is_Rational:
        return _variables(expression.base) | (set() if expression.exp.is_Integer else {expression})
    return set() if expression.is_Rational else {expression}
