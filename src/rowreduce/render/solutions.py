"""A Solution as a person would write it."""

from collections.abc import Callable, Iterable, Sequence

from rowreduce.core.fields.base import Scalar
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import Solution
from rowreduce.render.decimals import approximation
from rowreduce.render.formulas import counted, linear_sum, listed, row_name, subscripted
from rowreduce.render.grids import MOST_ON_SCREEN, as_row, grid_of, shown_places
from rowreduce.render.page import Block, Equations, Figure, Formula, Label, Name, Paragraph
from rowreduce.render.rings import parametric_solution, ring_verdict


def verdict(solution: Solution) -> str:
    if solution.status != "many":
        return "no solution" if solution.status == "none" else "unique solution"
    if not solution.field.is_field:
        return ring_verdict(solution)
    if not isinstance(solution.field, FiniteField):
        return "infinitely many solutions"
    order, power = solution.field.order, len(solution.free)
    if isinstance(solution.x, Matrix):
        power *= solution.x.shape[1]
    is_short = order.bit_length() * power <= 24
    return counted(order**power, "solution") if is_short else "many solutions"


def solution_blocks(solution: Solution, abbreviate: bool) -> list[Block]:
    x = solution.x
    if x is None:
        certificate = solution.certificate
        if certificate is None:
            return []
        return _certificate_blocks(certificate, certificate.field != solution.field, abbreviate)
    if isinstance(x, Vector) and not (abbreviate and solution.free and len(x) > 2 * MOST_ON_SCREEN):
        blocks = (
            general_solution(x, solution.free, solution.nullspace, abbreviate)
            if x.field.is_field
            else parametric_solution(x, solution.nullspace, abbreviate)
        )
    else:
        blocks = _particular_and_null(solution, x, abbreviate)
    measures = {"residual": solution.residual, "condition number about": solution.condition}
    if found := [f"{name} {value:.2g}" for name, value in measures.items() if value is not None]:
        blocks.append(Paragraph([", ".join(found).capitalize() + "."]))
    return blocks


def general_solution(
    x: Vector, free: Sequence[int], nullspace: Matrix, abbreviate: bool
) -> list[Block]:
    """Each pivot unknown in terms of the free ones."""
    name = _unknown_names(x, nullspace)
    taken = set(free)
    bound = [j for j in range(len(x)) if j not in taken]
    sides: list[tuple[Formula, Formula]] = []
    constants, multiples = x.tolist(), _multiples(nullspace)
    for place in shown_places(len(bound), abbreviate):
        if place is None:
            sides.append((("...",), ("...",)))
            continue
        j = bound[place]
        terms = [(constants[j], ()), *((c, name(free[i])) for i, c in multiples.get(j, ()))]
        sides.append((name(j), (*linear_sum(terms), *approximation(terms))))
    blocks: list[Block] = [Equations(sides)] if sides else []
    if free:
        verb = " is free." if len(free) == 1 else " are free."
        blocks.append(Paragraph([*listed([name(j) for j in free]), verb]))
    return blocks


def nonzero_entries(matrix: Matrix) -> Iterable[tuple[int, int, Scalar]]:
    """The entries that are not 0. A symbolic zero test might be undecidable, so none is made."""
    if matrix.field.has_parameters:
        table = matrix.tolist()
        return [(i, j, x) for i, row in enumerate(table) for j, x in enumerate(row) if x != 0]
    rows, columns = matrix._storage.nonzero()
    values = matrix._storage.gather(rows, columns).tolist()[0]
    return zip(rows.tolist(), columns.tolist(), values, strict=True)


def _multiples(nullspace: Matrix) -> dict[int, list[tuple[int, Scalar]]]:
    """For each unknown, the null vectors that move it, and by how much."""
    multiples: dict[int, list[tuple[int, Scalar]]] = {}
    for i, j, value in nonzero_entries(nullspace):
        multiples.setdefault(j, []).append((i, value))
    return multiples


def _unknown_names(x: Vector, nullspace: Matrix) -> Callable[[int], Formula]:
    if labels := x.labels:
        return lambda j: subscripted("x", labels[j])
    letter = "x"
    if x.field.has_parameters:  # the parameters may be called x1, x2, ... themselves
        symbols = x.to_sympy().free_symbols | nullspace.to_sympy().free_symbols
        stems = {str(symbol).rstrip("0123456789_") for symbol in symbols if str(symbol)[1:]}
        letter = next((stem for stem in "xuvw" if stem not in stems), "unknown")
    return lambda j: (Name(f"{letter}{j + 1}"),)


def _particular_and_null(solution: Solution, x: Matrix | Vector, abbreviate: bool) -> list[Block]:
    is_vector = isinstance(x, Vector)
    values = as_row(x) if isinstance(x, Vector) else x
    blocks: list[Block] = [Figure(grid_of(values, abbreviate), (Name("x" if is_vector else "X"),))]
    if not solution.free:
        return blocks
    count, target = len(solution.free), "it" if is_vector else "each column"
    words = f"Add to {target} any combination of {counted(count, 'null vector')}"
    if abbreviate and (is_vector or len(x) > 2 * MOST_ON_SCREEN):  # they can dwarf the system
        return [*blocks, Paragraph([f"{words} (not shown)."])]
    null = Figure(grid_of(solution.nullspace, abbreviate), (Name("N"),))
    return [*blocks, Paragraph([f"{words}, the rows of ", (Name("N"),), "."]), null]


def _certificate_blocks(y: Vector, is_fractional: bool, abbreviate: bool) -> list[Block]:
    """Over ZZ the certificate is a rational y with y A whole and y b not."""
    left = "whole coefficients" if is_fractional else "0"
    entries = list(nonzero_entries(as_row(y)))
    line: list[str | Formula] = [f"A combination of {len(entries)} equations"]
    if not abbreviate or len(entries) <= MOST_ON_SCREEN:
        terms = (
            (value, (Name("R"), "[", Label(y.labels[i]), "]") if y.labels else row_name(i))
            for _, i, value in entries
        )
        line = ["The equation ", linear_sum(terms)]
    return [
        Paragraph([*line, f" has {left} on the left but not on the right."]),
        Paragraph(["Its factors, one for each equation, are the certificate:"]),
        Figure(grid_of(as_row(y), abbreviate)),
    ]
