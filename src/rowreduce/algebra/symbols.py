"""The caller's symbols: which symbol a typed name means, and what SymPy's assumptions allow."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import sympy

from rowreduce.support.errors import InputError

Symbol: TypeAlias = Any

_DISCONTINUOUS = (
    *(sympy.sign, sympy.arg, sympy.floor, sympy.ceiling, sympy.frac, sympy.Mod),
    *(sympy.Abs, sympy.Max, sympy.Min, sympy.Heaviside, sympy.Piecewise),
)


def has_assumptions(symbol: Symbol) -> bool:
    """Of a symbol, an indexed one, or a call of an undefined function."""
    return bool(_facts(symbol).keys() - {"commutative"})


def _facts(symbol: Symbol) -> dict[str, bool]:
    facts = symbol.func.default_assumptions if symbol.is_Function else symbol.assumptions0
    return {fact: holds for fact, holds in facts.items() if holds is not None}


def is_plain(symbol: Symbol) -> bool:
    """Whether it is what a name in text is read as."""
    return type(symbol) is sympy.Symbol and not has_assumptions(symbol)


def namesakes(name: Symbol, symbols: Iterable[Symbol]) -> list[Symbol]:
    """The other symbols that are called the same. No name stands for a Dummy."""
    return [s for s in symbols if type(s) is sympy.Symbol and s.name == name.name and s != name]


def bindings(names: Iterable[Symbol], symbols: Iterable[Symbol]) -> dict[Symbol, Symbol]:
    """Which of the symbols each typed name stands for."""
    found = {}
    for name in names:
        meant = namesakes(name, symbols)
        if len(meant) > 1:
            raise InputError(
                f"the name {name} could mean any of {len(meant)} SymPy symbols with different "
                "assumptions; use one of the symbols in its place"
            )
        if meant:
            found[name] = meant[0]
    return found


def may_give_zero_divisors(value: Any) -> bool:
    """Such as 1 ± (−1)^n for an integer n, or 1 ± sign(x) for a real x."""
    restricted = [symbol for symbol in value.free_symbols if has_assumptions(symbol)]
    if value.is_symbol or not restricted:
        return False
    return value.has(*_DISCONTINUOUS) or any(symbol.is_integer for symbol in restricted)


def first_allowed(symbol: Symbol, values: Iterable[Any]) -> Any:
    """The first that is seen to meet the symbol's assumptions; or NaN."""
    facts = _facts(symbol).items()
    for value in values:
        if all(getattr(value, f"is_{fact}", None) is holds for fact, holds in facts):
            return value
    return sympy.nan


def numbers_from(real: Any, imaginary: Any) -> Iterator[Any]:
    """Numbers of many kinds, made from two rationals."""
    yield real + sympy.I * imaginary
    whole = sympy.Integer(real.p % 23 + 2)
    integers = (whole, whole + 1, sympy.Integer(sympy.nextprime(whole)), 2 * whole)
    for size in (abs(real), *integers, abs(real) * sympy.sqrt(2), abs(real) * sympy.pi):
        for direction in (sympy.sign(real), -sympy.sign(real), sympy.I, 1 + sympy.I):
            yield size * direction
