"""What is said about results over ZZ and Z/n."""

from itertools import groupby
from typing import TYPE_CHECKING

from rowreduce.core.fields.base import Ring
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import Solution
from rowreduce.render.formulas import counted, linear_sum, listed, over, subscripted
from rowreduce.render.grids import MOST_ON_SCREEN, grid_of, shown_places
from rowreduce.render.page import (
    Block,
    Equations,
    Figure,
    Formula,
    Heading,
    Line,
    Name,
    Paragraph,
)

if TYPE_CHECKING:
    from rowreduce.core.smith import Smith

_LARGEST_COUNT_WRITTEN = 10**20
_SHORTEST_RUN_COUNTED = 4


def form_name(ring: Ring) -> str:
    return "Howell form" if ring.characteristic else "Hermite form"


def basis_line(title: str, basis: Matrix) -> Line:
    if not len(basis):
        return [f"{title} {over(basis.field)}: only the zero vector"]
    if basis.field.characteristic:
        return [f"{title} {over(basis.field)}: {counted(len(basis), 'generator')}, one in each row"]
    return [
        f"{title} {over(basis.field)}: a lattice of rank {len(basis)}, a basis vector in each row"
    ]


def smith_blocks(form: "Smith", abbreviate: bool) -> list[Block]:
    blocks: list[Block] = [Heading([f"Smith form {over(form.field)}: rank {form.rank}"])]
    if form.factors:
        blocks.append(Paragraph(["Invariant factors: ", *_factor_line(form, abbreviate), "."]))
    if form.left is None or form.right is None:
        is_small = max(form._shape) <= MOST_ON_SCREEN  # the factors say all that a large one would
        return [*blocks, Figure(grid_of(form.matrix, abbreviate))] if is_small else blocks
    product = (Name("L"), " ", Name("A"), " ", Name("R"))
    return [
        *blocks,
        Figure(grid_of(form.matrix, abbreviate), product),
        Figure(grid_of(form.left, abbreviate), (Name("L"),)),
        Figure(grid_of(form.right, abbreviate), (Name("R"),)),
    ]


def _factor_line(form: "Smith", abbreviate: bool) -> Line:
    items: list[Line] = []
    for factor, run in groupby(form.factors):
        times = len(list(run))
        is_long = times >= _SHORTEST_RUN_COUNTED
        items += [[(factor,), f" ({times} times)"]] if is_long else [[(factor,)]] * times
    line: list[str | Formula] = []
    for place in shown_places(len(items), abbreviate):
        line += [", ", *(["..."] if place is None else items[place])]
    return line[1:]


def ring_verdict(solution: Solution) -> str:
    """For a system with many solutions."""
    if (count := solution.count) is None:
        return "infinitely many solutions"
    return counted(count, "solution") if count < _LARGEST_COUNT_WRITTEN else "many solutions"


def parametric_solution(x: Vector, nullspace: Matrix, abbreviate: bool) -> list[Block]:
    """No unknown need be free over a ring, so each null vector gets a parameter."""
    labels = x.labels or [f"x{j + 1}" for j in range(len(x))]
    stems = {str(label).rstrip("0123456789_") for label in labels}
    letter = next((stem for stem in "tsku" if stem not in stems), "parameter")
    count = len(nullspace)
    names = [(Name(letter if count == 1 else f"{letter}{i + 1}"),) for i in range(count)]
    constants, multiples = x.tolist(), nullspace.T.tolist()
    sides: list[tuple[Formula, Formula]] = []
    for j in shown_places(len(x), abbreviate):
        if j is None:
            sides.append((("...",), ("...",)))
        else:
            terms = [(constants[j], ()), *zip(multiples[j], names, strict=True)]
            sides.append((subscripted("x", labels[j]), linear_sum(terms)))
    blocks: list[Block] = [Equations(sides)] if sides else []
    if names:
        verb = " is any integer." if count == 1 else " are any integers."
        blocks.append(Paragraph([*listed(names), verb]))
    return blocks


def no_inverse_blocks(ring: Ring) -> list[Block]:
    words = f"The left half is not the identity, so the determinant is not a unit in {ring}."
    return [Heading(["No inverse"]), Paragraph([words])]
