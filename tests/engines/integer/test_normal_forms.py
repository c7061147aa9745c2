"""Hermite and Smith forms over ZZ, against FLINT."""

import _thread
import pickle
import signal
import threading
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest
from samples import needs_kernels
from scipy.sparse import csr_array, diags_array, eye_array

import rowreduce as rr
from engines.integer.matrices import KINDS, flint_factors, is_invertible, sample, to_flint
from rowreduce.core.storage.rational import narrowed
from rowreduce.engines.integer.hermite import by_projections
from rowreduce.engines.integer.unit_pivots import unit_pivots_pay
from rowreduce.support.machine import native

SMALL = [(0, 0), (0, 3), (3, 0), (1, 1), (1, 5), (5, 1), (3, 3), (4, 7), (7, 4), (9, 9), (14, 13)]
LARGER = [(42, 42), (44, 24), (20, 45)]


def check_hermite(A):
    expected = to_flint(A).hnf()
    plain, form = rr.hermite(A), rr.hermite(A, transform=True)
    assert to_flint(plain.matrix) == to_flint(form.matrix) == expected
    leading = tuple(
        next(j for j, x in enumerate(row) if x) for row in expected.tolist() if any(row)
    )
    assert plain.pivots == form.pivots == leading
    assert to_flint(form.transform) * to_flint(A) == expected
    assert is_invertible(form.transform)


def check_smith(A):
    form = rr.smith(A, transform=True)
    assert rr.smith(A).factors == form.factors == flint_factors(A)
    assert to_flint(form.left) * to_flint(A) * to_flint(form.right) == to_flint(form.matrix)
    assert is_invertible(form.left)
    assert is_invertible(form.right)


@pytest.mark.parametrize("kind", KINDS)
def test_small_matrices_of_any_shape_and_rank(kind):
    for shape in SMALL:
        A = sample(kind, *shape, 0)
        check_hermite(A)
        check_smith(A)
        assert to_flint(by_projections(narrowed(A)).rows) == to_flint(A).hnf()


@pytest.mark.parametrize("kind", ["random", "low rank", "torsion", "sparse", "staircase"])
@pytest.mark.parametrize("shape", LARGER)
def test_larger_matrices(kind, shape):
    A = sample(kind, *shape, 1)
    check_hermite(A)
    check_smith(A)


@pytest.mark.parametrize("kind", ["scaled", "long factors"])
@pytest.mark.parametrize("shape", [(20, 20), (26, 18)])
def test_many_long_invariant_factors(kind, shape):
    A = sample(kind, *shape, 2)
    assert to_flint(by_projections(narrowed(A)).rows) == to_flint(A).hnf()
    assert rr.smith(A).factors == flint_factors(A)


def test_every_instruction_set(simd_path):
    A = sample("torsion", 60, 50, 3)
    assert to_flint(rr.hermite(A).matrix) == to_flint(A).hnf()


@needs_kernels
def test_the_native_call_declines_what_128_bits_cannot_hold():
    big = 2**62 - 1
    assert native.small_hermite(np.array([[2**50, 1], [1, 2**50]]))[0][1, 1] == 2**100 - 1
    assert native.small_hermite(np.array([[big, 0, 1], [1, big, 0], [0, 1, big]])) is None
    random = np.random.default_rng(0)
    for _ in range(150):  # on both sides of the limit
        height, width = random.integers(2, 6, 2)
        size = 2 ** min(62, int(random.integers(80, 130) / min(height, width)))
        A = random.integers(1 - size, size, (height, width))
        assert to_flint(rr.hermite(A).matrix) == to_flint(A).hnf()
        assert rr.smith(A).factors == flint_factors(A)


@pytest.mark.parametrize("seed", range(4))
@needs_kernels
def test_sparse_input(seed):
    A = sample("sparse", 40 + 9 * seed, 66 - 9 * seed, seed).astype(np.int64)
    sparse = rr.matrix(csr_array(A), field="ZZ")
    assert unit_pivots_pay(sparse._storage)
    check_hermite(sparse)
    check_smith(sparse)


