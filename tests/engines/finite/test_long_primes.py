"""The kernels for primes past 2^64, against FLINT and the textbook engine."""

import pickle
from functools import partial

import flint
import pytest
from samples import assert_same_elimination, random_matrix, scattered_rank

import rowreduce as rr
from rowreduce.core.storage.residues import FlintResidues
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.engines.recorded import TextbookElimination
from rowreduce.engines.small.primes import SmallPrime

# Just past and just short of whole words, and on both sides of the change to FLINT's products.
PRIMES = [2**64 + 13, 2**128 - 159, 2**128 + 51, 2**255 - 19, 2**521 - 1, 2**1279 - 1, 2**3217 - 1]


def as_flint(A):
    return flint.fmpz_mod_mat(A.tolist(), flint.fmpz_mod_ctx(A.field.order))


@pytest.mark.parametrize("prime", PRIMES[:6], ids=int.bit_length)
def test_products(prime, simd_path):
    field = rr.GF(prime)
    for seed, (height, depth, width) in enumerate(
        [(1, 1, 1), (35, 3, 2), (5, 130, 33), (2, 2, 140)]
    ):
        A, B = random_matrix(field, height, depth, seed), random_matrix(field, depth, width, 9)
        assert as_flint(A @ B) == as_flint(A) * as_flint(B)


@pytest.mark.parametrize("prime", PRIMES[:6], ids=int.bit_length)
def test_extreme_sums_stay_exact(prime, simd_path):
    """The largest entries, those at half of the prime, and those whose residues are largest."""
    moduli = [
        m for m in range(2**24 - 2**12 - 1, 2**24 - 2**12 - 60, -2) if flint.fmpz(m).is_prime()
    ]
    values = [0, 1, prime - 1, prime // 2, prime // 2 + 1, *(m // 2 for m in moduli)]
    A = rr.matrix([[x] * 128 for x in values], field=rr.GF(prime))
    assert (A @ A.T).tolist() == [[128 * x * y % prime for y in values] for x in values]


@pytest.mark.parametrize("prime", PRIMES, ids=int.bit_length)
def test_eliminations_match_the_textbook(prime):
    field = rr.GF(prime)
    for A in (scattered_rank(field, 13, 21, 9, 1), random_matrix(field, 10, 10, 2, density=0.4)):
        columns = random_matrix(field, len(A), 2, 3)._storage
        assert_same_elimination(
            PLEElimination(A._storage), TextbookElimination(A._storage), columns
        )


@pytest.mark.parametrize("prime", [2, 7, 2**64 - 59, *PRIMES[::3]], ids=int.bit_length)
def test_small_engine_matches_the_textbook(prime):
    field = rr.GF(prime)
    shapes = [(3, 4, 0), (1, 1, 1), (6, 6, 6), (6, 6, 4), (40, 3, 3), (4, 40, 3)]
    for seed, (height, width, rank) in enumerate(shapes):
        A = scattered_rank(field, height, width, rank, seed)._storage
        oracle = TextbookElimination(A)
        small = partial(SmallPrime, A, PLEElimination)
        assert (small().rank, small().pivot_tuple()) == (oracle.rank, oracle.pivot_tuple())
        assert small().reduced().equals(oracle.reduced())
        assert small().nullspace().equals(oracle.nullspace())
        if height == width:
            assert small().determinant() == oracle.determinant()
            inverse = small().inverse()
            assert inverse.equals(oracle.inverse()) if oracle.rank == height else inverse is None
        for b in (A.take(columns=slice(0, 2)), random_matrix(field, height, 1, 7)._storage):
            found, expected = (e.solve(b, PLEElimination).values for e in (small(), oracle))
            assert found.equals(expected) if expected else found is None


def test_a_matrix_in_flints_type_is_like_any_other(monkeypatch):
    monkeypatch.undo()  # so that the small engine serves
    entries = scattered_rank("GF(2^127-1)", 5, 7, 3, 1).tolist()
    A = rr.matrix(entries, field="GF(2^127-1)")
    form, oracle = rr.rref(A), TextbookElimination(A._storage)
    R = form.matrix
    assert type(A._storage) is type(R._storage) is FlintResidues
    assert form.pivots == oracle.pivot_tuple()
    assert pickle.loads(pickle.dumps(R)).tolist() == oracle.reduced().tolist()
    assert rr.rref(R).matrix == R == -(-R).T.T
    assert as_flint(A).tolist() == A._storage.flint.tolist() and A.tolist() == entries


def test_several_tiles_and_threads(simd_path):
    A = scattered_rank("GF(2^127-1)", 150, 290, 140, 1)
    assert as_flint(rr.rref(A).matrix) == as_flint(A).rref()[0]
