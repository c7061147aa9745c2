"""A result as one JSON object, under its attribute names. Exact entries are strings."""

import math
from collections.abc import Sequence
from typing import Any

from rowreduce.core.fields.base import Scalar
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import LU, Case, Echelon, Solution
from rowreduce.core.smith import Smith
from rowreduce.core.steps import Step, Steps, WorkReport
from rowreduce.formats.expressions.scalars import scalar_text
from rowreduce.formats.files.json_format import matrix_document
from rowreduce.formats.files.label_codes import encoded_label
from rowreduce.render.grids import as_row
from rowreduce.render.notation import Notation
from rowreduce.render.operations import operation
from rowreduce.render.results import Answer

Document = dict[str, Any]

_MOST_ENTRIES_FILLED_IN = 2 * 10**7


def document(value: Any) -> Document:
    """Where the object has a `matrix`, it is also a matrix file that `read` opens."""
    match value:
        case Matrix():
            return _matrix(value)
        case Vector():
            return {
                "field": value.field.name,
                "vector": _entries(value),
                **_labels("labels", value),
            }
        case Echelon():
            return _echelon(value)
        case Smith():
            sides = {"left": _entries(value.left), "right": _entries(value.right)}
            found = {"rank": value.rank, "factors": _texts(value.factors)}
            return _matrix(value.matrix) | found | ({} if value.left is None else sides)
        case Solution():
            return _solution(value)
        case LU():
            factors = {name: _entries(factor) for name, factor in zip("plu", value, strict=True)}
            labels = _labels("rows", value.p.T) | _labels("columns", value.u)
            return {
                "field": value.field.name,
                **factors,
                **labels,
                "assumes": _texts(value.assumes),
            }
        case Case():
            conditions = {"zero": _texts(value.zero), "nonzero": _texts(value.nonzero)}
            return {
                "field": value.result.field.name,
                **conditions,
                "result": document(value.result),
            }
        case list() | tuple():
            return {"field": value[0].result.field.name, "cases": list(map(document, value))}
        case Answer():
            return _answer(value)
        case Steps():
            return _steps(value)
        case WorkReport():
            return _report(value)
    raise TypeError(f"cannot write {type(value).__name__} as JSON")


def _echelon(form: Echelon) -> Document:
    found = {"rank": form.rank, "pivots": list(form.pivots), "assumes": _texts(form.assumes)}
    if form.transform is not None:
        found |= {"transform": _entries(form.transform)}
        found |= _labels("transform_columns", form.transform)
    return _matrix(form.matrix) | found | _measures(form, "tol", "gap")


def _solution(solution: Solution) -> Document:
    certificate = solution.certificate
    return {
        "field": solution.field.name,
        "status": solution.status,
        **_labels("unknowns", solution.nullspace),
        "x": _entries(solution.x),
        "free": list(solution.free),
        "count": _scalar(solution.count),
        "nullspace": _entries(solution.nullspace),
        "certificate": _entries(certificate),
        **({} if certificate is None else _labels("rows", certificate)),
        "assumes": _texts(solution.assumes),
        **_measures(solution, "residual", "condition"),
    }


def _answer(answer: Answer) -> Document:
    name, value, field = answer.name, answer.value, answer.field
    if isinstance(value, list | tuple):
        return document(value)
    if name == "lstsq":
        unknowns = _labels("unknowns", value.T if isinstance(value, Matrix) else value)
        found = {**unknowns, "x": _entries(value)}
    elif isinstance(value, Matrix):
        found = _matrix(value)
    else:
        found = {name: value if name == "rank" else _scalar(value)}
    return {"field": field.name} | found | {"assumes": _texts(answer.assumes)}


def _steps(steps: Steps) -> Document:
    """The result's own object, with the work added."""
    result = steps.result
    if result is None:  # a singular matrix has steps but no inverse
        found = {"field": steps.field.name}
    elif isinstance(result, Echelon | Solution):
        found = document(result)
    else:
        assumes = () if steps.goal == "det" else steps.assumes  # a determinant divides by nothing
        found = document(Answer(steps.goal, result, steps.field, assumes))
    return found | {
        "goal": steps.goal,
        "start": _entries(steps.start),
        "steps": list(map(_step, steps)),
        "steps_assume": _texts(steps.assumes),
    }


def _step(step: Step) -> Document:
    return {
        "kind": step.kind,
        "row": step.row,
        "other": step.other,
        "factor": _scalar(step.factor),
        "operation": Notation(None).formula(operation(step)),
        "reason": step.reason,
        "matrix": _entries(step.matrix),
    }


def _report(report: WorkReport) -> Document:
    names = ("first_error", "reason", "row", "column", "is_echelon", "is_reduced")
    found = {name: getattr(report, name) for name in names}
    return {"field": report.field.name, **found, "expected": _scalar(report.expected)}


def _entries(value: Matrix | Vector | None) -> Any:
    if isinstance(value, Vector):
        return _entries(as_row(value))[0]
    if value is None:
        return None
    whole = _matrix(Matrix(value._storage))
    return whole.get("matrix", whole)


def _matrix(matrix: Matrix) -> Document:
    """With a list of rows; only a huge sparse matrix is left as its "entries"."""
    if len(matrix) * matrix.shape[1] <= _MOST_ENTRIES_FILLED_IN:
        matrix = matrix._with(matrix._storage.dense(), matrix.rows, matrix.columns)
    return matrix_document(matrix)


def _scalar(value: Scalar | None) -> Any:
    """Written as an entry is. A determinant of doubles may have overflowed."""
    if value is None:
        return None
    return value if isinstance(value, float) and math.isfinite(value) else scalar_text(value)


def _labels(key: str, value: Matrix | Vector) -> Document:
    """The column labels under `key`, if there are any."""
    labels = value.labels if isinstance(value, Vector) else value.columns
    return {} if labels is None else {key: list(map(encoded_label, labels))}


def _texts(expressions: Sequence[Any]) -> list[str]:
    return list(map(scalar_text, expressions))


def _measures(result: Echelon | Solution, *names: str) -> Document:
    """Only floats have them. JSON has no infinity, so that becomes null."""
    values = {name: getattr(result, name) for name in names}
    return {k: float(v) if math.isfinite(v) else None for k, v in values.items() if v is not None}
