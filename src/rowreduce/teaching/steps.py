"""steps: a row reduction with every operation written down."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import Echelon
from rowreduce.core.steps import Steps
from rowreduce.core.storage.base import ALL, side_by_side
from rowreduce.engines.choose import worksheet
from rowreduce.engines.textbook import Operation, Pivoting, Worksheet, checked_pivoting
from rowreduce.formats.options import imaginary_unit
from rowreduce.linalg.echelon import ref, rref
from rowreduce.linalg.inputs import pivot_width, read_matrix, read_system, require_square
from rowreduce.linalg.normal_forms import read_over_ring
from rowreduce.linalg.solving import solve
from rowreduce.linalg.square import det, inv
from rowreduce.linalg.subspaces import nullspace
from rowreduce.render import render
from rowreduce.support.errors import InputError, SingularMatrixError, SizeLimitError
from rowreduce.support.limits import limits
from rowreduce.teaching.recording import Plan, Recorder, usual_reason
from rowreduce.teaching.ring_steps import require_ring_options, ring_echelon, ring_work

_OPTIONS_OF_GOALS = {
    "rref": ("augmented", "transform"),
    "ref": ("augmented", "transform", "normalize"),
    "solve": ("augmented", "b", "unknowns"),
    "inv": (),
    "det": ("normalize",),
    "nullspace": (),
}
_ORDERS = ("gauss-jordan", "forward-back")
_BYTES_PER_RECORDED_ENTRY = 512  # exact entries grow as the work goes on


def steps(
    A: Any,
    *,
    goal: str = "rref",
    pivoting: str | None = None,
    order: str = "gauss-jordan",
    augmented: int = 0,
    transform: bool = False,
    normalize: bool = False,
    b: Any = None,
    unknowns: Iterable[Any] | None = None,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Steps:
    """The row operations that reach `goal`: "rref", "ref", "solve", "inv", "det" or "nullspace".

    The order "gauss-jordan" clears above and below each pivot as it is found; "forward-back"
    eliminates forward and then substitutes back. The other options are those of the goal.
    With parameters, division is put off, and printing the work shows each special case too.
    Over ZZ and Z/n an echelon form is the Hermite or Howell form; for "hermite", integers mean ZZ.

    >>> list(steps("2 4; 1 3"))
    [R1 <-> R2, R2 <- R2 - 2*R1, R2 <- -(1/2)*R2, R1 <- R1 - 3*R2]
    """
    if isinstance(goal, str) and goal == "hermite":
        A, field, goal = read_over_ring(A, field, imaginary), None, "rref"
    given = {"augmented": augmented != 0, "transform": transform, "normalize": normalize}
    _check_options(goal, order, given | {"b": b is not None, "unknowns": unknowns is not None})
    if goal == "solve":
        with imaginary_unit(imaginary):
            source, beside, right = _system(A, b, augmented, unknowns, field, tol)
    else:
        source = read_matrix(A, field, tol, imaginary)
        if goal in ("inv", "det"):
            require_square(source, "an inverse" if goal == "inv" else "a determinant")
    _require_room(source.shape, transform or goal == "inv")
    source = source._with(source._storage.dense(), source.rows, source.columns)
    if goal != "solve":
        wanted = len(source) if transform or goal == "inv" else 0
        identity = source.field.identity(wanted) if wanted else source._storage.take(ALL, slice(0))
        beside = Matrix(identity, None, source.rows if wanted else None)
    width = source.shape[1] if goal == "solve" else pivot_width(source, augmented)
    require_ring_options(source, pivoting)
    carries_columns = transform or width < source.shape[1]
    by_case = _goes_by_case(source, beside)
    # With parameters, the first entry as pivot would make cases that are not needed.
    shapes_result = goal == "ref" or (carries_columns and not by_case)
    rule = _rule(pivoting, source, shapes_result)

    plan = Plan(_blank(goal, source, beside, width), width, rule, order, normalize)
    work, sheet = _worked(plan, by_case, tol)
    options: dict[str, Any] = {"augmented": augmented, "transform": transform, "tol": tol}
    match goal:
        case "rref" | "ref" if not source.field.is_field:
            result: Any = ring_echelon(work, source, augmented, transform)
        case "rref":
            result = _as_worked(rref(source, **options), work, sheet)
        case "ref":
            result = ref(source, pivoting=rule, normalize=normalize, **options)
        case "solve":
            result = solve(source, right, tol=tol)
        case _:
            try:
                result = _derived(goal, source, beside, tol)
            except SingularMatrixError as error:
                error.steps = work
                raise
    assumes = dict.fromkeys((*work.assumes, *getattr(result, "assumes", ())))
    return replace(work, result=result, assumes=tuple(assumes))


def _derived(goal: str, source: Matrix, identity: Matrix, tol: float | None) -> Any:
    if source.field.has_parameters and goal != "det":
        # Through solve, which does not warn of assumptions: the steps have room for them.
        solution = solve(source, identity)
        if goal == "nullspace":
            return solution.nullspace
        if solution.status == "unique":
            return solution.x
    return {"inv": inv, "det": det, "nullspace": nullspace}[goal](source, tol=tol)


def check_goal(goal: str) -> None:
    if not isinstance(goal, str) or goal not in _OPTIONS_OF_GOALS:
        raise InputError(f"goal must be one of {', '.join(_OPTIONS_OF_GOALS)}, not {goal!r}")


def _check_options(goal: str, order: str, given: dict[str, bool]) -> None:
    check_goal(goal)
    if order not in _ORDERS:
        raise InputError(f"order must be {' or '.join(_ORDERS)}, not {order!r}")
    for option, is_given in given.items():
        if is_given and option not in _OPTIONS_OF_GOALS[goal]:
            goals = [name for name, options in _OPTIONS_OF_GOALS.items() if option in options]
            raise InputError(f"the option {option} belongs to {', '.join(goals)}, not to {goal}")
    if given["b"] and given["augmented"]:
        raise InputError("give the right-hand side as b or as augmented columns, not as both")


def _system(
    A: Any, b: Any, augmented: int, unknowns: Any, field: FieldLike, tol: float | None
) -> tuple[Matrix, Matrix, Matrix | Vector]:
    """The coefficients, the right-hand columns, and those again as `solve` is to be given them."""
    if augmented:
        whole = read_matrix(A, field, tol)
        sides = whole.shape[1] - pivot_width(whole, augmented)
        if sides != whole._right_hand_sides:
            storage, decimals = whole._storage, whole._typed_decimals
            A = Matrix(
                storage, whole.rows, whole.columns, right_hand_sides=sides, typed_decimals=decimals
            )
    coefficients, columns, is_vector = read_system(A, b, field, tol, unknowns)
    right = Vector(columns._storage.transposed(), columns.rows) if is_vector else columns
    return coefficients, columns, right


def _require_room(shape: tuple[int, int], with_identity: bool) -> None:
    """Each pivot may change every row."""
    height, width = shape
    entries = min(shape) * height * (width + height * with_identity)
    if entries * _BYTES_PER_RECORDED_ENTRY > limits.dense_bytes:
        raise SizeLimitError(
            f"a {height}×{width} matrix is too large to show every step: that is up to "
            f"{min(shape) * height:,} operations; ask for the result alone, or raise "
            "rowreduce.limits.dense_bytes"
        )


def _rule(pivoting: str | None, source: Matrix, shapes_result: bool) -> Pivoting:
    """Where the choice of pivots shows in the result, it is the one that `ref` and `rref` make."""
    if pivoting is not None:
        return checked_pivoting(pivoting)
    if not source.field.is_exact:
        return "partial"
    return "first" if shapes_result else "simple"


def _goes_by_case(source: Matrix, beside: Matrix) -> bool:
    if not source.field.has_parameters:
        return False
    from rowreduce.teaching.case_worksheet import is_for_hand_work

    return is_for_hand_work(side_by_side(source._storage, beside._storage))


def _blank(goal: str, source: Matrix, beside: Matrix, width: int) -> Steps:
    """The work on [source | beside], before its first step."""
    own, extra = source.shape[1], beside.shape[1]
    headings = _headings(source, beside)
    is_labelled = headings is not None and len(set(headings) - {""}) == own + extra
    typed_bar = 0 if goal == "solve" else own - width or source._right_hand_sides
    start = Matrix(
        side_by_side(source._storage, beside._storage) if extra else source._storage,
        source.rows,
        (headings if is_labelled else None) if extra else source.columns,
        right_hand_sides=extra or typed_bar,
    )
    return Steps(goal, start, None, (), (), render, (), (own - typed_bar, own), headings)


def _worked(plan: Plan, by_case: bool, tol: float | None) -> tuple[Steps, Worksheet]:
    """The steps, as yet without a result."""
    start = plan.blank.start
    if not start.field.is_field:
        return ring_work(plan.blank, plan.width, plan.order)
    if by_case:
        from rowreduce.teaching.by_case import work_by_case

        return work_by_case(plan)
    sheet = worksheet(start._storage, plan.width, tol)
    recorder = Recorder(sheet, start)
    for operation in _operations(sheet, plan):
        recorder.record(operation, usual_reason(operation, plan.rule))
    return recorder.filled_in(plan.blank), sheet


def _headings(source: Matrix, beside: Matrix) -> tuple[Hashable, ...] | None:
    if source.columns is None and beside.columns is None:
        return None
    return (source.columns or ("",) * source.shape[1]) + (beside.columns or ("",) * beside.shape[1])


def _operations(sheet: Worksheet, plan: Plan) -> Iterator[Operation]:
    goal, rule = plan.blank.goal, plan.rule
    if goal in ("ref", "det"):
        yield from sheet.forward(rule, normalize=plan.normalize)
    elif plan.order == "gauss-jordan":
        yield from sheet.gauss_jordan(rule)
    else:
        yield from sheet.forward(rule)
        # A row 0 = c, or a row of A that has become zero, settles the matter.
        if goal not in ("solve", "inv") or not sheet.has_leftover():
            yield from sheet.backward()


def _as_worked(direct: Echelon, work: Steps, sheet: Worksheet) -> Echelon:
    """Rounding, M and the carried columns depend on the way taken, so they are the steps' own."""
    both, own = sheet.snapshot(), direct.matrix.shape[1]
    form = direct.matrix._with(both.take(ALL, slice(0, own)), None, direct.matrix.columns)
    transform = direct.transform
    if transform is not None:
        transform = Matrix(both.take(ALL, slice(own, None)), None, transform.columns)
    if direct.field.is_exact and form == direct.matrix and transform == direct.transform:
        return direct
    return Echelon(form, work._pivots, transform, work.assumes, sheet.tol, sheet.gap)
