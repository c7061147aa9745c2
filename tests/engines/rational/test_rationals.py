"""Both engines for QQ, against the textbook engine and FLINT."""

import math
import random
from fractions import Fraction
from itertools import islice

import flint
import numpy as np
import pytest
from samples import assert_same_elimination, random_matrix, scattered_rank

import rowreduce as rr
from rowreduce.core.storage.lowest_terms import in_lowest_terms
from rowreduce.engines.rational import cancellation, direct, lifting
from rowreduce.engines.rational.base import IntegerRows
from rowreduce.engines.rational.determinant import determinant_bits, determinant_given_divisor
from rowreduce.engines.rational.digits import from_digits, to_digits
from rowreduce.engines.rational.direct import DirectElimination
from rowreduce.engines.rational.modular import ModularElimination
from rowreduce.engines.rational.numeric import NumericLifter
from rowreduce.engines.rational.reconstruction import common_denominator, reconstruct
from rowreduce.engines.recorded import TextbookElimination

SHAPES = [(4, 5, 0), (1, 1, 1), (9, 9, 9), (21, 8, 6), (7, 30, 7), (12, 12, 11), (15, 6, 6)]


def as_flint(A):
    entries = [flint.fmpq(x.numerator, x.denominator) for row in A.tolist() for x in row]
    return flint.fmpq_mat(*A.shape, entries)


def fractions(height, width, bits, seed, denominator_bits=0):
    source = random.Random(seed)

    def entry():
        return Fraction(source.randint(-(2**bits), 2**bits), source.randint(1, 2**denominator_bits))

    return rr.matrix([[entry() for _ in range(width)] for _ in range(height)])


def hilbert(height, width):
    return rr.matrix([[Fraction(1, i + j + 1) for j in range(width)] for i in range(height)])


def assert_reduces_like_flint(A):
    reduced = rr.Matrix(ModularElimination(A._storage, IntegerRows.of(A._storage)).reduced())
    assert as_flint(reduced) == as_flint(A).rref()[0]


@pytest.fixture(params=["flint", "fraction-free", "modular"])
def engine(request, monkeypatch):
    if request.param == "fraction-free":
        monkeypatch.setattr(direct, "_MOST_WORK_IN_ONE_CALL", 0)
    chosen = ModularElimination if request.param == "modular" else DirectElimination
    return lambda matrix: chosen(matrix, IntegerRows.of(matrix))


@pytest.mark.parametrize(("bits", "denominator_bits"), [(2, 0), (30, 0), (3, 3), (150, 40)])
def test_engines_match_the_textbook(engine, bits, denominator_bits):
    for seed, (height, width, rank) in enumerate(SHAPES):
        mixer = fractions(height, height, bits, seed, denominator_bits)
        A = (mixer @ scattered_rank("QQ", height, width, rank, seed))._storage
        columns = fractions(height, 3, bits, seed, denominator_bits)._storage
        assert_same_elimination(engine(A), TextbookElimination(A), columns)


def test_row_swaps_match_the_textbook(engine):
    for seed in range(30):
        A = random_matrix("QQ", 7, 7, seed, density=0.3)._storage
        columns = random_matrix("QQ", 7, 2, seed)._storage
        assert_same_elimination(engine(A), TextbookElimination(A), columns)


@pytest.mark.parametrize(
    "make",
    [
        lambda: fractions(40, 48, 7, 1),
        lambda: fractions(8, 10, 1000, 2),
        lambda: fractions(39, 41, 61, 3),
        lambda: fractions(40, 42, 3, 4, 2),
        lambda: scattered_rank("QQ", 70, 90, 35, 5),
        lambda: scattered_rank("QQ", 200, 40, 30, 6),
        lambda: random_matrix("QQ", 90, 100, 7, density=0.03),
        lambda: hilbert(40, 50),
        lambda: fractions(38, 43, 90, 8),
        lambda: fractions(6, 2000, 7, 9),
    ],
)
def test_public_functions_match_flint(make):
    A = make()
    expected, rank = as_flint(A).rref()
    assert as_flint(rr.rref(A).matrix) == expected
    assert rr.rank(A) == rank
    square = A[: min(A.shape), : min(A.shape)]
    determinant = rr.det(square)
    assert flint.fmpq(*determinant.as_integer_ratio()) == as_flint(square).det()
    b = A @ list(range(A.shape[1]))
    assert A @ rr.solve(A, b).x == b


@pytest.mark.parametrize("bits", [5, 70, 300])
def test_determinant_from_residues(bits):
    for seed in range(4):
        A = fractions(9, 9, bits, seed)
        integers, expected = A._storage.numerators, as_flint(A).det().p
        for divisor in (flint.fmpz(1), abs(expected)):
            assert determinant_given_divisor(integers, divisor) == expected


