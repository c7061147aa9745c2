"""Large sparse matrices with known ranks, as SciPy arrays."""

from itertools import combinations, permutations

import numpy as np
from scipy.sparse import csr_array


def toric_vertex_checks(side: int) -> csr_array:
    """Vertices against edges on a torus. It is connected, so the GF(2) rank is side² − 1."""
    vertices = np.arange(side * side).reshape(side, side)
    neighbours = [np.roll(vertices, -1, axis).ravel() for axis in (1, 0)]
    rows = np.concatenate([vertices.ravel(), vertices.ravel(), *neighbours])
    columns = np.tile(np.arange(2 * side * side), 2)
    return csr_array((np.ones(len(rows), np.uint8), (rows, columns)))


def rook_boundary(height: int, width: int, rooks: int) -> csr_array:
    """The boundary map from placements of this many rooks to those with one fewer."""

    def placements(count: int) -> list[tuple[tuple[int, int], ...]]:
        return sorted(
            tuple(zip(rows, columns, strict=True))
            for rows in combinations(range(height), count)
            for columns in permutations(range(width), count)
        )

    faces = {face: j for j, face in enumerate(placements(rooks - 1))}
    columns = [faces[cell[:k] + cell[k + 1 :]] for cell in placements(rooks) for k in range(rooks)]
    places = np.arange(len(columns))
    return csr_array(((-1) ** (places % rooks), (places // rooks, columns)))


def regular_parity_checks(columns: int, seed: int = 0) -> csr_array:
    """Three ones in each column and six in each row, at random."""
    rng = np.random.default_rng(seed)
    checks = rng.permutation(np.arange(3 * columns) // 6).reshape(columns, 3)
    while len(doubled := np.flatnonzero((checks == np.roll(checks, 1, axis=1)).any(axis=1))):
        mixed = np.union1d(doubled, rng.integers(0, columns, len(doubled)))
        checks[mixed] = rng.permutation(checks[mixed].ravel()).reshape(-1, 3)
    places = (checks.ravel(), np.arange(3 * columns) // 3)
    return csr_array((np.ones(3 * columns, np.uint8), places))
