"""Ball arithmetic (Arb; Johansson, 2017): an enclosure that excludes 0 proves a value non-zero."""

import math
import os
import random
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import flint
import sympy
from flint import acb, arb, fmpq, fmpz_poly
from sympy.core.function import AppliedUndef
from sympy.core.logic import fuzzy_and

from rowreduce.algebra.polynomials import Polynomial
from rowreduce.algebra.symbols import first_allowed, has_assumptions, is_plain, numbers_from

Ball: TypeAlias = Any
Expression: TypeAlias = Any

PRECISIONS = (64, 512, 4096)
SAMPLE_POINTS = 12

_POSITIVE = sympy.Dummy(positive=True)
_SAME_NAME = "exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan asinh"
_METHODS = {name: name for name in _SAME_NAME.split()} | {
    "acosh": "acosh",
    "atanh": "atanh",
    "gamma": "gamma",
    "loggamma": "lgamma",
    "erf": "erf",
    "erfc": "erfc",
    "erfi": "erfi",
    "zeta": "zeta",
    "sinc": "sinc",
    "Si": "si",
    "Ci": "ci",
    "LambertW": "lambertw",
    "airyai": "airy_ai",
    "airybi": "airy_bi",
    "sign": "sgn",
    "arg": "arg",
    "conjugate": "conjugate",
}
_FUNCTIONS: dict[tuple[str, int], Any] = {
    (name, 1): getattr(acb, method) for name, method in _METHODS.items()
} | {
    ("Abs", 1): abs,
    ("re", 1): lambda z: z.real,
    ("im", 1): lambda z: z.imag,
    ("floor", 1): lambda z: acb(z.real.floor(), z.imag.floor()),
    ("ceiling", 1): lambda z: acb(z.real.ceil(), z.imag.ceil()),
    ("factorial", 1): lambda z: (z + 1).gamma(),
    ("acot", 1): lambda z: (1 / z).atan(),
    ("asec", 1): lambda z: (1 / z).acos(),
    ("acsc", 1): lambda z: (1 / z).asin(),
    ("acoth", 1): lambda z: (1 / z).atanh(),
    ("binomial", 2): lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    ("besselj", 2): lambda n, z: z.bessel_j(n),
    ("bessely", 2): lambda n, z: z.bessel_y(n),
    ("besseli", 2): lambda n, z: z.bessel_i(n),
    ("besselk", 2): lambda n, z: z.bessel_k(n),
}
_REAL_FUNCTIONS = {"Max": arb.max, "Min": arb.min, "atan2": arb.atan2}
_CONSTANTS = {
    sympy.I: lambda: acb(0, 1),
    sympy.pi: acb.pi,
    sympy.E: arb.const_e,
    sympy.EulerGamma: arb.const_euler,
    sympy.Catalan: arb.const_catalan,
    sympy.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
}