@needs_kernels
def test_isolated_entries():
    A = np.zeros((75, 80), object)
    A[:10, :12] = sample("torsion", 10, 12, 0)
    A[np.arange(10, 75), np.arange(12, 77)] = np.arange(-30, 35) // 2
    random = np.random.default_rng(0)
    A = A[random.permutation(75)][:, random.permutation(80)]
    for matrix in (A, A * 2**70):
        assert to_flint(rr.hermite(matrix).matrix) == to_flint(A).hnf() * (
            1 if matrix is A else 2**70
        )
    assert rr.smith(A).factors == flint_factors(A)
    assert rr.smith(A, field="Z/12").factors == rr.smith(A, field="Z/12", transform=True).factors
    large = diags_array(np.tile([2, 3], 50_000), dtype=np.int64)
    assert rr.smith(large).factors == (1,) * 50_000 + (6,) * 50_000


def rook_boundary(height, width, rooks):
    def placements(count):
        return [
            tuple(zip(rows, columns, strict=True))
            for rows in combinations(range(height), count)
            for columns in permutations(range(width), count)
        ]

    faces = {face: j for j, face in enumerate(placements(rooks - 1))}
    columns = [faces[cell[:k] + cell[k + 1 :]] for cell in placements(rooks) for k in range(rooks)]
    places = np.arange(len(columns))
    return csr_array(((-1) ** (places % rooks), (places // rooks, columns)))


@pytest.mark.parametrize(
    ("board", "rank", "threes"), [((5, 5, 4), 424, 1), ((6, 6, 5), 3390, 10), ((7, 6, 5), 8989, 1)]
)
@needs_kernels
def test_torsion_of_chessboard_complexes(board, rank, threes):
    A = rook_boundary(*board)
    form = rr.smith(A)
    assert form.factors == (1,) * (rank - threes) + (3,) * threes
    assert form.matrix.shape == A.shape
    assert form.matrix[rank - 1, rank - 1] == 3


def test_integers_mean_zz_and_other_entries_are_refused():
    for data in ("2 4; 6 3", rr.matrix("2 4; 6 3"), np.array([[2.0, 4.0], [6.0, 3.0]])):
        assert rr.hermite(data).field == rr.smith(data).field == rr.ZZ
        assert rr.hermite(data).matrix.tolist() == [[2, 4], [0, 9]]
    for data in ("1 1/2", [[1, 0.5]], "1 k", [[1, Fraction(1, 3)]]):
        with pytest.raises(rr.InputError, match="column 2"):
            rr.smith(data)
    with pytest.raises(rr.InputError, match="use rref"):
        rr.hermite("1 2", field="RR")


@pytest.mark.parametrize("field", ["QQ", "Z/7", "GF(4)"])
def test_over_a_field_they_are_the_reduced_form_and_the_rank(field):
    A = rr.matrix("0 2 3 1; 0 2 3 1; 0 1 1 2", field=field)
    form = rr.smith(A, transform=True, field=field)
    assert rr.hermite(A, field=field) == rr.rref(A)
    assert form.factors == rr.smith(A, field=field).factors == (1, 1)
    assert form.left @ A @ form.right == form.matrix
    assert rr.det(form.right) != 0


def test_labels_pickles_and_inputs():
    data = np.array([[2, 4, 1], [6, 3, 0]])
    A = rr.matrix(data, rows=["p", "q"], columns=["a", "b", "c"])
    form, diagonal = rr.hermite(A, transform=True), rr.smith(A, transform=True)
    assert (form.matrix.columns, form.transform.columns) == (A.columns, A.rows)
    assert (diagonal.left.columns, diagonal.right.rows) == (A.rows, A.columns)
    assert pickle.loads(pickle.dumps((form, diagonal))) == (form, diagonal)
    rr.hermite(data, field="ZZ")
    assert data.tolist() == A.tolist() == [[2, 4, 1], [6, 3, 0]]


@pytest.mark.parametrize("function", [rr.hermite, rr.smith])
@pytest.mark.parametrize("field", ["ZZ", "Z/26"])
def test_a_transform_too_large_to_hold_is_refused(function, field):
    with pytest.raises(rr.LimitError, match="200000×200000"):
        function(eye_array(200_000, dtype=np.int64), transform=True, field=field)


def test_the_length_of_a_transforms_entries_counts(monkeypatch):
    monkeypatch.setattr(rr.limits, "dense_bytes", 20 * 50 * 50)
    A = sample("random", 50, 50, 0)
    assert rr.hermite(A).rank == 50
    with pytest.raises(rr.LimitError):
        rr.hermite(A, transform=True)


@pytest.mark.parametrize("field", ["ZZ", "Z/10^18"])
def test_a_long_call_can_be_interrupted(field):
    A = rr.matrix(np.random.default_rng(0).integers(-99, 99, (1500, 1500)), field=field)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    timer = threading.Timer(0.05, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            rr.smith(A)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
