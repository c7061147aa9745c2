"""The homology of the projective plane. Its torsion, Z/2, shows in a Smith form but in no rank."""

from itertools import combinations

import rowreduce as rr

TRIANGLES = ["123", "134", "145", "156", "126", "235", "346", "245", "356", "246"]
SIMPLICES = [
    sorted({"".join(face) for triangle in TRIANGLES for face in combinations(triangle, size)})
    for size in (1, 2, 3)
]


def boundary(dimension: int) -> rr.Matrix:
    """A row for each simplex: its faces, with alternating signs."""
    rows = []
    for simplex in SIMPLICES[dimension]:
        signs = {simplex[:k] + simplex[k + 1 :]: (-1) ** k for k in range(len(simplex))}
        rows.append([signs.get(face, 0) for face in SIMPLICES[dimension - 1]])
    return rr.matrix(rows, field="ZZ")


# H_k is the kernel of the boundary map from dimension k, modulo the image of the next.
factors = [(), rr.smith(boundary(1)).factors, rr.smith(boundary(2)).factors, ()]
for k, simplices in enumerate(SIMPLICES):
    betti_number = len(simplices) - len(factors[k]) - len(factors[k + 1])
    groups = ["Z"] * betti_number + [f"Z/{factor}" for factor in factors[k + 1] if factor > 1]
    print(f"H{k} =", " + ".join(groups) or "0")
