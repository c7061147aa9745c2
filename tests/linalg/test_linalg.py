"""Every function over every field, dense, sparse and labelled, in every kind of shape."""

import doctest
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
import sympy

import rowreduce as rr


def field_of_the_manual():
    """The class in "Adding a field", from the manual's own text."""
    page = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
    for example in doctest.DocTestParser().get_examples(page.split("## Adding a field")[1]):
        if example.source.startswith(("from", "class")):
            exec(example.source, globals())
    return globals()["GaussianRationals"]()


GAUSSIAN = field_of_the_manual()
FIELDS = ["QQ", "RR", "CC", "GF(2)", "GF(7)", "GF(2^8)", "GF(3^5)", "GF(2^127-1)", "symbolic"]
FIELDS.append(GAUSSIAN)
# Totally unimodular, so that their ranks are the same over every field.
SHAPES = {
    "empty": (np.zeros((0, 0), int), 0),
    "no rows": (np.zeros((0, 3), int), 0),
    "no columns": (np.zeros((3, 0), int), 0),
    "zero": (np.zeros((3, 3), int), 0),
    "invertible": (np.array([[0, 1, 1], [1, 1, 0], [1, 0, 0]]), 3),
    "singular": (np.array([[0, 1, 1], [1, 1, 1], [1, 0, 0]]), 2),
    "tall": (np.array([[0, 0], [0, 1], [1, 1], [1, 0]]), 2),
    "wide": (np.array([[0, 1, 1, 0, 0], [0, 0, 0, 1, 1], [0, 1, 1, 1, 1]]), 2),
}


@pytest.fixture(
    params=[(field, form) for field in FIELDS for form in ("dense", "sparse", "labelled")], ids=str
)
def samples(request):
    field, form = request.param
    matrices = []
    for entries, rank in SHAPES.values():
        data = scipy.sparse.csr_array(entries) if form == "sparse" else entries
        labels = {"rows": "abcd"[: len(entries)], "columns": "vwxyz"[: entries.shape[1]]}
        labels = {axis: list(names) for axis, names in labels.items() if form == "labelled"}
        matrices.append((rr.matrix(data, field=field, **labels), rank))
    return matrices


def is_zero(A):
    return not any(x != 0 for row in A.tolist() for x in row)


def leading_columns(A):
    return [next((j for j, x in enumerate(row) if x != 0), None) for row in A.tolist()]


def assert_is_echelon_form_of(form, A, rank):
    assert form.rank == rank
    assert leading_columns(form.matrix) == [*form.pivots, *[None] * (len(A) - rank)]
    assert list(form.pivots) == sorted(set(form.pivots))
    assert form.transform @ A == form.matrix
    assert rr.rank(form.transform) == len(A)
    assert (form.matrix.field, form.matrix.columns, form.transform.columns) == (
        A.field,
        A.columns,
        A.rows,
    )


def test_echelon_forms(samples):
    for A, rank in samples:
        reduced = rr.rref(A, transform=True)
        assert_is_echelon_form_of(reduced, A, rank)
        assert (
            reduced.matrix[:rank, list(reduced.pivots)].tolist()
            == np.eye(rank).astype(int).tolist()
        )
        assert rr.steps(A).result.matrix == reduced.matrix
        for pivoting in (None, "first", "stable", "partial", "simple"):
            form = rr.ref(A, transform=True, pivoting=pivoting, normalize=True)
            assert_is_echelon_form_of(form, A, rank)
            assert all(form.matrix[i, j] == 1 for i, j in enumerate(form.pivots))
        assert_is_echelon_form_of(rr.ref(A, transform=True), A, rank)


def test_augmented_columns_never_hold_a_pivot(samples):
    for A, _ in samples:
        for carried in range(A.shape[1] + 1):
            width = A.shape[1] - carried
            for reduce in (rr.rref, rr.ref):
                form = reduce(A, augmented=carried, transform=True)
                assert form.pivots == rr.rref(A[:, :width]).pivots
                assert form.transform @ A == form.matrix


