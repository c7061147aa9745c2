"""Pivots, reduced forms and factors over RR and CC."""

import math
import warnings
from fractions import Fraction

import numpy as np
import pytest
from float_matrices import growth_matrix, in_other_units, random_case, with_pivots
from known_cases import known_cases
from scipy.linalg import hilbert

import rowreduce as rr

RULES = ["first", "stable", "partial", "simple"]
may_warn = pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")


@pytest.fixture
def random():
    return np.random.default_rng(3)


def assert_same(found, expected, rtol=1e-9):
    """Close entry by entry, so zeros are exact; and no −0."""
    found = np.asarray(found)
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=0)
    for part in (found.real, found.imag):
        assert not np.signbit(part[part == 0]).any()


def padded(reduced, height):
    return np.vstack([reduced, np.zeros((height - len(reduced), reduced.shape[1]))])


@pytest.mark.parametrize("scale", [1, 1e-150, 1e150, -1e290, 1e-290, 1j])
@pytest.mark.parametrize("case", known_cases("float"))
def test_known_answer(case, scale):
    A = np.array(case["matrix"], float) * scale
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        R, pivots = rr.rref(A)
    assert pivots == tuple(case["pivots"])
    assert_same(R, [[float(Fraction(x)) for x in row] for row in case["rref"]], 1e-12)
    # That one's rows differ by 50 roundings, which is a close call.
    assert len(caught) == (case["name"] == "float-inherited-error-1")


@pytest.mark.parametrize("kind", [{}, {"complex_entries": True}, {"density": 0.3}])
def test_known_pivots_are_found_in_silence(random, kind):
    for _ in range(25):
        A, pivots, reduced = random_case(random, 5, 90, **kind)
        result = rr.rref(A)
        assert result.pivots == pivots
        assert result.gap > 8
        assert_same(result.matrix, padded(reduced, len(A)), 1e-7)


@may_warn
@pytest.mark.parametrize(
    "kind", [{}, {"complex_entries": True}, {"density": 0.1}, {"density": 0.5}]
)
@pytest.mark.parametrize(("longest", "decades"), [(9, 9), (60, 9), (15, 3), (20, 140)])
def test_units_do_not_change_the_pivots(random, kind, longest, decades):
    for _ in range(10):
        A, pivots, _ = random_case(random, 3, longest, **kind)
        assert rr.rref(in_other_units(random, A, decades)).pivots == pivots


@pytest.mark.parametrize("height", [15, 16, 17, 129, 300])
@pytest.mark.parametrize("free", [[], [1], [16, 17, 140], range(20, 170), range(1, 330, 2)])
def test_dependent_columns_around_panel_edges(random, height, free):
    pivots = np.setdiff1d(np.arange(330), free)[:height]
    reduced = random.standard_normal((len(pivots), 330)) * (np.arange(330) > pivots[:, None])
    reduced[:, pivots] = np.eye(len(pivots))
    A = random.standard_normal((height, len(pivots))) @ reduced
    result = rr.rref(A)
    assert result.pivots == tuple(pivots)
    assert_same(result.matrix, padded(reduced, height), 1e-5)
    assert np.allclose(A @ np.asarray(rr.nullspace(A)).T, 0, atol=1e-8)


