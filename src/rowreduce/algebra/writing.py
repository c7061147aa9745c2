"""Polynomials in symbols as SymPy expressions, exactly as SymPy's own arithmetic would give them.

Nothing in them can simplify, and letting SymPy find that out takes far longer than an elimination.
So sums and products are put together directly, with their arguments in SymPy's canonical order.
"""

from collections.abc import Sequence
from functools import cmp_to_key
from typing import Any

import sympy

from rowreduce.algebra.balls import Expression
from rowreduce.algebra.polynomials import Polynomial

_MOST_MONOMIALS_KEPT = 10**4
_ONE = sympy.S.One
_CANONICAL = cmp_to_key(sympy.Basic.compare)
_NUMBER_ORDER = {type(sympy.S.Half): 0, type(sympy.S.NegativeOne): 1, sympy.Integer: 2}


class Writer:
    """For one ring, whose variables stand for `values`."""

    def __init__(self, values: Sequence[Expression]) -> None:
        self._values = values
        self._monomials: dict[tuple[Any, ...], Expression] = {}
        self._last_reciprocal: tuple[Polynomial, Expression] = (None, None)

    def monomial(self, exponents: tuple[Any, ...]) -> Expression:
        if (monomial := self._monomials.get(exponents)) is None:
            pairs = zip(self._values, exponents, strict=True)
            monomial = sympy.Mul(*(value ** int(e) for value, e in pairs if e))
            if len(self._monomials) < _MOST_MONOMIALS_KEPT:
                self._monomials[exponents] = monomial
        return monomial

    def evaluated(self, polynomial: Polynomial) -> Expression:
        """By SymPy's arithmetic, for values that are not all symbols."""
        return sympy.Add(*(_rational(c) * self.monomial(m) for m, c in polynomial.terms()))

    def polynomial(self, polynomial: Polynomial) -> Expression:
        constant = []
        ranked: list[tuple[int, int, int, int, int, Expression]] = []
        for exponents, coefficient in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            c, monomial = _rational(coefficient), self.monomial(exponents)
            if monomial is _ONE:
                constant.append(c)
                continue
            factors = monomial.args if monomial.is_Mul else (monomial,)
            if c is _ONE:
                ranked.append((len(factors), 4, 0, 0, -len(ranked), monomial))
            else:
                rank = _NUMBER_ORDER.get(type(c), 3)
                term = sympy.Mul._from_args((c, *factors), True)
                ranked.append((len(factors) + 1, rank, c.p, c.q, -len(ranked), term))
        # SymPy's comparison is slow, so it gets the terms nearly in order, and only confirms that.
        terms = sorted([item[-1] for item in sorted(ranked)], key=_CANONICAL)
        return sympy.Add._from_args(constant + terms, True)

    def quotient(self, numerator: Polynomial, denominator: Polynomial) -> Expression:
        """They are coprime, and the denominator is not constant."""
        last, reciprocal = self._last_reciprocal  # the entries of a solution often share it
        if last is None or last != denominator:
            written = self.polynomial(denominator)
            reciprocal = sympy.Pow(written, -1, evaluate=not written.is_Add)
            self._last_reciprocal = denominator, reciprocal
        (a, first), (b, second) = _factors(self.polynomial(numerator)), _factors(reciprocal)
        c = a if b is _ONE else a * b
        factors = sorted((*first, *second), key=_CANONICAL)
        return sympy.Mul._from_args(factors if c is _ONE else (c, *factors), True)


def _rational(number: Any) -> Expression:
    p, q = int(number.p), int(number.q)
    return sympy.Integer(p) if q == 1 else sympy.Rational(p, q)


def _factors(product: Expression) -> tuple[Expression, tuple[Expression, ...]]:
    """The rational coefficient, and the other factors."""
    factors = product.args if product.is_Mul else (product,)
    return (factors[0], factors[1:]) if factors[0].is_Rational else (_ONE, factors)