def test_subspaces(samples):
    for A, rank in samples:
        (height, width), right, left = A.shape, rr.nullspace(A), rr.left_nullspace(A)
        assert rr.rank(A) == rank
        assert rr.is_independent(A) == (rank == height)
        assert is_zero(A @ right.T)
        assert is_zero(left @ A)
        for basis, shape, labels in [
            (right, (width - rank, width), A.columns),
            (left, (height - rank, height), A.rows),
            (rr.rowspace(A), (rank, width), A.columns),
            (rr.colspace(A), (rank, height), A.rows),
        ]:
            assert (basis.shape, basis.columns, basis.field) == (shape, labels, A.field)
            assert rr.is_independent(basis)
        assert is_zero(rr.rowspace(A) @ right.T)
        assert is_zero(left @ rr.colspace(A).T)


def test_solutions(samples):
    for A, rank in samples:
        height, width = A.shape
        factors = rr.lu(A)
        assert factors.p @ factors.l @ factors.u == A
        assert leading_columns(factors.l.T) == list(range(height))
        for solve in (lambda b, A=A: rr.solve(A, b), factors.solve):
            b = A @ ([1] * width)
            solution = solve(b)
            assert solution.status == ("unique" if rank == width else "many")
            assert A @ solution.x == b
            assert (solution.nullspace, solution.x.labels) == (rr.nullspace(A), A.columns)
            assert A @ solve(A).x == A
            if rank < height:
                outside = int(np.flatnonzero(np.asarray(rr.left_nullspace(A)[0]) != 0)[0])
                b = [int(i == outside) for i in range(height)]
                solution = solve(b)
                assert (solution.status, solution.x) == ("none", None)
                assert all(x == 0 for x in solution.certificate @ A)
                assert solution.certificate @ b != 0


def test_inverse_and_determinant(samples):
    for A, rank in samples:
        height, width = A.shape
        if height != width:
            for function in (rr.inv, rr.det):
                with pytest.raises(rr.InputError, match=f"square .* {height}×{width}"):
                    function(A)
        elif rank < height:
            assert rr.det(A) == 0
            with pytest.raises(
                np.linalg.LinAlgError, match=f"singular .* rank is {rank}"
            ) as raised:
                rr.inv(A)
            assert raised.value.rank == rank
        else:
            assert rr.det(A) == rr.matrix([[-1 if height else 1]], field=A.field)[0, 0]
            assert rr.inv(A) @ A == np.eye(height, dtype=int)
            assert (rr.inv(A).rows, rr.inv(A).columns) == (A.columns, A.rows)


def test_least_squares(samples):
    for A, _ in samples:
        b = list(range(len(A))) if A.field != rr.GF(2) else [1] * len(A)
        if hasattr(A.field, "order"):
            with pytest.raises(rr.InputError, match="GF"):
                rr.lstsq(A, b)
        else:
            expected = np.linalg.lstsq(np.asarray(A, dtype=complex), np.array(b, dtype=float))[0]
            assert np.allclose(np.asarray(rr.lstsq(A, b), dtype=complex), expected)


def test_shown_work_replays_and_checks(samples):
    for A, _ in samples:
        work = rr.steps(A)
        assert rr.replay(A, work).result == work.result.matrix
        assert rr.check_work([A, *(step.matrix for step in work), work.result.matrix]).is_reduced
        assert [case.result.matrix for case in rr.rref_cases(A)] == [work.result.matrix]
        assert pickle.loads(pickle.dumps(A)) == A


def test_an_added_field_reads_its_operands_and_conjugates():
    i = sympy.I
    A = rr.matrix([[1], [2 * i]], field=GAUSSIAN)
    assert rr.lstsq(A, [1, 0]).tolist() == [sympy.Rational(1, 5)]
    assert rr.lstsq(A.T, [5]).tolist() == [1, -2 * i]
    assert (A @ [i]).tolist() == [i, -2]
    assert rr.solve(A, [i, -2]).x == [i]
    assert rr.replay(A, "R2 <- R2 - (2i) R1").result == [[1], [0]]


def test_everything_prints(samples):
    for A, _ in samples:
        for result in (A, rr.rref(A, transform=True), rr.lu(A), rr.solve(A, [1] * len(A))):
            assert A.field.name in str(result)
            assert A.field.name in repr(result)


