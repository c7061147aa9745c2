"""Pivoting rules, agreement with SymPy, and the reading of arguments."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

import rowreduce as rr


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
        (lambda: rr.rank([[1.0]], tol=10**400), "finite number"),
        (lambda: rr.GF(4, modulus=[1, 1.5, 1]), "cannot read"),
        (lambda: rr.GF(4, modulus="x^2 + y + 1"), "cannot read the term '.y'"),
        (lambda: rr.matrix("1", decimal=";"), "decimal mark"),
        (lambda: rr.solve([[1]], [1], unknowns=5), "sequence of names"),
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


def test_a_decimal_mark_settles_text_wherever_it_lies(tmp_path):
    (path := tmp_path / "A.csv").write_text("1,250;2\n3;4\n", encoding="utf-8")
    for data in ("1,250\t2\n3\t4", path, ["1,250 x = 2", "3 x = 4"], ["1,250 2", "3 4"]):
        assert rr.matrix(data, decimal=",") == [["5/4", 2], [3, 4]]
        assert rr.matrix(data, decimal=".") == [[1250, 2], [3, 4]]
    with pytest.raises(rr.InputError, match="decimal="):
        rr.matrix("1,250\t2\n3\t4")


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
