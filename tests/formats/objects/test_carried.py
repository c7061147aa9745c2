"""What an object carries is kept or refused, never dropped."""

import array
import pickle
from fractions import Fraction as F

import flint
import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import sparse
from scipy.sparse import csgraph
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix
from sympy.polys.polymatrix import PolyMatrix

import rowreduce as rr
from rowreduce.formats.numbers.floats import binary_parts

ROWS = [[1, 2], [3, 0]]
x, y, k = sympy.symbols("x y k")
DIGITS = "0.1234567890123456789012345678901234567891"
SINGLE = np.array([[0.1, 0.3], [0.7, 2.1]], np.float32)  # of rank 2 if taken for doubles


def over(domain, rows=ROWS):
    return DomainMatrix([[domain.convert(v) for v in row] for row in rows], (2, 2), domain)


MODULAR = {
    "nmod_mat": lambda n: flint.nmod_mat(ROWS, n),
    "fmpz_mod_mat": lambda n: flint.fmpz_mod_mat(ROWS, flint.fmpz_mod_ctx(n)),
    "nmod": lambda n: [[flint.nmod(1, n), 2], [3, 0]],
    "fmpz_mod": lambda n: np.array([[flint.fmpz_mod_ctx(n)(1), 2], [3, 0]], object),
    "DomainMatrix": lambda n: over(sympy.GF(n)),
    "sparse DomainMatrix": lambda n: over(sympy.GF(n)).to_sparse(),
    "SDM": lambda n: over(sympy.GF(n)).to_sdm(),
    "DDM": lambda n: over(sympy.GF(n)).to_ddm(),
    "domain elements": lambda n: over(sympy.GF(n)).to_list(),
    "DomainScalar": lambda n: [[over(sympy.GF(n))[0, 0], 2], [3, 0]],
    "constant polynomials": lambda n: over(sympy.GF(n)[x]),
    "PolyElement": lambda n: over(sympy.GF(n)[x]).to_list(),
    "Poly": lambda n: [[sympy.Poly(v, x, modulus=n) for v in row] for row in ROWS],
    "vectors": lambda n: list(rr.matrix(ROWS, field=f"Z/{n}")),
    "dict of vectors": lambda n: dict(enumerate(rr.matrix(ROWS, field=f"Z/{n}"))),
    "frame": lambda n: pd.DataFrame([[flint.nmod(1, n), 2], [3, 0]]),
}


@pytest.mark.parametrize(("n", "name"), [(4, "Z/4"), (256, "Z/256"), (26, "Z/26"), (5, "GF(5)")])
@pytest.mark.parametrize("kind", MODULAR)
def test_integers_modulo_n_carry_their_ring(kind, n, name):
    A = rr.matrix(MODULAR[kind](n))
    assert (A.field.name, A.tolist()) == (name, ROWS)


@pytest.mark.parametrize("kind", MODULAR)
def test_an_operand_keeps_its_ring(kind):
    A = rr.matrix([[1, 0], [0, 1]], field="GF(7)")
    with pytest.raises(rr.InputError, match=r"GF\(7\) and GF\(5\)"):
        rr.solve(A, MODULAR[kind](5))
    assert rr.solve(A, MODULAR[kind](7)).x.tolist() == ROWS
    assert rr.solve(A, MODULAR[kind](5), field="GF(7)").x.tolist() == ROWS


def test_files_text_and_iterators_as_operands_keep_their_ring(tmp_path):
    A, b = rr.matrix([[1, 0], [0, 1]], field="GF(7)"), rr.matrix([[1], [2]], field="GF(5)")
    rr.write(b, tmp_path / "b.mtx")
    for operand in (tmp_path / "b.mtx", repr(b), (flint.nmod(v, 5) for v in (1, 2))):
        with pytest.raises(rr.InputError, match=r"GF\(7\) and GF\(5\)"):
            rr.solve(A, operand)
    with pytest.raises(rr.InputError, match="mix"):
        rr.solve(A, [flint.nmod(1, 5), flint.nmod(1, 3)])
    assert rr.solve(A, (iter(row) for row in ROWS)).x.tolist() == ROWS


def test_a_galois_right_hand_side_keeps_its_field():
    galois = pytest.importorskip("galois")
    options = {"primitive_element": 2, "verify": False, "compile": "python-calculate"}
    b = galois.GF(8, irreducible_poly="x^3 + x^2 + 1", **options)([1, 4])
    for operand in (b, list(b), dict(enumerate(b))):
        with pytest.raises(rr.InputError, match="cannot combine"):
            rr.solve(rr.matrix([[2, 0], [0, 2]], field="GF(8)"), operand)
        assert rr.solve([[2, 0], [0, 2]], operand).x.tolist() == [6, 2]
    with pytest.raises(rr.InputError, match="modulo 2"):
        rr.matrix([[galois.Poly([1, 1])]])


