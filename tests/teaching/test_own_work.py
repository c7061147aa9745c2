"""replay and check_work."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import rowreduce as rr

A = [[1, 2, 3], [3, 4, 5], [2, 0, 8]]


def test_replay():
    work = rr.replay(A, "R2 <- R2 - 3 R1; R1 <-> R3; R3 <- R3/2")
    assert [(s.kind, s.row, s.other, s.factor) for s in work] == [
        ("add", 1, 0, -3),
        ("swap", 0, 2, None),
        ("scale", 2, None, Fraction(1, 2)),
    ]
    assert work.result == work[-1].matrix == rr.matrix("2 0 8; 0 -2 -4; 1/2 1 3/2")


@pytest.mark.parametrize(
    "text",
    [
        "R2 <- R2 - 3R1",
        "R2 ← R2 − 3·R1",
        "R₂ → R₂ − 3R₁",
        "R2 - 3*R1 -> R2",
        "-3R1 + R2 -> R2",
        "r2 = r2 + (-3) r1",
        "R_2 := R_{2} + -3 R_1",
        "R2 -= 3 R1",
        "R2 <- R2 - R1*3",
        "R2 <- R2 - 6 R1/2",
        "R2 <- R2 - 30e-1 R1",
        "R2 <- (2 R2 - 6 R1)/2",
        "R2 <- R2 - 3/2 (R1 + R1)",
        "R2 <- -(3R1 - R2)",
        "R2 <- R2 - - -3 R1",
        "R2 <- R2 - R1, R2 <- R2 - 2R1  # twice\n",
        "swap R1 and R2; R1 += -3R2; R2 ↔ R1",
    ],
)
def test_ways_to_write_an_operation(text):
    assert rr.replay(A, text).result == [[1, 2, 3], [0, -2, -4], [2, 0, 8]]


def test_printed_complex_steps_replay():
    work = rr.steps([[1 + 1j, 2, 1], [3, 4j, -1 - 2j]])
    again = rr.replay(work.start, map(str, work))
    assert np.allclose(again.result, work.result.matrix, atol=1e-6)


def test_a_compound_operation_is_split():
    assert list(map(str, rr.replay(A, ["R3 <- 2R3 - R1 - R2"]))) == [
        "R3 <- 2*R3",
        "R3 <- R3 - R1",
        "R3 <- R3 - R2",
    ]


def test_factors_belong_to_the_field():
    assert rr.replay([[1, 2]], "R1 <- R1/3", field="GF(7)").result == [[5, 3]]
    assert rr.replay([[1, 2]], "R1 <- 3 R1*3", field="GF(4)").result == [[2, 3]]
    assert rr.replay([[1e-20, 1.0], [1.0, 1.0]], "R1 *= 2").result == [[2e-20, 2.0], [1.0, 1.0]]
    k = sympy.Symbol("k")
    work = rr.replay([[1, 2], [0, 1]], "R2 <- R2 + kR1; R1 <- R1/(k - 1)")
    assert work.result == [[1 / (k - 1), 2 / (k - 1)], [k, 2 * k + 1]]
    assert work.assumes == (k - 1,)


@pytest.mark.parametrize(
    ("entries", "field"),
    [("0 2 4; 3 1 -1; 5 1/2 2", field) for field in ("QQ", "GF(7)", "GF(9)")]
    + [("k 1 2; 1-k k^2 sqrt(2)", None)],
)
def test_printed_steps_replay(entries, field):
    source = rr.matrix(entries, field=field)
    work = rr.steps(source)
    assert rr.replay(source, work).result == work.result.matrix
    assert rr.replay(source, map(str, work)).result == work.result.matrix


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("R1 <-> R2; R4 <- 2 R4", "operation 2.*no row R4"),
        ("R0 <-> R1", "no row R0"),
        ("R1 <- 0 R1", "loses R1"),
        ("R1 <- R2", "loses R1"),
        ("R1 <- R1 + R2 - R1", "loses R1"),
        ("R1 <- R1 + 1", "not a multiple of a row"),
        ("R1 <- R1 * R2", "not a multiple of a row"),
        ("R1 <- 1/R1", "not a multiple of a row"),
        ("R1 <- R1^2", "cannot follow a row"),
        ("R1 <- R1/0", "operation 1"),
        ("R1 <- (R1", "brackets do not match"),
        ("R1 <- " + "(" * 99 + "R1" + ")" * 99, "nested"),
        ("R1 + R2", "one arrow"),
        ("R1 + R2 <- R1", "which row changes"),
        ("2 R1 <-> R2", "one row on each side"),
        (7, "an operation is text"),
    ],
)
def test_bad_operations(text, message):
    with pytest.raises(rr.InputError, match=message):
        rr.replay(A, text)


def random_work(generator, field):
    height = generator.randint(2, 4)
    rows = [[generator.randint(-9, 9) for _ in range(height + 2)] for _ in range(height)]
    order = generator.choice(["gauss-jordan", "forward-back"])
    return rr.steps(rr.matrix(rows, field=field), order=order)


@pytest.mark.parametrize("field", ["QQ", "GF(2)", "GF(101)", "GF(16)", "RR", "CC"])
def test_right_work_passes_however_many_steps_are_skipped(field):
    generator = random.Random(field)
    for _ in range(25):
        work = random_work(generator, field)
        kept = [step.matrix for step in work if generator.random() < 0.4]
        report = rr.check_work([work.start, *kept, work.result.matrix])
        assert (report.first_error, report.is_echelon, report.is_reduced) == (None, True, True)


@pytest.mark.parametrize("field", ["QQ", "GF(101)", "RR"])
def test_one_slip_is_found(field):
    generator, located, trials = random.Random(field), 0, 40
    for _ in range(trials):
        work = random_work(generator, field)
        matrices = [work.start.tolist(), *(step.matrix.tolist() for step in work)]
        index = generator.randrange(1, len(matrices))
        row = work[index - 1].row
        column = work.start.shape[1] - generator.randint(1, 2)
        right = matrices[index][row][column]
        matrices[index][row][column] += generator.choice([-2, -1, 1, 3])
        report = rr.check_work(matrices, field=field)
        assert (report.first_error, report.row) == (index, row)
        located += report.column == column and abs(report.expected - right) < 1e-9
    assert located >= 0.95 * trials


def test_a_slip_in_the_entry_that_was_to_be_cleared():
    report = rr.check_work(["1 2 3 4; 2 5 7 1", "1 2 3 4; 4 1 1 -7"])
    assert (report.row, report.column, report.expected) == (1, 0, 0)


def test_a_forgotten_right_hand_side_amid_a_swap():
    report = rr.check_work(
        ["2 5 1 | 9; 1 2 3 | 4; 3 1 1 | 2", "1 2 3 | 4; 0 1 -5 | 9; 0 -5 -8 | -10"]
    )
    assert (report.first_error, report.row, report.column, report.expected) == (1, 1, 3, 1)
    assert "row 2, column 4 should probably be 1" in str(report)


def test_a_row_with_several_slips_names_no_entry():
    report = rr.check_work(["1 2 3 4 5; 2 5 7 1 1", "1 2 3 4 5; 0 1 1 9 11"])
    assert (report.row, report.column) == (1, None)
    assert "[ 0  1  1  -7  -9 ]" in str(report)


def test_two_rows_changed_at_once_lose_rank():
    report = rr.check_work(["1 2 3; 4 5 6", "-3 -3 -3; 3 3 3"])
    assert (report.first_error, report.row) == (1, 1)
    assert "rank drops from 2 to 1" in report.reason


def test_zero_rows_may_be_dropped_but_columns_may_not():
    assert rr.check_work(["1 2; 2 4", "1 2"]).first_error is None
    assert rr.check_work(["1 2; 2 5", "1 2"]).first_error == 1
    assert "2 columns" in rr.check_work(["1 2 3", "1 2"]).reason


def test_labelled_columns_may_change_places():
    assert rr.check_work([[{"p": 1, "q": 2}], [{"q": 4, "p": 2}]]).first_error is None
    assert rr.check_work([[{"p": 1, "q": 2}], [{"q": 1, "p": 2}]]).first_error == 1
    work = ["cats + 2 dogs = 5; cats - dogs = 2", "2 dogs + cats = 5; -3 dogs = -3"]
    assert "follows: R2 <- R2 - R1" in str(rr.check_work(work))


def test_the_imaginary_unit_holds_for_every_text():
    assert rr.replay("1 j", "R1 <- j R1", imaginary="j").result == [[sympy.I, -1]]
    assert rr.check_work(["1 j", "j -1"], imaginary="j").first_error is None
    assert rr.steps("j", goal="solve", b="j", imaginary="j").start == [[sympy.I, sympy.I]]


def test_a_zero_row_is_explained():
    assert "R2 <- R2 - 2*R1" in str(rr.check_work(["1 2; 2 4", "1 2; 0 0"]))


def test_it_says_when_a_slip_cannot_show():
    report = rr.check_work(["1 2; 3 4", "1 2; 0 -3"])
    assert report.first_error is None
    assert "R2 <- (3/2)*R2 - (9/2)*R1" in str(report)
    assert "a slip can pass" in str(report)


@pytest.mark.parametrize(
    ("last", "form"),
    [
        ("1 0 2; 0 1 3", (True, True)),
        ("1 1 2; 0 1 3", (True, False)),
        ("2 0 2; 0 1 3", (True, False)),
        ("0 0 0; 0 1 3", (False, False)),
        ("1 0 2; 1 1 3", (False, False)),
        ("1 0 | 2; 0 0 | 3", (True, True)),
        ("1 0 2; 0 0 3", (True, False)),
    ],
)
def test_the_form_of_the_last_matrix(last, form):
    report = rr.check_work([last])
    assert (report.is_echelon, report.is_reduced) == form


def test_rounded_work_needs_a_tolerance():
    work = ["3 1 2; 0 1 1", "1 0.333 0.667; 0 1 1"]
    assert rr.check_work(work).first_error == 1
    assert rr.check_work(work, tol=0.001).first_error is None


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_floats_of_any_size(scale):
    start = np.random.default_rng(0).normal(size=(3, 4)) * scale
    matrices = [start, *(np.array(step.matrix) for step in rr.steps(start))]
    assert rr.check_work(matrices).first_error is None
    matrices[3][2, 3] *= 1.001
    assert rr.check_work(matrices).first_error == 3


def test_a_row_of_rounding_noise_counts_as_zero():
    first = np.array([[0.1, 0.2, 0.3], [0.3, 0.6, 0.9]])
    second = np.array([first[0], first[1] - 3 * first[0]])
    assert second[1].any()
    report = rr.check_work([first, second, [[1.0, 2.0, 3.0], second[1]]])
    assert (report.first_error, report.is_reduced) == (None, True)


def test_a_slip_in_scaling_a_short_row():
    report = rr.check_work(["1 -1 5; 0 2 13", "1 -1 5; 0 1 13/4"])
    assert (report.row, report.column, report.expected) == (1, 2, Fraction(13, 2))


def test_parameters():
    assert rr.check_work(["1 k 1; k 1 1", "1 k 1; 0 1-k^2 1-k"]).first_error is None
    report = rr.check_work(["1 k 1; k 1 1", "1 k 1; 0 1-k^2 1+k"])
    assert (report.row, report.column, report.expected) == (1, 2, 1 - sympy.Symbol("k"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_with_notes_between_the_matrices(tmp_path, encoding):
    text = (
        "# homework\n2 4 | 6\n3 5 | 7\n \n\n1 2 | 3   R1 ← R1/2\n3 5 | 7\n"
        "R2 <- R2 - 3 R1\n1 2 | 3\n0 -1 | 2\n"
    )
    path = tmp_path / "work.txt"
    path.write_text(text, encoding=encoding, newline="\r\n")
    for source in (path, path.read_bytes(), text):
        report = rr.check_work(source)
        assert (report.first_error, report.row, report.column, report.expected) == (2, 1, 2, -2)


@pytest.mark.parametrize(
    "note", ["  R2 <- -R2/3", " R2 /= -3", "   -1/3 R2 -> R2", "\n-1/3 R2 -> R2"]
)
def test_an_operation_beside_a_row_takes_no_entry(note):
    report = rr.check_work(f"1 2 3\n0 -3 -6\n\n1  2  3\n0  1  2{note}")
    assert report.matrices[1] == [[1, 2, 3], [0, 1, 2]]


@pytest.mark.parametrize(
    ("matrices", "message"), [([], "no matrix"), ("1 2\n\n1 2\n3", "matrix 2"), (7, "sequence")]
)
def test_bad_work(matrices, message):
    with pytest.raises(rr.InputError, match=message):
        rr.check_work(matrices)
