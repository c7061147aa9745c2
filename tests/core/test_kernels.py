"""The compiled kernels on every instruction set, against FLINT and plain NumPy."""

from functools import partial
from operator import matmul

import flint
import numpy as np
import pytest
from samples import PRIMES_AT_LIMITS, needs_kernels, on_every_path, random_matrix, scattered_rank

import rowreduce as rr
from rowreduce.support.machine import native

PRODUCT_SHAPES = [(1, 1, 1), (5, 63, 31), (7, 65, 65), (13, 257, 97), (33, 1030, 3), (2, 5, 1100)]


# Just past a word's edge, and just short of one, where the reduced sum takes an extra bit.
LONG_PRIMES = [2**64 + 13, 2**127 - 1, 2**128 - 159, 2**128 + 51, 2**256 - 189, 2**1279 - 1]


def as_flint(A):
    if A.field.order > 2**64:
        context = flint.fmpz_mod_ctx(A.field.order)
        return flint.fmpz_mod_mat(*A.shape, np.asarray(A).ravel().tolist(), context)
    return flint.nmod_mat(*A.shape, np.asarray(A).ravel().tolist(), A.field.order)


def assert_reduces_like_flint(A):
    expected, rank = as_flint(A).rref()
    result = on_every_path(rr.rref, A)
    assert result.rank == rank
    assert as_flint(result.matrix) == expected


def byte_products(field):
    """The multiplication table of GF(2^k), by shifting and adding."""
    modulus = int("".join(map(str, field.modulus)), 2)
    a, b = np.meshgrid(np.arange(field.order), np.arange(field.order))
    table = np.zeros_like(a)
    for bit in reversed(range(field.degree)):
        table <<= 1
        table ^= (table >> field.degree) * modulus ^ (a >> bit & 1) * b
    return table


@pytest.mark.parametrize("p", [2, *PRIMES_AT_LIMITS])
def test_product(p):
    for seed, (m, k, n) in enumerate(PRODUCT_SHAPES):
        A, B = random_matrix(rr.GF(p), m, k, seed), random_matrix(rr.GF(p), k, n, seed + 50)
        assert as_flint(on_every_path(matmul, A, B)) == as_flint(A) * as_flint(B)


