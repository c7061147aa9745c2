"""Case splits and assumptions of random matrices, checked point by point against an oracle."""

from itertools import product
from random import Random

import pytest
import sympy
from algebraic_points import Point, points_on

import rowreduce as rr

PARAMETERS = sympy.symbols("a b c")


def random_rows(seed):
    """Up to 4×5 in up to 3 parameters: sparse, with repeated entries, some of low rank."""
    random = Random(seed)
    parameters = PARAMETERS[: 1 + seed % 3]
    height, width = random.randint(1, 4), random.randint(2, 5)

    def varying():
        x, y, n = random.choice(parameters), random.choice(parameters), random.randint(-2, 2)
        rational = [1 / (x + n), x / (y + 1)] * (seed % 5 == 0)
        return random.choice([x, x, x + n, x + n, x - y, 2 * x + y, x * y + n, x**2 - 2, *rational])

    share = min(0.8, random.randint(3, 7) / (height * width))
    rows = [
        [varying() if random.random() < share else random.randint(-1, 2) for _ in range(width)]
        for _ in range(height)
    ]
    if height > 2 and seed % 4 == 0:
        first, second = random.choice([1, parameters[0]]), random.choice([-1, parameters[-1]])
        rows[0] = [first * x + second * y for x, y in zip(rows[1], rows[2], strict=True)]
    return [[sympy.sympify(x) for x in row] for row in rows], parameters


def grid(parameters):
    values = range(-2, 3) if len(parameters) < 3 else range(-1, 2)
    return [
        Point(dict(zip(parameters, ([v] for v in point), strict=True)))
        for point in product(values, repeat=len(parameters))
    ]


def verdict(result):
    if isinstance(result, rr.Echelon):
        return result.pivots
    return None if result.status == "none" else result.free


def check_result(result, rows, point):
    """`result`, at the point, is the answer for the matrix at the point."""
    matrix = point.rows(rows)
    form, pivots = point.rref(matrix)
    if isinstance(result, rr.Echelon):
        assert (point.rows(result.matrix.tolist()), result.pivots) == (form, pivots), point
        return
    width = len(rows[0]) - 1
    if width in pivots:
        assert result.status == "none", point
        *left, right = point.product(point.rows([result.certificate.tolist()]), matrix)[0]
        assert all(x == 0 for x in left) and right != 0, point
        return
    free = tuple(j for j in range(width) if j not in pivots)
    assert (result.status, result.free) == ("many" if free else "unique", free), point

    def spread(column):
        return [form[pivots.index(j)][column] if j in pivots else 0 for j in range(width)]

    basis = [[1 if i == j else -x for i, x in enumerate(spread(j))] for j in free]
    assert point.rows([result.x.tolist()]) == [spread(width)], point
    assert point.rows(result.nullspace.tolist()) == basis, point


def check_split(cases, rows, parameters, random, constant=None):
    """With `constant`, the last parameter stands for that number, and has only its values."""
    points, fixed = grid(parameters), []
    if constant is not None:
        last = parameters[-1]
        points = []
        fixed = [997 * last - 3119 if constant.is_transcendental else last**2 - constant**2]

    def located(*equations):
        named = [x.xreplace({constant: parameters[-1]}) for x in equations]
        found = points_on(named + fixed, parameters, random)
        for point in found:
            point.coordinates[constant] = point.coordinates[parameters[-1]]
        return found

    for case in cases:
        attempts = (point for _ in range(4) for point in located(*case.zero))
        points.append(next((p for p in attempts if p.satisfies(case.zero, case.nonzero)), None))
        assert points[-1] is not None, f"the case {case.zero}, {case.nonzero} is empty"
        for boundary in case.nonzero:
            points += located(*case.zero, boundary)
    for point in points:
        holding = [case for case in cases if point.satisfies(case.zero, case.nonzero)]
        assert len(holding) == point.is_defined(rows), point
        for case in holding:
            check_result(case.result, rows, point)


def needless_conditions(cases, parameters, random):
    """Each `nonzero` that keeps out only whole cases, all of which have this case's answer."""
    general = [points_on(case.zero, parameters, random) for case in cases]
    for case in cases:
        for boundary in case.nonzero:
            zero, others = [*case.zero, boundary], [x for x in case.nonzero if x != boundary]
            inside = [
                other
                for other, points in zip(cases, general, strict=True)
                if any(point.satisfies(zero + list(other.zero), others) for point in points)
            ]
            if all(verdict(other.result) == verdict(case.result) for other in inside) and all(
                any(point.satisfies(other.zero, other.nonzero) for other in inside)
                for more in [(), *(other.zero for other in cases if other is not case)]
                for point in points_on([*zero, *more], parameters, random)
                if point.satisfies((), others)
            ):
                yield case.zero, boundary


