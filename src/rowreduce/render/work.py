"""A row reduction, told as a teacher would tell it."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import Solution
from rowreduce.core.steps import Step, Steps
from rowreduce.render.formulas import (
    linear_sum,
    operation,
    over,
)
from rowreduce.render.grids import grid_of, shown_places
from rowreduce.render.page import (
    Block,
    Equations,
    Exponent,
    Factor,
    Figure,
    Formula,
    Grid,
    Heading,
    Line,
    Name,
    Paragraph,
    Stage,
    Token,
)
from rowreduce.render.results import Answer, assumption_blocks, rank_line, result_blocks
from rowreduce.render.rings import form_name, no_inverse_blocks
from rowreduce.render.solutions import general_solution, nonzero_entries, solution_blocks, verdict

_TITLES = {
    "rref": "Reduction to reduced row echelon form",
    "ref": "Reduction to row echelon form",
    "solve": "Solving the system",
    "inv": "Inverting the matrix",
    "det": "Finding the determinant",
    "nullspace": "Finding the null space",
    "hermite": "Reduction to {form}",
    "replay": "Row operations",
}
_MOST_STAGES_ON_SCREEN = 60
_A = Name("A")
_DET_A = ("det ", _A)


def steps_blocks(steps: Steps, abbreviate: bool) -> list[Block]:
    name: Formula = (_A,) if steps.goal == "det" else ()
    if steps.goal == "inv" or getattr(steps.result, "transform", None) is not None:
        name = ("[", _A, " | ", Name("I"), "]")
    blocks: list[Block] = [
        Heading([f"{_TITLES[steps.goal].format(form=form_name(steps.field))} {over(steps.field)}"]),
        Figure(_grid(steps, steps.start, (), abbreviate), name),
    ]
    runs = list(_runs(steps))
    remarks = _determinant_remarks(steps) if steps.goal == "det" else {}
    places = shown_places(len(runs), abbreviate and len(runs) > _MOST_STAGES_ON_SCREEN)
    told = None
    for place in places:
        if place is None:
            left_out = len(runs) - len(places) + 1
            blocks.append(Paragraph([f"({left_out} matrices are not shown here.)"]))
        else:
            run, title = runs[place], _title(runs[place][0], place)
            blocks.append(_stage(steps, run, "" if title == told else title, remarks, abbreviate))
            told = title
    if not runs:
        blocks.append(Paragraph(["No row operation is needed."]))
    return (
        blocks
        + _conclusion(steps, abbreviate)
        + assumption_blocks("The steps assume ", steps.assumes)
    )


def _runs(steps: Steps) -> Iterator[list[Step]]:
    """Operations of one kind for one pivot. They touch different rows, so one matrix shows all."""
    by_reason = not steps.field.is_field  # a pivot then takes several rounds of additions
    for _, run in groupby(
        steps,
        lambda step: (step._pivot, step.kind, by_reason and step.reason) if step._pivot else step,
    ):
        yield list(run)


def _grid(steps: Steps, matrix: Matrix, marked: Iterable[tuple[int, int]], short: bool) -> Grid:
    return grid_of(matrix, short, marked=marked, bars=steps._bars, headings=steps._headings)


def _stage(
    steps: Steps, run: list[Step], title: str, remarks: dict[Step, Formula], abbreviate: bool
) -> Stage:
    last = run[-1]
    shown_at = {row: i for i, row in enumerate(shown_places(len(steps.start), abbreviate))}
    operations = {shown_at[step.row]: operation(step) for step in run if step.row in shown_at}
    if len(operations) < len(run):
        operations[shown_at[None]] = ("...",)
    grid = _grid(steps, last.matrix, [last._pivot] if last._pivot else [], abbreviate)
    reason = _reason(run) if steps.field.is_field else last.reason
    return Stage(
        title, f"{reason[0].upper()}{reason[1:]}.", operations, grid, remarks.get(last, ())
    )


def _title(step: Step, place: int) -> str:
    if step._pivot is None:
        return f"Step {place + 1}"
    return f"Pivot in row {step._pivot[0] + 1}, column {step._pivot[1] + 1}"


def _reason(run: list[Step]) -> str:
    pivot = run[0]._pivot
    if len(run) == 1 or run[0].kind != "add" or pivot is None:
        return run[0].reason
    sides = sorted({"above" if step.row < pivot[0] else "below" for step in run})
    return f"clear the entries {' and '.join(sides)} the pivot"


def _determinant_factors(steps: Steps) -> Iterator[tuple[Step, object]]:
    """After each step, the c with det A = c · det(the step's matrix)."""
    field = steps.field
    factor = field.one
    for step in steps:
        if step.kind == "swap":
            factor = -factor
        elif step.kind == "scale":
            factor = field.divide(factor, field.element(step.factor))
        yield step, field.to_python(factor)


def _determinant_remarks(steps: Steps) -> dict[Step, Formula]:
    return {
        step: (*_DET_A, " = ", *linear_sum([(factor, ("det(this matrix)",))]))
        for step, factor in _determinant_factors(steps)
    }


def _conclusion(steps: Steps, abbreviate: bool) -> list[Block]:
    result = steps.result
    match steps.goal:
        case "rref" | "ref" | "hermite":
            form = "Reduced row echelon form" if steps.goal == "rref" else "Row echelon form"
            form = form if steps.field.is_field else form_name(steps.field)
            heading = Heading([f"{form}: ", *rank_line(result, abbreviate)])
            grid = grid_of(result.matrix, abbreviate, marked=enumerate(result.pivots))
            if result.transform is None:
                return [heading, Figure(grid)]
            transform = Figure(grid_of(result.transform, abbreviate), (Name("M"),))
            return [heading, Figure(grid, (Name("M"), " ", _A)), transform]
        case "solve":
            return _solved(steps, result, abbreviate)
        case "inv" if result is None and not steps.field.is_field:
            return no_inverse_blocks(steps.field)
        case "inv" if result is None:
            rank = len(steps._pivots)
            words = (
                f"Row {rank + 1} is zero left of the bar: the matrix is singular, of rank {rank}."
            )
            return [Heading(["No inverse"]), Paragraph([words])]
        case "inv":
            heading = Heading(["The left half is the identity, so the right half is the inverse"])
            return [heading, Figure(grid_of(result, abbreviate), (_A, Exponent(-1)))]
        case "det":
            return _determinant(steps, abbreviate)
        case "nullspace":
            return _null_space(steps, result, abbreviate)
    return []


def _solved(steps: Steps, solution: Solution, abbreviate: bool) -> list[Block]:
    blocks: list[Block] = [Heading([verdict(solution).capitalize()])]
    rank = len(steps._pivots)
    below = steps._last_matrix._storage.take(slice(rank, None), slice(steps._bars[-1], None))
    if solution.status == "none" and (left_over := list(nonzero_entries(Matrix(below)))):
        row, _, value = left_over[0]
        words: Line = [f"Row {rank + row + 1} says ", (0, " = ", value), ", which is impossible."]
        return [*blocks, Paragraph(words)]
    return blocks + solution_blocks(solution, abbreviate)


def _determinant(steps: Steps, abbreviate: bool) -> list[Block]:
    last, size = steps._last_matrix, len(steps.start)
    factors = [factor for _, factor in _determinant_factors(steps)][-1:]
    shown: list[Token] = [Factor(factor) for factor in factors if factor != 1]
    for i in shown_places(size, abbreviate):
        shown.append(
            "..." if i is None else Factor(last.field.to_python(last._storage.entry(i, i)))
        )
    product = [token for factor in shown for token in (" * ", factor)][1:]
    worked = (*product, " = ") if len(shown) > 1 else ()
    return [
        Heading(["The matrix is triangular: multiply along its diagonal"]),
        Equations([(_DET_A, (*worked, steps.result))]),
    ]


def _null_space(steps: Steps, basis: Matrix, abbreviate: bool) -> list[Block]:
    heading, *figure = result_blocks(Answer("nullspace", basis, basis.field), abbreviate)
    width = basis.shape[1]
    free = sorted(set(range(width)) - set(steps._pivots))
    if not basis.field.is_field:
        return [heading, *figure]
    if not free or len(free) != len(basis) or len(shown_places(width, abbreviate)) < width:
        return [heading, *figure]
    zero = Vector(basis.field.assemble((1, width)), basis.columns)
    system = Heading(["The solutions of ", (_A, " ", Name("x"), " = ", 0)])
    return [system, *general_solution(zero, free, basis, abbreviate), heading, *figure]
