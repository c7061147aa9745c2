"""Every error and warning that rowreduce raises."""

from typing import Any

from numpy.linalg import LinAlgError


class RowReduceError(Exception):
    """Base of every error that rowreduce raises."""


class InputError(RowReduceError, ValueError):
    """The input cannot be used; the message says where and why."""


class SingularMatrixError(RowReduceError, LinAlgError):
    """The matrix has no inverse; `rank` is its rank."""

    steps: Any = None
    """From `steps(goal="inv")`, the work up to the zero row."""

    def __init__(self, message: str, rank: int | None = None) -> None:
        super().__init__(message)
        self.rank = rank


class LimitError(RowReduceError, RuntimeError):
    """The work would pass a stated limit of size or time."""


class SizeLimitError(LimitError, MemoryError):
    """A matrix is too large to hold, so callers who catch MemoryError see it too."""


class UndecidableError(RowReduceError, ArithmeticError):
    """A symbolic entry could be proved neither zero nor non-zero."""


class RankWarning(UserWarning):
    """The rank hangs on a decision that rounding could have turned."""


class AssumptionWarning(UserWarning):
    """The answer holds only where every expression in `assumes` is non-zero."""

    def __init__(self, message: str, assumes: tuple[Any, ...] = ()) -> None:
        super().__init__(message)
        self.assumes = assumes


class ReadingWarning(UserWarning):
    """The input could be read in more than one way; the message says which was taken."""
