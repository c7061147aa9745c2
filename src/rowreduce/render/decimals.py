"""The decimal value that is shown beside an exact irrational answer."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from rowreduce.core.fields.base import Scalar
from rowreduce.render.formulas import linear_sum
from rowreduce.render.page import Formula

_DIGITS = 6
_ACCURATE_BITS = 40


def approximation(terms: Sequence[tuple[Scalar, Formula]]) -> Formula:
    """ "≈ 1.41421 − 0.5·y" for a sum with an irrational factor, and nothing for any other."""
    if not any(_is_irrational(factor) for factor, _ in terms):
        return ()
    rounded = []
    for factor, atom in terms:
        constant, rest = factor.as_independent(*factor.free_symbols, as_Add=False)
        if (value := _decimal(constant)) is None or not (rest == 1 or _is_monomial(rest)):
            return ()
        rounded.append((value, atom if rest == 1 else (rest, "*", *atom) if atom else (rest,)))
    return (" ~ ", *linear_sum(rounded))


def _is_irrational(value: Scalar) -> bool:
    """As written: anything but rationals, i and parameters under the four operations."""
    if isinstance(value, int | float | complex | Fraction) or not hasattr(value, "free_symbols"):
        return False
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        return any(map(_is_irrational, value.args))
    return not (value.is_Rational or value.free_symbols or value**2 == -1)


def _is_monomial(value: Any) -> bool:
    return all(base.is_Symbol and n.is_Integer for base, n in value.as_powers_dict().items())


def _decimal(number: Any) -> Scalar | None:
    """From a ball that holds the number, so that cancellation cannot spoil the digits."""
    from rowreduce.algebra import balls

    if number == 0:
        return 0
    for bits in balls.PRECISIONS:
        with balls.precision(bits):
            ball = balls.enclosure(number)
            if ball.is_finite() and ball.rel_accuracy_bits() >= _ACCURATE_BITS:
                size = float(abs(ball))
                parts = [float(part) for part in (ball.real, ball.imag)]
                break
    else:
        return None
    if not 1e-300 < size < 1e300:
        return None
    # The accuracy is relative to the whole, so a far smaller part has no digits to show.
    real, imaginary = (float(f"{x:.{_DIGITS}g}") if abs(x) > size * 1e-6 else 0.0 for x in parts)
    return complex(real, imaginary) if imaginary else real