@pytest.mark.parametrize("complex_entries", [False, True])
@pytest.mark.parametrize(
    ("shape", "rank"), [((7, 7), 7), ((40, 40), 31), ((60, 9), 5), ((9, 60), 9)]
)
@pytest.mark.parametrize("decades", [0, 3])
def test_every_function_agrees(random, shape, rank, complex_entries, decades):
    A, pivots, _ = with_pivots(random, *shape, rank, complex_entries=complex_entries)
    A = in_other_units(random, A, decades)
    given, (height, width) = A.copy(), shape

    def assert_product(left, right, expected):
        left, right = np.asarray(left), np.asarray(right)
        terms = np.abs(left) @ np.abs(right)
        assert (np.abs(left @ right - np.asarray(expected)) <= 1e-9 * terms).all()

    assert rr.rank(A) == len(rr.rowspace(A)) == len(rr.colspace(A)) == rank
    assert (len(rr.nullspace(A)), len(rr.left_nullspace(A))) == (width - rank, height - rank)
    assert_product(A, rr.nullspace(A).T, 0)
    assert_product(rr.left_nullspace(A), A, 0)
    for form in (rr.rref, rr.ref, lambda *a, **k: rr.ref(*a, normalize=True, **k)):
        result = form(A, transform=True)
        assert result.pivots == pivots
        assert_product(result.transform, A, result.matrix)
        assert rr.rank(result.transform) == height
    p, l, u = map(np.asarray, rr.lu(A))
    assert_product(p @ l, u, A)
    assert (np.triu(l) == np.eye(height)).all() and not np.tril(u, -1).any()
    if height == width == rank:
        assert rr.det(A) == pytest.approx(np.linalg.det(A), rel=1e-9, abs=0)
        assert_product(rr.inv(A), A, np.eye(rank))
    elif height == width:
        assert rr.det(A) == 0
        with pytest.raises(rr.SingularMatrixError, match=f"rank is {rank}"):
            rr.inv(A)
    assert (given == A).all()


def test_lu_of_an_ordinary_matrix_is_lapacks(random):
    from scipy.linalg import lu

    A = random.standard_normal((50, 50))
    for ours, theirs in zip(rr.lu(A), lu(A), strict=True):
        assert np.allclose(ours, theirs)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (2, 3), (1, 1)])
@pytest.mark.parametrize("tol", [None, 0, 1e-9])
def test_empty_and_zero_matrices(shape, tol):
    A, (height, width) = np.zeros(shape), shape
    for result in (
        rr.rref(A, transform=True, tol=tol),
        rr.ref(A, transform=True, tol=tol),
        rr.ref(A, transform=True, tol=tol, pivoting="partial"),
    ):
        assert (result.matrix.shape, result.pivots, result.gap) == (shape, (), math.inf)
        assert_same(result.transform, np.eye(height))
    assert_same(rr.nullspace(A, tol=tol), np.eye(width))
    assert_same(rr.left_nullspace(A, tol=tol), np.eye(height))
    assert rr.lu(A, tol=tol).u.shape == shape
    assert_same(rr.solve(A, np.zeros(height), tol=tol).x, np.zeros(width))
    assert_same(rr.lstsq(A, np.ones(height), tol=tol), np.zeros(width))
    assert (rr.solve(A, np.ones(height), tol=tol).status == "none") == (height > 0)
    if height == width:
        assert rr.det(A, tol=tol) == (height == 0)


def test_noise_is_zero_in_every_result(random):
    lower = np.tril(random.integers(-1, 2, (9, 9)), -1) + np.eye(9)
    upper = np.triu(random.integers(-2, 3, (9, 9)), 1) + np.eye(9)
    tenths = (lower @ upper).astype(int)
    exact, A = [[Fraction(int(x), 10) for x in row] for row in tenths], tenths / 10
    assert_same(rr.inv(A), np.array(rr.inv(exact).tolist(), float))
    assert_same(rr.solve(A, A[:, 2] + A[:, 5] / 3).x, [0, 0, 1, 0, 0, 1 / 3, 0, 0, 0])
    relation = np.asarray(rr.left_nullspace(np.vstack([A, A[1] / 3 + A[4] / 7])))[0]
    assert relation.nonzero()[0].tolist() == [1, 4, 9]
    cancelling = np.array([[0.9, 0.3, 0.6], [0.3, 0.7, 0.2], [0.1, 0.1 / 3, 0.5]]) * 0.7
    factors = rr.lu(cancelling)
    assert factors.u[1, 2] == factors.l[2, 1] == rr.ref(cancelling).matrix[1, 2] == 0


def test_noise_is_zero_in_either_part_of_a_complex_number(random):
    A = random.standard_normal((5, 3)) + 1j * random.standard_normal((5, 3))
    x = np.array([1 / 3, 0.7j, 0])
    for found in (rr.solve(A, A @ x).x, rr.rref(np.column_stack([A, A @ x])).matrix[:3, 3]):
        assert_same(np.asarray(found).real, x.real)
        assert_same(np.asarray(found).imag, x.imag)