def integer_families(side):
    rng = np.random.default_rng(side)
    square = rng.integers(-100, 101, (side, side))
    nearly_singular = np.vstack([square[1:], 10**6 * square[1] + (np.arange(side) == 0)])
    unimodular = np.triu(square % 3, 1) + np.eye(side, dtype=int)
    return [
        square,
        square[::-1] * 6,
        square << rng.integers(0, 50, (side, 1)),
        rng.integers(-(2**30), 2**30, (side, side)),
        nearly_singular,
        unimodular.T @ unimodular,
        np.diag(np.arange(1, side + 1))[rng.permutation(side)],
    ]


@pytest.mark.parametrize("side", [33, 70])
def test_determinant_and_its_bound(side):
    for number, integers in enumerate(integer_families(side)):
        expected, A = int(flint.fmpz_mat(integers.tolist()).det()), rr.matrix(integers)._storage
        assert ModularElimination(A, IntegerRows.of(A)).determinant() == expected
        slack = determinant_bits(integers) - math.log2(abs(expected))
        assert 0 < slack < (2 if number < 2 else math.inf)


@pytest.mark.parametrize("kind", ["random", "corank 2", "corank 3", "one column", "a zero"])
def test_lowest_terms_from_one_row_and_column(kind, monkeypatch):
    """The prime 1000003 cancels in an entry that the first row and column say nothing of."""
    for name in ("_LEAST_SIDE", "_LEAST_BITS", "_LEAST_ENTRIES"):
        monkeypatch.setattr(cancellation, name, 0)
    rng, prime = np.random.default_rng(5), 1000003
    entries = rng.integers(-100, 101, (40, 52))
    if kind != "random":
        corank = int(kind[-1]) if "corank" in kind else 1
        entries[:corank, :40] *= prime
        entries[:corank, 45] = 0
    if kind == "a zero":
        entries[:, 40] = entries[:, 3]
    A = rr.matrix(entries)
    elimination = ModularElimination(A._storage, IntegerRows.of(A._storage))
    for result in (elimination.reduced(), elimination.nullspace(), elimination.transform()):
        assert isinstance(result, cancellation.SolutionStorage)
        expected = [[(int(x.p), int(x.q)) for x in row] for row in result.rows()]
        assert [[x.as_integer_ratio() for x in row] for row in result.tolist()] == expected
    shared = elimination.reduced()._cancellable()
    assert shared is None if kind == "a zero" else (shared % prime == 0) == (kind != "random")


