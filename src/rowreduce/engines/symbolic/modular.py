"""A sparse polynomial matrix at a point modulo a prime. Its rank there is a proved lower bound."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import count
from random import Random

from flint import fmpz, nmod, nmod_poly

from rowreduce.algebra.polynomials import Polynomial, common_denominator
from rowreduce.engines.symbolic.sparse_lu import Entries


def likely_rank_profiles(rows: Mapping[int, Entries], variables: int) -> Iterator[set[int]]:
    """The pivot columns at one pseudo-random point after another. Nearly all are the generic."""
    for prime in _primes():
        random = Random(prime)
        point = [fmpz(random.getrandbits(40)) for _ in range(variables)]
        if (profile := _column_rank_profile(rows, point, prime)) is not None:
            yield profile


def rank_at_root(rows: Mapping[int, Entries], irreducible: Polynomial) -> int:
    """In one variable: a lower bound, nearly always attained, on the rank at the roots.

    Were all r×r minors multiples of the polynomial, they would vanish at its roots modulo p too.
    By Chebotarev's theorem, at least one prime in every `degree` gives it a root.
    """
    whole = irreducible * common_denominator(irreducible)
    coefficients = [0] * (whole.total_degree() + 1)
    for monomial, coefficient in whole.terms():
        coefficients[sum(monomial)] = coefficient.p
    for prime in _primes():
        if coefficients[-1] % prime and (roots := nmod_poly(coefficients, prime).roots()):
            point = [fmpz(int(roots[0][0]))] * whole.context().nvars()
            if (profile := _column_rank_profile(rows, point, prime)) is not None:
                return len(profile)
    raise AssertionError("the primes do not run out")


def _primes() -> Iterator[int]:
    return (n for n in count(2**61 - 1, 2) if fmpz(n).is_prime())


def _column_rank_profile(
    rows: Mapping[int, Entries], point: Sequence[fmpz], prime: int
) -> set[int] | None:
    """None if the prime divides a denominator.

    The leading position of any vector in the row space is a pivot column, so the shortest row can
    always go next.
    """
    active: dict[int, dict[int, int]] = {}
    columns: dict[int, set[int]] = defaultdict(set)
    polynomials = {id(x): x for entries in rows.values() for x in entries.values()}
    try:
        values = {key: int(nmod(x(*point), prime)) for key, x in polynomials.items()}
    except ZeroDivisionError:
        return None
    for i, entries in rows.items():
        active[i] = {j: value for j, x in entries.items() if (value := values[id(x)])}
        for j in active[i]:
            columns[j].add(i)
    queue = [(len(row), i) for i, row in active.items()]
    heapify(queue)
    profile = set()
    while queue:
        length, i = heappop(queue)
        if not length or len(active.get(i, ())) != length:
            continue
        source = active.pop(i)
        for j in source:
            columns[j].remove(i)
        profile.add(lead := min(source))
        pivot = source.pop(lead)
        inverse = pow(pivot, -1, prime) if source and columns[lead] else 0
        for other in columns.pop(lead):
            target = active[other]
            factor = target.pop(lead) * inverse % prime
            for j, x in source.items():
                if value := (target.get(j, 0) - factor * x) % prime:
                    target[j] = value
                    columns[j].add(other)
                else:
                    del target[j]
                    columns[j].remove(other)
            heappush(queue, (len(target), other))
    return profile