@pytest.mark.parametrize(
    ("rule", "first_column", "row_order"),
    [
        ("first", [0, 0, 4, 1, -9], [2, 1, 0, 3, 4]),
        ("stable", [0, 0, 4, 1, -9], [2, 0, 1, 3, 4]),
        ("partial", [0, 0, 4, 1, -9], [4, 1, 2, 3, 0]),
        ("simple", [0, -1, 4, 1, -9], [3, 1, 2, 0, 4]),
        ("simple", [0, 6, 4, 2, -8], [3, 1, 2, 0, 4]),
    ],
)
def test_named_rules_are_followed(rule, first_column, row_order):
    A = np.column_stack([first_column, np.eye(5, dtype=int)])
    moved = np.asarray(rr.ref(A, pivoting=rule, augmented=5).matrix)[:, 1:].astype(bool)
    moved[1:, row_order[0]] = False
    assert moved.argmax(axis=1).tolist() == row_order


def test_small_rational_matrices_match_sympy():
    rng = np.random.default_rng(0)
    for _ in range(60):
        height, width = rng.integers(1, 6, 2)
        entries = [
            [Fraction(int(rng.integers(-2, 3)), int(rng.integers(1, 4))) for _ in range(width)]
            for _ in range(height)
        ]
        expected, pivots = sympy.Matrix(entries).rref()
        R, found = rr.rref(entries)
        assert (R.to_sympy(), found) == (expected, pivots)
        assert [v.to_sympy() for v in rr.nullspace(entries)] == sympy.Matrix(entries).nullspace()
        assert rr.ref(entries, transform=True) == rr.ref(entries, transform=True, pivoting="first")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rr.rref([[1, 2], [3]]), "row 2"),
        (
            lambda: rr.solve([[1, 2], [3, 4]], [1, 2, 3]),
            "2 rows but the right-hand side has 3 entries",
        ),
        (lambda: rr.rank([[1, float("nan")]]), "column 2.*NaN"),
        (lambda: rr.rank(np.array([[1], [np.inf]])), "row 2.*infinite"),
        (lambda: rr.rank(np.array([[np.nan]]), field="GF(2)"), "NaN"),
        (lambda: rr.rank([[1j]], field="RR"), "not real"),
        (lambda: rr.rref([[1, 2]], augmented=3), "between 0 and .* 2, not 3"),
        (lambda: rr.ref([[1]], pivoting="best"), "first, stable, partial, simple"),
        (lambda: rr.rank([[1.0]], tol=-1), "0 or more"),
        (lambda: rr.rank([[1]], field="GF(7)", tol=0.1), "exact"),
        (lambda: rr.solve([[1, 2]], [1], unknowns=["x"]), "2 unknowns"),
        (
            lambda: rr.solve(rr.matrix([[1]], field="GF(7)"), rr.matrix([[1]], field="GF(5)")),
            r"GF\(7\) and GF\(5\)",
        ),
        (lambda: rr.solve({"a": {"x": 1}}, {"b": 1}), "labelled 'b'"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(rr.InputError, match=cause):
        call()


def test_right_hand_sides_are_matched_by_label():
    A = {"first": {"x": 1, "y": 1}, "second": {"y": 2}}
    assert rr.solve(A, {"second": 4}).x.to_dict() == {"x": -2, "y": 2}
    assert rr.solve(A, [0, 4], unknowns=["y", "x"]).x.tolist() == [2, -2]


def test_operands_meet_in_the_wider_field():
    assert rr.solve([[2]], [1.0]).field == rr.RR
    assert rr.lu([[2]]).solve([1j]).x.tolist() == [0.5j]
    assert rr.solve(rr.matrix([[2]], field="GF(7)"), [1]).x.tolist() == [4]
    assert rr.rref([[1, 1], [1, "1.0001"]], tol=0.01).rank == 1


@pytest.mark.parametrize("field", ["QQ", "RR", "GF(2)", "GF(7)"])
def test_input_is_neither_changed_nor_kept(field):
    entries = (
        np.random.default_rng(1)
        .integers(0, 2, (40, 40))
        .astype(float if field == "RR" else np.uint8)
    )
    before, A = entries.copy(), rr.matrix(entries, field=field)
    for function in (rr.rref, rr.ref, rr.lu, rr.det, rr.nullspace, rr.rowspace):
        function(entries, field=field)
        function(A)
    assert np.array_equal(entries, before)
    entries[:] = 0
    np.array(A)[:] = 0
    assert np.array_equal(A, before)