@pytest.mark.parametrize("seed", [*range(11), 12, 14, 20, 26])
@pytest.mark.parametrize("split", [rr.rref_cases, rr.solve_cases])
def test_every_point_lies_in_one_case_that_is_right_there(split, seed):
    rows, parameters = random_rows(seed)
    check_split(split(rows), rows, parameters, Random(seed))


@pytest.mark.parametrize("seed", [70, 71, 73])
@pytest.mark.parametrize("constant", [sympy.sqrt(2), sympy.I, sympy.pi], ids=str)
def test_constants_beside_parameters(constant, seed):
    rows, parameters = random_rows(seed)
    rows = [[x.subs(parameters[-1], constant) for x in row] for row in rows]
    for split in (rr.rref_cases, rr.solve_cases):
        check_split(split(rows), rows, parameters, Random(seed), constant)


@pytest.mark.parametrize("seed", range(80, 92))
def test_real_and_augmented_splits(seed):
    rows, parameters = random_rows(seed)
    real, augmented = rr.solve_cases(rows, real=True), rr.rref_cases(rows, augmented=1)
    for point in grid(parameters):
        if point.is_defined(rows):
            [case] = [case for case in real if point.satisfies(case.zero, case.nonzero)]
            check_result(case.result, rows, point)
            [case] = [case for case in augmented if point.satisfies(case.zero, case.nonzero)]
            form, matrix = point.rows(case.result.matrix.tolist()), point.rows(rows)
            left = point.rref([row[:-1] for row in matrix])
            assert ([row[:-1] for row in form], case.result.pivots) == left
            assert point.rref(form) == point.rref(matrix)


@pytest.mark.parametrize("seed", [*range(100, 112), 1013, 1043])
@pytest.mark.parametrize("split", [rr.rref_cases, rr.solve_cases])
def test_no_case_could_be_merged_into_a_larger_one(split, seed):
    rows, parameters = random_rows(seed)
    *special, generic = cases = split(rows)
    assert not generic.zero
    assert not list(needless_conditions(cases, parameters, Random(seed)))
    for case in special:
        if verdict(case.result) == verdict(generic.result) is not None:
            assert case.result == generic.result
    if len(parameters) == 1:
        assert all(verdict(case.result) != verdict(generic.result) for case in special)


@pytest.mark.parametrize("seed", range(200, 220))
def test_generic_answers_hold_wherever_their_assumptions_do(seed):
    rows, parameters = random_rows(seed)
    rows = rr.matrix(rows, field="symbolic").tolist()
    plain, solved, factors = rr.rref(rows), rr.solve(rows), rr.lu(rows)
    forms = [
        rr.rref(rows, transform=True),
        rr.rref(rows, augmented=1, transform=True),
        rr.ref(rows, transform=True),
        rr.ref(rows, augmented=1, normalize=True, transform=True),
        rr.ref(rows, pivoting="simple", transform=True),
    ]
    carried = rr.rref(rows, augmented=1)
    points = grid(parameters)
    for divisor in {x for result in [*forms, factors] for x in result.assumes}:
        points += points_on([divisor], parameters, Random(seed))
    for point in points:
        for result in (plain, solved):
            if point.satisfies((), result.assumes):
                check_result(result, rows, point)
        for result in forms:
            if point.satisfies((), result.assumes):
                transform, form = (
                    point.rows(x.tolist()) for x in (result.transform, result.matrix)
                )
                assert point.product(transform, point.rows(rows)) == form
                assert len(point.rref(transform)[1]) == len(rows)
                assert all(form[i][j] != 0 for i, j in enumerate(result.pivots))
        if point.satisfies((), carried.assumes):
            assert point.rref(point.rows(carried.matrix.tolist())) == point.rref(point.rows(rows))
        if point.satisfies((), factors.assumes):
            p, l, u = (point.rows(x.tolist()) for x in factors)
            assert point.product(p, point.product(l, u)) == point.rows(rows)
            leads = [
                next((j for j, x in enumerate(row) if x != 0), 9 + i) for i, row in enumerate(u)
            ]
            assert leads == sorted(set(leads))


@pytest.mark.parametrize("seed", range(300, 360, 3))
def test_with_one_parameter_every_assumption_makes_a_difference(seed):
    rows, parameters = random_rows(seed)
    result = rr.rref(rows)
    for assumed in result.assumes:
        [point] = points_on([assumed], parameters, Random(seed))
        assert not point.is_defined(rows) or point.rref(point.rows(rows))[1] != result.pivots
