"""Short vectors in place of long ones: LLL for a basis, and the nearest plane for a solution."""

import numpy as np

from rowreduce.core.storage.base import Array, Shape
from rowreduce.core.storage.rational import (
    from_flint,
    integer_product,
    largest_size,
    narrowed,
    to_flint,
)

_MOST_NANOSECONDS = 1e9  # FLINT's LLL is one call, which cannot be interrupted


def is_affordable(shape: Shape, bits: int) -> bool:
    count, length = shape
    return count**2 * length * (bits + 8) * (1 + bits / 2000) * 4 <= _MOST_NANOSECONDS


def lll(basis: Array) -> Array | None:
    """An LLL-reduced basis whose vectors each end in a positive entry, if it is affordable."""
    if not is_affordable((len(basis), basis.shape[1]), largest_size(basis).bit_length()):
        return None
    reduced = basis if len(basis) <= 1 else narrowed(from_flint(to_flint(basis).lll()))
    signs = [1 if row[row.nonzero()[0][-1]] > 0 else -1 for row in reduced]
    return reduced * np.array(signs, np.int64)[:, None]


def nearest_plane(vectors: Array, basis: Array) -> Array:
    """Each vector, less a lattice vector near it (Babai, 1986), if that is affordable.

    Fraction-free elimination of the inner products gives the Gram–Schmidt coefficients as
    integers: row i holds them over its diagonal entry.
    """
    size = len(basis)
    if not is_affordable((size, len(vectors)), largest_size(vectors).bit_length() // 4):
        return vectors
    inner_products = integer_product(basis, np.vstack([basis, vectors]).T)
    upper = from_flint(to_flint(inner_products).fflu()[3])
    coefficients, steps = upper[:, size:], np.empty((size, len(vectors)), object)
    for i in reversed(range(size)):
        steps[i] = (2 * coefficients[i] + upper[i : i + 1, i]) // (2 * upper[i : i + 1, i])
        coefficients[:i] -= upper[:i, i : i + 1] * steps[i]
    return narrowed(vectors - integer_product(narrowed(steps.T), basis))
