"""What `test_grid.py` asks of each public call. A check returns the answer, where that is unique.

Each gets a matrix and its rank, and makes the call under test first, so that a refusal is its own.
"""

import pickle

import numpy as np
import pytest
import sympy

import rowreduce as rr
from rowreduce.formats.files.paths import WRITE_FORMATS
from rowreduce.render import FORMATS, blocks_of, write

CHECKS = {}


def check(*names):
    """With several names, the check is given the one that it is run for."""

    def register(function):
        for name in names:
            extra = (name,) * (len(names) > 1)
            CHECKS[name] = lambda A, rank, extra=extra: function(A, rank, *extra)

    return register


def same(X, Y):
    """Entries and labels; floats up to rounding."""
    if X.field.is_exact:
        return X == Y
    labels = zip(X._label_axes(), Y._label_axes(), strict=True)
    agree = X.shape == Y.shape and all(None in pair or pair[0] == pair[1] for pair in labels)
    return agree and np.abs(np.asarray(X) - np.asarray(Y)).max(initial=0) < 1e-12


def is_zero(X):
    entries = np.asarray(X)
    return not (entries != 0 if X.field.is_exact else abs(entries) > 1e-12).any()


def is_over(X, A, *labels):
    return (X.field, X._label_axes()) == (A.field, labels)


def eye(n, A):
    return rr.identity(n, field=A.field)


def ones(n, A):
    return rr.matrix(np.ones((1, n), int), field=A.field)[0]


def unit_vector(i, n):
    return [int(k == i) for k in range(n)]


def outside_columns(A):
    """A right-hand side with no solution."""
    return unit_vector(next(i for i, x in enumerate(rr.left_nullspace(A)[0]) if x != 0), len(A))


def leading_columns(A):
    return [next((j for j, x in enumerate(row) if x != 0), None) for row in A.tolist()]


def is_invertible(M):
    return rr.inv(M).shape == M.shape  # or it raises


def assert_echelon(form, A, rank):
    assert leading_columns(form.matrix) == [*form.pivots, *[None] * (len(A) - rank)]
    assert list(form.pivots) == sorted(set(form.pivots))
    assert same(form.transform @ A, form.matrix)
    assert is_invertible(form.transform)
    assert is_over(form.matrix, A, None, A.columns)
    assert is_over(form.transform, A, None, A.rows)


@check("rref", "hermite")
def _(A, rank, name):
    function = getattr(rr, name)
    form = function(A, transform=True, field=A.field)
    assert_echelon(form, A, rank)
    assert form.matrix[:rank, list(form.pivots)] == eye(rank, A)
    assert same(function(A, field=A.field).matrix, form.matrix)
    return form.matrix


@check("ref")
def _(A, rank):
    assert_echelon(form := rr.ref(A, transform=True), A, rank)
    return form.matrix


@check("ref by rule")
def _(A, rank):
    for rule in ("first", "partial") if A.rows else ("stable", "simple"):
        form = rr.ref(A, transform=True, pivoting=rule, normalize=True)
        assert [form.matrix[place] for place in enumerate(form.pivots)] == [1] * rank
        assert same(form.transform @ A, form.matrix)
    assert_echelon(form, A, rank)


@check("augmented")
def _(A, rank):
    carried = (A.shape[1] + 1) // 2
    for function in (rr.rref, rr.ref):
        form = function(A, augmented=carried, transform=True)
        assert form.pivots == rr.rref(A[:, : A.shape[1] - carried]).pivots
        assert same(form.transform @ A, form.matrix)


@check("column_order")
def _(A, rank):
    backwards = list(A.columns or range(A.shape[1]))[::-1]
    form = rr.rref(A, column_order=backwards)
    assert same(form.matrix[:, ::-1], rr.rref(A[:, ::-1]).matrix)
    b = A @ ones(A.shape[1], A)
    solution = rr.solve(A, b, column_order=backwards)
    assert sorted(solution.free + form.pivots) == list(range(A.shape[1]))
    assert same(A @ solution.x, b)
    assert same(solution.nullspace, rr.nullspace(A, column_order=backwards))
    return form.matrix


