import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from known_cases import known_cases

import rowreduce as rr

GOALS = ("rref", "ref", "solve", "inv", "det", "nullspace")
ORDERS = ("gauss-jordan", "forward-back")
RULES = (None, "first", "stable", "partial", "simple")
k = sympy.Symbol("k")


def times_in_gf16(a, b):
    product = 0
    for bit in range(4):
        product ^= (a << bit) * (b >> bit & 1)
    for bit in (6, 5, 4):
        product ^= (0b10011 << (bit - 4)) * (product >> bit & 1)
    return product


# For each field: a + c·b in arithmetic of the test's own, and a random entry.
FIELDS = {
    "QQ": (lambda a, c, b: a + c * b, lambda r: Fraction(r.randint(-4, 4), r.choice([1, 1, 3]))),
    "GF(2)": (lambda a, c, b: (a + c * b) % 2, lambda r: r.randrange(2)),
    "GF(7)": (lambda a, c, b: (a + c * b) % 7, lambda r: r.randrange(7)),
    "GF(2^89-1)": (lambda a, c, b: (a + c * b) % (2**89 - 1), lambda r: r.randint(-3, 3)),
    "GF(16)": (lambda a, c, b: a ^ times_in_gf16(c, b), lambda r: r.randrange(16)),
    "RR": (lambda a, c, b: a + c * b, lambda r: float(r.randint(-5, 5))),
    "CC": (lambda a, c, b: a + c * b, lambda r: complex(r.randint(-3, 3), r.randint(-3, 3))),
    "symbolic": (
        lambda a, c, b: sympy.cancel(a + c * b),
        lambda r: r.choice([1, 2, -1, k, k + 1, 1 - k]),
    ),
}


def same(first, second, field):
    first, second = np.array(first, dtype=object), np.array(second, dtype=object)
    if first.shape != second.shape:
        return False
    if field in ("RR", "CC"):
        return np.allclose(first.astype(complex), second.astype(complex), atol=1e-9)
    if field == "symbolic":
        return all(sympy.cancel(a - b) == 0 for a, b in zip(first.flat, second.flat, strict=True))
    return first.tolist() == second.tolist()


def applied(rows, step, field):
    rows, add = list(rows), FIELDS[field][0]
    if step.kind == "swap":
        rows[step.row], rows[step.other] = rows[step.other], rows[step.row]
    elif step.kind == "scale":
        rows[step.row] = [add(0, step.factor, x) for x in rows[step.row]]
    else:
        pairs = zip(rows[step.row], rows[step.other], strict=True)
        rows[step.row] = [add(a, step.factor, b) for a, b in pairs]
    return rows


def followed(work, field):
    """The last matrix, reached by the test's own arithmetic through every recorded one."""
    rows = work.start.tolist()
    for step in work:
        after = applied(rows, step, field)
        assert after != rows
        assert same(after, step.matrix.tolist(), field)
        assert step.reason
        rows = after
    return rows


def random_matrix(generator, field, square):
    largest = 3 if field == "symbolic" else 5
    height = generator.randint(1, largest)
    width = height if square else generator.randint(2, largest + 1)
    entry = FIELDS[field][1]
    rows = [
        [entry(generator) * int(generator.random() < 0.8) for _ in range(width)]
        for _ in range(height)
    ]
    if generator.random() < 0.3:
        rows[-1] = rows[0]
    return rr.matrix(rows, field=field)


@pytest.mark.filterwarnings("ignore::rowreduce.AssumptionWarning")
@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("goal", GOALS)
def test_each_operation_gives_the_next_matrix_and_the_last_gives_the_result(goal, field):
    generator = random.Random(goal + field)
    for _ in range(3 if field == "symbolic" else 20):
        A = random_matrix(generator, field, goal in ("inv", "det"))
        rule, size = generator.choice(RULES), len(A)
        options = {"goal": goal, "pivoting": rule, "order": generator.choice(ORDERS)}
        if goal == "inv" and rr.rank(A) < size:
            with pytest.raises(rr.SingularMatrixError) as raised:
                rr.steps(A, **options)
            assert same(followed(raised.value.steps, field)[-1][:size], [0] * size, field)
            assert "singular" in raised.value.steps.render()
            continue
        work = rr.steps(A, **options)
        last, result = followed(work, field), work.result
        assert same([row[: A.shape[1]] for row in work.start.tolist()], A.tolist(), field)
        if goal in ("rref", "ref"):
            direct = rr.rref(A) if goal == "rref" else rr.ref(A, pivoting=rule)
            assert same(last, result.matrix.tolist(), field)
            assert same(last, direct.matrix.tolist(), field)
            assert result.pivots == direct.pivots
        elif goal == "inv":
            assert same([row[size:] for row in last], result.tolist(), field)
        elif goal == "det":
            add, product = FIELDS[field][0], 1
            for i in range(size):
                product = add(0, product, last[i][i])
            swaps = sum(step.kind == "swap" for step in work)
            sign = -1 if swaps % 2 and field != "GF(16)" else 1
            assert same([add(0, sign, product)], [result], field)
        elif goal == "nullspace":
            assert same(last, rr.rref(A).matrix.tolist(), field)
            assert result == rr.nullspace(A)
        else:
            assert result == rr.solve(A)
            if result.status != "none":
                bound = [x for j, x in enumerate(result.x) if j not in result.free]
                assert same([row[-1] for row in last[: len(bound)]], bound, field)
        assert A.field.name in work.render()


