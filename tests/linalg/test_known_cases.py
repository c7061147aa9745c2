import pytest
from known_cases import known_cases

import rowreduce as rr


def entries(rows, field):
    return rr.matrix(rows, field=field).tolist()


@pytest.mark.parametrize("case", known_cases("exact"))
def test_known_answer(case):
    field = case["field"]
    A = rr.matrix(case["matrix"], field=field)
    result = rr.rref(A, transform=True)
    assert result.pivots == tuple(case["pivots"])
    assert result.matrix.tolist() == entries(case["rref"], field)
    assert result.transform @ A == result.matrix

    if expected := case.get("ref"):
        form = rr.ref(A, pivoting=expected["pivoting"], transform=True)
        assert form.matrix.tolist() == entries(expected["matrix"], field)
        assert form.transform @ A == form.matrix
        if "transform" in expected:
            assert form.transform.tolist() == entries(expected["transform"], field)
        if expected["pivoting"] == "first":
            assert rr.ref(A, transform=True) == form

    if expected := case.get("solve"):
        solution = rr.solve(A)
        assert solution.status == expected["status"]
        if solution.status == "none":
            combined = (solution.certificate @ A).tolist()
            assert not any(combined[:-1])
            assert combined[-1]
        else:
            assert [solution.x.tolist()] == entries([expected["x"]], field)
            assert solution.free == tuple(expected.get("free", ()))