def test_small_real_entries_survive():
    assert_same(rr.rref([[2.0, 0, 1e-30], [0, 3, 1]]).matrix, [[1, 0, 5e-31], [0, 1, 1 / 3]])
    assert_same(rr.inv([[1, 1e-40], [0, 1.0]]), [[1, -1e-40], [0, 1]])
    assert_same(rr.solve(np.eye(2), [1e300, 1e-300]).x, [1e300, 1e-300])
    decay = 0.01 ** np.arange(30)
    assert_same(rr.solve(np.eye(30) - np.eye(30, k=-1) / 100, np.eye(30)[0]).x, decay)


@may_warn
@pytest.mark.parametrize(
    ("augmented", "leftover"),
    [
        ([[1, 2, 1], [0, 0, 1e-30]], 1e-30),
        ([[1, 0, 1e20], [0, 1, 1], [0, 1, 2]], 1),
        ([[1, 0, 1], [0, 1, 1e-17], [0, 1, 0]], 0),
        ([[0.1, 0.7], [0.3, 2.1]], 0),
    ],
)
def test_carried_columns_agree_with_solve(augmented, leftover):
    for form in (rr.rref, rr.ref, lambda A, **k: rr.ref(A, pivoting="first", **k)):
        assert form(augmented, augmented=1).matrix[-1, -1] == leftover
    assert (rr.solve(augmented).status == "none") == bool(leftover)


def test_tol_is_an_absolute_threshold(random):
    A = np.diag([1e6, 1e-3, 1e-7])
    assert [rr.rank(A, tol=t) for t in (0, 1e-8, 1e-7, 1e-5, 1, 1e6)] == [3, 3, 2, 2, 1, 0]
    result = rr.rref(A, tol=1e-5)
    assert (result.tol, result.gap) == (1e-5, pytest.approx(100))
    noisy = [[0.9, -0.1, -0.2], [-0.8, 0.9, -0.4], [-0.1, -0.8, 0.6]]
    assert (rr.rank(noisy), rr.rank(noisy, tol=0)) == (2, 3)

    from float_accuracy import one_threshold

    B = random.standard_normal((70, 90)) * 10.0 ** random.uniform(-6, 0, (70, 1))
    for tol in (1e-4, 1e-2, 1):
        assert rr.rref(B, tol=tol).pivots == one_threshold(B, tol)


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_single_precision_gets_its_own_tolerance(random, dtype):
    A, pivots, _ = with_pivots(random, 80, 70, 40, complex_entries=dtype is np.complex64)
    single = A.astype(dtype)
    result = rr.rref(single)
    assert result.pivots == pivots and result.tol == 2.0**-20
    small = rr.rref(np.eye(2, dtype=dtype))
    assert (small.tol, small.gap) == (2.0**-20, 2.0**20)
    assert rr.rank(single.astype(A.dtype)) == 70
    assert rr.rank(random.standard_normal((300, 300)).astype(dtype)) == 300
    assert rr.solve(A, single[:, -1]).status == "many"


def test_gap_is_the_margin_of_the_closest_decision():
    tol = 64 * 2.0**-52
    assert rr.rref([[1, 1], [1, 1 + 2.0**-20]]).gap == pytest.approx(2.0**-20 / (2 * tol), rel=1e-5)
    assert rr.rref([[1, 1], [1, 1 + 2.0**-51]]).gap == pytest.approx(2 * tol / 2.0**-51)