@pytest.mark.parametrize("p", PRIMES_AT_LIMITS)
def test_largest_sums_do_not_overflow(p):
    limb_extremes = {2**15, 2**7, p // 2 >> 16 << 16 | 2**15, p // 2 >> 8 << 8 | 2**7}
    values = sorted(
        {p // 2, p // 2 + 1, p - 1, 2 ** (p.bit_length() - 1) - 1} | {x % p for x in limb_extremes}
    )
    column = np.array(values, np.uint64)[:, None]
    for depth in (64, 127, 128, 254, 255, 256, 268, 512, 1024, 2049):
        A = rr.matrix(np.repeat(column, depth, axis=1), field=rr.GF(p))
        assert on_every_path(matmul, A, A.T).tolist() == [
            [depth * a * b % p for b in values] for a in values
        ]


@pytest.mark.parametrize("p", PRIMES_AT_LIMITS)
def test_extreme_multipliers_in_panels(p):
    size = 66
    for low, high in [(p - 1, p // 2), (p - 1, p // 2 + 1), (p // 2, p - 1), (p - 1, p - 1)]:
        L = np.tril(np.full((size, size), low, np.uint64), -1) + np.eye(size, dtype=np.uint64)
        U = np.triu(np.full((size, size + 3), high, np.uint64))
        A = rr.matrix(L, field=rr.GF(p)) @ U
        assert on_every_path(lambda A: list(rr.lu(A))[1:], A) == [L, U]
        assert_reduces_like_flint(A)


@pytest.mark.parametrize("p", [2, *PRIMES_AT_LIMITS])
def test_reduced_form(p):
    field = rr.GF(p)
    for seed, size in enumerate((31, 32, 33, 63, 64, 65, 127, 128, 129)):
        assert_reduces_like_flint(random_matrix(field, size, size + 2, seed))
    assert_reduces_like_flint(scattered_rank(field, 270, 150, 70, 1))
    assert_reduces_like_flint(scattered_rank(field, 70, 600, 66, 2))
    assert_reduces_like_flint(random_matrix(field, 140, 140, 3, density=0.015))


@pytest.mark.parametrize(
    "shape",
    [
        (511, 2049, 127),
        (513, 130, 1025),
        (4097, 64, 513),
        (31, 4200, 257),
        (127, 70, 129),
        (128, 70, 256),
        (95, 70, 1100),
        (96, 320, 513),
        (1023, 70, 128),
        (1024, 70, 257),
    ],
)
def test_bit_product_across_block_boundaries(shape):
    m, k, n = shape
    A, B = random_matrix("GF(2)", m, k, 1), random_matrix("GF(2)", k, n, 2)
    expected = np.asarray(A, dtype=np.float32) @ np.asarray(B, dtype=np.float32) % 2
    assert np.array_equal(on_every_path(matmul, A, B), expected)


def eliminate_bits(bits):
    """L and U in one array, the row order and the pivots, by the "first" rule."""
    bits, order, pivots = bits.astype(bool), np.arange(len(bits)), []
    for column in range(bits.shape[1]):
        top = len(pivots)
        rows = top + np.flatnonzero(bits[top:, column])
        if len(rows):
            for array in (bits, order):
                array[[top, rows[0]]] = array[[rows[0], top]]
            bits[rows[1:], column + 1 :] ^= bits[top, column + 1 :]
            pivots.append(column)
    return bits, order, pivots


@pytest.mark.parametrize(
    ("height", "width", "rank"),
    [(511, 513, 511), (512, 512, 512), (513, 1025, 513), (1100, 511, 300), (600, 1100, 70)],
)
def test_bit_panels_and_triangles_at_their_limits(height, width, rank):
    for A in (
        scattered_rank("GF(2)", height, width, rank, 1),
        random_matrix("GF(2)", height, width, 2),
        random_matrix("GF(2)", height, width, 3, density=0.004),
    ):
        bits, order, pivots = eliminate_bits(np.asarray(A))
        P, L, U = on_every_path(lambda A: list(rr.lu(A)), A)
        assert np.array_equal(np.asarray(P).argmax(axis=0), order)
        assert np.array_equal(np.tril(L, -1)[:, : len(pivots)], np.tril(bits[:, pivots], -1))
        assert P @ L @ U == A
        result = on_every_path(partial(rr.rref, transform=True), A)
        assert result.transform @ A == result.matrix
        assert np.array_equal(result.matrix[:, pivots], np.eye(height, len(pivots)))


@pytest.mark.parametrize("field", ["GF(2)", "GF(7)", "GF(65521)", "GF(2^61-1)", "GF(2^8)"])
def test_scrambled_reduced_form_comes_back(field):
    height, width, rank = (1025, 1300, 700) if field == "GF(2)" else (300, 520, 257)
    rng = np.random.default_rng(5)
    pivots = np.sort(rng.choice(width, rank, replace=False))
    form = np.asarray(random_matrix(field, rank, width, 6)) * (np.arange(width) > pivots[:, None])
    form[:, pivots] = np.eye(rank)
    mixer = np.array(random_matrix(field, height, rank, 7))
    mixer[rng.choice(height, rank, replace=False)] = np.tril(mixer[:rank], -1) + np.eye(
        rank, dtype=mixer.dtype
    )
    R, found = on_every_path(rr.rref, rr.matrix(mixer, field=field) @ form)
    assert found == tuple(pivots)
    assert np.array_equal(R, np.pad(form, ((0, height - rank), (0, 0))))


@pytest.mark.parametrize("field", [*(f"GF(2^{k})" for k in range(2, 9)), "GF(2^8, modulus=0x11B)"])
def test_byte_field_product(field):
    for seed, (m, k, n) in enumerate(
        [*PRODUCT_SHAPES, (520, 9, 70), (97, 140, 257), (130, 33, 600)]
    ):
        A, B = random_matrix(field, m, k, seed), random_matrix(field, k, n, seed + 50)
        terms = byte_products(A.field)[np.asarray(A)[:, :, None], np.asarray(B)[None]]
        assert np.array_equal(on_every_path(matmul, A, B), np.bitwise_xor.reduce(terms, axis=1))


@pytest.mark.parametrize(
    "shape", [(0, 5), (5, 0), (1, 1), (63, 65), (64, 64), (130, 1025), (700, 513)]
)
def test_moving_bits(shape, simd_path):
    rng = np.random.default_rng(8)
    bits = rng.integers(0, 2, shape)
    A = rr.matrix(bits, field="GF(2)")
    assert np.array_equal(A.T, bits.T)
    for columns in (rng.permutation(shape[1]), np.flatnonzero(rng.random(shape[1]) < 0.6)):
        assert np.array_equal(A[:, columns], bits[:, columns])
    assert np.array_equal(A[1:, 3:], bits[1:, 3:])


@pytest.mark.parametrize(("dtype", "largest"), [(np.int8, 2**30 - 1), (np.int32, 1000)])
@needs_kernels
def test_integer_matrix_times_vector(dtype, largest, simd_path):
    rng = np.random.default_rng(9)
    for width in (1, 63, 64, 65, 200, 1300):
        bounds = np.iinfo(dtype)
        matrix = rng.integers(bounds.min, bounds.max, (37, width), endpoint=True).astype(dtype)
        matrix[0], product = bounds.min, np.empty(37)
        extremes = [np.full(width, digit) for digit in (largest, -min(largest, 2**15))]
        for vector in (rng.integers(-largest, largest, width), *extremes):
            native.multiply_vector(matrix, vector.astype(float), product)
            assert product.astype(np.int64).tolist() == (matrix.astype(np.int64) @ vector).tolist()


@needs_kernels
def test_arguments_that_do_not_fit_are_refused():
    kernels, cells = native.PrimeKernels(7), np.zeros((4, 4), np.uint8)
    for left, columns in [(cells[:3], [0, 1, 2, 3]), (cells, [0, 1, 2, 4]), (cells, [1, 0, 2, 3])]:
        with pytest.raises(ValueError, match=r"fit|range|ascend"):
            kernels.subtract_product(cells.copy(), left, np.array(columns), cells)


@pytest.mark.parametrize("p", LONG_PRIMES, ids=lambda p: f"{p.bit_length()} bits")
def test_primes_of_several_words(p):
    field = rr.GF(p)
    for seed, (m, k, n) in enumerate([(1, 1, 1), (3, 40, 17), (30, 2, 5)]):
        A, B = random_matrix(field, m, k, seed), random_matrix(field, k, n, seed + 50)
        assert as_flint(on_every_path(matmul, A, B)) == as_flint(A) * as_flint(B)
    values = [0, 1, 2**64 - 1, 2**64, p // 2, p // 2 + 1, p - 2, p - 1]
    for depth in (1, 2, 300):
        A = rr.matrix([[value] * depth for value in values], field=field)
        assert (A @ A.T).tolist() == [[depth * a * b % p for b in values] for a in values]
    assert_reduces_like_flint(random_matrix(field, 21, 17, 0) @ random_matrix(field, 17, 25, 1))


def test_a_sum_that_reduces_to_just_past_the_last_word():
    """Before its last subtraction a reduced sum is below 2p, which can need one more bit."""
    p = 2**128 - 159
    products = [1, 158, 159, 160, 2**40]
    A, B = (rr.matrix([row], field=rr.GF(p)) for row in ([-1], [-x for x in products]))
    assert (A @ B).tolist() == [products]
