"""What each command asks of the library."""

import sys
import warnings
from argparse import Namespace
from functools import partial
from typing import Any, TypeAlias

import rowreduce as rr
from rowreduce.cli.case_search import CaseSearch, with_case_options
from rowreduce.cli.messages import note
from rowreduce.cli.operands import column_order, located, read_matrix, read_system
from rowreduce.cli.streams import is_terminal, standard_input
from rowreduce.formats.expressions.values import parse_scalar
from rowreduce.formats.messages import listed, quoted
from rowreduce.render import Answer

Parts: TypeAlias = list[Any]
"""What is printed, in order: perhaps the steps, and last the result."""

_ARITHMETIC = ("field", "tol")
_CASES = ("real", "max_cases", "timeout")
_GOALS_OF_STEPS = {"rank": "ref", "rowspace": "rref", "colspace": "ref"}


def answer(options: Namespace) -> Parts:
    if not options.steps and (options.order or (options.pivoting and options.command != "ref")):
        note(f"--{'order' if options.order else 'pivoting'} has no effect here without --steps")
    match options.command:
        case "factor":
            return _factor(options)
        case "exercise" | "practice":
            from rowreduce.cli.classroom import exercise, practice

            return exercise(options) if options.command == "exercise" else practice(options)
        case "check":
            return [rr.check_work(located(options.operands[0]), **_given(options, *_ARITHMETIC))]
        case "solve" | "lstsq":
            matrix, sides = read_system(options)
            return [*_as_read(options, matrix), *_system(options, matrix, sides)]
        case "rref" | "ref":
            return _echelon(options, read_matrix(options))
        case "eigenspace":
            return _eigenspace(options)
        case "hermite" | "smith":
            matrix, own = read_matrix(options), _given(options, "transform")
            form = getattr(rr, options.command)
            return _steps(options, matrix, "hermite", **own) or [
                form(matrix, **own, **_given(options, "field"))
            ]
    return _derived(options, read_matrix(options))


def _echelon(options: Namespace, matrix: rr.Matrix) -> Parts:
    own = ("augmented", "transform", "normalize")
    _note_names(options, matrix)
    work = _steps(options, matrix, options.command, **_given(options, *own))
    if options.cases:
        generic = work or [rr.rref(matrix, **_given(options, "augmented"))]
        find = partial(rr.rref_cases, matrix, **_given(options, "augmented", *_CASES))
        return [*work, CaseSearch(generic, find)]
    if work:
        return work
    if options.command == "ref":
        return [rr.ref(matrix, **_given(options, "pivoting", *own, *_ARITHMETIC))]
    order = column_order(options, matrix, options.augmented or 0)
    return [rr.rref(matrix, **order, **_given(options, *own, *_ARITHMETIC))]


def _derived(options: Namespace, matrix: rr.Matrix) -> Parts:
    """The commands that are the library's function of the same name, called on one matrix."""
    name = "left_nullspace" if options.left else options.command
    _note_names(options, matrix)
    if matrix._right_hand_sides:
        note(f"{options.command} takes the whole matrix, its right-hand side included")
    if options.left and options.steps:
        note("the steps reduce the transpose, whose null space is the left null space")
    goal = _GOALS_OF_STEPS.get(options.command, options.command)
    if goal == "ref" and matrix.field.has_parameters and not options.pivoting:
        goal = "rref"  # whose steps are free to put off dividing by a parameter
    work = _steps(options, matrix.T if options.left else matrix, goal)
    if options.cases:
        generic = [*work, _answer_of(name, options, matrix)]
        find = partial(rr.rref_cases, matrix, **_given(options, *_CASES))
        return [*work, CaseSearch(generic, lambda: Answer(name, find(), matrix.field))]
    if name == "lu":
        return [rr.lu(matrix, **_given(options, *_ARITHMETIC))]
    if work and goal == name and not options.primitive:
        return work
    own = _given(options, "primitive") | column_order(options, matrix)
    return [*work, _answer_of(name, options, matrix, **own)]


def _eigenspace(options: Namespace) -> Parts:
    from rowreduce.cli.eigenvalue import explain_empty, read_matrix_and_value, shifted_matrix

    matrix, value = read_matrix_and_value(options)
    own = _given(options, "left", "primitive")
    found = _answer_of("eigenspace", options, matrix, value=value, **own)
    if not len(found.value):
        explain_empty(options, matrix, value)
    if not options.steps:
        return [found]
    return [*_steps(options, shifted_matrix(options, matrix, value), "nullspace"), found]


