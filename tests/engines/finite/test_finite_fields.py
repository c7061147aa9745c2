"""The PLE engine against the textbook engine and galois, and the fields themselves."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from samples import (
    assert_same_elimination,
    needs_kernels,
    on_every_path,
    random_matrix,
    scattered_rank,
)

import rowreduce as rr
from rowreduce.engines import choose
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.engines.finite.wide import WideElimination
from rowreduce.engines.recorded import TextbookElimination

COMPILED = ["GF(2)", "GF(3)", "GF(65521)", "GF(2^31-1)", "GF(2^64-59)", "GF(4)", "GF(2^8)"]
COMPOSED = [
    "GF(2^64+13)",
    f"GF({2**64 - 59}^2)",
    "GF(2^127-1)",
    "GF(2^255-19)",
    "GF(3^6)",
    "GF(2^9)",
    "GF(257^2)",
    "GF(2^64)",
    f"GF({2**89 - 1}^2)",
]
EMPTY_SHAPES = [(0, 0, 0), (0, 3, 0), (3, 0, 0), (4, 5, 0)]
SMALL_SHAPES = [*EMPTY_SHAPES, (1, 1, 1), (9, 9, 9), (21, 8, 6), (7, 30, 7)]


def compare_with_textbook(field, shapes):
    for seed, (height, width, rank) in enumerate(shapes):
        A = scattered_rank(field, height, width, rank, seed)
        on_every_path(partial(rr.rref, transform=True), A)
        A = A._storage
        columns = random_matrix(field, height, 3, seed)._storage
        assert_same_elimination(PLEElimination(A), TextbookElimination(A), columns)


@pytest.mark.parametrize("field", [*COMPILED, "GF(3^5)"])
def test_compiled_panels_match_the_textbook(field):
    compare_with_textbook(field, SMALL_SHAPES)


@pytest.mark.parametrize("field", COMPOSED)
def test_composed_kernels_match_the_textbook(field):
    compare_with_textbook(field, SMALL_SHAPES)


@pytest.mark.parametrize("field", ["GF(2^64+13)", "GF(2^255-19)"])
def test_long_primes_match_the_textbook_with_zeros_and_transform(field):
    for seed, (height, width, rank) in enumerate([(4, 5, 0), *SMALL_SHAPES[4:], (25, 25, 20)]):
        for A in (
            scattered_rank(field, height, width, rank, seed)._storage,
            random_matrix(field, height, width, seed, density=0.4)._storage,
        ):
            fast, oracle = PLEElimination(A), TextbookElimination(A)
            assert fast.transform().equals(oracle.transform())
            assert_same_elimination(fast, oracle, random_matrix(field, height, 3, seed)._storage)


@pytest.mark.parametrize("field", [*COMPILED, "GF(3^5)"])
def test_several_panels_match_the_textbook(field):
    compare_with_textbook(field, [(66, 66, 66), (20, 135, 17)])


@pytest.mark.parametrize("field", ["GF(2)", "GF(65521)", "GF(2^8)", "GF(3^5)", "GF(2^64+13)"])
@needs_kernels
def test_products_cut_into_pieces_change_nothing(field, monkeypatch):
    shape = {"GF(2)": (600, 1100, 530), "GF(2^64+13)": (70, 80, 67)}.get(field, (80, 140, 75))
    A = scattered_rank(field, *shape, 1)
    whole = rr.rref(A, transform=True)
    monkeypatch.setattr(A.field.kernels, "call_size", 10**6 if field == "GF(2)" else 4000)
    monkeypatch.setattr("rowreduce.engines.finite.ple._SMALL_BYTES", 0)
    monkeypatch.setattr("rowreduce.core.kernels.composed.DigitKernels._MOST_EXPANDED_CELLS", 500)
    assert rr.rref(A, transform=True) == whole
    assert whole.transform @ A == whole.matrix


@pytest.mark.parametrize(("order", "modulus"), [(2**8, None), (2**8, 0x11B), (3**5, None)])
def test_extension_fields_match_galois(order, modulus):
    galois = pytest.importorskip("galois")
    theirs = galois.GF(order, irreducible_poly=modulus, compile="python-calculate")
    A = scattered_rank(rr.GF(order, modulus=modulus), 9, 12, 7, 3)
    assert A.field.modulus == tuple(theirs.irreducible_poly.coeffs.tolist())
    assert rr.rref(A).matrix.tolist() == theirs(np.array(A)).row_reduce().tolist()


def test_a_chosen_modulus_in_odd_characteristic():
    field, x = rr.GF(25, modulus="x^2 + 2"), 5
    assert rr.det([[x, 0], [0, x]], field=field) == 3
    A = scattered_rank(field, 30, 34, 25, 1)._storage
    assert_same_elimination(PLEElimination(A), TextbookElimination(A), A.take(columns=slice(0, 2)))


def test_spellings_of_one_field():
    aes = rr.GF(256, modulus="x^8 + x^4 + x^3 + x + 1")
    assert aes == rr.GF(256, modulus=0x11B) == rr.GF(256, modulus=[1, 0, 0, 0, 1, 1, 0, 1, 1])
    assert aes != rr.GF(256)
    assert rr.inv([[0x53]], field=aes).tolist() == [[0xCA]]
    for name, field in [
        (aes.name, aes),
        ("gf(2**8)", rr.GF(256)),
        (" GF( 7 ) ", rr.GF(np.int8(7))),
    ]:
        assert rr.matrix([[1]], field=name).field == field


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("GF(6)", "prime power"),
        ("GF(1)", "prime power"),
        ("GF(0)", "prime power"),
        ("GF(36)", "prime power"),
        ("GF(4, modulus=x^2+1)", "not irreducible"),
        ("GF(4, modulus=x^3+x+1)", "degree 2, not 3"),
        ("GF(4, modulus=x^2+?)", "cannot read the term"),
        ("GF(7, modulus=x+1)", "no modulus"),
        ("GF(9^999999999)", "at most"),
        ("YY", "unknown field"),
    ],
)
def test_fields_that_do_not_exist(name, cause):
    with pytest.raises(rr.InputError, match=cause):
        rr.matrix([[1]], field=name)


def test_entries_that_do_not_exist():
    with pytest.raises(rr.InputError, match=r"column 2: 1/7 does not exist in GF\(7\)"):
        rr.matrix([[1, "1/7"]], field="GF(7)")
    with pytest.raises(rr.InputError, match="row 2, column 1: 9 is not an element"):
        rr.matrix(np.array([[1], [9]]), field="GF(9)")
    for field in ("GF(7)", "GF(9)"):
        with pytest.raises(rr.InputError, match=r"^.{20,250}$"):
            rr.matrix([[Fraction(1, 7 * 10**5000)]], field=field)


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", ">u2", "i4", "u4", "i8", ">i8", "u8"])
@pytest.mark.parametrize("p", [2, 7, 251, 257, 65537, 2**61 - 1, 2**64 - 59, 2**127 - 1, None])
def test_numpy_integers_never_overflow(dtype, p):
    bounds = np.iinfo(dtype)
    values = [[bounds.max, 0, bounds.min, 0], [0, 0, 0, 0], [bounds.max - 1, 0, bounds.max, 0]]
    for array in (np.array(values, dtype)[::-2, ::2], np.array(values, dtype)[::2, ::2].T):
        (a, b), (c, d) = array.tolist()
        field = rr.GF(p) if p else rr.QQ
        assert rr.det(array, field=field) == ((a * d - b * c) % p if p else a * d - b * c)


@pytest.mark.parametrize("field", ["GF(2)", "GF(7)", "GF(2^8)", "GF(3^7)", "GF(2^127-1)"])
def test_wide_matrices_match_the_textbook(field):
    """Of full rank on the first columns; of lower rank; and of full rank only further right."""
    full = random_matrix(field, 4, 2700 if field == "GF(2)" else 600, 1)
    late = rr.hstack([rr.zeros(4, 100, field=field), full])
    for A, is_wide in [(full, True), (rr.vstack([full, full[0]]), False), (late, False)]:
        fast = choose.eliminate(A._storage)
        assert isinstance(fast, WideElimination) == is_wide
        columns = random_matrix(field, len(A), 2, 2)._storage
        assert_same_elimination(fast, TextbookElimination(A._storage), columns)
