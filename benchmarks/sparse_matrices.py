"""Large sparse matrices with known ranks, as SciPy arrays."""

from itertools import combinations, combinations_with_replacement, permutations

import numpy as np
from scipy.sparse import csr_array

Simplex = tuple[tuple[int, int], ...]


def toric_vertex_checks(side: int) -> csr_array:
    """Vertices against edges on a torus. It is connected, so the GF(2) rank is side² − 1."""
    vertices = np.arange(side * side).reshape(side, side)
    neighbours = [np.roll(vertices, -1, axis).ravel() for axis in (1, 0)]
    rows = np.concatenate([vertices.ravel(), vertices.ravel(), *neighbours])
    columns = np.tile(np.arange(2 * side * side), 2)
    return csr_array((np.ones(len(rows), np.uint8), (rows, columns)))


def rook_boundary(height: int, width: int, rooks: int) -> csr_array:
    """The boundary map from placements of this many rooks to those with one fewer."""

    def placements(count: int) -> list[Simplex]:
        return sorted(
            tuple(zip(rows, columns, strict=True))
            for rows in combinations(range(height), count)
            for columns in permutations(range(width), count)
        )

    return _boundary(placements(rooks), placements(rooks - 1))


def matching_boundary(points: int, edges: int) -> csr_array:
    """The boundary map from matchings with this many edges to those with one fewer."""
    faces: list[Simplex] = []
    simplices: list[Simplex] = [()]
    for _ in range(edges):
        faces, simplices = simplices, []
        for face in faces:
            unused = set(range(face[-1][0] if face else 0, points)).difference(*face)
            simplices += [(*face, edge) for edge in combinations(sorted(unused), 2)]
    return _boundary(simplices, faces)


def _boundary(simplices: list[Simplex], faces: list[Simplex]) -> csr_array:
    numbers, size = {face: j for j, face in enumerate(faces)}, len(simplices[0])
    columns = [
        numbers[simplex[:k] + simplex[k + 1 :]] for simplex in simplices for k in range(size)
    ]
    places = np.arange(len(columns))
    return csr_array(((-1) ** (places % size), (places // size, columns)))


def katsura_macaulay(n: int, degree: int) -> csr_array:
    """The multiples of Katsura-n's equations up to this degree, in graded reverse lex order.

    The system has 2^n solutions, and from degree n on that is the nullity.
    """

    def monomials(top: int) -> list[tuple[int, ...]]:
        """As sorted tuples of variables, largest monomial first."""
        found = (m for d in range(top + 1) for m in combinations_with_replacement(range(n + 1), d))
        return sorted(found, key=lambda m: (-len(m), m[::-1]))

    span = range(-n, n + 1)
    equations = [[*(((abs(i),), 1) for i in span), ((), -1)]] + [
        [*(((abs(i), abs(m - i)), 1) for i in span if abs(m - i) <= n), ((m,), -1)]
        for m in range(n)
    ]
    numbers = {monomial: j for j, monomial in enumerate(monomials(degree))}
    multiples = [(terms, m) for terms in equations for m in monomials(degree - len(terms[0][0]))]
    rows, columns, values = np.array(
        [
            (i, numbers[tuple(sorted(term + factor))], coefficient)
            for i, (terms, factor) in enumerate(multiples)
            for term, coefficient in terms
        ]
    ).T
    return csr_array((values, (rows, columns)))


def regular_parity_checks(columns: int, seed: int = 0) -> csr_array:
    """Three ones in each column and six in each row, at random."""
    rng = np.random.default_rng(seed)
    checks = rng.permutation(np.arange(3 * columns) // 6).reshape(columns, 3)
    while len(doubled := np.flatnonzero((checks == np.roll(checks, 1, axis=1)).any(axis=1))):
        mixed = np.union1d(doubled, rng.integers(0, columns, len(doubled)))
        checks[mixed] = rng.permutation(checks[mixed].ravel()).reshape(-1, 3)
    places = (checks.ravel(), np.arange(3 * columns) // 3)
    return csr_array((np.ones(3 * columns, np.uint8), places))
