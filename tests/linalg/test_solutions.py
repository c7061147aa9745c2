"""What a Solution keeps, and solving again with an LU."""

import copy
import pickle
import tracemalloc

import numpy as np
import pytest
import scipy.sparse
from samples import random_matrix, scattered_rank

import rowreduce as rr
from rowreduce.engines.base import Elimination
from rowreduce.engines.rational import bareiss, direct
from rowreduce.engines.small.base import SmallElimination


@pytest.mark.parametrize("field", ["QQ", "RR", "GF(7)"])
def test_pickling_and_comparing_leave_the_null_space_unbuilt(field):
    equation = np.arange(1, 10_001)[None]
    first, second = (rr.solve(equation, [1], field=field) for _ in range(2))
    tracemalloc.start()
    try:
        data = pickle.dumps(first)
        assert first == second == pickle.loads(data) == copy.deepcopy(first)
        assert first != rr.solve(equation + (equation == 9000), [1], field=field)
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()
    assert len(data) < 10**6


@pytest.mark.parametrize("field", ["QQ", "RR", "GF(2)", "symbolic"])
@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array])
def test_a_loaded_solution_has_its_null_space(field, form):
    A = rr.matrix(form(np.array([[1, 1, 0, 1], [0, 0, 1, 1]])), field=field, columns=list("wxyz"))
    for solution in (rr.solve(A, [1, 0]), rr.solve(A[:, ["w", "y"]], [1, 0])):
        loaded = pickle.loads(pickle.dumps(solution))
        assert loaded.nullspace == solution.nullspace
        assert loaded.nullspace.columns == solution.nullspace.columns
        assert loaded.condition == solution.condition


def test_solutions_are_counted():
    assert rr.solve([[1, 1, 1]], [1], field="GF(9)").count == 81
    assert rr.solve([[1, 1, 1]], [[1, 0]], field="GF(2)").count == 16
    assert [rr.solve(text).count for text in ("x + y = 1", "x = 1", "x = 1; x = 2")] == [None, 1, 0]


@pytest.mark.parametrize("field", ["QQ", "GF(2)", "GF(7)", "GF(2^127-1)"])
@pytest.mark.parametrize(("size", "rank"), [(4, 4), (6, 3), (45, 45), (45, 41)])
def test_lu_solves_without_eliminating_again(field, size, rank, monkeypatch):
    A = scattered_rank(field, size, size, rank, 3)
    sides = [A @ random_matrix(field, size, 2, 1), random_matrix(field, size, 1, 2)]
    factors, expected = rr.lu(A), [rr.solve(A, b) for b in sides]
    for owner, name in [
        (Elimination, "__init__"),
        (SmallElimination, "__init__"),
        (bareiss.BareissForm, "__init__"),
        (direct, "_reduce"),
    ]:
        monkeypatch.setattr(owner, name, None)
    found = [factors.solve(b) for b in sides]
    monkeypatch.undo()
    assert found == expected
    for solution, b in zip(found, sides, strict=True):
        if solution.status == "none":
            assert solution.certificate @ A == [0] * size
            assert any(solution.certificate @ b)
