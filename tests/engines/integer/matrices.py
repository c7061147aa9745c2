"""Integer matrices of many kinds, and what every answer about them has to satisfy."""

import math
import random

import numpy as np
from flint import fmpz_mat

KINDS = ("random", "low rank", "scaled", "torsion", "sparse", "long", "staircase", "long factors")


def to_flint(matrix):
    array = np.asarray(matrix)
    return fmpz_mat(*array.shape, [int(x) for x in array.flat])


def sample(kind, height, width, seed):
    """An array of Python integers."""
    source = random.Random(f"{kind} {height} {width} {seed}")

    def uniform(rows, columns, size=9):
        entries = [source.randint(-size, size) for _ in range(rows * columns)]
        return np.array(entries, object).reshape(rows, columns)

    side = min(height, width)
    match kind:
        case "random":
            return uniform(height, width, 100)
        case "low rank":
            rank = source.randint(0, side)
            return uniform(height, rank) @ uniform(rank, width)
        case "scaled":
            return uniform(height, width) * source.choice([2, 12, 2**70 + 2])
        case "torsion":
            factors = [source.choice([0, 1, 1, 2, 3, 4, 6, 8, 9, 25, 101]) for _ in range(side)]
            return uniform(height, side, 1) * np.array(factors, object) @ uniform(side, width, 1)
        case "sparse":
            values = source.choice([[1, -1], [1, -1, 2, 3], [1, -1, 1000]])
            return np.array(
                [source.choice(values) * (source.random() < 0.1) for _ in range(height * width)],
                object,
            ).reshape(height, width)
        case "long":
            return uniform(height, width, source.choice([2**61, 2**62, 2**64, 2**100]))
        case "staircase":
            starts = sorted(source.choices(range(width + 1), k=side))
            stairs = uniform(side, width) * (np.arange(width) >= np.array(starts)[:, None])
            return uniform(height, side, 2) @ stairs
    factors = [source.choice([1, 1, 1, 1, 2**89 - 1, 3**50]) for _ in range(side)]
    return uniform(height, side, 2) * np.array(factors, object) @ uniform(side, width, 2)


def is_invertible(matrix, modulus=0):
    return math.gcd(int(to_flint(matrix).det()), modulus) == 1


def flint_factors(matrix):
    """By the Hermite forms first, on which FLINT's `snf` does not stall."""
    form = to_flint(matrix).hnf().transpose().hnf()
    rank = form.rank()
    square = fmpz_mat(rank, rank, [form[i, j] for i in range(rank) for j in range(rank)]).snf()
    return tuple(int(square[i, i]) for i in range(rank))


def flint_howell(matrix, modulus):
    """The rows of the Hermite form of [A; n I] whose pivots are not n."""
    width = matrix.shape[1]
    form = to_flint(np.vstack([matrix, modulus * np.eye(width, dtype=int).astype(object)])).hnf()
    return [
        [int(x) for x in row] for j, row in enumerate(form.tolist()[:width]) if row[j] != modulus
    ]
