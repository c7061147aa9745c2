"""ZZ and Z/n as users meet them: names, entries, files, printing and the command."""

import json
import pickle

import numpy as np
import pytest
from scipy.sparse import csr_array

import rowreduce as rr
from rowreduce.cli import main

RINGS = [rr.ZZ, rr.Zmod(26), rr.Zmod(2**64), rr.Zmod(10**30)]


def test_names():
    def named(name):
        return rr.matrix("1", field=name).field

    assert {named(name) for name in ("Z/26", "z / 26", "Z/26Z", "Zmod(26)")} == {rr.Zmod(26)}
    assert (named("Z/2^32"), named("zz")) == (rr.Zmod(2**32), rr.ZZ)
    assert named("Z/7") is rr.GF(7)
    assert rr.Zmod(9) != rr.GF(9)
    for bad in (1, 0, -5, 2.5, "26"):
        with pytest.raises(rr.InputError, match="the modulus of Z/n"):
            rr.Zmod(bad)
    with pytest.raises(rr.InputError, match='use "Z/26"'):
        rr.GF(26)
    assert "not Z/9, the integers modulo 9" in str(rr.solve("2x = 1", field="GF(9)"))


def test_entries():
    assert rr.matrix([[-1, "1/3", 27.0, 2**70]], field="Z/26").tolist() == [[25, 9, 1, 2**70 % 26]]
    assert rr.matrix(np.array([[2**64 - 1]], np.uint64), field="ZZ").tolist() == [[2**64 - 1]]
    with pytest.raises(rr.InputError, match="column 2: 1/2 is not an integer"):
        rr.matrix("1 0.5", field="ZZ")
    with pytest.raises(rr.InputError, match="shares the factor 2"):
        rr.matrix("1/4", field="Z/26")


@pytest.mark.parametrize("ring", RINGS, ids=str)
@pytest.mark.parametrize("size", [13, 2**61, 2**63 - 1])
def test_arithmetic_never_wraps(ring, size):
    entries = np.array([[size, -size], [2, 0]])
    exact = entries.astype(object)
    for A in (rr.matrix(entries, field=ring), rr.matrix(csr_array(entries), field=ring)):
        square = exact @ exact
        assert square == A @ A
        assert (3 * exact, -4 * exact) == (A + A + A, -4 * A)
        assert rr.vstack([A, A @ A]) == np.vstack([exact, square])


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_files_and_pickles_keep_the_ring(ring, tmp_path):
    A = rr.matrix([[2, -3], [0, 2**80]], field=ring)
    copies = [pickle.loads(pickle.dumps(A))]
    for suffix in ("txt", "csv", "json", "mtx", "sms", "tex"):
        rr.write(A, tmp_path / f"A.{suffix}")
        copies.append(rr.read(tmp_path / f"A.{suffix}"))
    assert [(B.field, B.tolist()) for B in copies] == [(ring, A.tolist())] * len(copies)


@pytest.mark.parametrize("field", ["ZZ", "Z/26"])
def test_functions_that_need_a_field_say_what_to_use(field):
    A = rr.matrix("2 3; 4 1", field=field)
    for function in (rr.rref, rr.ref, rr.lu, rr.rref_cases, rr.Span):
        with pytest.raises(rr.InputError, match="hermite"):
            function(A)
    with pytest.raises(rr.InputError, match="hermite"):
        rr.ref(A, pivoting="first")
    with pytest.raises(rr.InputError, match="solve"):
        rr.lstsq(A, [1, 2])
    with pytest.raises(rr.InputError, match="replay"):
        rr.check_work([A, A])


def test_rank_modulo_n_points_to_smith():
    with pytest.raises(rr.InputError, match="smith"):
        rr.rank("2 3", field="Z/26")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["hermite", "2 3 6; 4 1 2"], "Hermite form over ZZ: rank 2, pivots in columns 1, 2"),
        (["hermite", "2 1", "--field", "Z/4", "--steps"], "R2 <- R2 + 2*R1"),
        (["smith", "2 0; 0 3", "--transform"], "L A R = [ 1  0 ]"),
        (["smith", "2 0; 0 3", "--format", "csv"], "1,0\n0,6"),
        (["smith", "; ".join(["0 " * i + "2" + " 0" * (4 - i) for i in range(5)])], "2 (5 times)"),
        (["solve", "2t + 4y = 6", "--field", "Z/8"], "t = 3 + 4*s1 + 2*s2"),
        (["solve", "6x + 10y = 1", "--field", "ZZ"], "(1/2)*R1 has whole coefficients"),
        (["nullspace", "2 4", "--field", "Z/8"], "2 generators"),
        (["nullspace", "2 4", "--field", "ZZ", "--steps"], "a lattice of rank 1"),
        (["det", "2 13; 13 2", "--field", "Z/26"], "Determinant over Z/26: 17"),
    ],
)
def test_the_command(arguments, expected, capsys):
    assert main(arguments) == 0
    assert expected in capsys.readouterr().out


def test_a_smith_form_as_json(capsys):
    assert main(["smith", "2 4; 6 3", "--transform", "--format", "json"]) == 0
    found = json.loads(capsys.readouterr().out)
    left, right, form = (np.array(found[key], int) for key in ("left", "right", "matrix"))
    assert found["factors"] == ["1", "18"]
    assert (left @ [[2, 4], [6, 3]] @ right == form).all()