@pytest.mark.parametrize("goal", ["rref", "ref"])
@pytest.mark.parametrize("order", ORDERS)
def test_m_grows_beside_the_matrix(goal, order):
    generator = random.Random(goal + order)
    for _ in range(20):
        A = random_matrix(generator, "QQ", square=False)
        augmented, width = generator.randint(0, 1), A.shape[1]
        work = rr.steps(A, goal=goal, order=order, transform=True, augmented=augmented)
        for step in work:
            assert step.matrix[:, width:] @ A == step.matrix[:, :width]
        last = rr.matrix(followed(work, "QQ"))
        assert (last[:, :width], last[:, width:]) == (work.result.matrix, work.result.transform)
        assert all(pivot < width - augmented for pivot in work.result.pivots)


@pytest.mark.parametrize("case", known_cases("exact"))
def test_known_answers(case):
    A = rr.matrix(case["matrix"], field=case["field"])
    assert rr.steps(A).result.matrix == case["rref"]
    if expected := case.get("ref"):
        work = rr.steps(A, goal="ref", pivoting=expected["pivoting"])
        assert (work[-1].matrix if work else A) == expected["matrix"]


def test_the_two_orders():
    A = "1 1 1; 1 2 2; 1 2 3"
    start = ["R2 <- R2 - R1", "R3 <- R3 - R1"]
    at_once = [*start, "R1 <- R1 - R2", "R3 <- R3 - R2", "R2 <- R2 - R3"]
    in_turn = [*start, "R3 <- R3 - R2", "R2 <- R2 - R3", "R1 <- R1 - R3", "R1 <- R1 - R2"]
    assert list(map(str, rr.steps(A))) == at_once
    assert list(map(str, rr.steps(A, order="forward-back"))) == in_turn


def test_the_operations_of_one_pivot_share_a_matrix():
    assert rr.steps("1 2 3; 2 4 6; -1 -2 1", goal="solve").render() == (
        "Solving the system over QQ\n"
        "[  1   2 | 3 ]\n"
        "[  2   4 | 6 ]\n"
        "[ -1  -2 | 1 ]\n"
        "\n"
        "Pivot in row 1, column 1\n"
        "  Clear the entries below the pivot.\n"
        "  [ (1)  2  |  3  ]\n"
        "  [  0   0  |  0  ]   R2 <- R2 - 2*R1\n"
        "  [  0   0  |  4  ]   R3 <- R3 + R1\n"
        "\n"
        "No solution\n"
        "Row 3 says 0 = 4, which is impossible."
    )


def test_the_determinant_tracks_its_factor():
    text = rr.steps("0 2; 3 4", goal="det", normalize=True).render()
    lines = [line.strip() for line in text.splitlines() if "det A" in line]
    assert [line.removesuffix("det(this matrix)") for line in lines] == [
        "det A = -",
        "det A = -3*",
        "det A = -6*",
        "det A = (-6) * 1 * 1 = -6",
    ]


def test_a_system_may_come_in_any_form():
    expected = rr.solve("1 1; 1 -1", [3, 1], unknowns="x y")
    assert rr.steps("x + y = 3; x - y = 1", goal="solve").result == expected
    assert rr.steps("1 1; 1 -1", goal="solve", b=[3, 1], unknowns="x y").result == expected
    several = rr.steps("1 1 3 2; 1 -1 1 0", goal="solve", augmented=2)
    assert several.result.x == [[2, 1], [1, 1]]


def test_steps_say_what_they_divide_by():
    work = rr.steps([[k, 1], [1, k]], pivoting="first")
    assert {sympy.expand(x) for x in work.assumes} >= {k, k - 1, k + 1}
    assert "k != 0" in work.render()
    assert rr.steps([[k]], goal="inv").assumes == rr.steps([[k]], goal="nullspace").assumes == (k,)
    assert rr.steps([[0, k]], goal="solve").assumes == (k,)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (2, 2)])
@pytest.mark.parametrize("format", ["text", "markdown", "latex", "html"])
def test_nothing_to_do(shape, format):
    A = np.zeros(shape, int)
    goals = (
        ["rref", "ref", "nullspace"] + ["solve"] * bool(shape[1]) + ["det"] * (shape[0] == shape[1])
    )
    for goal in goals + ["inv"] * (shape == (0, 0)):
        work = rr.steps(A, goal=goal)
        assert len(work) == 0
        assert "No row operation is needed" in work.render(format)


def test_steps_can_be_pickled():
    work = rr.steps("2 4 1; 1 3 1", field="GF(7)")
    assert pickle.loads(pickle.dumps(work)).render() == work.render()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"goal": "eigen"}, "goal must be one of"),
        ({"goal": np.array([1, 2])}, "goal must be one of"),
        ({"order": "up"}, "order must be"),
        ({"pivoting": "best"}, "pivoting must be"),
        ({"goal": "inv"}, "only a square matrix"),
        ({"goal": "nullspace", "transform": True}, "belongs to rref, ref"),
        ({"augmented": 4}, "between 0 and"),
        ({"goal": "solve", "b": [1, 2], "augmented": 1}, "not as both"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(rr.InputError, match=message):
        rr.steps("1 2 3; 4 5 6", **options)


def test_a_huge_matrix_is_refused_at_once():
    with pytest.raises(rr.LimitError, match="too large to show every step"):
        rr.steps(np.ones((1000, 1000), int))
