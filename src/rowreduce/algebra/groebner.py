"""Gröbner bases: Buchberger's algorithm (1965) over FLINT's reduction.

FLINT has a loop of its own, but it skips no pairs and cannot be interrupted.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import le
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly_ctx, fmpz_mpoly_vec

from rowreduce.algebra.budget import Budget
from rowreduce.algebra.polynomials import Polynomial, Quotient, common_denominator, variables_of
from rowreduce.support.lazy import cached_property

Monomial: TypeAlias = tuple[int, ...]
_Weighted: TypeAlias = Any
"""A `flint.fmpz_mpoly` whose exponents are multiplied by their variables' weights."""
_BLOCK_RATIO = 2**20


class Order:
    """Blocks of variables, by `levels`: a higher block outweighs any power of the lower ones.

    FLINT has no block orders, but in its graded order x^(2^20) acts as a far heavier x.
    """

    def __init__(self, context: Any, levels: Sequence[int]) -> None:
        ranks = sorted(set(levels))
        self.context = context
        self.levels = tuple(levels)
        self._weights = [_BLOCK_RATIO ** ranks.index(level) for level in levels]
        # The last variable marks the scale of a remainder, which FLINT makes primitive.
        self.graded = fmpz_mpoly_ctx.get(("w", len(levels) + 1), "degrevlex")
        self._integral = fmpz_mpoly_ctx.get(("w", len(levels)), "lex")

    def eliminating(self, variables: Iterable[int]) -> "Order":
        """This order, with these variables above all others."""
        top, chosen = max(self.levels) + 1, set(variables)
        levels = [top if i in chosen else level for i, level in enumerate(self.levels)]
        return Order(self.context, levels)

    def weighted(self, polynomial: Polynomial) -> _Weighted:
        terms = (polynomial * common_denominator(polynomial)).terms()
        return self.graded.from_dict({(*m, 0): c.p for m, c in terms}).inflate([*self._weights, 1])

    def plain(self, polynomial: _Weighted) -> Polynomial:
        unweighted = polynomial.deflate([*self._weights, 1])
        return fmpq_mpoly(unweighted.project_to_context(self._integral), self.context)

    def rank(self, monomial: Monomial) -> tuple[int, list[int]]:
        """Sorts monomials in this order."""
        return _rank(self.weighted(self.context.from_dict({monomial: 1})))

    def exponents(self, monomial: Sequence[Any]) -> Monomial:
        return tuple(int(e) // weight for e, weight in zip(monomial, self._weights, strict=False))


class Ideal:
    """The ideal that some polynomials generate; `basis` is its reduced Gröbner basis."""

    def __init__(
        self,
        generators: Iterable[Polynomial],
        order: Order,
        budget: Budget,
        *,
        basis: Iterable[Polynomial] = (),
    ) -> None:
        """Further generators that are a Gröbner basis by themselves are best given as `basis`."""
        self.order = order
        self.budget = budget
        members = _Buchberger(order, budget).basis(
            map(order.weighted, basis), map(order.weighted, generators)
        )
        self._divisors = fmpz_mpoly_vec(members, order.graded)
        self._members = members
        self.basis = [order.plain(member) for member in members]
        self.is_everything = any(member.is_constant() for member in members)
        self._remainders: dict[tuple[int, Any], list[Quotient]] = defaultdict(list)

    @cached_property
    def leading_monomials(self) -> list[Monomial]:
        return [self.order.exponents(member.monomial(0)) for member in self._members]

    def remainder(self, polynomial: Polynomial) -> Polynomial:
        """The normal form."""
        if self.is_everything:
            return polynomial * 0
        if not self.basis or polynomial.is_constant():
            return polynomial
        # A case split asks for the same few again and again. Polynomials have no hash.
        known = self._remainders[len(polynomial), polynomial.leading_coefficient().p]
        for given, found in known:
            if polynomial == given:
                return found
        order = self.order
        marker = order.graded.gen(len(order.levels))
        marked = _reduced(order.weighted(polynomial) + marker, self._divisors, self.budget)
        scale, rest = divmod(marked, marker)
        found = order.plain(rest) / (scale.leading_coefficient() * common_denominator(polynomial))
        known.append((polynomial, found))
        return found

    def contains(self, polynomial: Polynomial) -> bool:
        return bool(self.remainder(polynomial).is_zero())

    def extended(self, generators: Sequence[Polynomial]) -> "Ideal":
        return Ideal(generators, self.order, self.budget, basis=self.basis) if generators else self

    def with_inverse(self, polynomial: Polynomial) -> "Ideal":
        """The Rabinowitsch trick: variable 0 as 1 / polynomial, in an order that eliminates it."""
        inverse = self.order.context.gen(0) * polynomial - 1
        return Ideal([inverse], self.order.eliminating([0]), self.budget, basis=self.basis)

    def saturating(self, polynomial: Polynomial) -> list[Polynomial]:
        """The further generators of the saturation I : polynomial^∞.

        Bayer's method (1982): homogenize, and let a last variable z stand for a root of the
        polynomial. In this order, the members of a basis that z divides can be divided by it.
        """
        context, degree = self.order.context, int(polynomial.total_degree())
        count = context.nvars()
        wider = fmpq_mpoly_ctx.get(("v", count + 2), "lex")
        *members, last = (
            wider.from_dict({(*m, p.total_degree() - sum(m), 0): c for m, c in p.terms()})
            for p in (*self.basis, polynomial)
        )
        root = wider.gen(count + 1) ** degree
        order = Order(wider, [0] * (count + 2))
        if len({self.order.levels[i] for i in variables_of(*self.basis)}) > 1:
            homogeneous = Ideal([*members, root - last], order, self.budget)
        else:
            homogeneous = Ideal([root - last], order, self.budget, basis=members)
        found = []
        for member in homogeneous.basis:
            if power := member.term_content().degrees()[-1]:
                quotient = (member / wider.gen(count + 1) ** power).deflate(
                    [1] * (count + 1) + [degree]
                )
                images = (*context.gens(), context.constant(1), polynomial)
                found.append(self.remainder(quotient.compose(*images, ctx=context)))
        return [member for member in found if not member.is_zero()]


def divides(small: Monomial, large: Monomial) -> bool:
    return all(map(le, small, large))


class _Pair(NamedTuple):
    sugar: int
    """The degree that the S-polynomial would have if all were homogeneous."""
    degree: int
    multiple: Monomial
    first: int
    second: int


class _Buchberger:
    """The sugar strategy (Giovini et al., 1991), with the criteria of Gebauer and Möller (1988)."""

    def __init__(self, order: Order, budget: Budget) -> None:
        self._order = order
        self._budget = budget
        self._members: list[_Weighted] = []
        self._leads: list[Monomial] = []
        self._excess: list[int] = []
        self._active: list[int] = []
        self._pairs: list[_Pair] = []
        self._divisors = self._vector([])

    def basis(self, known: Iterable[_Weighted], generators: Iterable[_Weighted]) -> list[_Weighted]:
        for member in sorted(known, key=_rank):
            lead = self._order.exponents(member.monomial(0))
            if not any(divides(other, lead) for other in self._leads):
                self._add(_reduced(member, self._divisors, self._budget), 0)
                self._pairs.clear()
        waiting = sorted(generators, key=lambda p: (p.total_degree(), len(p)), reverse=True)
        while waiting or self._pairs:
            if waiting:
                candidate, sugar = waiting.pop(), 0
            else:
                pair = min(self._pairs)
                self._pairs.remove(pair)
                candidate = self._members[pair.first].spoly(self._members[pair.second])
                sugar = pair.sugar
            candidate = _reduced(candidate, self._divisors, self._budget)
            if candidate.is_zero():
                continue
            if candidate.is_constant():
                return [candidate**0]
            self._add(candidate, sugar)
        members = [self._members[i] for i in self._active]
        return sorted(members, key=_rank)

    def _add(self, member: _Weighted, sugar: int) -> None:
        new, lead = len(self._members), self._order.exponents(member.monomial(0))
        self._members.append(member)
        self._leads.append(lead)
        self._excess.append(max(sugar - sum(lead), 0))
        self._budget.spend(5 * len(self._pairs) + len(self._active) ** 2)
        self._pairs = [pair for pair in self._pairs if not self._is_chained(pair, lead)]
        self._pairs += self._needed([self._pair(old, new) for old in self._active])
        self._active = [old for old in self._active if not divides(lead, self._leads[old])]
        self._active.append(new)
        for old in self._active[:-1]:  # reduced tails keep the coefficients small
            if self._members[old].total_degree() >= member.total_degree():
                others = self._vector([i for i in self._active if i != old])
                self._members[old] = _reduced(self._members[old], others, self._budget)
        self._divisors = self._vector(self._active)

    def _pair(self, first: int, second: int) -> _Pair:
        multiple = tuple(map(max, self._leads[first], self._leads[second]))
        sugar = sum(multiple) + max(self._excess[first], self._excess[second])
        return _Pair(sugar, sum(multiple), multiple, first, second)

    def _is_chained(self, pair: _Pair, lead: Monomial) -> bool:
        return divides(lead, pair.multiple) and all(
            tuple(map(max, self._leads[i], lead)) != pair.multiple
            for i in (pair.first, pair.second)
        )

    def _needed(self, pairs: list[_Pair]) -> list[_Pair]:
        kept: list[_Pair] = []
        for pair in sorted(pairs, key=lambda pair: (pair.degree, not self._is_coprime(pair))):
            if not any(divides(other.multiple, pair.multiple) for other in kept):
                kept.append(pair)
        return [pair for pair in kept if not self._is_coprime(pair)]

    def _is_coprime(self, pair: _Pair) -> bool:
        return not any(map(min, self._leads[pair.first], self._leads[pair.second]))

    def _vector(self, chosen: list[int]) -> Any:
        return fmpz_mpoly_vec([self._members[i] for i in chosen], self._order.graded)


def _rank(polynomial: _Weighted) -> tuple[int, list[int]]:
    """Sorts by leading monomials, in the graded reverse lexicographic order."""
    return polynomial.total_degree(), [-e for e in reversed(polynomial.monomial(0))]


def _reduced(polynomial: _Weighted, divisors: Any, budget: Budget) -> _Weighted:
    if polynomial.is_zero():
        return polynomial
    words = 1 + polynomial.leading_coefficient().bit_length() / 64
    budget.spend(20 + len(polynomial) * (len(divisors) + len(polynomial) / 20) * words**1.5 / 10)
    result = polynomial.reduction_primitive_part(divisors)
    return -result if result.leading_coefficient() < 0 else result
