"""Z/n against enumeration for small moduli, and against FLINT's Hermite form for all."""

import math
import random
from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

import rowreduce as rr
from engines.integer.matrices import (
    flint_factors,
    flint_howell,
    is_invertible,
    sample,
    to_flint,
)

MODULI = [26, 255, 2**16, 10**9, 2**32, 3**30, 6**24, 2**63, 2**64 - 1, 2**64, 2**64 + 2, 30**40]


def span(rows, width, n):
    found = {(0,) * width}
    for row in rows:
        found = {
            tuple((a + c * b) % n for a, b in zip(v, row, strict=True))
            for v in found
            for c in range(n)
        }
    return found


def check_forms(integers, n):
    A, height = rr.matrix(integers, field=rr.Zmod(n)), len(integers)
    expected, form = flint_howell(integers, n), rr.hermite(A, transform=True)
    assert form.matrix.tolist()[: form.rank] == expected
    assert len(form.matrix) == max(height, len(expected))
    assert not np.asarray(form.matrix)[form.rank :].any()
    assert rr.hermite(A).matrix == form.matrix == form.transform @ A
    assert len(form.transform) > height or is_invertible(form.transform, n)

    form = rr.smith(A, transform=True)
    factors = tuple(math.gcd(x, n) for x in flint_factors(integers) if x % n)
    assert rr.smith(A).factors == form.factors == factors
    assert form.left @ A @ form.right == form.matrix
    assert is_invertible(form.left, n)
    assert is_invertible(form.right, n)


@pytest.mark.parametrize("n", [4, 8, 12, 26])
def test_against_enumeration(n):
    source = random.Random(n)
    divisors = [d for d in range(1, n + 1) if n % d == 0]
    for _ in range(30):
        height, width = source.randint(1, 4), source.randint(1, 2 if n > 12 else 3)
        integers = np.array(
            [source.choice(divisors) * source.randrange(n) % n for _ in range(height * width)]
        ).reshape(height, width)
        check_forms(integers, n)
        A = rr.matrix(integers, field=rr.Zmod(n))
        every = np.array(list(product(range(n), repeat=width)))
        images = every @ integers.T % n
        kernel = set(map(tuple, every[~images.any(axis=1)].tolist()))
        assert span(rr.nullspace(A).tolist(), width, n) == kernel
        assert rr.is_independent(A.T) == (len(kernel) == 1)
        assert span(rr.rowspace(A).tolist(), width, n) == span(integers.tolist(), width, n)
        for b in (source.choice(images), np.array([source.randrange(n) for _ in range(height)])):
            solution, count = rr.solve(A, b), int((images == b).all(axis=1).sum())
            assert solution.count == count
            assert solution.status == {0: "none", 1: "unique"}.get(count, "many")
            assert span(solution.nullspace.tolist(), width, n) == kernel
            if count:
                assert A @ solution.x == b
            else:
                assert not any(solution.certificate @ A)
                assert solution.certificate @ b != 0


@pytest.mark.parametrize("n", MODULI)
def test_any_modulus(n):
    for kind, shape in [
        ("long", (5, 5)),
        ("torsion", (6, 9)),
        ("torsion", (9, 6)),
        ("scaled", (4, 4)),
    ]:
        integers = sample(kind, *shape, n)
        check_forms(integers, n)
        A = rr.matrix(integers, field=rr.Zmod(n))
        B = A @ sample("long", shape[1], 2, n)
        solution = rr.solve(A, B)
        assert A @ solution.x == B
        assert not np.asarray(A @ solution.nullspace.T).any()
        factors = rr.smith(A).factors
        assert solution.count == (n ** (shape[1] - len(factors)) * math.prod(factors)) ** 2
        if shape[0] == shape[1]:
            assert rr.det(A) == to_flint(integers).det() % n


@pytest.mark.parametrize("n", [12, 200, 6000, 60000, 10**7, 2**32 - 2, 2**32, 3**30, 10**18, 3**40])
def test_several_panels_on_every_instruction_set(n, simd_path):
    """The row space of U T is that of T, for a unimodular U."""
    random, size = np.random.default_rng(n), 70
    triangle = np.triu(random.integers(0, 2**62, (size, size + 20))).astype(object)
    triangle[np.arange(size), np.arange(size)] = random.choice([1, 1, 1, 2, 3, 4], size)
    mixing = np.tril(random.integers(0, 99, (size, size)), -1) + np.eye(size, dtype=int)
    ring = rr.Zmod(n)
    A = rr.matrix(mixing[::-1], field=ring) @ rr.matrix(triangle, field=ring)
    form = rr.hermite(A, transform=True)
    assert form.matrix == rr.hermite(triangle, field=ring).matrix == form.transform @ A


@pytest.mark.parametrize("n", [72, 2**32, 30**20])
def test_several_panels_against_flint(n):
    integers = sample("torsion", 30, 56, 0)
    form = rr.hermite(integers, field=rr.Zmod(n))
    assert form.matrix.tolist()[: form.rank] == flint_howell(integers, n)


def test_sparse_input():
    integers = sample("sparse", 40, 45, 1).astype(np.int64)
    check_forms(integers, 12)
    assert rr.smith(csr_array(integers), field="Z/12") == rr.smith(integers, field="Z/12")


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0), (2, 2)])
def test_empty_and_zero_matrices(shape):
    A = rr.matrix(np.zeros(shape, int), field="Z/6")
    assert rr.hermite(A, transform=True).matrix == A == rr.smith(A, transform=True).matrix
    assert rr.solve(A, np.zeros(shape[0], int)).count == 6 ** shape[1]


def test_a_matrix_with_no_unit_entry_can_be_invertible():
    A = rr.matrix([[2, 13], [13, 2]], field="Z/26")
    assert rr.inv(A).tolist() == [[20, 13], [13, 20]]
    assert rr.det(A) == 17
    with pytest.raises(rr.SingularMatrixError, match="determinant, 24, is not a unit"):
        rr.inv("1 2; 3 4", field="Z/26")


def test_a_modulus_that_cannot_be_factored():
    p, q = 2**521 - 1, 2**607 - 1
    A = rr.matrix([[p, q], [q, p]], field=rr.Zmod(p * q))
    assert A @ rr.inv(A) == [[1, 0], [0, 1]]
    assert rr.solve([[p]], [2 * p], field=A.field).count == p
