"""The small engine against the general ones, on every path and on both sides of its limits."""

import pickle
import random
from fractions import Fraction

import flint
import numpy as np
import pytest
from samples import (
    PRIMES_AT_LIMITS,
    needs_kernels,
    on_every_path,
    random_matrix,
    scattered_rank,
    without_small_engines,
)

import rowreduce as rr
from rowreduce.engines import choose
from rowreduce.engines.choose import eliminate, eliminate_generally, small_engine
from rowreduce.engines.recorded import TextbookElimination
from rowreduce.engines.small.base import SmallElimination
from rowreduce.support.machine import HAS_KERNELS

EXTENSIONS = [4, 8, 2**8, 9, 3**5, 2**9, 2**16, 2**33, 2**64, 3**6, 5**20, (2**31 - 1) ** 2]
FIELDS = [rr.QQ, *map(rr.GF, [2, *PRIMES_AT_LIMITS, *EXTENSIONS])]
FIRST_PRIME = 2**24 - 3


def listed(storage):
    return None if storage is None else storage.tolist()


def answers(engine, A, sides):
    """Each from an elimination of its own, so that each job of the kernel is run."""

    def fresh():
        return engine(A._storage)

    found = [fresh().rank, fresh().pivot_tuple(), listed(fresh().reduced())]
    found += [listed(fresh().nullspace()), listed(fresh().free_part())]
    found += [listed(fresh().solve(b._storage, eliminate).values) for b in sides]
    if A.shape[0] == A.shape[1]:
        found += [A.field.to_python(fresh().determinant()), listed(fresh().inverse())]
    return found


def assert_agrees(A, oracle=eliminate_generally):
    height, width = A.shape
    sides = [A @ random_matrix(A.field, width, 2, 7), random_matrix(A.field, height, 1, 8)]
    assert on_every_path(answers, eliminate, A, sides) == answers(oracle, A, sides)


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_tiny_matrices_match_the_textbook(field):
    for seed, (height, width) in enumerate(
        [(1, 1), (1, 4), (4, 1), (3, 3), (5, 5), (4, 9), (9, 4)]
    ):
        A = random_matrix(field, height, width, seed, 0.7)
        assert isinstance(eliminate(A._storage), SmallElimination) or not HAS_KERNELS
        assert_agrees(A, TextbookElimination)
        assert_agrees(A.T, TextbookElimination)
    assert_agrees(scattered_rank(field, 7, 7, 4, 1), TextbookElimination)
    assert_agrees(random_matrix(field, 3, 3, 0, 0.0), TextbookElimination)


@pytest.mark.parametrize(
    "order", [2, 7, 251, 65521, 2**24 - 3, 2**32 - 5, 2**61 - 1, 2**63 - 25, 2**64 - 59, 4, 256, 9]
)
def test_sizes_around_vectors_and_words(order):
    field = rr.GF(order)
    for size in (15, 16, 17, 33, 63, 64, 65):
        assert_agrees(random_matrix(field, size, size, size))
    assert_agrees(scattered_rank(field, 40, 130, 31, 2))
    assert_agrees(scattered_rank(field, 130, 40, 31, 3))


@pytest.mark.parametrize("order", [0, 2, 251, 65521, 2**24 - 3, 2**32 - 5, 2**61 - 1, 256, 2**9, 9])
@needs_kernels
def test_both_sides_of_the_limit(order):
    """The largest sizes are also those at which delayed sums come nearest to overflowing."""
    field = rr.GF(order) if order else rr.QQ
    side = round(small_engine(field)[1] ** (1 / 3))
    for width, is_small in [(side, True), (side + 1, False)]:
        A = random_matrix(field, side, width, 5)
        assert isinstance(eliminate(A._storage), SmallElimination) == is_small
        general = rr.Matrix(eliminate_generally(A._storage).reduced())
        assert on_every_path(lambda A=A, general=general: rr.rref(A).matrix == general)
    square = A[:, :side]
    expected = eliminate_generally(square._storage).determinant()
    assert on_every_path(rr.det, square) == field.to_python(expected)


@pytest.mark.parametrize("prime", [251, 65521, 2**24 - 3, 2**32 - 5])
def test_the_largest_sums_stay_exact(prime):
    """L and U hold ±p/2 throughout, so that every step adds as much as a step can."""
    size, half = round(small_engine(rr.GF(prime))[1] ** (1 / 3)), prime // 2
    lower = np.tril(np.full((size, size), half), -1) + np.eye(size, dtype=int)
    A = rr.matrix(lower, field=rr.GF(prime)) @ lower.T
    assert on_every_path(rr.det, A) == 1
    assert on_every_path(lambda: rr.inv(A) @ A == np.eye(size, dtype=int))


