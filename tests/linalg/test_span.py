"""Span, against ranks and reduced forms that are found from scratch."""

import copy
import pickle
import warnings

import numpy as np
import pytest
import scipy.sparse
import sympy
from samples import random_matrix, scattered_rank

import rowreduce as rr
from rowreduce.core.storage.sparse import SparseStorage

FIELDS = ["QQ", "GF(2)", "GF(3)", "GF(65521)", "GF(2^127-1)", "GF(9)", "GF(2^8)"]


def sparse(A):
    return rr.Matrix(SparseStorage.of(A._storage))


def row_rank_profile(A):
    return list(rr.rref(A.T).pivots)


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("form", [lambda A: A, sparse], ids=["dense", "sparse"])
@pytest.mark.parametrize("shape", [(14, 9, 6), (12, 5, 5), (24, 70, 19), (3, 4, 0)])
def test_growing_gives_the_row_space(field, form, shape):
    A = form(scattered_rank(field, *shape, seed=shape[0]))
    profile, one_by_one = row_rank_profile(A), rr.Span()
    assert [i for i, row in enumerate(A) if one_by_one.add(row)] == profile
    spans = [one_by_one, rr.Span(A), rr.Span(list(A))]
    for cut in (1, len(A) - 2):
        spans.append(rr.Span(A[:cut]))
        assert spans[-1].extend(A[cut:]) == [i - cut for i in profile if i >= cut]
    members = random_matrix(field, 2, len(A), 1) @ A
    for span in spans:
        assert (span.basis, span.dimension, span.field) == (rr.rowspace(A), len(profile), A.field)
        for v in members:
            assert v in span
            assert span.coordinates(v) @ A[profile, :] == v
    pivots = list(rr.rref(A).pivots)
    for v in random_matrix(field, 3, shape[1], 2):
        is_member = rr.rank(rr.vstack([A, v])) == len(profile)
        assert (v in span) == (span.coordinates(v) is not None) == is_member
        assert v - span.reduce(v) in span
        assert not any(span.reduce(v)[pivots])


@pytest.mark.parametrize("field", [*FIELDS, "RR", "CC"])
@pytest.mark.parametrize("seed", range(4))
def test_sum_and_intersection(field, seed):
    exact = "QQ" if field in ("RR", "CC") else field
    common = random_matrix(exact, seed, 11, seed, 0.6)
    A, B = (
        random_matrix(exact, 7, 3 + seed, k) @ rr.vstack([common, random_matrix(exact, 3, 11, k)])
        for k in (10 + seed, 20 + seed)
    )
    unit = {"RR": 0.1, "CC": 0.1 + 0.3j}.get(field, 1)
    U, V = rr.Span(unit * A), rr.Span(unit * B)
    assert (U + V).dimension == rr.rank(rr.vstack([A, B]))
    assert (U + V).dimension + (U & V).dimension == U.dimension + V.dimension
    assert U & V <= U <= U + V >= V >= U & V
    assert (U & V, U + V, U & U) == (V & U, V + U, U)
    assert (U.dimension, V.dimension) == (rr.rank(A), rr.rank(B))
    assert not U <= V
    assert U != V


@pytest.mark.parametrize("length", [1, 63, 64, 65, 128, 200])
def test_every_form_of_a_vector_of_bits(length):
    A = scattered_rank("GF(2)", length + 9, length, max(1, length - 3), length)
    entries = np.asarray(A).astype(np.int64)
    forms = [
        A,
        A.to_ints(),
        list(map(bytes, A.to_bits())),
        entries.tolist(),
        (entries - 2**70 * np.ones(1, object)).tolist(),
        list(map(tuple, entries.astype(bool).tolist())),
        np.asfortranarray(entries + 2),
        *(entries.astype(kind) for kind in (bool, np.uint8, ">i4", float)),
    ]
    profile, basis = row_rank_profile(A), rr.rowspace(A)
    for rows in forms:
        span, grown = rr.Span(length=length, field="GF(2)"), []
        for i, row in enumerate(rows):
            was_member = row in span
            assert span.add(row) is not was_member
            grown += [i] * (not was_member)
        assert (grown, span.basis) == (profile, basis)
    assert rr.Span(length=length, field="GF(2)").extend(A.to_ints()) == profile
    if length <= 64:
        assert rr.Span(np.array(A.to_ints(), np.uint64), length=length, field="GF(2)") == span


def test_many_rows_of_bits_go_to_the_blocked_engine_and_back(simd_path):
    A = scattered_rank("GF(2)", 1100, 700, 650, 5)
    span = rr.Span(A[:500])
    grown = [500 + i for i, row in enumerate(A[500:520]) if span.add(row)]
    grown += [520 + i for i in span.extend(A[520:])]
    profile = row_rank_profile(A)
    assert (grown, span.basis) == ([i for i in profile if i >= 500], rr.rowspace(A))
    assert span.coordinates(A[-1]) @ A[profile, :] == A[-1]


