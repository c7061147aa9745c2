"""The commands `exercise` and `practice`."""

import os
import random
import re
from argparse import Namespace
from typing import Any

import rowreduce as rr
from rowreduce.cli.messages import note
from rowreduce.cli.operands import are_equations, read_matrix
from rowreduce.cli.output import Destination
from rowreduce.linalg.inputs import pivot_width
from rowreduce.render import Answer
from rowreduce.teaching.exercise import checked_request, exercises
from rowreduce.teaching.practice import practice_page
from rowreduce.teaching.sheets import Sheet

_MOST_PROBLEMS = 1000


def exercise(options: Namespace) -> list[Any]:
    goal, count = options.goal or "rref", 1 if options.count is None else options.count
    if not 1 <= count <= _MOST_PROBLEMS:
        raise rr.InputError(f"--count must be from 1 to {_MOST_PROBLEMS}, not {count}")
    size = _size(options.operands, goal)
    statuses = [None] if options.status is None else options.status.split(",")
    kinds = [checked_request(*size, goal, options.rank, status) for status in statuses]
    key_file = _key_destination(options)
    seed = random.randrange(10**6) if options.seed is None else options.seed
    # Each status comes equally often, in an order that gives nothing away.
    shuffled = random.Random(seed).random
    requests = sorted((kinds * count)[:count], key=lambda _: shuffled())
    sheet = Sheet(goal, exercises(requests, seed))
    if options.practice:
        part: Any = practice_page(sheet.problems, goal)
    elif Destination(options).is_page:
        part = sheet._replace(has_key=key_file is None)
    else:
        part = Answer("exercise", sheet.problems[0], rr.QQ)
    if key_file is not None:
        key_file.deliver(key_file.prepare([sheet._replace(has_problems=False)]))
    if options.seed is None:
        note(f"--seed {seed} gives these problems again")
    return [part]


def practice(options: Namespace) -> list[Any]:
    operands = options.operands
    if are_equations(operands) and all(word.count("=") == 1 for word in operands):
        operands = ["\n".join(operands)]  # one system, an equation to an operand
    problems = []
    for number, operand in enumerate(operands, 1):
        try:
            problems.append(_problem(Namespace(**vars(options) | {"operands": [operand]})))
        except rr.InputError as error:
            raise rr.InputError(f"problem {number}: " * (len(operands) > 1) + str(error)) from None
    return [practice_page(problems, options.goal)]


def _problem(options: Namespace) -> rr.Matrix:
    matrix = read_matrix(options)
    if options.augmented is None:
        return matrix
    sides = matrix.shape[1] - pivot_width(matrix, options.augmented)
    return rr.Matrix(matrix._storage, matrix.rows, matrix.columns, right_hand_sides=sides)


def _size(operands: list[str], goal: str) -> tuple[int, int]:
    if not operands:
        return 3, 3 if goal in ("inv", "det") else 4
    text = " ".join(operands)
    if not (match := re.fullmatch(r"\s*(-?[0-9]{1,9})(?:\s*[xX×,]\s*|\s+)(-?[0-9]{1,9})\s*", text)):
        raise rr.InputError(f"the size is rows and columns, such as 3 4 or 3x4, not {text!r}")
    return int(match[1]), int(match[2])


def _key_destination(options: Namespace) -> Destination | None:
    if options.key is None:
        return None
    # On Windows and macOS, names that differ only in case are one file.
    key, sheet = (
        os.path.realpath(name).casefold() for name in (options.key, options.output or "-")
    )
    if key == sheet:
        raise rr.InputError("--key needs a file of its own; without it, the key follows the sheet")
    has_extension = bool(os.path.splitext(options.key)[1])
    own = {"output": options.key, "format": None if has_extension else options.format}
    destination = Destination(Namespace(**vars(options) | own | {"practice": False, "count": 1}))
    if not destination.is_page:
        raise rr.InputError("a key is more than a matrix; write it as text, .md, .tex or .html")
    return destination
