"""The quadratic sieve: collect u² ≡ (a product of small primes), and multiply some to a square.

Pomerance, "The quadratic sieve factoring algorithm" (1985), with Montgomery's polynomials as in
Silverman, "The multiple polynomial quadratic sieve" (1987).
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import fmpz

import rowreduce as rr
from rowreduce.support.notify import report_progress

_LARGEST_HALF_WIDTH = 2**17
_SLACK_BITS = 3  # the sieve counts each prime once, so it undercounts powers


class Relation(NamedTuple):
    """root² ≡ value (mod n), where value is the product of p^e over `exponents`."""

    root: int
    value: int
    exponents: Counter[int]


@dataclass(frozen=True)
class Congruence:
    """a² ≡ b² (mod n) with a ≢ ±b, and the work that led to it."""

    base: list[int]
    relations: list[Relation]
    parities: rr.Matrix
    """Exponents modulo 2: a row for each root, a column for −1 and each prime."""
    dependencies: int
    chosen: list[Relation]
    half_exponents: dict[int, int]
    a: int
    b: int
    divisor: int


def find_congruence(n: int) -> Congruence:
    """Split an odd composite n that is not a perfect power."""
    # The best smoothness bound is about exp(√(ln n · ln ln n) / 2).
    bound = int(2 * math.exp(0.48 * math.sqrt(math.log(n) * math.log(math.log(n))))) + 6
    while True:
        roots = {p: int(fmpz(n).sqrtmod(p)) for p in primes_below(bound) if _is_residue(n, p)}
        base = [-1, *roots]
        # More rows than columns force dependencies, and each splits n at least half the time.
        wanted = len(base) + min(len(base) // 2, 20) + 1
        relations: dict[int, Relation] = {}
        for relation in _relations(n, roots, bound):
            relations.setdefault(relation.root, relation)
            report_progress("sieving", len(relations) / wanted)
            if len(relations) == wanted:
                break
        if congruence := _combined(n, base, relations):
            return congruence
        bound *= 2


def primes_below(bound: int) -> list[int]:
    return [p for p in range(2, bound) if fmpz(p).is_prime()]


def _is_residue(n: int, p: int) -> bool:
    """Euler's criterion. Only such a prime can divide u² − n without dividing n."""
    return n % p != 0 and pow(n, (p - 1) // 2, p) == 1


def _polynomials(n: int, half_width: int) -> Iterator[tuple[int, int]]:
    """Pairs q, b with b² ≡ n (mod q²), so that q² divides every (q²x + b)² − n.

    The first is the plain (x + ⌊√n⌋)² − n. Its values grow with x, so Montgomery's method turns to
    others. On −M ≤ x < M, for the `half_width` M, their quotients by q² stay near M √(n/2) when q²
    is near √(2n)/M.
    """
    yield 1, math.isqrt(n)
    best = math.isqrt(math.isqrt(2 * n) // half_width)
    for q in range(best | 1, 4 * best, 2):
        if fmpz(q).is_prime() and _is_residue(n, q):
            root = int(fmpz(n).sqrtmod(q))
            yield q, (root + (n - root**2) * pow(2 * root, -1, q)) % q**2  # Hensel lifting


def _relations(n: int, roots: dict[int, int], bound: int) -> Iterator[Relation]:
    """The values that are smooth over the factor base; `roots` holds √n modulo each prime."""
    half_width = min(8 * bound, _LARGEST_HALF_WIDTH)
    x = np.arange(-half_width, half_width, dtype=float)
    for q, b in _polynomials(n, half_width):
        a = q * q
        # Take log p from the size of each value that p divides: where ax + b ≡ ±√n (mod p).
        bits_left = np.log2(np.abs((a * x + 2 * b) * x + (b * b - n) // a) + 1).astype(np.float32)
        for p, root in roots.items():
            if p != q:
                inverse, bits = pow(a, -1, p), math.log2(p)
                for target in {root, p - root}:
                    bits_left[((target - b) * inverse + half_width) % p :: p] -= bits
        candidates = np.flatnonzero(bits_left < math.log2(bound) + _SLACK_BITS) - half_width
        for place in sorted(candidates.tolist(), key=abs):
            u = abs(a * place + b)
            value = (u * u - n) // a
            if (exponents := _exponents(value, roots)) is not None:
                yield Relation(u * pow(q, -1, n) % n, value, exponents)


def _exponents(value: int, primes: dict[int, int]) -> Counter[int] | None:
    exponents, rest = Counter([-1] if value < 0 else []), abs(value)
    for p in primes:
        while rest % p == 0:
            exponents[p] += 1
            rest //= p
    return exponents if rest == 1 else None


def _combined(n: int, base: list[int], relations: dict[int, Relation]) -> Congruence | None:
    """Rows that add up to 0 over GF(2) are relations whose product is a square."""
    column = {p: j for j, p in enumerate(base)}
    table = np.zeros((len(relations), len(base)), dtype=np.uint8)
    for i, relation in enumerate(relations.values()):
        for p, exponent in relation.exponents.items():
            table[i, column[p]] = exponent % 2
    parities = rr.matrix(table, field=rr.GF(2), rows=list(relations), columns=base)
    dependencies = rr.left_nullspace(parities)
    for dependency in dependencies:
        chosen = [relation for root, relation in relations.items() if dependency[root]]
        total = Counter(p for relation in chosen for p in relation.exponents.elements())
        halves = {p: total[p] // 2 for p in sorted(total) if p != -1}
        a = int(math.prod(fmpz(relation.root) for relation in chosen) % n)
        b = math.prod(pow(p, half, n) for p, half in halves.items()) % n
        if 1 < (divisor := math.gcd(a - b, n)) < n:
            found = list(relations.values())
            return Congruence(
                base, found, parities, len(dependencies), chosen, halves, a, b, divisor
            )
    return None
