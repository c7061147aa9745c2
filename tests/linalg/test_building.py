"""identity, zeros, the stacks and packed rows."""

import numpy as np
import pandas
import pytest
import scipy.sparse

import rowreduce as rr

ENTRIES = np.random.default_rng(0).integers(0, 2, (5, 70))


@pytest.mark.parametrize(
    "field", ["QQ", "RR", "CC", "GF(2)", "GF(9)", "GF(2^127-1)", "symbolic", "ZZ", "Z/26"]
)
def test_stacks_follow_numpy(field):
    A, E = rr.matrix(ENTRIES, field=field), ENTRIES
    wide = rr.hstack([A, scipy.sparse.csr_array(E), E[:, 0], A[:, :0], rr.identity(5)])
    assert wide.tolist() == np.hstack([E, E, E[:, :1], np.eye(5, dtype=int)]).tolist()
    tall = rr.vstack(part for part in [[], E.tolist(), A[1], A[:0], rr.zeros(2, 70), A])
    assert tall.tolist() == np.vstack([E, E[1], np.zeros((2, 70), int), E]).tolist()
    if field != "ZZ":  # with the identity over QQ, the integers meet in QQ
        assert wide.field == tall.field == A.field
    assert rr.hstack([A[:0], A[:0]]).shape == (0, 140)
    assert rr.vstack([A[:, :0], A[:, :0]]).shape == (10, 0)
    assert rr.identity(0, field=field).shape == rr.vstack([[]]).shape == (0, 0)


def test_parts_meet_in_one_field():
    assert rr.vstack([[1, 2], [0.5, 1]]).field == rr.RR
    assert rr.vstack([[8.0], rr.matrix([[1]], field="GF(7)")]).tolist() == [[1], [1]]
    assert rr.hstack(["1; 2", "1/2; 3"], field="GF(5)").tolist() == [[1, 3], [2, 3]]
    assert rr.solve(rr.hstack(["1 1; 1 -1", [3, 1]])).x == [2, 1]


def test_stacks_align_and_join_labels():
    A = rr.matrix([[1, 2], [3, 4]], rows="ab", columns="xy")
    wide = rr.hstack([A, pandas.DataFrame({"z": [6, 5]}, index=["b", "a"])])
    assert wide == rr.matrix([[1, 2, 5], [3, 4, 6]], rows="ab", columns="xyz")
    assert (wide.rows, wide.columns) == (("a", "b"), ("x", "y", "z"))
    tall = rr.vstack([[0, 0], A, {"y": 8, "x": 7}])
    assert (tall.tolist()[-1], tall.rows, tall.columns) == ([7, 8], None, ("x", "y"))
    assert rr.vstack([A, A]).rows is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rr.hstack([[[1, 2]], [1, 2]]), "part 1 is a 1×2 matrix and part 2 is a vector of"),
        (lambda: rr.vstack([{"x": 1}, {"y": 1}]), "only part 1 has 'x', and only part 2 has 'y'"),
        (
            lambda: rr.vstack([rr.identity(1, field="GF(2)"), rr.identity(1, field="GF(3)")]),
            r"part 2: .*GF\(2\) and GF\(3\)",
        ),
        (lambda: rr.vstack([]), "nothing to stack"),
        (lambda: rr.vstack("1 2"), "as a list"),
        (lambda: rr.hstack(rr.identity(2)), "as a list"),
        (lambda: rr.hstack([1, 2]), "part 1: cannot make a matrix"),
        (lambda: rr.identity(-1), "n must be an integer"),
        (lambda: rr.zeros(1.5, 2), "m must be an integer"),
        (lambda: rr.from_bits([1, 8], 3), "row 2 has bit 3 set, but the width is 3"),
        (lambda: rr.from_bits([1 << 70], 64), "row 1 has bit 70 set"),
        (lambda: rr.from_bits([-1], 3), "row 1 is negative"),
        (lambda: rr.from_bits([b"ab"], 3), "takes 1 bytes a row, not 2"),
        (lambda: rr.from_bits(np.ones((1, 1), int), 3), "uint8"),
        (lambda: rr.from_bits([[1, 0]], 2), "row 1 is a list"),
        (lambda: rr.from_bits(5, 3), "not a value of type int"),
        (lambda: rr.identity(2).to_ints(), r"GF\(2\), but this one is over QQ"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(rr.InputError, match=message):
        call()


@pytest.mark.parametrize("field", ["QQ", "RR", "GF(2)", "GF(7)", "GF(4)", "Z/26"])
def test_large_sparse_work_stays_sparse(field):
    n = 100_000
    shift = rr.matrix(scipy.sparse.eye_array(n, k=1, dtype=int), field=field)
    M = rr.hstack([shift - 3 * rr.identity(n), rr.zeros(n, n), np.ones(n, int)])
    M = rr.vstack([M, M[0]])
    assert (M.shape, M._storage.nonzero_count()) == ((n + 1, 2 * n + 1), 3 * n + 2)


@pytest.mark.parametrize("width", [0, 1, 7, 8, 63, 64, 65, 130])
@pytest.mark.parametrize("height", [0, 70])
def test_packed_rows(height, width):
    entries = np.random.default_rng(width).integers(0, 2, (height, width))
    ints = [sum(int(bit) << j for j, bit in enumerate(row)) for row in entries]
    packed = np.packbits(entries, axis=1, bitorder="little")
    for rows in (ints, iter(ints), packed, np.asfortranarray(packed), list(map(bytes, packed))):
        A = rr.from_bits(rows, width)
        assert (A.field, A.shape, A.tolist()) == (rr.GF(2), entries.shape, entries.tolist())
    for B in (A, rr.matrix(scipy.sparse.csr_array(entries), field="GF(2)")):
        assert B.to_ints() == ints
        assert B.to_bits().dtype == np.uint8
        assert np.array_equal(B.to_bits(), packed)
    A.to_bits()[...] = 0
    assert A.to_ints() == ints
    if width:
        assert rr.from_bits(packed.tobytes(), width) == A
    if width <= 64:
        assert rr.from_bits(np.array(ints, np.uint64), width) == A