def test_extension_fields_carry_their_modulus():
    field = rr.GF(27, modulus="x^3 + 2x + 2")
    z = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(3)([2, 2, 0, 1])).gen()
    domain = FiniteExtension(sympy.Poly(x**3 + 2 * x + 2, modulus=3))
    w = domain.generator
    for data in ([[z, z**3 - 2]], [[w, w**3 - 2]], DomainMatrix([[w, w**3 - 2]], (1, 2), domain)):
        A = rr.matrix(data)
        assert (A.field, A.tolist()) == (field, [[3, 5]])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: over(sympy.GF(2)[x], [[x, 1], [1, x]]), "row 1, column 1: .* modulo 2"),
        (lambda: over(sympy.GF(3).frac_field(x), [[1, 1 / x], [1, 0]]), "column 2: .* modulo 3"),
        (lambda: [sympy.GF(2)[x].convert(x + 1)] * 2, "modulo 2"),
        (lambda: [[sympy.Poly(x + 1, modulus=2)]], "modulo 2"),
        (lambda: PolyMatrix([[sympy.Poly(x + 1, modulus=2)]], ring=sympy.GF(2)[x]), "modulo 2"),
        (lambda: over(FiniteExtension(sympy.Poly(x**2 - 2))), "relation"),
        (lambda: over(sympy.QQ.old_poly_ring(x) / [x**2]), "relation"),
        (lambda: flint.arb_mat([[flint.arb(1) / 3]]), "interval"),
        (lambda: mpmath.iv.matrix([[mpmath.iv.mpf([1, 2])]]), "interval"),
        (lambda: [[mpmath.inf, 1]], "infinite"),
        (lambda: [[mpmath.nan, 1]], "NaN"),
        (lambda: [[sympy.Symbol("A", commutative=False)]], "scalar"),
        (lambda: sympy.MatrixSymbol("A", k, 2), "no definite size"),
        (lambda: sympy.FiniteSet(1, 2), "no order"),
    ],
)
def test_what_cannot_be_kept_is_refused(make, message):
    with pytest.raises(rr.InputError, match=message):
        rr.matrix(make())


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: mpmath.matrix(ROWS), "RR"),
        (lambda: mpmath.matrix([[mpmath.mpc(1), 2], [3, 0]]), "CC"),
        (lambda: mpmath.fp.matrix(ROWS), "RR"),
        (lambda: flint.arb_mat(ROWS), "RR"),
        (lambda: flint.acb_mat(ROWS), "CC"),
        (lambda: flint.fmpz_mat(ROWS), "QQ"),
        (lambda: over(sympy.ZZ), "QQ"),
        (lambda: over(sympy.QQ).to_sdm(), "QQ"),
        (lambda: over(sympy.RR), "RR"),
        (lambda: over(sympy.ZZ_I), "QQ"),
        (lambda: over(sympy.QQ[x]).to_list(), "QQ"),
        (lambda: over(sympy.QQ.algebraic_field(sympy.sqrt(2))), "QQ"),
        (lambda: sympy.Array(ROWS), "QQ"),
        (lambda: sympy.Identity(2) * sympy.ImmutableMatrix(ROWS), "QQ"),
        (lambda: sympy.BlockMatrix([[sympy.Matrix(ROWS)[:, j] for j in (0, 1)]]), "QQ"),
        (lambda: pd.DataFrame(ROWS, dtype="category"), "QQ"),
        (lambda: pd.DataFrame(ROWS).astype(pd.SparseDtype(int, 0)), "QQ"),
        (lambda: pd.DataFrame(ROWS).astype(pd.SparseDtype(int, 2)), "QQ"),
        (lambda: pd.DataFrame(ROWS).astype({0: "uint8", 1: "Float64"}), "RR"),
        (lambda: [sparse.csr_array([row]) for row in ROWS], "QQ"),
    ],
)
def test_matrices_keep_their_shape(make, field):
    A = rr.matrix(make())
    assert (A.field.name, A.tolist(), A.rows, A.columns) == (field, ROWS, None, None)


def test_sparse_objects_stay_sparse(monkeypatch):
    monkeypatch.setattr(rr.limits, "dense_bytes", 100_000)
    eye = sparse.eye_array(150, dtype=int, format="csr")
    for data in (
        sympy.SparseMatrix.eye(150),
        DomainMatrix.eye(150, sympy.GF(7)),
        pd.DataFrame.sparse.from_spmatrix(eye),
        [eye[[i]] for i in range(150)],
    ):
        assert (rr.matrix(data).to_scipy() != eye).nnz == 0