@pytest.mark.parametrize("bits", [1, 11, 12, 23, 24, 31, 52, 53, 61, 62, 63, 64, 200])
def test_integers_of_any_length_match_flint(bits):
    source = random.Random(bits)
    for size in (1, 2, 3, 6, 17):
        rows = [[source.randint(-(2**bits), 2**bits) for _ in range(size)] for _ in range(size)]
        rows[0][0] = 2**bits - 1
        assert rr.det(rows) == int(flint.fmpz_mat(rows).det())
        assert_agrees(rr.matrix(rows))
        assert_agrees(rr.matrix([[*row, row[0] - 1] for row in [*rows, rows[0]]]))


def test_a_determinant_at_hadamards_bound():
    hadamard = np.array([[1]])
    for _ in range(4):
        hadamard = np.block([[hadamard, hadamard], [hadamard, -hadamard]])
        for scale in (1, 3, 2**11 - 1, 2**12, 2**23, 2**24 - 4, 2**47):
            A = (scale * hadamard).tolist()
            assert rr.det(A) == int(flint.fmpz_mat(A).det())


@pytest.mark.parametrize("unlucky", [FIRST_PRIME, 2**24 - 17, FIRST_PRIME * (2**24 - 17)])
def test_entries_that_vanish_modulo_the_primes(unlucky):
    for rows in (
        [[unlucky]],
        [[unlucky, 1]],
        [[unlucky, 1], [1, 1]],
        [[1, 1], [1, 1 + unlucky]],
        [[1, 1, 0], [1, 1 + unlucky, 1]],
    ):
        assert_agrees(rr.matrix(rows), TextbookElimination)
    assert rr.solve([[1], [1]], [0, unlucky]).status == "none"


@pytest.mark.parametrize("field", ["QQ", "GF(2)", "GF(7)", "GF(2^8)"])
@needs_kernels
def test_the_short_way_makes_the_same_objects(field, monkeypatch):
    def attributes(form):
        matrix, storage = vars(form.matrix), vars(form.matrix._storage)
        return form, repr(form), form._is_known_reduced, {**matrix, "_storage": sorted(storage)}

    typed = rr.matrix("2 1 | 5; 1 3 | 1", field=field, rows="ab", columns="xyz")
    for A in (typed, typed.T, typed[:, :2]):
        short = choose.small_echelon(A)
        with monkeypatch.context() as patch:
            without_small_engines(patch)
            assert attributes(short) == attributes(rr.rref(A))
        assert pickle.loads(pickle.dumps(short)) == short


def test_fractions():
    source = random.Random(0)
    for height, width in [(3, 3), (6, 6), (4, 6), (6, 4)]:
        rows = [
            [Fraction(source.randint(-3, 3), source.randint(1, 9)) for _ in range(width)]
            for _ in range(height)
        ]
        assert_agrees(rr.matrix(rows), TextbookElimination)


@pytest.mark.parametrize("field", [None, "QQ", "RR", "CC", "GF(2)", "GF(7)", "GF(2^61-1)", "GF(9)"])
def test_the_short_way_in_reads_as_the_general_reader_does(field):
    from rowreduce.core.fields.naming import as_field
    from rowreduce.formats.sources import to_matrix

    def outcome(read):
        try:
            A = read()
        except rr.InputError as error:
            return str(error)
        return A.field, A.shape, A.tolist(), getattr(A._storage, "epsilon", None)

    whole = np.array([[-128, 127, 0], [1, 8, -1]])
    arrays = [whole.astype(kind) for kind in "? i1 u1 i2 u2 >i4 u4 i8 u8 f4 f8 c16 O".split()]  # noqa: SIM905
    arrays += [a.T for a in arrays] + [abs(whole)[::-1, ::2] % 8, whole[0], whole[:0], whole[0, 0]]
    arrays += [np.array([[x]]) for x in (2**62, -(2**63), np.inf, np.nan, 1j * np.nan, 0.1)]
    lists = [[[1, 2.5]], [(1, 2), (3, 4)], [[1], [2, 3]], [1, [2]], [[True, 2]], [[2**62, 1]], [[]]]
    lists += [[1, 2], [[float("inf")]], [[2**53 + 1, 0.5]], [[0.5, 0.25]], [[2**70, 0.5]], []]
    for data in arrays + lists:
        assert outcome(lambda d=data: rr.matrix(d, field=field)) == outcome(
            lambda d=data: to_matrix(d, as_field(field))
        ), data