@pytest.mark.parametrize(
    ("A", "rank", "words"),
    [
        (hilbert(14), 11, "close to"),
        ([[1, 1], [1, 1 + 1e-13]], 2, "pivot in column 2"),
        ([[1, 1], [1, 1 + 1e-14]], 1, "dropped as noise in column 2"),
        ([[1, 1e-17], [2, -3e-17]], 2, "column 2 has only entries"),
        ([[1, 2], [1e-17, -3e-17]], 2, "row 2 has only entries"),
        ([[1e18, 1, 1], [0, 1, 1], [1e18, 1, 2]], 3, "noise"),
    ],
)
def test_doubts_warn_and_name_a_tolerance_that_settles_them(A, rank, words):
    with pytest.warns(rr.RankWarning, match=words) as caught:
        assert rr.rank(A) == rank
    assert len(caught) == 1 and caught[0].filename == __file__
    tol = float(str(caught[0].message).split("tol=")[1].split(",")[0].split(";")[0])
    assert rr.rank(A, tol=tol) < len(A)


@pytest.mark.parametrize(
    ("A", "rank"),
    [
        (hilbert(8), 8),
        (np.vander(np.linspace(1, 1000, 8)), 8),
        ([[1, 2], [3, 4], [1e-17, -3e-17]], 2),
        ([[1, 1, 1], [1e-17, 3e-17, 1], [-2e-17, 1e-17, 1]], 2),
        ([[1, 0, 1], [0, 1, math.sin(math.pi)], [0, 1, 0]], 2),
        (np.eye(100) + 2 * np.eye(100, k=1), 100),
        (np.eye(100) + 2 * np.eye(100, k=-1), 100),
        (np.exp(-(np.subtract.outer(np.arange(60.0), np.arange(60.0)) ** 2)), 60),
    ],
)
def test_clear_cases_are_silent(A, rank):
    assert rr.rank(A) == rank


@pytest.mark.parametrize("triangle", [np.triu, np.tril])
def test_an_ill_conditioned_triangle_keeps_its_rank_and_warns(random, triangle):
    A = triangle(random.standard_normal((150, 150)))
    with pytest.warns(rr.RankWarning):
        assert rr.det(A) == pytest.approx(A.diagonal().prod(), rel=1e-10, abs=0)


@pytest.mark.parametrize("tol", [None, 1e-9])
def test_growth_spoils_nothing(random, tol):
    W = growth_matrix(100)
    W[:, -1] = random.uniform(0.5, 1, 100)
    X = random.standard_normal((100, 3))
    assert_same(rr.rref(np.hstack([W, W @ X]), tol=tol).matrix, np.hstack([np.eye(100), X]))
    assert np.abs(np.asarray(rr.inv(W, tol=tol)) @ W - np.eye(100)).max() < 1e-12
    p, l, u = map(np.asarray, rr.lu(W, tol=tol))
    assert np.abs(p @ l @ u - W).max() < 1e-12


def test_growth_hides_no_pivot(random):
    W = growth_matrix(100)
    W[:, -2:] = random.uniform(0.5, 1, (100, 2))
    assert rr.rank(W) == np.linalg.matrix_rank(W) == 100


def test_determinants_out_of_range(random):
    assert rr.det(np.diag([1e300] * 3 + [1e-300] * 3), tol=0) == pytest.approx(1)
    with pytest.warns(RuntimeWarning, match=r"2\.000000e600"):
        assert rr.det(np.diag([1e300, -2e300])) == -math.inf
    with pytest.warns(RuntimeWarning, match=r"2\.000000e-600"):
        assert 0 < rr.det(np.diag([1e-300, 2e-300])) < 1e-320


def test_the_ends_of_the_range():
    assert [rr.rank([[1, 1e300], [0, 1e-300]], tol=t) for t in (0, 1e-301, 1e-299)] == [2, 2, 1]
    assert rr.det([[1e-300, 1.7e308], [-1e-300, 1.7e308]], tol=0) == pytest.approx(3.4e8)
    assert_same(rr.rref(np.array([[1.0, 2, 3], [2, 4, 7]]) * 5e-324).matrix, [[1, 2, 0], [0, 0, 1]])
    huge = np.array([[1 + 1j, 1], [1, -1 - 1j]])
    assert_same(rr.solve(huge * 1.5e308, huge[:, 0] * 1.5e308).x, [1, 0])
    with pytest.raises(rr.LimitError, match="largest double"):
        rr.solve([[1e-300]], [1e300])


