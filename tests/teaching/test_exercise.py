import itertools

import numpy as np
import pytest

import rowreduce as rr
from rowreduce.teaching.exercise import checked_request, exercises

GOALS = ("rref", "ref", "solve", "inv", "det", "nullspace")
PINNED = [[1, 3, 0, -1], [-2, -6, 1, 1], [1, 3, 2, -5]]  # sheets that teachers made rest on this


def is_possible(rows, columns, goal, rank, status):
    unknowns = columns - (goal == "solve")
    return (
        unknowns > 0
        and rank <= min(rows, unknowns)
        and (goal not in ("inv", "det") or rows == columns)
        and (goal != "inv" or rank == rows)
        and {None: True, "unique": rank == unknowns, "many": rank < unknowns, "none": rank < rows}[
            status
        ]
    )


def check(A, goal, rank, status):
    assert rr.rank(A[:, :-1] if goal == "solve" else A) == rank
    work = rr.steps(A, goal=goal)
    assert status is None or work.result.status == status
    for matrix in (A, *(step.matrix for step in work)):
        assert all(x.denominator == 1 and abs(x) <= 20 for row in matrix.tolist() for x in row)
    for step in work:
        assert step.kind != "add" or step.factor.denominator == 1


@pytest.mark.parametrize("goal", GOALS)
def test_every_small_request_is_met_or_refused(goal):
    statuses = (None, "unique", "many", "none") if goal == "solve" else (None,)
    requests = itertools.product(range(1, 5), range(1, 6), range(6), statuses)
    for seed, (rows, columns, rank, status) in enumerate(requests):
        options = {"goal": goal, "rank": rank, "status": status, "seed": seed}
        if is_possible(rows, columns, goal, rank, status):
            A = rr.exercise(rows, columns, **options)
            assert (A.shape, A.field) == ((rows, columns), rr.QQ)
            check(A, goal, rank, status)
        else:
            with pytest.raises(rr.InputError):
                rr.exercise(rows, columns, **options)


@pytest.mark.parametrize("goal", GOALS)
def test_large_problems_stay_small_too(goal):
    rank = 11 if goal in ("solve", "nullspace") else 12
    check(rr.exercise(12, 12, goal=goal, seed=0), goal, rank, None)


@pytest.mark.parametrize(
    ("size", "status", "rank"), [((3, 4), "unique", 3), ((3, 4), "many", 2), ((4, 3), "none", 2)]
)
def test_a_status_alone_gets_the_largest_rank(size, status, rank):
    check(rr.exercise(*size, goal="solve", status=status, seed=1), "solve", rank, status)


def test_the_seed_fixes_the_problem():
    assert rr.exercise(3, 4, seed=7).tolist() == PINNED
    assert rr.exercise(np.int64(3), 4, seed=np.int64(7)).tolist() == PINNED
    assert rr.exercise(3, 4, seed="Ada") == rr.exercise(3, 4, seed="Ada")
    seeds = (7, -7, 8, "Ada", None, None)
    assert len({str(rr.exercise(4, 5, seed=seed)) for seed in seeds}) == len(seeds)


def test_problems_differ_and_take_real_work():
    problems = exercises([checked_request(3, 4, "rref", None, None)] * 40, 0)
    assert len(set(map(str, problems))) == 40
    work = [rr.steps(problem) for problem in problems]
    assert min(map(len, work)) >= 4
    assert {step.kind for steps in work for step in steps} == {"swap", "scale", "add"}


@pytest.mark.parametrize(
    ("size", "options", "reason"),
    [
        ((2, 3), {"rank": 3}, "at most 2"),
        ((2, 3), {"rank": -1}, "0 or more"),
        ((2, 3), {"goal": "inv"}, "only a square matrix"),
        ((3, 3), {"goal": "inv", "rank": 2}, "no inverse"),
        ((2, 4), {"goal": "solve", "status": "unique"}, "takes 3 equations"),
        ((3, 4), {"goal": "solve", "status": "unique", "rank": 2}, "takes rank 3"),
        ((3, 4), {"goal": "solve", "status": "many", "rank": 3}, "at most one solution"),
        ((3, 4), {"goal": "solve", "status": "none", "rank": 3}, "always a solution"),
        ((3, 4), {"goal": "solve", "status": "some"}, "status must be"),
        ((3, 1), {"goal": "solve"}, "right-hand side"),
        ((3, 4), {"status": "many"}, "belongs to the goal solve"),
        ((3, 4), {"goal": "eigen"}, "goal must be"),
        ((0, 4), {}, "rows must be"),
        ((np.array([2, 3]), 4), {}, "rows must be"),
        ((3, 2.5), {}, "columns must be"),
        ((3, 10**6), {}, "from 1 to 50"),
        ((3, 4), {"seed": [1]}, "seed must be"),
        ((3, 4), {"seed": np.array([1, 2])}, "seed must be"),
        ((np.array(2.5), 4), {}, "rows must be"),
    ],
)
def test_an_impossible_request_gets_the_reason(size, options, reason):
    with pytest.raises(rr.InputError, match=reason):
        rr.exercise(*size, **options)
