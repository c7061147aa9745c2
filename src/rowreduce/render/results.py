"""What is said about each kind of result."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import LU, Echelon, Solution
from rowreduce.core.storage.base import ALL
from rowreduce.render.decimals import approximation
from rowreduce.render.formulas import conditions, label_token, linear_sum, over
from rowreduce.render.grids import MOST_ON_SCREEN, as_row, grid_of, shown_places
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
from rowreduce.render.rings import basis_line, form_name
from rowreduce.render.solutions import general_solution, nonzero_entries, solution_blocks, verdict

_LARGEST_RANK_EXAMINED = 512
_SCALARS = {"rank": "Rank", "det": "Determinant"}
_SUBSPACES = {
    "nullspace": "Null space",
    "left_nullspace": "Left null space",
    "rowspace": "Row space",
    "colspace": "Column space",
    "eigenspace": "Eigenspace",
}


@dataclass(eq=False, repr=False)
class Answer:
    """The result of the function `name`, where it has no class of its own to say what it is."""

    name: str
    value: Any
    field: Ring
    assumes: tuple[Any, ...] = ()


def result_blocks(
    value: Matrix | Vector | Answer | Echelon | Solution | LU, abbreviate: bool
) -> list[Block]:
    match value:
        case Matrix():
            size = (value.shape[0], " x ", value.shape[1])
            return [Heading([size, f" matrix {over(value.field)}"]), *_figure(value, abbreviate)]
        case Vector():
            heading = Heading([f"Vector of length {len(value)} {over(value.field)}"])
            return [heading, *_figure(as_row(value), abbreviate)]
        case Answer():
            blocks = _answer_blocks(value, abbreviate)
        case Echelon():
            form = "Reduced row echelon form" if _is_reduced(value) else "Row echelon form"
            form = form if value.field.is_field else form_name(value.field)
            heading = Heading([f"{form} {over(value.field)}: ", *rank_line(value, abbreviate)])
            blocks = [heading, *echelon_blocks(value, abbreviate)]
        case Solution():
            heading = Heading([f"{verdict(value).capitalize()} {over(value.field)}"])
            blocks = [heading, *solution_blocks(value, abbreviate)]
        case LU():
            product = (Name("A"), " = ", Name("P"), " ", Name("L"), " ", Name("U"))
            blocks = [Heading([product, f" {over(value.field)}"])]
            for name, factor in zip("PLU", value, strict=True):
                blocks.append(Figure(grid_of(factor, abbreviate), (Name(name),)))
    return blocks + assumption_blocks("This assumes ", value.assumes)


def assumption_blocks(lead: str, assumes: Sequence[Any]) -> list[Block]:
    return [Paragraph([lead, *conditions((), assumes), "."])] if assumes else []


def rank_line(form: Echelon, abbreviate: bool) -> Line:
    if not form.pivots:
        return ["rank 0"]
    places = shown_places(form.rank, abbreviate)
    columns = ", ".join("..." if i is None else str(form.pivots[i] + 1) for i in places)
    where = "pivot in column" if form.rank == 1 else "pivots in columns"
    has_rank = form.field.is_field or not form.field.characteristic
    return [f"rank {form.rank}, " * has_rank + f"{where} {columns}"]


def echelon_blocks(form: Echelon, abbreviate: bool) -> list[Block]:
    if form.transform is None:
        blocks = _figure(form.matrix, abbreviate)
    else:
        blocks = [
            Figure(grid_of(form.matrix, abbreviate), (Name("M"), " ", Name("A"))),
            Figure(grid_of(form.transform, abbreviate), (Name("M"),)),
        ]
    measures = {"tolerance": form.tol, "gap": form.gap}
    if found := [f"{name} {value:.2g}" for name, value in measures.items() if value is not None]:
        blocks.append(Paragraph([", ".join(found).capitalize() + "."]))
    return blocks


def _is_reduced(form: Echelon) -> bool:
    """A very large form is not looked through just to name it."""
    if form._is_known_reduced or form.rank > _LARGEST_RANK_EXAMINED:
        return form._is_known_reduced
    block = form.matrix._storage.take(slice(0, form.rank), np.array(form.pivots, dtype=np.intp))
    return block.tolist() == np.eye(form.rank, dtype=int).tolist()


def _figure(matrix: Matrix, abbreviate: bool) -> list[Block]:
    return [Figure(grid_of(matrix, abbreviate))]


def _answer_blocks(answer: Answer, abbreviate: bool) -> list[Block]:
    name, value, where = answer.name, answer.value, over(answer.field)
    if name in _SCALARS:
        return [Paragraph([f"{_SCALARS[name]} {where}: ", (value, *approximation([(value, ())]))])]
    if name == "lstsq":
        blocks: list[Block] = [Heading([f"Least-squares solution {where}"])]
        if isinstance(value, Matrix):
            return blocks + _figure(value, abbreviate)
        nothing_free = Matrix(value.field.assemble((0, len(value))))
        return blocks + general_solution(value, (), nothing_free, abbreviate)
    if name == "inv":
        return [Heading([f"Inverse {where}"]), *_figure(value, abbreviate)]
    if not value.field.is_field:
        heading = Heading(basis_line(_SUBSPACES[name], value))
        return [heading, *_figure(value, abbreviate)] if len(value) else [heading]
    title = f"{_SUBSPACES[name]} {where}: dimension {len(value)}"
    if not len(value):
        empty = "so the value is not an eigenvalue" if name == "eigenspace" else None
        return [Heading([f"{title}, {empty or 'only the zero vector'}"])]
    heading = Heading([f"{title}, a basis vector in each row"])
    if value.columns is None:
        return [heading, *_figure(value, abbreviate)]
    if abbreviate and value.shape[1] > MOST_ON_SCREEN:  # the cut matrix might show only zeros
        return [heading, *_sums(value, value.columns, abbreviate)]
    by_label = Paragraph(["By label:"])
    return [
        heading,
        *_figure(value, abbreviate),
        by_label,
        *_sums(value, value.columns, abbreviate),
    ]


def _sums(basis: Matrix, labels: Sequence[Hashable], abbreviate: bool) -> list[Block]:
    """Each vector as the sum of its non-zero terms, such as nad + nadh."""
    sides: list[tuple[Formula, Formula]] = []
    for i in shown_places(len(basis), abbreviate):
        if i is None:
            sides.append((("...",), ("...",)))
            continue
        entries = list(nonzero_entries(basis._part(slice(i, i + 1), ALL)))
        terms = (
            (1, ("...",)) if k is None else (entries[k][2], _term(labels[entries[k][1]]))
            for k in shown_places(len(entries), abbreviate)
        )
        sides.append(((Name(f"v{i + 1}"),), linear_sum(terms)))
    return [Equations(sides)]


def _term(label: Hashable) -> Formula:
    """A label such as 7 would read as a number, so it gets brackets."""
    token = label_token(label)
    return (token,) if isinstance(token, Name) else ("[", token, "]")