@pytest.mark.parametrize(
    "make",
    [
        lambda: sympy.Matrix([[sympy.Float(DIGITS, 40)]]),
        lambda: sympy.Matrix([[sympy.Float(DIGITS, 40)]]).to_DM(sympy.RealField(dps=40)),
        lambda: mpmath.matrix([[DIGITS]]),
        lambda: [[mpmath.mpf(DIGITS)]],
        lambda: pd.DataFrame([[sympy.Float(DIGITS, 40)]]),
    ],
)
def test_long_floats_keep_their_digits(make):
    with mpmath.workdps(40):
        data = make()
        assert rr.matrix(data, field="QQ").tolist() == [[F(DIGITS)]]
        assert rr.matrix(data, field="RR").tolist() == [[float(DIGITS)]]
        with pytest.warns(rr.ReadingWarning, match='rounded to doubles.*field="QQ"'):
            assert rr.matrix(data).field == rr.RR


def test_long_floats_beside_symbols_and_out_of_range():
    long, exact = sympy.Float(DIGITS, 40), sympy.Rational(DIGITS)
    assert rr.matrix([[long, long * k]]).tolist() == [[exact, exact * k]]
    assert rr.matrix([[long * sympy.I]], field="symbolic")[0, 0] == exact * sympy.I
    assert rr.solve([sympy.Eq(x, long)], field="QQ").x[0] == F(DIGITS)
    extremes = [[sympy.Float("1e-400"), mpmath.mpf("-1e400")]]
    assert rr.matrix(extremes, field="QQ").tolist() == [[F(1, 10**400), -(10**400)]]
    assert rr.matrix([[sympy.Float("0.1", 40), sympy.Float(0.1, 40)]]).tolist() == [[0.1, 0.1]]
    with pytest.raises(rr.LimitError):
        rr.matrix([[mpmath.mpf(10) ** 10**9]], field="QQ")


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="long doubles are doubles here")
def test_long_doubles_keep_their_digits():
    entries = np.array([["1.000000000000000001"]], np.longdouble)
    for data in (entries, list(entries), [list(entries[0])], sparse.csr_array(entries)):
        assert rr.matrix(data, field="QQ")[0, 0] == 1 + F(1, 10**18)


def test_shortest_decimals_agree_with_numpy():
    rng = np.random.default_rng(1)
    for kind in (np.float32, np.float64):
        values = rng.normal(size=100) * 10.0 ** rng.integers(-30, 6, 100)
        for value in [*values.astype(kind), *(kind(2.0**e) for e in range(-20, 20))]:
            assert binary_parts(value)[0].shortest_decimal() == F(str(value))


@pytest.mark.parametrize(
    "make",
    [
        lambda: pd.DataFrame(SINGLE),
        lambda: pd.DataFrame(SINGLE, dtype="Float32"),
        lambda: pd.DataFrame(SINGLE).assign(z=0),
        lambda: pd.DataFrame(SINGLE).assign(z=0.0),
        lambda: pd.DataFrame(SINGLE).assign(z=F(0)),
        lambda: pd.DataFrame(SINGLE).astype(pd.SparseDtype("float32", 0)),
        lambda: [pd.Series(row) for row in SINGLE],
        lambda: {"p": pd.Series(SINGLE[0], ["a", "b"]), "q": pd.Series(SINGLE[1], ["a", "b"])},
        lambda: [SINGLE[0], SINGLE[1].tolist()],
        lambda: [[*SINGLE[0], 0], [0.7000001, 2.1, 0]],
        lambda: [array.array("f", row) for row in SINGLE],
        lambda: list(rr.matrix(SINGLE)),
        lambda: (sympy.Matrix([[1, 3], [7, 21]]) / 11).evalf(6),
        lambda: rr.matrix(SINGLE).to_pandas(),
        lambda: [row.to_pandas() for row in rr.matrix(SINGLE)],
        lambda: rr.matrix(SINGLE).to_scipy(),
        lambda: (rr.matrix(SINGLE) @ [[1 / 3, 0], [0, 1 / 7]]).to_pandas(),
        lambda: rr.matrix(pd.DataFrame(SINGLE).assign(z=0), field="CC"),
        lambda: pickle.loads(pickle.dumps(rr.matrix(SINGLE))),
    ],
)
@pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")
def test_single_precision_keeps_its_tolerance(make):
    assert rr.rank(SINGLE.astype(float)) == 2
    assert rr.rank(make()) == 1


