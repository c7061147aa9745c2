"""The sparse engine, against Bareiss's method, SymPy and exact evaluation at special points."""

import warnings
from itertools import product
from random import Random

import pytest
import sympy
from algebraic_points import Point, points_on
from sympy.polys.matrices import DomainMatrix

import rowreduce as rr
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines import symbolic
from rowreduce.engines.symbolic import modular
from rowreduce.engines.symbolic.sparse import SparseSymbolicElimination

pytestmark = pytest.mark.filterwarnings("ignore::rowreduce.AssumptionWarning")

a, b, c, k = sympy.symbols("a b c k")


@pytest.fixture
def both(monkeypatch):
    """The result of a call by the sparse engine and by the dense one, whatever the size."""

    def run(call):
        with monkeypatch.context() as patch:
            patch.setattr(symbolic, "_LEAST_SPARSE_SIDE", 0)
            patch.setattr(symbolic, "_LARGEST_DENSITY", 1)
            sparse = call()
            patch.setattr(symbolic, "_LEAST_SPARSE_SIDE", 10**9)
            return sparse, call()

    return run


def random_rows(seed, parameters, extras=()):
    random = Random(seed)
    height, width = random.randint(2, 7), random.randint(2, 7)

    def entry():
        x, y, n = random.choice(parameters), random.choice(parameters), random.randint(-2, 2)
        rational = [1 / (x + n), x / (y + 1)] * (seed % 4 == 0)
        return random.choice([1, -1, 2, x, x + n, x - y, x * y + n, x**2 - 2, *rational, *extras])

    rows = [[entry() if random.random() < 0.4 else 0 for _ in range(width)] for _ in range(height)]
    rows[0][0] = parameters[0]
    if seed % 3 == 0:
        rows.append([parameters[-1] * x - y for x, y in zip(rows[0], rows[1], strict=True)])
    if seed % 5 == 0:
        rows = [[row[0], parameters[0] * row[0], *row[1:]] for row in rows]
    return rr.matrix(rows).tolist()