@check("smith")
def _(A, rank):
    form = rr.smith(A, transform=True, field=A.field)
    assert form.factors == rr.smith(A, field=A.field).factors == (1,) * rank
    assert form.left @ A @ form.right == form.matrix
    assert is_invertible(form.left)
    assert is_invertible(form.right)
    assert (form.left.columns, form.right.rows) == (A.rows, A.columns)
    return form.matrix


@check("rank")
def _(A, rank):
    assert rr.rank(A) == rank


@check("is_independent")
def _(A, rank):
    assert rr.is_independent(A) is (rank == len(A))


@check("nullspace", "left_nullspace", "rowspace", "colspace")
def _(A, rank, name):
    basis, B = getattr(rr, name)(A), A if name in ("nullspace", "rowspace") else A.T
    is_null = "null" in name
    assert basis.shape == (B.shape[1] - rank if is_null else rank, B.shape[1])
    assert (basis.field, basis.columns) == (A.field, B.columns)
    assert rr.is_independent(basis)
    assert is_zero(basis @ (B if is_null else rr.nullspace(B)).T)
    return basis


@check("primitive")
def _(A, rank):
    for function in (rr.nullspace, rr.left_nullspace, rr.rowspace, rr.colspace):
        basis = function(A, primitive=True)
        assert all(np.gcd.reduce(row) == 1 for row in np.asarray(basis))
        assert rr.rref(basis) == rr.rref(function(A))


@check("solve", "lu")
def _(A, rank, name):
    (height, width), solve = A.shape, lambda b: rr.solve(A, b)
    if name == "lu":
        P, L, U = factors = rr.lu(A)
        assert same(P @ L @ U, A)
        assert (P.rows, U.columns, leading_columns(L.T)) == (A.rows, A.columns, [*range(height)])
        solve = factors.solve
    solution = solve(b := A @ ones(width, A))
    assert solution.status == ("unique" if rank == width else "many")
    order = getattr(A.field, "order", None)
    assert solution.count == (1 if rank == width else order and order ** (width - rank))
    assert same(A @ solution.x, b)
    assert is_over(solution.x, A, A.columns)
    assert same(solution.nullspace, rr.nullspace(A))
    assert same(A @ solve(A).x, A)
    if rank < height:
        none = solve(b := outside_columns(A))
        assert (none.status, none.x, none.count) == ("none", None, 0)
        y = none.certificate
        assert y.labels == A.rows
        if A.field == rr.ZZ:
            assert {x.denominator for x in y @ A} <= {1} != {(y @ b).denominator}
        else:
            assert is_zero(y @ A)
            assert y @ b != 0
    return solution.x


@check("det")
def _(A, rank):
    determinant = rr.matrix([[rr.det(A)]], field=A.field)
    if rank < len(A):
        assert is_zero(determinant)
    else:  # the sample is a multiple of a matrix of determinant −1
        assert same(determinant, -(A[:1, 1:2] ** 2) if rank else eye(1, A))


@check("inv")
def _(A, rank):
    inverse = rr.inv(A)
    assert same(inverse @ A, eye(len(A), A))
    assert is_over(inverse, A, A.columns, A.rows)
    return inverse


@check("lstsq")
def _(A, rank):
    x = rr.lstsq(A, b := [i % 2 for i in range(len(A))])
    at_two = np.vectorize(lambda e: complex(sympy.S(e).subs("k", 2)), [complex])
    assert np.allclose(at_two(np.asarray(x)), np.linalg.lstsq(at_two(np.asarray(A)), b)[0])
    assert is_over(x, A, A.columns)


@check("eigenspace")
def _(A, rank):
    basis = rr.eigenspace(A, 0)
    assert (len(basis), basis.field, basis.columns) == (len(A) - rank, A.field, A.columns)
    assert is_zero(A @ basis.T)
    left = rr.eigenspace(A + eye(len(A), A), 1, left=True)
    assert (len(left), left.columns) == (len(basis), A.rows)
    assert is_zero(left @ A)
    return basis