def _as_read(options: Namespace, matrix: rr.Matrix) -> Parts:
    """Typed equations again, for a person at a terminal: a pipe or a file gets the answer alone."""
    is_screen = options.output in (None, "-") and is_terminal(sys.stdout)
    if not is_screen or options.format not in (None, "text", "txt"):
        return []
    from rowreduce.cli.echo import SystemAsRead
    from rowreduce.formats.expressions.systems.augmented import is_system

    return [SystemAsRead(matrix)] if is_system(matrix) else []


def _system(options: Namespace, matrix: rr.Matrix, sides: rr.Matrix | rr.Vector | None) -> Parts:
    system = {"b": sides, "unknowns": options.unknowns}
    has_parameters = _note_names(options, matrix, sides)
    if options.command == "lstsq":
        return [_answer_of("lstsq", options, matrix, **system)]
    work = _steps(options, matrix, "solve", **system)
    carried = (matrix._right_hand_sides or 1) if sides is None else 0
    order = column_order(options, matrix, carried)
    generic = work or [rr.solve(matrix, **system, **order, **_given(options, *_ARITHMETIC))]
    is_plain = options.cases is None and options.tol is None and not order
    if options.cases or (has_parameters and is_plain):
        find = partial(rr.solve_cases, matrix, **system, **_given(options, "field", *_CASES))
        return [*work, CaseSearch(generic, find, is_optional=not options.cases)]
    return generic


def _factor(options: Namespace) -> Parts:
    from rowreduce.cli.factor_page import Factorization
    from rowreduce.factoring.splitting import factor_with_splits
    from rowreduce.formats.files.decoding import decoded

    [text] = options.operands
    if text == "-":
        text = decoded(standard_input(), None).lstrip("\ufeff").strip()
    n = parse_scalar(text)
    if getattr(n, "denominator", None) != 1:
        raise rr.InputError(f"only an integer can be factored, not {quoted(text)}")
    primes, splits = factor_with_splits(int(n))
    return [Factorization(int(n), primes, splits if options.steps else None)]


def _steps(options: Namespace, matrix: rr.Matrix, goal: str, **own: Any) -> Parts:
    if not options.steps:
        return []
    given = _given(options, "pivoting", "order", *_ARITHMETIC)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rr.AssumptionWarning)  # the steps list their own
        return [with_case_options(rr.steps(matrix, goal=goal, **own, **given), options)]


def _answer_of(name: str, options: Namespace, matrix: rr.Matrix, **own: Any) -> Answer:
    """A result with no room for its assumptions comes with a warning; here they join it."""
    with warnings.catch_warnings(record=True) as caught:
        value = getattr(rr, name)(matrix, **own, **_given(options, *_ARITHMETIC))
    assumes: tuple[Any, ...] = ()
    for warning in caught:
        if isinstance(warning.message, rr.AssumptionWarning):
            assumes += warning.message.assumes
        else:
            note(str(warning.message))
    return Answer(name, value, getattr(value, "field", None) or _field_of(options, matrix), assumes)


def _field_of(options: Namespace, matrix: rr.Matrix) -> Any:
    """The field that the work was done in: with --tol, typed numbers are doubles."""
    return matrix.field if options.tol is None or not matrix.field.is_exact else rr.RR


def _note_names(options: Namespace, matrix: rr.Matrix, sides: Any = None) -> bool:
    """Say which names of a system are unknowns and which parameters; are there any of those?"""
    if options.command not in ("solve", "lstsq") and not options.unknowns:
        return False
    parts = [part for part in (matrix, sides) if part is not None and part.field.has_parameters]
    parameters = sorted({str(symbol) for part in parts for symbol in part.to_sympy().free_symbols})
    if parameters and options.unknowns:
        note(f"unknowns: {listed(options.unknowns)}; parameters: {listed(parameters)}")
    elif parameters and not (matrix.columns and matrix._right_hand_sides):
        note(f"parameters: {listed(parameters)}")  # of equations, the reader has said it
    return bool(parameters)


def _given(options: Namespace, *names: str) -> dict[str, Any]:
    """The options that were given, so that the library's defaults stand for the rest."""
    return {name: value for name in names if (value := getattr(options, name)) is not None}
