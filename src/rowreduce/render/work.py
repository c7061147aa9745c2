"""A row reduction, told as a teacher would tell it."""

from collections.abc import Iterable, Iterator, Sequence

from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import Solution
from rowreduce.core.steps import LOWER_DEGREE, CaseSplit, Step, Steps
from rowreduce.render.decimals import approximation
from rowreduce.render.formulas import conditions, linear_sum, listed, over
from rowreduce.render.grids import grid_of, shown_places
from rowreduce.render.operations import operation
from rowreduce.render.page import (
    SECTION,
    Block,
    Branch,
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
_TOO_MANY_CASES = "The work in the special cases is too long to show."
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
    if (cases := steps._cases) is None:
        blocks += _work(steps, 0, (), "", abbreviate)
        blocks += assumption_blocks("The steps assume ", steps.assumes)
        return blocks + [Paragraph([_TOO_MANY_CASES])] * bool(steps._find_cases)
    blocks += assumption_blocks("The entries are defined where ", cases.defined)
    return blocks + _work(steps, 0, cases.splits, "", abbreviate)


def _work(
    steps: Steps, start: int, splits: Sequence[CaseSplit], number: str, abbreviate: bool
) -> list[Block]:
    """From the step `start` to the end, or to the first split and then case by case."""
    if not splits:
        idle = [Paragraph(["No row operation is needed."])] * (not steps and not number)
        return [*_stages(steps, steps[start:], abbreviate), *idle, *_conclusion(steps, abbreviate)]
    split, *later = splits
    blocks = [*_stages(steps, steps[start : split.position], abbreviate), *_why_cases(split)]
    for i, (where, work) in enumerate(split.special, 1):
        inner = _work(
            work, 0, work._cases.splits if work._cases else (), f"{number}{i}.", abbreviate
        )
        figure = Figure(_grid(work, work.start, (), abbreviate))
        blocks.append(
            Branch([f"Case {number}{i}: ", *conditions(*where)], [figure, *inner], SECTION)
        )
    number += str(len(split.special) + 1)
    matrix = steps[split.position - 1].matrix if split.position else steps.start
    inner = _work(steps, split.position, later, f"{number}.", abbreviate)
    figure = Figure(_grid(steps, matrix, (), abbreviate))
    when = ["otherwise"] if split.is_consistency else conditions(*split.rest)
    return [*blocks, Branch([f"Case {number}: ", *when], [figure, *inner], SECTION)]


def _why_cases(split: CaseSplit) -> list[Block]:
    """Each entry is shown in factors too, where that tells when it vanishes."""
    count, formulas = len(split.entries), []
    for entry in split.entries:
        factors = entry.factor()
        shows_zeros = entry.is_Add and (
            factors.is_Pow or sum(not x.is_number for x in factors.as_ordered_factors()) > 1
        )
        formulas.append((entry, " = ", factors) if shows_zeros else (entry,))
    if split.is_consistency:
        verb = {1: " is 0.", 2: " are both 0."}.get(count, " are all 0.")
        line = ["There is a solution only if ", *listed(formulas), verb]
    else:
        line = [f"The pivot{'s' * (count > 1)} ", *listed(formulas), " can be 0."]
    return [Heading(["Take cases"]), Paragraph(line)]


def _stages(steps: Steps, part: Sequence[Step], abbreviate: bool) -> list[Block]:
    runs = _runs(part)
    remarks = _determinant_remarks(steps) if steps.goal == "det" else {}
    places = shown_places(len(runs), abbreviate and len(runs) > _MOST_STAGES_ON_SCREEN)
    blocks: list[Block] = []
    last_title = None
    for place in places:
        if place is None:
            left_out = len(runs) - len(places) + 1
            blocks.append(Paragraph([f"({left_out} matrices are not shown here.)"]))
        else:
            run, title = runs[place], _title(runs[place][0], place)
            blocks.append(
                _stage(steps, run, "" if title == last_title else title, remarks, abbreviate)
            )
            last_title = title
    return blocks


def _runs(steps: Sequence[Step]) -> list[list[Step]]:
    """Operations with one purpose, of which none uses a row that another has changed."""
    runs: list[list[Step]] = []
    changed: set[int] = set()
    for step in steps:
        is_alike = runs and step._pivot and _purpose(step) == _purpose(runs[-1][0])
        if not is_alike or step.row in changed or (step.kind == "add" and step.other in changed):
            runs.append([])
            changed = set()
        runs[-1].append(step)
        changed.add(step.row)
    return runs


def _purpose(step: Step) -> object:
    return step._pivot, step.kind, step.reason.replace("entry above", "entry below")


def _grid(
    steps: Steps, matrix: Matrix, marked: Iterable[tuple[int, int]], abbreviate: bool
) -> Grid:
    return grid_of(matrix, abbreviate, marked=marked, bars=steps._bars, headings=steps._headings)


def _stage(
    steps: Steps, run: list[Step], title: str, remarks: dict[Step, Formula], abbreviate: bool
) -> Stage:
    last = run[-1]
    shown_at = {row: i for i, row in enumerate(shown_places(len(steps.start), abbreviate))}
    operations = {shown_at[step.row]: operation(step) for step in run if step.row in shown_at}
    if len(operations) < len(run):
        operations[shown_at[None]] = ("...",)
    marked = [last._pivot] if last._pivot and last.reason != LOWER_DEGREE else []
    grid, reason = _grid(steps, last.matrix, marked, abbreviate), _reason(run)
    return Stage(
        title, f"{reason[0].upper()}{reason[1:]}.", operations, grid, remarks.get(last, ())
    )


def _title(step: Step, place: int) -> str:
    if step._pivot is None:
        return f"Step {place + 1}"
    return f"Pivot in row {step._pivot[0] + 1}, column {step._pivot[1] + 1}"


def _reason(run: list[Step]) -> str:
    pivot = run[0]._pivot
    if len(run) == 1 or pivot is None or not run[0].reason.startswith("clear the entry"):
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
        # A row with a parameter on the right may be true for some values, but not all rows are.
        numbers = [x for x in left_over if not getattr(x[2], "free_symbols", None)]
        shown = numbers[:1] or left_over
        claims = listed([(0, " = ", value) for _, _, value in shown])
        rows = listed([*dict.fromkeys(str(rank + row + 1) for row, _, _ in shown)])
        words: Line = ["Row ", *rows, " says "] if len(rows) == 1 else ["Rows ", *rows, " say "]
        ending = {1: "is impossible", 2: "cannot both hold"}.get(len(shown), "cannot all hold")
        return [*blocks, Paragraph([*words, *claims, f", which {ending}."])]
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
        Equations([(_DET_A, (*worked, steps.result, *approximation([(steps.result, ())])))]),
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
