"""Logical operators of the toric code: they commute with the checks, but are no product of them."""

import rowreduce as rr

SIZE = 3
SITES = [(r, c) for r in range(SIZE) for c in range(SIZE)]


def qubit(direction: str, row: int, column: int) -> str:
    """The edge that leaves a site to the right (h) or downwards (v)."""
    return f"{direction}{row % SIZE}{column % SIZE}"


def checks(supports: list[list[tuple[str, int, int]]]) -> rr.Matrix:
    rows = [{qubit(*edge): 1 for edge in support} for support in supports]
    qubits = [qubit(direction, *site) for direction in "hv" for site in SITES]
    return rr.matrix(rows, columns=qubits, field="GF(2)")


HX = checks([[("h", r, c), ("h", r, c - 1), ("v", r, c), ("v", r - 1, c)] for r, c in SITES])
HZ = checks([[("h", r, c), ("h", r + 1, c), ("v", r, c), ("v", r, c + 1)] for r, c in SITES])


def logicals(own: rr.Matrix, other: rr.Matrix) -> rr.Matrix:
    """A basis of the null space of the other checks, modulo the span of the own ones."""
    commuting = rr.nullspace(other)
    return commuting[rr.Span(own).extend(commuting)]


X, Z = logicals(HX, HZ), logicals(HZ, HX)
X = (X @ Z.T) ** -1 @ X  # so that X1 anticommutes with Z1 alone, and X2 with Z2

print(f"a [[{X.shape[1]}, {len(X)}]] code, with the logical operators")
for name, operators in (("X", X), ("Z", Z)):
    for i, operator in enumerate(operators, 1):
        print(f"{name}{i}:", *(edge for edge, bit in operator.to_dict().items() if bit))
