"""Which engine eliminates which matrix, and why."""

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import Storage
from rowreduce.engines.base import Elimination
from rowreduce.engines.blocked import BlockedElimination
from rowreduce.engines.recorded import TextbookElimination
from rowreduce.engines.textbook import Worksheet


def eliminate(
    matrix: Storage, tol: float | None = None, *, any_pivots: bool = False
) -> Elimination:
    """With `any_pivots`, the pivots may be any basis of the columns, not only the leftmost."""
    if not matrix.field.is_exact:
        from rowreduce.engines.floating import eliminate_floats

        return eliminate_floats(matrix, tol)
    if matrix.field.name == "symbolic":
        from rowreduce.engines.symbolic import eliminate_symbolic

        return eliminate_symbolic(matrix.dense())
    if isinstance(matrix.field, FiniteField):
        return BlockedElimination(matrix)
    return TextbookElimination(matrix.dense())


def worksheet(matrix: Storage, width: int, tol: float | None = None) -> Worksheet:
    """A sheet for the textbook engine, with pivots sought in the first `width` columns."""
    if not matrix.field.is_exact:
        from rowreduce.engines.floating import float_worksheet

        return float_worksheet(matrix.dense(), width, tol)
    if matrix.field.name == "symbolic":
        from rowreduce.engines.symbolic import symbolic_worksheet

        return symbolic_worksheet(matrix.dense(), width)
    return Worksheet(matrix.dense(), width)
