"""Gaussian elimination over rationals, floats, finite fields and symbolic entries."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from rowreduce.core import errors as _errors  # noqa: F401
from rowreduce.core import pickling as _pickling  # noqa: F401
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.integers import ZZ
from rowreduce.core.fields.naming import GF, Zmod
from rowreduce.core.fields.rational import QQ
from rowreduce.core.hooks import hooks as _hooks
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import LU, Case, Echelon, Solution
from rowreduce.formats.sources import is_readable as _is_readable
from rowreduce.linalg.echelon import lu, ref, rref
from rowreduce.linalg.inputs import matrix
from rowreduce.linalg.inputs import read_operand as _read_operand
from rowreduce.linalg.solving import solve
from rowreduce.linalg.square import det, inv
from rowreduce.linalg.subspaces import (
    colspace,
    is_independent,
    left_nullspace,
    nullspace,
    rank,
    rowspace,
)
from rowreduce.support.errors import (
    AssumptionWarning,
    InputError,
    LimitError,
    RankWarning,
    ReadingWarning,
    RowReduceError,
    SingularMatrixError,
    UndecidableError,
)
from rowreduce.support.limits import limits

if _TYPE_CHECKING:
    from rowreduce.core.smith import Smith
    from rowreduce.core.steps import Step, Steps, WorkReport
    from rowreduce.formats.files.reading import read
    from rowreduce.formats.saving import write
    from rowreduce.linalg.building import from_bits, hstack, identity, vstack, zeros
    from rowreduce.linalg.cases import rref_cases, solve_cases
    from rowreduce.linalg.eigenspace import eigenspace
    from rowreduce.linalg.least_squares import lstsq
    from rowreduce.linalg.normal_forms import hermite, smith
    from rowreduce.linalg.span import Span
    from rowreduce.teaching.check_work import check_work
    from rowreduce.teaching.exercise import exercise
    from rowreduce.teaching.replay import replay
    from rowreduce.teaching.steps import steps

__version__ = "0.2.0"

__all__ = [
    "CC",
    "GF",
    "LU",
    "QQ",
    "RR",
    "ZZ",
    "AssumptionWarning",
    "Case",
    "Echelon",
    "InputError",
    "LimitError",
    "Matrix",
    "RankWarning",
    "ReadingWarning",
    "RowReduceError",
    "SingularMatrixError",
    "Smith",
    "Solution",
    "Span",
    "Step",
    "Steps",
    "UndecidableError",
    "Vector",
    "WorkReport",
    "Zmod",
    "check_work",
    "colspace",
    "det",
    "eigenspace",
    "exercise",
    "from_bits",
    "hermite",
    "hstack",
    "identity",
    "inv",
    "is_independent",
    "left_nullspace",
    "limits",
    "lstsq",
    "lu",
    "matrix",
    "nullspace",
    "rank",
    "read",
    "ref",
    "replay",
    "rowspace",
    "rref",
    "rref_cases",
    "smith",
    "solve",
    "solve_cases",
    "steps",
    "vstack",
    "write",
    "zeros",
]

# Imported on first use, to keep start-up quick.
_LATE = {
    "read": "formats.files.reading",
    "write": "formats.saving",
    "lstsq": "linalg.least_squares",
    "hermite": "linalg.normal_forms",
    "smith": "linalg.normal_forms",
    "Smith": "core.smith",
    **dict.fromkeys(("identity", "zeros", "hstack", "vstack", "from_bits"), "linalg.building"),
    "eigenspace": "linalg.eigenspace",
    "Span": "linalg.span",
    "steps": "teaching.steps",
    "replay": "teaching.replay",
    "check_work": "teaching.check_work",
    "exercise": "teaching.exercise",
    "Step": "core.steps",
    "Steps": "core.steps",
    "WorkReport": "core.steps",
    "rref_cases": "linalg.cases",
    "solve_cases": "linalg.cases",
}


if not _TYPE_CHECKING:  # a checker would take any misspelt name for valid

    def __getattr__(name: str) -> _Any:
        if name in ("batch", "factoring"):
            return _import_module(f"rowreduce.{name}")
        if name not in _LATE:
            raise AttributeError(f"module 'rowreduce' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f"rowreduce.{_LATE[name]}"), name)
        return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__", "batch", "factoring"]


def _display(value: object, purpose: str) -> str:
    from rowreduce.render import display

    return display(value, purpose)


def _to_dask(storage: _Any) -> _Any:
    from rowreduce.engines.distributed.export import to_dask

    return to_dask(storage)


_hooks.display, _hooks.read_operand, _hooks.to_dask = _display, _read_operand, _to_dask
_hooks.is_readable, _hooks.inverse = _is_readable, inv
