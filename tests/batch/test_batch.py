"""A batch gives each matrix what the function of the same name gives it."""

import itertools
from fractions import Fraction

import flint
import numpy as np
import pytest
from samples import on_every_path, random_matrix, scattered_rank, without_small_engines

import rowreduce as rr
from rowreduce import batch
from rowreduce.batch import running

ORDERS = [2, 3, 251, 65521, 2**31 - 1, 2**61 - 1, 2**64 - 59, 4, 2**8, 9, 2**16, 3**7]


def stack(field, height, width):
    side = min(height, width)
    matrices = [random_matrix(field, height, width, seed, 0.8) for seed in range(17)]
    matrices += [scattered_rank(field, height, width, rank, 9) for rank in (0, side // 2)]
    return np.array([np.asarray(A) for A in matrices])


def in_a_batch(A, b, field):
    found = [batch.rank(A, field=field), *batch.rref(A, field=field)]
    found += batch.solve(A, b, field=field)
    if A.shape[1] == A.shape[2]:
        found += [batch.det(A, field=field), *batch.inv(A, field=field)]
    return [array.tolist() for array in found]


def one_at_a_time(A, b, field):
    (height, width), found = A.shape[1:], []
    for entries, side in zip(A, b, strict=True):
        (R, pivots), x = rr.rref(entries, field=field), rr.solve(entries, side, field=field).x
        own = [len(pivots), R.tolist(), [j in pivots for j in range(width)]]
        own += [[0] * width if x is None else x.tolist(), x is not None]
        if height == width:
            ok = len(pivots) == width
            inverse = rr.inv(entries, field=field).tolist() if ok else [[0] * width] * width
            own += [rr.det(entries, field=field), inverse, ok]
        found.append(own)
    return [list(each) for each in zip(*found, strict=True)]


@pytest.mark.parametrize("order", ORDERS)
def test_finite_fields(order, monkeypatch):
    field = rr.GF(order)
    for height, width in [(1, 1), (4, 4), (3, 5), (5, 3), (9, 9), (3, 70)]:
        A = stack(field, height, width)[0 if order < 2**16 and field.degree == 1 else 13 :]
        b = A[:, :, -1].copy()
        b[::2, 0] = 1
        found = on_every_path(in_a_batch, A, b, field)
        with monkeypatch.context() as patch:  # everything by the general engines
            without_small_engines(patch)
            assert found == one_at_a_time(A, b, field) == in_a_batch(A, b, field)


def test_many_threads_and_pieces(monkeypatch):
    A = np.random.default_rng(0).integers(-(10**6), 10**6, (30, 100, 3, 3))
    expected = [int(flint.fmpz_mat(M.tolist()).det()) for M in A.reshape(-1, 3, 3)]
    for steps in (2**25, 10**5):
        monkeypatch.setattr(running, "_STEPS_IN_ONE_CALL", steps)
        assert batch.det(A).ravel().tolist() == expected
        for p in (7, 65521):  # enough pivots for a table of inverses
            assert batch.det(A, field=rr.GF(p)).ravel().tolist() == [x % p for x in expected]
    assert batch.det(A).shape == batch.rank(A).shape == (30, 100)


@pytest.mark.parametrize("bits", [2, 20, 31, 62, 63, 100])
def test_integers_are_exact(bits):
    entries = np.random.default_rng(bits).integers(-2, 3, (12, 4, 4)).astype(object)
    entries = entries * 2 ** (bits - 2) + (entries == 1)
    entries[0] = np.diag([2**24 - 3, 1, 1, 1])  # 0 modulo the first prime
    entries[1, 0] = entries[1, 1]
    A = entries.astype(np.int64) if bits < 64 else entries
    determinants = batch.det(A)
    assert determinants.tolist() == [int(flint.fmpz_mat(M.tolist()).det()) for M in A]
    assert determinants.dtype == (np.int64 if bits == 2 else object)
    assert batch.det(A, field="ZZ").tolist() == determinants.tolist()
    assert batch.rank(A).tolist() == [flint.fmpz_mat(M.tolist()).rank() for M in A]


def test_fractions_and_long_integers_in_lists():
    assert batch.det([[[Fraction(1, 2), 0], [0, 3]]]).tolist() == [Fraction(3, 2)]
    assert batch.det([[[2**63, 1], [1, -1]]]).tolist() == [-(2**63) - 1]


@pytest.mark.parametrize("kind", ["?", "i1", "u1", ">i2", "i8", "u8", "f8", "O"])
def test_any_type_and_strides(kind):
    A = np.random.default_rng(1).integers(0, 2, (5, 20, 11))
    view = A.astype(kind).transpose(0, 2, 1)[::-1]
    for field in ("GF(2)", "GF(7)", "GF(4)"):
        expected = [rr.rref(M.T, field=field).matrix.tolist() for M in A[::-1]]
        assert batch.rref(view, field=field)[0].tolist() == expected


@pytest.mark.parametrize("field", ["GF(2)", "GF(7)", "RR"])
def test_empty_shapes(field):
    for shape in itertools.product((0, 2), repeat=3):
        A = np.zeros(shape, int)
        R, is_pivot = batch.rref(A, field=field)
        x, ok = batch.solve(A, np.zeros(shape[:2], int), field=field)
        assert (R.shape, is_pivot.shape, x.shape) == (shape, shape[::2], shape[::2])
        assert ok.all() and not batch.rank(A, field=field).any()
    assert batch.det(np.zeros((2, 0, 0), int), field=field).tolist() == [1, 1]
    assert batch.rank([[1, 0], [0, 1]], field=field).shape == ()


def test_right_hand_sides_broadcast():
    A = np.array([[[1, 2], [3, 4]], [[2, 0], [0, 2]]])
    assert batch.solve(A, [2, 4], field="GF(7)")[0].tolist() == [[0, 1], [1, 2]]
    assert batch.solve(A[1], [[2, 4], [6, 2]], field="GF(7)")[0].tolist() == [[1, 2], [3, 1]]
    X, _ = batch.solve(A, np.eye(2, dtype=int)[None], field="GF(7)")
    assert X.tolist() == batch.inv(A, field="GF(7)")[0].tolist()


def test_a_carried_field_is_kept():
    import galois

    entries = [[[1, 1, 0], [0, 1, 1], [1, 0, 1]]]
    assert batch.rank(galois.GF2(entries)).tolist() == [2]
    assert batch.rank([rr.matrix(entries[0], field="GF(2)")]).tolist() == [2]
    assert batch.rank(entries).tolist() == [3]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: batch.rank([1, 2]), r"shape \(\.\.\., m, n\); this one has \(2,\)"),
        (lambda: batch.rank([[[1]], [[1, 2]]]), "one shape"),
        (lambda: batch.rank([[["1"]]]), "numbers"),
        (lambda: batch.det(np.ones((3, 2, 4))), "square matrices; these are 2×4"),
        (lambda: batch.inv([[[1]]]), 'fractions.*field="RR"'),
        (lambda: batch.rank([[[1]]], field="GF(2^127-1)"), "at most 2\\^64"),
        (lambda: batch.rank([[[1]]], field="GF(7)", tol=0.1), "exact"),
        (lambda: batch.solve(np.ones((3, 2, 2)), np.ones((4, 2))), "do not fit"),
        (lambda: batch.rank([[[[1, 1]], [[1, 9]]]], field="GF(4)"), r"A\[0, 1\].*column 2: 9 is"),
        (lambda: batch.rank([[[1.0]], [[np.nan]]]), r"A\[1\].*NaN"),
        (lambda: batch.rank([[[1j]]], field="RR"), "not real"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(rr.InputError, match=cause):
        call()