def warned(function, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        value = function(*arguments)
    return value, {x for warning in caught for x in warning.message.assumes}


def stored_sparsely(rows):
    return rr.Matrix(SparseStorage.of(rr.matrix(rows)._storage))


@pytest.mark.parametrize("seed", range(24))
def test_in_one_parameter_answers_and_assumptions_are_the_dense_engines(seed, both):
    rows = random_rows(seed, [k])
    A = stored_sparsely(rows) if seed % 2 else rr.matrix(rows)
    sparse, dense = both(lambda: rr.rref(A))
    assert sparse.matrix.tolist() == dense.matrix.tolist()
    assert set(sparse.assumes) == set(dense.assumes)
    square = A[: min(A.shape), : min(A.shape)]
    for function, argument in [(rr.rank, A), (rr.left_nullspace, A), (rr.det, square)]:
        sparse, dense = both(lambda: warned(function, argument))  # noqa: B023
        assert sparse == dense
    sides = (A @ [j - k * (j % 2) for j in range(A.shape[1])]).tolist()
    sparse, dense = both(lambda: rr.solve(A, [x * c / (c + 1) for x in sides]))
    assert (sparse.x, sparse.nullspace) == (dense.x, dense.nullspace)
    assert set(sparse.assumes) == set(dense.assumes)


@pytest.mark.parametrize("seed", range(107, 128))
def test_answers_hold_wherever_their_assumptions_do(seed, both):
    parameters = [a, b, c][: 1 + seed % 7 % 3]
    rows = random_rows(seed, parameters)
    A = rr.matrix(rows)
    plain, dense = both(lambda: rr.rref(A))
    assert plain.matrix.tolist() == dense.matrix.tolist()
    full, solved, (rank, for_rank) = both(
        lambda: (rr.rref(A, augmented=1, transform=True), rr.solve(A), warned(rr.rank, A))
    )[0]
    values = range(-2, 3) if len(parameters) < 3 else range(-1, 2)
    points = [
        Point({x: [value] for x, value in zip(parameters, point, strict=True)})
        for point in product(values, repeat=len(parameters))
    ]
    for divisor in {*dense.assumes, *full.assumes}:
        if len(divisor.args) < 6:
            points += points_on([divisor], parameters, Random(seed))
    for point in points:
        if point.satisfies((), plain.assumes):
            assert point.rref(point.rows(rows)) == (point.rows(plain.matrix.tolist()), plain.pivots)
        if point.satisfies((), for_rank):
            assert len(point.rref(point.rows(rows))[1]) == rank
        if point.satisfies((), full.assumes):
            transform = point.rows(full.transform.tolist())
            assert point.product(transform, point.rows(rows)) == point.rows(full.matrix.tolist())
            assert len(point.rref(transform)[1]) == len(rows)
        if point.satisfies((), solved.assumes) and solved.status == "none":
            [[*left, right]] = point.product(point.rows([solved.certificate]), point.rows(rows))
            assert not any(left) and right != 0
        elif point.satisfies((), solved.assumes):
            x = point.rows([[value] for value in [*solved.x, -1]])
            assert not any(value for [value] in point.product(point.rows(rows), x))
            assert len(point.rref(point.rows(rows))[1]) == len(x) - 1 - len(solved.free)


@pytest.mark.parametrize("seed", range(200, 206))
@pytest.mark.parametrize("extra", [sympy.sqrt(2), sympy.I * k, sympy.exp(k)], ids=str)
def test_entries_with_relations(seed, extra, both):
    A = rr.matrix(random_rows(seed, [k], [extra] * 3))
    sparse, dense = both(lambda: rr.rref(A))
    assert (sparse.matrix, set(sparse.assumes)) == (dense.matrix, set(dense.assumes))
    sparse, dense = both(lambda: rr.solve(A, [sympy.sqrt(3), *[0] * (len(A) - 1)]))
    assert (sparse.status, sparse.x) == (dense.status, dense.x)


def test_a_minor_that_only_the_relations_make_zero():
    root = sympy.sqrt(2)
    assert rr.rank(sympy.diag(k * sympy.eye(8), sympy.Matrix([[root, 2], [1, root]]))) == 9
    A = sympy.Matrix.vstack(k * sympy.eye(8), sympy.eye(8)[0, :] * k**2)
    assert rr.solve(A, [root / k, *[0] * 7, root]).x[0] == root / k**2


def test_an_unlucky_guess_of_the_pivots_is_caught():
    prime = next(modular._primes())
    for block, pivots in [
        ([[prime * k, 1]], (0,)),
        ([[prime * k, 0]], (0,)),
        ([[k / prime, 1]], (0,)),
    ]:
        A = sympy.diag(sympy.Matrix(block), k * sympy.eye(8))
        assert rr.rref(A).pivots == (*pivots, *range(2, 10))


def test_a_large_sparse_matrix_against_sympy():
    random, size = Random(0), 40
    A = sympy.zeros(size, size + 3)
    for i, _ in product(range(size), range(2)):
        A[i, random.randrange(size + 3)] = random.choice([1, -2, 3, k, k + 1])
    assert isinstance(symbolic.eliminate_symbolic(rr.matrix(A)._storage), SparseSymbolicElimination)
    form, pivots = DomainMatrix.from_Matrix(A).to_field().rref()
    result = rr.rref(A)
    assert (result.pivots, result.matrix) == (pivots, rr.matrix(form.to_Matrix()))
    p, l, u = rr.lu(A[:9, :12])
    assert p @ l @ u == rr.matrix(A[:9, :12])


def test_independent_blocks_are_never_multiplied_together():
    symbols = sympy.symbols("p:40")
    solution = rr.solve(sympy.diag(*(p + 1 for p in symbols)), [1] * 40)
    assert solution.x.tolist() == [1 / (p + 1) for p in symbols]
    assert set(solution.assumes) == {p + 1 for p in symbols}


def test_a_sparse_matrix_has_a_sparse_reduced_form():
    size = 400
    rows = [[0] * i + [k, 1 - i % 2] + [0] * (size - i - 1) for i in range(size)]
    result = rr.rref(stored_sparsely(rows))
    assert result.matrix._storage.is_sparse
    assert (result.rank, result.assumes) == (size, (k,))


def test_sympys_189_by_49_system():
    from sympy.polys.benchmarks import bench_solvers

    equations = bench_solvers.eqs_189x49()
    A, sides = sympy.linear_eq_to_matrix(
        [x.as_expr() for x in equations], equations[0].ring.symbols
    )
    solution = rr.solve(A, sides)
    assert len(solution.free) == 49 - len(bench_solvers.sol_189x49())
    assert (A * solution.nullspace.to_sympy().T).applyfunc(sympy.cancel).is_zero_matrix
    assert {a, c} <= set(solution.assumes) <= {a, b, c, b - c, a - c, a - b}


@pytest.mark.parametrize("seed", range(10))
def test_quotients_are_written_as_sympy_would_write_them(seed):
    random = Random(seed)
    monomials = [1, 1, a, b, a**2, a**3, a * b, a**2 * b, a * b * c, c**11]
    coefficients = [1, 1, -1, 2, -3, 70, sympy.S.Half, sympy.Rational(-2, 3)]

    def polynomial():
        chosen = random.sample(monomials, random.choice([1, 1, 2, 6]))
        return sympy.Add(*(random.choice(coefficients) * x for x in chosen))

    for _ in range(8):
        given = polynomial() / random.choice([1, polynomial() + a**5, polynomial() * b, -2 * c])
        written = rr.matrix([[given]], field="symbolic")[0, 0]
        assert sympy.srepr(written, order="none") == sympy.srepr(rebuilt(written), order="none")
        point = {a: 3, b: -7, c: 11}
        assert written.subs(point) == given.subs(point)


def rebuilt(expression):
    return expression.func(*map(rebuilt, expression.args)) if expression.args else expression