@pytest.mark.parametrize("field", ["GF(2)", "GF(7)", "QQ"])
def test_a_large_sparse_span_stays_sparse(field):
    n = 40_000
    pairs = scipy.sparse.eye_array(n, 2 * n, dtype=int) + scipy.sparse.eye_array(
        n, 2 * n, k=n, dtype=int
    )
    A = rr.matrix(pairs, field=field)
    span = rr.Span(A[:-1])
    assert [span.add(v) for v in (A[0] + A[5], A[-1])] == [False, True]
    assert span.basis._storage.is_sparse
    assert span.basis == A


def test_floats_follow_the_rank_rule():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(30, 12)) @ rng.normal(size=(12, 20))
    A[3] = A[0] / 3 - A[1]
    span = rr.Span()
    grown = [i for i, row in enumerate(A) if span.add(row)]
    assert grown == rr.Span().extend(A) == [0, 1, 2, *range(4, 13)]
    assert np.allclose(span.basis, rr.rowspace(A))
    assert np.allclose(span.coordinates(A[20]) @ A[grown], A[20])
    assert not any(span.reduce(A[20]))
    outside = A[20] + 1e-6 * rng.normal(size=20)
    assert outside not in span
    assert outside in rr.Span(A, tol=1e-3)
    assert span == rr.Span(span.basis) == rr.Span(scipy.sparse.csr_array(A))
    assert rr.Span(A.astype(np.float32)).dimension == 12


@pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")
@pytest.mark.parametrize("scale", [1e-200, 1e-20, 1e20, 1e200])
def test_units_do_not_hide_a_float_vector(scale):
    rows = np.array([[scale, 2 * scale, 0], [1, 1, 1], [2, 3, 1]])
    span = rr.Span()
    assert [span.add(row) for row in rows] == [True, True, False]
    assert np.allclose(np.asarray(span.coordinates(rows[2])) * [scale, 1], [1, 1])


def test_parameters_are_assumed_aloud_and_once():
    k, span = sympy.Symbol("k"), rr.Span([[1, "k", 0]])
    with pytest.warns(rr.AssumptionWarning, match="k - 2"):
        assert [1, 2, 0] not in span
    with pytest.warns(rr.AssumptionWarning) as caught:
        assert span.add(["k", 1, 0])
    assert set(caught[0].message.assumes) == {k - 1, k + 1}
    assert span.basis == [[1, 0, 0], [0, 1, 0]]
    assert span.coordinates([1 + k, 1 + k, 0]) == [1, 1]
    assert (span & rr.Span([[1, 0, 0], [0, 0, 1]])).dimension == 1
    with pytest.warns(rr.AssumptionWarning, match="k != 0"):
        assert rr.Span([["k", 1]]).basis == [[1, "1/k"]]
    assert ["2", "sqrt(2)"] in rr.Span([["sqrt(2)", 1]])


def test_an_inferred_field_widens_and_a_named_one_does_not():
    span = rr.Span([[1, 2, 0]])
    assert ([0.1, 0.2, 0] in span, span.add([0.5, 1, 0]), span.field) == (True, False, rr.QQ)
    assert (span.add([0, 0, 1j]), span.field) == (True, rr.CC)
    named = rr.Span([[1, 2]], field="QQ")
    assert (named.add([0.1, 0]), named.field, named.coordinates([1, 0])) == (True, rr.QQ, [0, 10])
    assert (named + rr.Span([[1.0, 0.0]])).field == rr.RR
    assert rr.Span(rr.identity(2), field="GF(3)").field == rr.GF(3)


def test_labels():
    span = rr.Span({"u": {"x": 1, "y": 1}, "v": {"x": 2, "y": 2}, "w": {"z": 1}})
    assert span.basis.columns == ("x", "y", "z")
    assert span.coordinates({"z": 3, "y": 2, "x": 2}).to_dict() == {"u": 2, "w": 3}
    assert span.reduce({"x": 1}).to_dict() == {"x": 0, "y": -1, "z": 0}
    bits = rr.Span(rr.matrix([[1, 0]], columns="ab", field="GF(2)"))
    assert rr.matrix([[0, 1]], columns="ba", field="GF(2)")[0] in bits
    assert bits == rr.Span(rr.matrix([[0, 1]], columns="ba", field="GF(2)"))