@check("rref_cases", "solve_cases")
def _(A, rank, name):
    arguments = (A,) if name == "rref_cases" else (A, A @ ones(A.shape[1], A))
    *special, generic = getattr(rr, name)(*arguments)
    assert len(special) == (A.field.has_parameters and rank > 0)
    expected = getattr(rr, name.removesuffix("_cases"))(*arguments)
    part = "matrix" if name == "rref_cases" else "x"
    assert same(getattr(generic.result, part), getattr(expected, part))
    assert getattr(generic.result, part)._label_axes()[-1] == A.columns


@check("steps", *(f"steps {goal}" for goal in ("ref", "solve", "nullspace", "inv", "det")))
def _(A, rank, name):
    goal = name[6:] or "rref"
    options = {"b": A @ ones(A.shape[1], A)} if goal == "solve" else {}
    work = rr.steps(A, goal=goal, **options)
    last = work[-1].matrix if work else work.start
    assert same(rr.replay(work.start, work).result, last)
    match goal:
        case "rref" | "ref":
            assert (work.result.rank, work.result.matrix.columns) == (rank, A.columns)
            assert same(work.result.matrix, last)
        case "solve":
            assert same(A @ work.result.x, options["b"])
        case "det":
            assert same(*(rr.matrix([[x]], field=A.field) for x in (work.result, rr.det(A))))
        case _:
            assert same(work.result, getattr(rr, goal)(A))


@check("replay")
def _(A, rank):
    order = [1, 0, *range(2, len(A))] if len(A) else []
    result = rr.replay(A, "R1 <-> R2" if order else []).result
    assert (result.tolist(), result.columns) == (A[order].tolist(), A.columns)


@check("check_work")
def _(A, rank):
    assert rr.check_work([A, A]).first_error is None
    report = rr.check_work([A, rr.rref(A).matrix, rr.zeros(*A.shape, field=A.field)])
    assert report.first_error == (2 if rank else None)


@check("Span")
def _(A, rank):
    span, (height, width) = rr.Span(A), A.shape
    assert (span.dimension, span.field) == (rank, A.field)
    assert same(span.basis, rr.rowspace(A))
    grown = rr.Span(length=width, field=A.field)
    accepted = [i for i, row in enumerate(A) if grown.add(row)]
    assert accepted == list(range(rank))
    member = ones(height, A) @ A
    assert member in span
    assert is_zero(span.reduce(member))
    assert same(span.coordinates(member) @ A[accepted], member)
    whole = span.copy()
    assert len(whole.extend(eye(width, A))) == width - rank
    assert grown == pickle.loads(pickle.dumps(span & whole))
    assert (span + whole).dimension == width
    assert (whole <= span) is (rank == width)
    assert f"{A.field}: dimension {rank}" in repr(span)
    return span.basis


@check("arithmetic")
def _(A, rank):
    c = A[1, 1] if rank else -1
    for X in (A, *A[-1:]):
        for result in (X + X + -X, c * X / c):
            assert same(result, X)
            assert is_over(result, A, *X._label_axes())
        assert (X - X == X) is is_zero(X)
    return c * A + A


@check("@")
def _(A, rank):
    gram, rows = A @ A.T, list(A)
    assert is_over(gram, A, A.rows, A.rows)
    scalars = np.array([[u @ v for v in rows] for u in rows], object).reshape(gram.shape)
    assert same(gram, rr.matrix(scalars, field=A.field))
    assert all(same(A @ row, gram[i]) and same(row @ A.T, gram[i]) for i, row in enumerate(rows))
    assert A @ eye(A.shape[1], A) == A == eye(len(A), A) @ A
    return gram


@check("**")
def _(A, rank):
    assert same(A**3, A @ A @ A)
    assert same(A**0, eye(len(A), A))
    assert rank < len(A) or same(A**-2, rr.inv(A @ A))
    return A**3