def test_numeric_lifting_is_exact_or_declines():
    right = np.random.default_rng(0).integers(-100, 101, (40, 5))
    solved = []
    for integers in integer_families(40):
        X, least = (
            flint.fmpz_mat(integers.tolist()).solve(flint.fmpz_mat(right.tolist())).numer_denom()
        )
        lifter = NumericLifter.of(integers)
        for lost in (1, math.gcd(int(least), 12), least):
            if found := lifter and lifter.solve(right, least // lost, (0, 1)):
                assert flint.fmpz_mat(found[0].tolist()) * least == X * found[1]
            solved.append(bool(found))
    assert solved[:6] == [True, True, False] * 2


def test_numeric_lifting_checks_the_rows_below_the_square():
    integers = np.array([[2, 1], [1, 3], [3, 4]])
    lifter, denominator = NumericLifter.of(integers), flint.fmpz(5)
    assert lifter.solve(np.array([[1], [0], [1]]), denominator, (0, 1))[0].tolist() == [[3], [-1]]
    assert lifter.solve(np.array([[1], [0], [2]]), denominator, (0, 1)) is None


@pytest.mark.parametrize("bits", [(0, 0), (9, 3), (3, 700), (2500, 2000), (6000, 5000)])
def test_reconstruction_within_known_bounds(bits):
    source, modulus = random.Random(1), flint.fmpz(2 ** (sum(bits) + 3) + 1)
    for shorter in (0, 1, 2, 600, 1900):
        fraction = Fraction(
            -source.getrandbits(max(0, bits[0] - shorter)), 2 ** max(0, bits[1] - shorter)
        )
        residue = fraction.numerator * pow(fraction.denominator, -1, int(modulus))
        assert reconstruct(residue, modulus, bits[0], bits[1] + 1) == fraction.as_integer_ratio()
    with pytest.raises(ArithmeticError):
        reconstruct(1, modulus, bits[0] + 2, bits[1] + 2)


def test_inverse_and_transform():
    for A in (hilbert(40, 40), fractions(40, 40, 7, 1)):
        assert as_flint(rr.inv(A)) == as_flint(A).inv()
    A = scattered_rank("QQ", 50, 60, 40, 2)
    for form in (rr.rref(A, transform=True), rr.ref(A, transform=True)):
        assert form.transform @ A == form.matrix
        assert rr.rank(form.transform) == 50


@pytest.mark.parametrize("place", ["first column", "a row", "everything", "a hidden pivot"])
def test_unlucky_primes(place):
    entries = np.asarray(scattered_rank("QQ", 9, 12, 6, 1)).astype(object)
    # The choice of primes depends on the entries' size, so cover it for every size near ours.
    unlucky = math.prod(
        {
            p
            for bits in (100, 200, 400, 800, 1600)
            for p in islice(lifting.lifting_primes(9, bits), 3)
        }
    )
    entries[8, 11] += unlucky << 799 - unlucky.bit_length()
    if place == "first column":
        entries[:, np.flatnonzero(entries.any(axis=0))[0]] *= unlucky
    elif place == "a row":
        entries[3] = [unlucky * (j % 5) for j in range(12)]
    elif place == "everything":
        entries = entries % 2**20 * unlucky << 780 - unlucky.bit_length()
    else:
        entries[4, 7] += unlucky**2
    A = rr.matrix(entries)
    first_prime = next(lifting.lifting_primes(9, max(abs(x) for x in entries.flat).bit_length()))
    assert rr.rref(A, field=rr.GF(first_prime)).pivots != rr.rref(A).pivots
    assert_reduces_like_flint(A)


def test_denominators_that_the_probe_misses(monkeypatch):
    monkeypatch.setattr(lifting, "_RESIDUALS_AT_A_TIME", 0)
    monkeypatch.setattr(lifting, "_OFTEN_LOST", 1)
    primes = [p for p in range(2, 200) if flint.fmpz(p).is_prime()]
    for seed in range(5):
        right = np.random.default_rng(seed).integers(-3, 4, (len(primes), 40))
        assert_reduces_like_flint(rr.matrix(np.hstack([np.diag(primes), right])))


def test_right_hand_side_far_longer_than_the_matrix():
    A, b = fractions(40, 40, 3, 1), fractions(40, 2, 3000, 2)
    assert A @ rr.solve(A, b).x == b


def test_largest_residuals_stay_exact():
    for side in (30, 64):
        half = next(lifting.lifting_primes(side, 22)) // 2
        entries = np.full((side, side + 2), half) - np.eye(side, side + 2, dtype=int)
        entries[:, -1] *= -1
        assert_reduces_like_flint(rr.matrix(entries))


@pytest.mark.parametrize("bits", [1, 22, 23, 46, 61, 62, 63, 64, 500, 13000])
def test_digits_round_trip(bits):
    source, base = random.Random(bits), 8388593
    values = [
        0,
        2**bits,
        -(2**bits),
        *(source.randint(-(2**bits), 2**bits) for _ in range(9 if bits > 1000 else 200)),
    ]
    digits = to_digits(np.array(values, dtype=np.int64 if bits < 62 else object), base)
    assert np.abs(digits).max() <= base // 2 + 1
    assert [sum(int(d) * base**i for i, d in enumerate(column)) for column in digits.T] == values
    assert from_digits(digits, base).tolist() == values


@pytest.mark.parametrize("bits", [5, 100, 1500, 9000])
def test_reconstruction(bits):
    source = random.Random(bits)
    fraction = Fraction(-source.getrandbits(bits), source.getrandbits(bits) + 1)
    for extra in (4, 500):
        modulus = 8388593 ** (2 * bits // 22 + extra)
        residue = fraction.numerator * pow(fraction.denominator, -1, modulus)
        assert common_denominator([residue], modulus, 32) == fraction.denominator
        assert common_denominator([source.randrange(modulus)], modulus, 32) is None


@pytest.mark.parametrize("count", [1, 3, 40, 600])
@pytest.mark.parametrize("shared_bits", [1, 60, 900])
def test_lowest_terms_of_many_fractions_match_one_gcd_each(count, shared_bits):
    source = random.Random(count + shared_bits)
    factors = [1, 2, 8, 3**5, 7, source.getrandbits(shared_bits) + 1]
    long = math.prod(factors) * (source.getrandbits(900) + 1)
    numerators = [
        source.choice([int, flint.fmpz])(source.choice(factors) * source.randrange(-long, long))
        for _ in range(count)
    ]
    denominators = source.choices([flint.fmpz(long), long, long // 7, 1], [5, 3, 1, 1], k=count)
    if count > 256:
        numerators[-1], denominators[-1] = -3 * long, long
    expected = map(Fraction, map(int, numerators), map(int, denominators))
    found = in_lowest_terms(numerators, denominators)
    assert [x.as_integer_ratio() for x in found] == [x.as_integer_ratio() for x in expected]
    assert {type(part) for x in found for part in x.as_integer_ratio()} == {int}