class _Precision:
    """python-flint keeps one precision for the whole process, so threads take turns with it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._outer: list[int] = []

    @contextmanager
    def __call__(self, bits: int) -> Iterator[None]:
        with self._lock:
            self._outer.append(flint.ctx.prec)
            try:
                flint.ctx.prec = bits
                yield
            finally:
                flint.ctx.prec = self._outer[-1]
                self._outer.pop()

    def after_fork(self) -> None:
        """The child has none of the other threads: undo what one of them had under way."""
        if self._lock.acquire(blocking=False):
            self._lock.release()
            return
        if self._outer:
            flint.ctx.prec = self._outer[0]
        self._lock, self._outer = threading.RLock(), []


precision = _Precision()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=precision.after_fork)


def excludes_zero(ball: Ball) -> bool:
    return bool(ball.is_finite() and not ball.contains(0))


def enclosure(expression: Expression, point: int = 0) -> Ball:
    """The value at one of the sample points; not finite where it is unknown."""
    if calls := expression.atoms(AppliedUndef):
        for call in filter(has_assumptions, calls):  # their stand-ins need real arguments
            is_real = all(enclosure(x, point).imag.is_zero() for x in call.args)
            if not is_real or _stand_in(call) is sympy.nan:
                return acb("nan")
        expression = expression.replace(lambda e: isinstance(e, AppliedUndef), _stand_in).doit()
    return _enclosure(expression, point)


def polynomial_enclosure(polynomial: Polynomial, values: Sequence[Ball]) -> Ball:
    total = acb(0)
    for monomial, coefficient in polynomial.terms():
        powers = (value ** int(e) for value, e in zip(values, monomial, strict=True) if e)
        total += math.prod(powers, start=acb(coefficient))
    return total


def _enclosure(expression: Expression, point: int) -> Ball:
    if expression.is_Rational:
        return acb(fmpq(expression.p, expression.q))
    if expression.is_symbol:
        return _sample(expression, point)
    if expression in _CONSTANTS:
        return acb(_CONSTANTS[expression]())
    if isinstance(expression, sympy.CRootOf):
        return _root(expression)
    if isinstance(expression, sympy.Piecewise):
        return _branch(expression, point)
    name, count = type(expression).__name__, len(expression.args)
    is_arithmetic = expression.is_Add or expression.is_Mul or expression.is_Pow
    if not (is_arithmetic or (name, count) in _FUNCTIONS or name in _REAL_FUNCTIONS):
        return acb("nan")
    first, *rest = values = [_enclosure(argument, point) for argument in expression.args]
    if not all(value.is_finite() for value in values):
        return acb("nan")
    if is_arithmetic:
        if expression.is_Pow:
            return first ** rest[0]
        return sum(values) if expression.is_Add else math.prod(values)
    if name not in _REAL_FUNCTIONS:
        return acb(_FUNCTIONS[name, count](*values))
    if not all(value.imag.is_zero() for value in values):
        return acb("nan")
    result = first.real
    for value in rest:
        result = _REAL_FUNCTIONS[name](result, value.real)
    return acb(result)


def _sample(symbol: Expression, point: int) -> Ball:
    """Small positive values first, then real ones of both signs, then complex ones."""
    name = symbol if is_plain(symbol) else sympy.srepr(symbol)  # two symbols may have one name
    draw = random.Random(f"{name} {point}").randrange
    real = fmpq(draw(2**20, 2**24), 2**24) if point < 2 else fmpq(draw(-(2**24), 2**24), 2**21)
    imaginary = fmpq(draw(-(2**24), 2**24) if point >= 8 else 0, 2**21)
    if not has_assumptions(symbol):
        return acb(real, imaginary)
    parts = (sympy.Rational(int(part.p), int(part.q)) for part in (real, imaginary))
    return _enclosure(first_allowed(symbol, numbers_from(*parts)), point)


def _stand_in(call: Expression) -> Expression:
    """One particular function for an undefined one: what is not zero for it is not always zero."""
    draw = random.Random(call.func.__name__).randrange
    mixture = sum(sympy.Rational(draw(1, 2**20), 2**20) * x for x in (1, *call.args))
    kinds = (_POSITIVE, -_POSITIVE, sympy.I * _POSITIVE, sympy.ceiling(99 * _POSITIVE))
    positive = sympy.exp(mixture**2 / 7) + 1 / (mixture**2 + sympy.pi)
    return first_allowed(call, kinds).xreplace({_POSITIVE: positive})


def _root(root: Expression) -> Ball:
    """SymPy says which root is meant, and FLINT, which is far quicker, gives its digits."""
    polynomial = fmpz_poly([int(c) for c in reversed(root.poly.all_coeffs())])
    matches, error = [ball for ball, _ in polynomial.complex_roots()], sympy.Integer(1)
    for _ in range(flint.ctx.prec // 2):
        parts = root.eval_rational(error, error).as_real_imag()
        near = acb(*(arb(fmpq(part.p, part.q), fmpq(2, error.q)) for part in parts))
        matches, error = [ball for ball in matches if ball.overlaps(near)], error / 4
        if len(matches) == 1:
            return matches[0]
    return acb("nan")


def _branch(piecewise: Expression, point: int) -> Ball:
    for value, test in piecewise.args:
        holds = _holds(test, point)
        if holds is not False:
            return _enclosure(value, point) if holds else acb("nan")
    return acb("nan")


def _holds(test: Expression, point: int) -> bool | None:
    """Whether a condition holds at a sample point, if the balls can tell."""
    if test is sympy.true:
        return True
    if isinstance(test, sympy.And):
        return fuzzy_and(_holds(part, point) for part in test.args)  # type: ignore[no-any-return]
    if not test.is_Relational:
        return None
    difference = _enclosure(test.lhs - test.rhs, point)
    if not excludes_zero(difference):
        return None
    if test.rel_op in ("==", "!="):
        return bool(test.rel_op == "!=")
    return (difference.real > 0) == (">" in test.rel_op) if difference.imag.is_zero() else None