@pytest.mark.parametrize("field", ["GF(2)", "GF(7)", "QQ", "RR"])
def test_a_failed_addition_changes_nothing(field):
    span = rr.Span(rr.matrix([[1, 1, 0]], columns="abc", field=field))
    stranger = rr.matrix([[0, 1, 1]], field="GF(5)")
    for v, message in [
        ([1, 0], "3 for the span, and 2 for the vector"),
        (np.ones(4, int), "3 for the span, and 4 for the vector"),
        ([0, 1, None], "column 3"),
        ([0, 1, float("nan")], "NaN"),
        ({"a": 1, "d": 1}, "only the span has 'b', 'c', and only the vector has 'd'"),
        (stranger[0], r"for the span, and GF\(5\) for the vector"),
        (np.eye(3, dtype=int), "one vector, not a 3×3 matrix"),
        (8, "bit 3" if field == "GF(2)" else r"GF\(2\)"),
        (-1, "negative" if field == "GF(2)" else r"GF\(2\)"),
    ]:
        with pytest.raises(rr.InputError, match=message):
            span.add(v)
    with pytest.raises(rr.InputError):
        span.extend([[0, 0, 1], [0, 1]])
    with pytest.raises(rr.InputError, match=r"for the left span, and GF\(5\) for the right span"):
        span + rr.Span(stranger)
    with pytest.raises(rr.InputError, match="2 for the right span, and 3 for the left span"):
        assert span <= rr.Span(length=2)
    assert span != rr.Span(stranger)
    assert (span.basis, span.field.name) == ([[1, 1, 0]], field)


def test_a_warning_that_is_raised_changes_nothing():
    span = rr.Span([[1, "k"]])
    with warnings.catch_warnings(), pytest.raises(rr.AssumptionWarning):
        warnings.simplefilter("error")
        span.add([1, 2])
    assert span.dimension == 1


def test_a_typed_column_is_several_vectors_or_one_as_the_call_asks():
    assert rr.Span("1; 2").basis == [[1]]
    assert "1; 2" in rr.Span("2 4")


def test_rounded_decimals_are_pointed_out():
    with pytest.warns(rr.RankWarning, match="look rounded"):
        assert rr.Span("1 3; 0.333333 1").dimension == 2


@pytest.mark.parametrize("field", ["GF(2)", "GF(9)", "QQ", "RR", "symbolic"])
def test_copies_and_pickles_grow_apart(field):
    span = rr.Span(rr.matrix([[1, 1, 0], [1, 0, 0]], rows="uv", columns="abc", field=field))
    for twin in (
        span.copy(),
        copy.copy(span),
        copy.deepcopy(span),
        pickle.loads(pickle.dumps(span)),
    ):
        assert (twin, twin.basis, repr(twin)) == (span, span.basis, repr(span))
        assert twin.coordinates([1, 0, 0]).to_dict() == {"u": 0, "v": 1}
        assert twin.add([0, 0, 1])
        assert (twin.dimension, span.dimension) == (3, 2)
    assert pickle.loads(pickle.dumps(rr.Span(field=field))).add([1, 0])


@pytest.mark.parametrize("field", [None, "GF(2)", "GF(7)", "RR", "symbolic"])
def test_empty_spans(field):
    empty, line = rr.Span(field=field), rr.Span([[1, 1]], field=field)
    assert (empty.dimension, empty.basis.shape, empty.extend([])) == (0, (0, 0), [])
    assert ([0, 0] in empty, [0, 1] in empty, empty.reduce([0, 1])) == (True, False, [0, 1])
    assert empty.coordinates([0, 0]).tolist() == []
    assert (empty + line, line + empty, empty & line, line & empty) == (line, line, empty, empty)
    assert empty <= line
    assert rr.Span(length=3, field=field).basis.shape == (0, 3)
    point = rr.Span(length=0, field=field)
    assert ([] in point, point.add([])) == (True, False)
    with pytest.raises(rr.InputError, match="2 for the span, and 0 for the vector"):
        line.add([])


def test_rings_are_refused_with_advice():
    for call in (lambda: rr.Span(field="ZZ"), lambda: rr.Span(rr.identity(2, field="Z/4"))):
        with pytest.raises(rr.InputError, match="use rowspace or hermite"):
            call()


@pytest.mark.parametrize("form", [lambda A: A, sparse], ids=["dense", "sparse"])
def test_an_unlucky_prime_decides_nothing(form):
    from rowreduce.engines.incremental.exact import _PRIME as p

    rows = [[1, 1, 0, 0], [1, 1 + p, 0, 0], [0, 1, 0, 0], [0, 0, f"1/{p}", 1], [0, 0, 1, p]]
    span = rr.Span()
    assert [span.add(row) for row in form(rr.matrix(rows))] == [True, True, False, True, False]


@pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")
@pytest.mark.parametrize("n", [8, 14])
def test_first_rows_that_are_nearly_dependent(n):
    """A birth and death process, whose steady state spans many orders of magnitude."""
    rates = np.eye(n, k=1) / 1000 + np.eye(n, k=-1)
    A = rates - np.diag(rates.sum(axis=1))
    span = rr.Span()
    accepted = A[span.extend(A)]
    assert span.dimension == len(span.basis) == n - 1
    for v in A:
        weights = np.asarray(span.coordinates(v))
        assert np.abs(weights @ accepted - v).max() <= 1e-12 * np.abs(weights).max()