@check("indexing")
def _(A, rank):
    table, (height, width) = A.tolist(), A.shape
    rows, columns = A.rows or range(height), A.columns or range(width)
    assert [[A[i, j] for j in columns] for i in rows] == [list(row) for row in A] == table
    assert [A[:, j].tolist() for j in columns] == A.T.tolist()
    assert [A[i].to_dict() for i in rows] == [dict(zip(columns, row, strict=True)) for row in table]
    assert A[::-1, list(columns)].tolist() == table[::-1]
    assert A[np.ones(height, bool)] == A.T.T == A


@check("hstack", "vstack")
def _(A, rank, name):
    axis = int(name == "hstack")
    vector = ones(A.shape[1 - axis], A)
    stack = getattr(rr, name)([A, rr.zeros(*A.shape, field=A.field), vector])
    parts = [np.array(A, object), np.zeros(A.shape, int), np.expand_dims([1] * len(vector), axis)]
    expected = np.concatenate(parts if len(vector) else parts[:2], axis)
    assert (stack.shape, stack.tolist()) == (expected.shape, expected.tolist())
    assert stack.field == A.field
    assert (stack._label_axes()[1 - axis] or None) == (A._label_axes()[1 - axis] or None)


@check("matrix", "to_sympy", "to_pandas", "to_scipy", "to_dask")
def _(A, rank, name):
    export = np.asarray if name == "matrix" else lambda X: getattr(X, name)()
    back = rr.matrix(export(A), field=A.field)
    assert (back.shape, back.tolist()) == (A.shape, A.tolist())
    if name == "to_pandas":
        assert (back.rows or None, back.columns or None) == (A.rows or None, A.columns or None)
    for row in A[:1] if name not in ("to_scipy", "to_dask") else ():
        assert np.ravel(rr.matrix(export(row), field=A.field)).tolist() == row.tolist()


@check("to_bits", "to_ints")
def _(A, rank, name):
    assert rr.from_bits(getattr(A, name)(), A.shape[1]) == A


@check(*(f"write {format}" for format in WRITE_FORMATS))
def _(A, rank, name):
    format = name.split()[1]
    rr.write(A, f"A.{format}", format=format)
    back = rr.read(f"A.{format}", field=A.field)
    assert (back.shape, back.tolist()) == (A.shape, A.tolist())
    assert format != "json" or is_over(back, A, A.rows, A.columns)


@check("batch.rank", "batch.det", "batch.rref", "batch.inv", "batch.solve")
def _(A, rank, name):
    name, b = name.split(".")[1], A @ ones(A.shape[1], A)
    found = getattr(rr.batch, name)([A, A], *[b] * (name == "solve"))
    if name in ("rank", "det"):
        assert found.tolist() == pytest.approx(
            [getattr(rr, name)(A)] * 2, rel=1e-14 * (not A.field.is_exact)
        )
    elif name == "inv" and rank < len(A):
        assert not found[0].any()
        assert not found[1].any()
    else:
        expected = rr.solve(A, b).x if name == "solve" else getattr(rr, name)(A)
        entries = rr.matrix(found[0][1], field=A.field)
        assert same(
            entries[0] if name == "solve" else entries, expected[0] if name == "rref" else expected
        )


_RESULTS = {
    "Matrix": lambda A: A,
    "Vector": lambda A: A @ ones(A.shape[1], A),
    "Echelon": lambda A: (rr.rref if A.field.is_field else rr.hermite)(A, transform=True),
    "Solution": lambda A: rr.solve(A, [1] * len(A)),
    "LU": rr.lu,
    "Smith": lambda A: rr.smith(A, transform=True, field=A.field),
    "Case": rr.rref_cases,
    "Steps": rr.steps,
    "WorkReport": lambda A: rr.check_work([A, A - A]),
}


@check(*_RESULTS)
def _(A, rank, name):
    """The formats never see the storage, and a pickle keeps labels as it does any tuple."""
    result = _RESULTS[name](A)
    assert A.field.name in (text := str(result))
    if A._storage.is_sparse:
        assert A.field.name == "QQ(i)" or repr(pickle.loads(pickle.dumps(result))) == text
    elif A.rows is None:
        assert "$" in result._repr_latex_()
    else:
        blocks = blocks_of(result)
        assert all(write(blocks, format) for format in FORMATS)
