"""Solve Lights Out. A press flips a light and its neighbours, so presses add over GF(2)."""

import rowreduce as rr

SIZE = 5
CELLS = [(row, column) for row in range(SIZE) for column in range(SIZE)]

flips = rr.matrix(
    [[int(abs(r - row) + abs(c - column) <= 1) for r, c in CELLS] for row, column in CELLS],
    field="GF(2)",
    rows=CELLS,
    columns=CELLS,
)


def play(name: str, lit: set[tuple[int, int]]) -> None:
    solution = rr.solve(flips, [int(cell in lit) for cell in CELLS])
    if solution.status == "none":
        print(f"{name}: impossible. Every press flips an even number of the marked lights,")
        print("and an odd number of them are on:")
        marked = solution.certificate
    else:
        print(f"{name}: {solution.count} solutions. One is to press")
        marked = solution.x
    for row in range(SIZE):
        print(*("#" if marked[row, column] else "." for column in range(SIZE)))


play("All lights on", set(CELLS))
play("One corner on", {(0, 0)})
