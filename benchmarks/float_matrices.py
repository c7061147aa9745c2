"""Float matrices whose pivots are known."""

import numpy as np


def with_pivots(random, height, width, rank, *, density=1.0, complex_entries=False):
    """A = B R, for a random B and a random reduced form R; returns A, R's pivots and R.

    The pivots fall anywhere after the first column. Below full `density` the entries are small
    integers, many of them 0.
    """

    def draw(*shape):
        if density < 1:
            return random.integers(-9, 10, shape) * (random.random(shape) < density) * 1.0
        real = random.standard_normal(shape)
        return real + 1j * random.standard_normal(shape) if complex_entries else real

    pivots = np.sort(np.append(0, 1 + random.choice(width - 1, rank - 1, replace=False)))
    reduced = draw(rank, width) * (np.arange(width) > pivots[:, None])
    reduced[:, pivots] = np.eye(rank)
    basis = draw(height, rank)
    if density < 1:  # a dominant diagonal makes the columns independent
        rows = random.permutation(height)[:rank]
        basis[rows, np.arange(rank)] = np.abs(basis[rows]).sum(axis=1) + 1
    return basis @ reduced, tuple(pivots.tolist()), reduced


def random_case(random, shortest, longest, **kind):
    height, width = random.integers(shortest, longest + 1, 2).tolist()
    return with_pivots(random, height, width, random.integers(1, min(height, width) + 1), **kind)


def in_other_units(random, A, decades=9):
    rows, columns = (10.0 ** random.uniform(-decades, decades, count) for count in A.shape)
    return A * rows[:, None] * columns


def growth_matrix(size):
    """Wilkinson's: partial pivoting doubles its last column at every step."""
    matrix = np.eye(size) - np.tri(size, k=-1)
    matrix[:, -1] = 1
    return matrix