def test_each_column_of_a_frame_is_read_in_its_own_type():
    frame = pd.DataFrame({"a": np.float32([0.1]), "b": [0.123456789012], "c": [2**62 + 1]})
    assert rr.matrix(frame, field="QQ").tolist() == [[F("0.1"), F("0.123456789012"), 2**62 + 1]]
    assert rr.matrix(rr.matrix(frame), field="CC")[0, "b"] == 0.123456789012
    with pytest.raises(rr.InputError, match="row 1, column 4: the entry is infinite"):
        rr.matrix(frame.assign(d=np.inf))


def test_a_default_index_is_aligned_with_a_sorted_one():
    frame, b = pd.DataFrame([[2, 0, 0], [0, 3, 0], [1, 0, 4]]), pd.Series([2, 6, 13])
    order = [2, 0, 1]
    for A, right in (
        (frame.loc[order], b),
        (frame, b.loc[order]),
        (rr.matrix(frame), b.loc[order]),
        (rr.matrix(frame, columns="xyz", field="QQ"), b.loc[order]),
        (frame.loc[order], b.loc[order].tolist()),
        (frame.loc[order].to_numpy(), b.loc[order]),
    ):
        assert rr.solve(A, right).x.tolist() == [1, 2, 3]
    assert rr.solve(frame.loc[order], b.to_frame()).x.tolist() == [[1], [2], [3]]
    assert rr.lstsq(frame.loc[order], b).tolist() == [1, 2, 3]
    assert (rr.matrix(frame) @ pd.Series([1, 2, 3]).loc[order]).tolist() == b.tolist()
    assert (rr.matrix(frame[order]) @ pd.Series([1, 2, 3])).tolist() == b.tolist()
    assert rr.matrix([b, b.loc[order]]).tolist() == [b.tolist()] * 2


@pytest.mark.parametrize(
    "system",
    [
        sympy.Matrix([x + y - 3, x - y - 1]),
        sympy.Matrix([[x + y - 3, x - y - 1]]),
        [x + y - 3, x - y - 1],
        [[x + y - 3], [x - y - 1]],
        np.array([x + y - 3, x - y - 1, 0]).reshape(-1, 1),
        sympy.Tuple(sympy.Eq(x + y, 3), sympy.Eq(x - y, 1)),
        sympy.Eq(sympy.Matrix([x + y, x - y]), sympy.Matrix([3, 1])),
        rr.matrix([[x + y - 3], [x - y - 1]]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_expressions_are_a_system(system):
    assert rr.solve(system, unknowns=[y, x]).x.tolist() == [1, 2]
    if getattr(system, "shape", None) != (1, 2):
        assert rr.solve(system).x.tolist() == [2, 1]


@pytest.mark.filterwarnings("ignore::rowreduce.AssumptionWarning")
def test_coefficients_are_not_taken_for_a_system():
    assert rr.solve([k, sympy.S.One], unknowns=["x"]).x.tolist() == [1 / k]
    assert rr.solve([k, k + 1]).x[0].equals(1 + 1 / k)
    assert rr.solve(sympy.Matrix([k, 2 * k]), [1, 2], unknowns=[x]).x.tolist() == [1 / k]


def test_to_scipy_suits_csgraph():
    for data in (ROWS, sparse.csr_array(ROWS)):
        graph = rr.matrix(data).to_scipy()
        assert graph.indices.dtype == graph.indptr.dtype == np.int32
        assert csgraph.structural_rank(graph) == 2
    assert rr.matrix(sparse.csr_array((1, 5))).to_scipy().shape == (1, 5)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
@pytest.mark.parametrize("field", [None, "GF(7)", "ZZ", "RR"])
def test_dask_chunks_may_be_sparse(kind, field):
    dask_array = pytest.importorskip("dask.array")
    entries = np.arange(35).reshape(5, 7) % 3
    chunked = dask_array.from_array(entries, chunks=(2, 3)).map_blocks(kind)
    assert rr.matrix(chunked, field=field).tolist() == entries.tolist()


@pytest.mark.parametrize("kind", [np.float64, np.float32, np.complex128])
def test_floats_of_few_values_into_the_rationals(kind):
    texts = np.random.default_rng(2).choice(["0", "-0", "-1", "0.5", "0.000223", "1e30"], (9, 8))
    entries = np.asfortranarray(texts.astype(kind))
    assert rr.matrix(entries, field="QQ").tolist() == [list(map(F, row)) for row in texts]
    entries[4, 5] = np.nan
    with pytest.raises(rr.InputError, match="row 5, column 6: the entry is NaN"):
        rr.matrix(entries, field="QQ")
