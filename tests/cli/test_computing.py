"""The command `eigenspace`, `--primitive` and `--column-order`."""

import io
import json
import re
import shlex
import sys

import pytest

from rowreduce.cli import main


@pytest.fixture
def run(capsys, monkeypatch):
    def run(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin), "utf-8"))
        return main(shlex.split(line)), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "key", "expected"),
    [
        ('eigenspace "1 2; 2 1" -1', "matrix", [["-1", "1"]]),
        ('eigenspace "1 2; 2 1" 4 --field "GF(5)"', "matrix", [["4", "1"]]),
        ('eigenspace "0 2; 1 0" "sqrt(2)"', "matrix", [["sqrt(2)", "1"]]),
        ('eigenspace "1/2 1/2; 1/3 2/3" 1 --left --primitive', "matrix", [["2", "3"]]),
        ("eigenspace 3", "matrix", [["1", "1"]]),
        ("eigenspace - 3 --steps", "matrix", [["1", "1"]]),
        ('eigenspace "1 2; 2 1" k', "assumes", ["k - 3", "k + 1"]),
        ('nullspace "2 3" --primitive --steps', "matrix", [["-3", "2"]]),
        ('nullspace "2; 3" --primitive --left', "matrix", [["-3", "2"]]),
        ('rowspace "4 6" --primitive', "matrix", [["2", "3"]]),
        ('colspace "4; 6" --primitive', "matrix", [["2", "3"]]),
        ('rref "1 2 3; 4 5 6" --column-order 3,1', "pivots", [2, 0]),
        ('rref "1 2 3; 4 5 6" --column-order 2,0,1', "pivots", [2, 0]),
        ('nullspace "1 2" --column-order 2', "matrix", [["1", "-1/2"]]),
        ('solve "x + y + z = 1" --column-order y', "free", [0, 2]),
        ('solve "1 1 1" --unknowns a,b --column-order b', "free", [0]),
        ('solve "x + k*y = 1" --unknowns x,y --column-order 2', "assumes", ["k"]),
    ],
)
def test_answers(run, line, key, expected):
    status, out, err = run(f"{line} --format json", b"2 1\n1 2\n")
    assert status == 0, err
    assert json.loads(out)[key] == expected


@pytest.mark.parametrize(
    ("operands", "nearest"),
    [
        ('"0 2; 1 0" 1.414', "1.414213562"),
        ('"0 2; 1 0" -1.4', "-1.414213562"),
        ('"2/3 0; 0 1" 0.666', "0.6666666667"),
        ('"0 -2; 1 0" 1.414j', "1.414213562i"),
        ('"0.333 0.666; 0.5 0.5" 1', "0.99957"),
        ('"0 2; 1 0" 1.5', None),
        ('"0 2; 1 0" 1.417', None),
        ('"0 2; 1 0" 1', None),
    ],
)
def test_a_value_that_is_no_eigenvalue(run, operands, nearest):
    status, out, err = run(f"eigenspace {operands}")
    assert (status, "not an eigenvalue" in out) == (0, True)
    if nearest is None:
        assert not err
    else:
        assert ("rounded" in err, nearest in err) == (True, True)
        assert "dimension 1" in run(f"eigenspace {operands} {re.search('--tol [^,]+', err)[0]}")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('eigenspace "1 2; 2 1"', "VALUE is missing"),
        ('eigenspace "1 2 3; 4 5 6" 1', "square"),
        ('rref "1 2 3" --column-order 4', "no column 4; give labels, or numbers from 1 to 3"),
        ('rref "1 2 3" --column-order 1,1', "column 1 appears more than once"),
        ('solve "1 2 3" --column-order 3', "from 1 to 2"),
        ('rref "1 2 3" --column-order 1 --steps', "does not go with"),
        ('rowspace "1 2" --primitive --tol 0.1', "over RR"),
    ],
)
def test_errors(run, line, message):
    status, out, err = run(line)
    assert (status, out, message in err) == (2, "", True)