def test_left_nullspace_of_a_tall_matrix(random):
    A = random.standard_normal((900, 3))
    basis = np.asarray(rr.left_nullspace(A))
    assert basis.shape == (897, 900) and np.abs(basis @ A).max() < 1e-13


@may_warn
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("case", known_cases("float"))
def test_named_rules_on_known_cases(case, rule):
    A = np.array(case["matrix"], float)
    form, engine = rr.ref(A, pivoting=rule), rr.rref(A)
    assert (form.pivots, form.tol, form.gap) == (engine.pivots, engine.tol, engine.gap)
    assert not np.asarray(form.matrix)[form.rank :].any()
    final = rr.steps(A, pivoting=rule).result.matrix
    assert np.allclose(final, engine.matrix, rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize("rule", ["first", "stable"])
def test_named_rules_follow_exact_arithmetic(random, rule):
    """The same rows are chosen, and the same entries are 0, as over QQ."""
    for _ in range(25):
        integers = random.integers(-2, 3, (7, 5)) @ random.integers(-1, 2, (5, 8))
        exact = rr.ref(integers, pivoting=rule, augmented=1)
        form = rr.ref(integers * 0.1, pivoting=rule, augmented=1)
        assert_same(form.matrix, np.array(exact.matrix.tolist(), float) * 0.1)


@may_warn
@pytest.mark.parametrize("rule", RULES)
def test_named_rules_agree_with_the_engine(random, rule):
    for kind in ({}, {"complex_entries": True}, {"density": 0.4}):
        for decades in (0, 0, 9, 9):
            A, pivots, _ = random_case(random, 4, 20, **kind)
            A = in_other_units(random, A, decades)
            form = rr.ref(A, pivoting=rule, transform=True)
            M = np.asarray(form.transform)
            assert form.pivots == pivots
            assert (np.abs(M @ A - np.asarray(form.matrix)) <= 1e-6 * (abs(M) @ abs(A))).all()


def test_tol_zero_lets_a_rule_take_a_tiny_pivot():
    A = [[1e-20, 1], [1, 1]]
    assert rr.ref(A, pivoting="first").matrix[0, 0] == 1
    assert rr.ref(A, pivoting="first", tol=0).matrix.tolist() == [[1e-20, 1], [0, -1e20]]


def test_a_rule_that_loses_a_pivot_says_so():
    with pytest.warns(rr.RankWarning, match='pivoting="partial"'):
        rr.ref([[1e-20, 1, 1], [1, 1, 2], [1, 3, 1]], pivoting="first", tol=0)


@pytest.mark.parametrize(
    ("name", "rank"),
    [
        ("west0479.mtx", 479),
        ("lp_afiro.mtx", 27),
        ("fs_183_6.rua", 183),
        ("GD97_b.mtx", 44),
        ("young1c.mtx", 841),
        ("e_coli_core.mat", 67),
        ("Stoichiometric_matrix.csv", 180),
    ],
)
def test_corpus_ranks_in_any_units(corpus, random, name, rank):
    A = rr.read(corpus / name, field="CC" if name == "young1c.mtx" else "RR")
    assert rr.rank(A) == rank
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rr.RankWarning)
        assert rr.rank(in_other_units(random, np.asarray(A))) == rank


@may_warn
@pytest.mark.parametrize(("name", "least", "most"), [("nnc1374", 1308, 1374), ("zenios", 265, 266)])
def test_corpus_ranks_with_no_clear_gap(corpus, name, least, most):
    A = np.asarray(rr.read(corpus / f"{name}.mtx"))
    assert least <= rr.rank(A[np.ix_(A.any(axis=1), A.any(axis=0))]) <= most


def test_a_doubtful_rank_is_a_python_integer():
    x = np.linspace(0, 1, 50)
    kernel = np.exp(-((x[:, None] - x) ** 2) / 0.02)
    with pytest.warns(rr.RankWarning):
        assert {type(rr.rank(kernel)), type(rr.is_independent(kernel))} == {int, bool}
    with pytest.warns(rr.RankWarning), pytest.raises(rr.SingularMatrixError) as raised:
        rr.inv(kernel)
    assert type(raised.value.rank) is int
