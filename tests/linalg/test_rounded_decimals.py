import re

import numpy as np
import pytest

import rowreduce as rr

THIRDS = "0.333333 0.666667; 1 2"


def typed(A, form):
    return "; ".join(" ".join(format(x, form) for x in row) for row in A)


def assert_warns_of_rank(text, exact, meant):
    with pytest.warns(rr.RankWarning, match=f"the rank is {meant}") as caught:
        assert rr.rank(text) == exact
    assert rr.rank(text, tol=float(re.search(r"tol=(\S+)", str(caught[0].message))[1])) == meant


@pytest.mark.parametrize(
    "text", [THIRDS, "0.333 1; 1 3", "1.41421 2; 1 1.41421", "33.33 100; 1 3", "3.333e-7 1e-6; 1 3"]
)
def test_rounded_decimals_warn_and_name_a_tolerance(text):
    assert_warns_of_rank(text, 2, 1)


@pytest.mark.parametrize("form", [".4f", ".6f", ".6g", ".12f"])
@pytest.mark.parametrize(("height", "width", "rank"), [(3, 3, 2), (12, 5, 3), (6, 20, 2)])
def test_printed_low_rank_matrices(form, height, width, rank):
    random = np.random.default_rng(height)
    A = random.standard_normal((height, rank)) @ random.standard_normal((rank, width))
    assert_warns_of_rank(typed(A, form), min(height, width), rank)


@pytest.mark.parametrize("call", [rr.rref, rr.ref, rr.det, rr.inv, rr.nullspace, rr.lu, rr.solve])
def test_every_function_warns(call):
    with pytest.warns(rr.RankWarning, match="look rounded"):
        call(THIRDS)


@pytest.mark.parametrize(
    ("text", "rank"),
    [
        ("0.333333 1; 1 2", 2),
        ("0.333333 0.666666; 1 2", 1),
        ("1 1; 1 1.001", 2),
        ("1 1; 1 1.000001", 2),
        ("0.3 1; 1 3", 2),
        ("0.1 0.2; 0.3 0.61", 2),
        ("1/3 1; 1 3.5", 2),
        ("1 0; 0 0.000000123", 2),
        ("1e400 0.333333; 1 2", 2),
    ],
)
def test_other_decimals_are_silent(text, rank):
    assert rr.rank(text) == rank


def test_random_tables_are_silent():
    random = np.random.default_rng(0)
    for size in (3, 5, 10, 20):
        assert rr.rank(typed(random.uniform(1, 99, (size, size)), ".2f")) == size


def test_asking_for_the_exact_field_settles_it():
    assert rr.rank(THIRDS, field="QQ") == 2
