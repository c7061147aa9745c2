"""Shown work: recorded row operations, and the verdict on somebody else's."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, overload

from rowreduce.core.fields.base import Ring, Scalar
from rowreduce.core.hooks import Displayed
from rowreduce.core.matrix import Matrix
from rowreduce.support.lazy import cached_property

LOWER_DEGREE = "simplify the column first, so as not to divide by a parameter"
"""The reason for a step of Euclid's algorithm, which comes before the choice of a pivot."""


@dataclass(frozen=True, repr=False, eq=False)
class Step(Displayed):
    """swap: `row` ↔ `other`; scale: `row` times `factor`; add: `row` + `factor` · `other`.

    >>> step = rr.steps("1 2; 3 4")[0]
    >>> step.kind, step.row, step.other, step.factor, step.matrix == [[1, 2], [0, -2]]
    ('add', 1, 0, Fraction(-3, 1), True)
    """

    kind: Literal["swap", "scale", "add"]
    row: int
    other: int | None
    factor: Scalar | None
    reason: str
    _pivot: tuple[int, int] | None
    """The place of the pivot that the operation serves; a person's own operation has none."""
    _build_matrix: Callable[[], Matrix]

    @cached_property
    def matrix(self) -> Matrix:
        """The matrix after the operation. Until it is asked for, steps share unchanged rows."""
        return self._build_matrix()

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"matrix": self.matrix, "_build_matrix": None}


@dataclass(frozen=True, repr=False, eq=False)
class Steps(Displayed, Sequence[Step]):
    """The row operations that lead from `start` to `result`.

    >>> work = rr.steps("1 2; 3 4", goal="det")
    >>> list(work), work.result
    ([R2 <- R2 - 3*R1], Fraction(-2, 1))
    """

    goal: str
    start: Matrix
    """The matrix before the first step, with the identity beside it where the goal needs one."""
    result: Any
    """What the function named by `goal` returns; after `replay`, the last matrix."""
    assumes: tuple[Any, ...]
    """The expressions that the operations divide or multiply a row by, taken to be non-zero."""
    _steps: tuple[Step, ...]
    _render: Callable[..., str]
    _pivots: tuple[int, ...] = ()
    _bars: tuple[int, ...] = ()
    """The columns that have a bar on their left."""
    _headings: tuple[Hashable, ...] | None = None
    """What stands over each column. Unlike labels these may repeat, as in [A | I]."""
    _find_cases: Callable[..., CaseWork | None] | None = None
    """With parameters, the work in the special cases; None from it if that is too much."""

    @property
    def field(self) -> Ring:
        return self.start.field

    def render(
        self, format: str = "text", *, style: str = "plain", standalone: bool = False
    ) -> str:
        """The whole work as "text", "markdown", "latex" or "html".

        Text is "plain", "unicode" or "color" in `style`. LaTeX is a fragment that needs amsmath,
        or with `standalone` a document.
        """
        return self._render(self, format, style=style, standalone=standalone)

    @property
    def _last_matrix(self) -> Matrix:
        return self._steps[-1].matrix if self._steps else self.start

    @cached_property
    def _cases(self) -> CaseWork | None:
        return self._find_cases() if self._find_cases else None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_cases": self._cases, "_find_cases": None}

    def __len__(self) -> int:
        return len(self._steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps)

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | Sequence[Step]:
        return self._steps[index]


class Conditions(NamedTuple):
    """The values of the parameters at which all of `zero` vanish and none of `nonzero` does."""

    zero: tuple[Any, ...]
    nonzero: tuple[Any, ...]


class CaseSplit(NamedTuple):
    """A place in the work that some values of the parameters cannot pass."""

    position: int
    """How many steps come before it."""
    entries: tuple[Any, ...]
    """The pivots that may vanish, or the right-hand sides of the rows 0 = c."""
    is_consistency: bool
    special: tuple[tuple[Conditions, Steps], ...]
    rest: Conditions
    """Where the work goes on; after a test of consistency, less the special cases."""


class CaseWork(NamedTuple):
    splits: tuple[CaseSplit, ...]
    defined: tuple[Any, ...]
    """What the input divides by."""


class Combination(NamedTuple):
    """A row as a sum of multiples of rows of the matrix before."""

    row: int
    terms: tuple[tuple[Scalar, int], ...]
    """Each a factor and the row that it multiplies."""


@dataclass(frozen=True, repr=False, eq=False)
class WorkReport(Displayed):
    """Whether each of `matrices` follows from the one before by row operations.

    >>> report = rr.check_work(["1 2 3; 2 5 7", "1 2 3; 0 1 1"])
    >>> report.first_error, report.is_echelon, report.is_reduced
    (None, True, False)
    """

    matrices: tuple[Matrix, ...]
    is_echelon: bool
    """Whether the last matrix is in row echelon form, up to its bar if it has one."""
    is_reduced: bool
    _changes: tuple[tuple[Combination, ...], ...]
    """For each matrix that follows, from the second on, how its changed rows arise."""
    first_error: int | None = None
    """The index of the first matrix that does not follow, or None."""
    reason: str | None = None
    row: int | None = None
    column: int | None = None
    """Where the likely wrong entry is, if one entry explains the wrong row."""
    expected: Scalar | None = None
    """What that entry would be without the slip."""
    _meant: Combination | None = None
    _meant_row: Matrix | None = None
    _is_blind: bool = False
    """The rows span the whole space, so that a slip in arithmetic is still a valid operation."""

    @property
    def field(self) -> Ring:
        return self.matrices[0].field
