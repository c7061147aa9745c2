import math
import random

import numpy as np
import pytest
import sympy

import rowreduce as rr
from rowreduce.factoring import factor
from rowreduce.factoring.splitting import factor_with_splits


def test_every_small_number():
    for n in range(1, 1200):
        assert factor(n) == sympy.factorint(n, multiple=True)


@pytest.mark.parametrize("digits", range(4, 20))
def test_random_numbers(digits):
    generator = random.Random(digits)
    for _ in range(4):
        n = generator.randrange(10 ** (digits - 1), 10**digits)
        assert factor(n) == sympy.factorint(n, multiple=True)


@pytest.mark.parametrize(
    ("p", "q"),
    [(3, 5), (7, 13), (41, 59), (1230926561, 1999956839), (1230926561, 16794489742507)],
)
def test_semiprimes_come_out_through_the_sieve(p, q, monkeypatch):
    seen, left_nullspace = [], rr.left_nullspace
    monkeypatch.setattr(rr, "left_nullspace", lambda A: seen.append(A) or left_nullspace(A))
    n = p * q
    primes, [split] = factor_with_splits(n)
    work = split.congruence
    assert primes == [p, q]
    assert split.method == "sieve"
    assert seen[-1].field == rr.GF(2)
    assert seen[-1].columns == (-1, *filter(sympy.isprime, work.base))
    assert not {p, q} & set(work.base)
    for root, value, exponents in work.relations:
        assert (root**2 - value) % n == 0
        assert math.prod(prime**e for prime, e in exponents.items()) == value
    square = math.prod(relation.value for relation in work.chosen)
    assert math.isqrt(square) ** 2 == square
    assert work.b == math.isqrt(square) % n
    assert work.a == math.prod(relation.root for relation in work.chosen) % n
    assert math.gcd(work.a - work.b, n) == work.divisor in (p, q)


@pytest.mark.parametrize(
    "primes",
    [
        [2**127 - 1],
        [2**521 - 1],
        [2] * 500,
        [1230926561] * 15,
        [1000003, 1000003, 1000033],
        [1000003] * 6 + [1000033] * 6,
        [2, 2, 3, 99991, 2**127 - 1],
        [151, 751, 28351],  # a strong pseudoprime to the bases 2, 3, 5 and 7
        [399165290221, 798330580441],  # and one to every prime base up to 37
    ],
)
def test_primes_powers_and_pseudoprimes(primes):
    assert factor(math.prod(primes)) == primes


def test_numpy_integers_give_python_integers():
    assert [(p, type(p)) for p in factor(np.int16(2419))] == [(41, int), (59, int)]


@pytest.mark.parametrize("n", [0, -6, 6.0, "6", None])
def test_only_positive_integers(n):
    with pytest.raises(rr.InputError):
        factor(n)


@pytest.mark.parametrize(
    "n", [(2**89 - 1) * (2**107 - 1), 2**1279 - 1, 2**19937 - 1], ids=["sieve", "proof", "huge"]
)
def test_sizes_out_of_reach_are_refused(n):
    with pytest.raises(rr.LimitError, match="digits"):
        factor(n)
