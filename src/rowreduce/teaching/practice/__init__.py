"""The practice page: one HTML file in which a student does the row operations.

`algebra.js` has the arithmetic, the parser and the hints; `page.js` has the interface.
"""

import json
from collections.abc import Sequence
from importlib.resources import files
from string import Template
from typing import Any

from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.scalars import scalar_text
from rowreduce.linalg.inputs import require_square
from rowreduce.render.html import asset
from rowreduce.render.notation import printable
from rowreduce.support.errors import InputError
from rowreduce.teaching.sheets import TASKS
from rowreduce.teaching.steps import check_goal

_LONGEST_SIDE = 24


def practice_page(problems: Sequence[Matrix], goal: str | None = None) -> str:
    """Without a goal, a matrix with a bar is to be solved, and any other to be reduced."""
    if goal is not None:
        check_goal(goal)
    described = []
    for number, problem in enumerate(problems, 1):
        try:
            described.append(_described(problem, goal))
        except InputError as error:
            raise InputError(f"problem {number}: " * (len(problems) > 1) + str(error)) from None
    data = {"problems": described, "tasks": TASKS, "longestSide": _LONGEST_SIDE}
    return Template(_own("page.html")).substitute(
        style=asset("page.css") + _own("page.css"),
        # With no "<" in it, no label can end the element that holds the data.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=_own("algebra.js") + _own("page.js"),
    )


def _described(problem: Matrix, goal: str | None) -> dict[str, Any]:
    field, (height, width), sides = problem.field, problem.shape, problem._right_hand_sides
    is_prime_field = field.characteristic and getattr(field, "order", 0) == field.characteristic
    if not (field.is_field and (field.is_rational or is_prime_field)):
        found = "symbolic entries" if field.has_parameters else f"a matrix over {field}"
        advice = "" if field.is_exact else '; field="QQ" takes its decimals as exact'
        raise InputError(f"the practice page works over QQ or GF(p), not with {found}{advice}")
    if not 0 < min(height, width) <= max(height, width) <= _LONGEST_SIDE:
        raise InputError(
            f"the practice page takes 1 to {_LONGEST_SIDE} rows and columns, not {height}×{width}"
        )
    goal = goal or ("solve" if sides else "rref")
    if goal in ("inv", "det"):
        require_square(problem, "an inverse" if goal == "inv" else "a determinant")
    sides = (sides or 1) if goal == "solve" else sides if goal in ("rref", "ref") else 0
    if sides == width:
        raise InputError("a system needs a column of coefficients before its right-hand side")
    return {
        "rows": [list(map(scalar_text, row)) for row in problem.tolist()],
        "sides": sides,
        "labels": problem.columns and [printable(str(label)) for label in problem.columns],
        "modulus": scalar_text(field.characteristic),
        "goal": goal,
    }


def _own(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")
