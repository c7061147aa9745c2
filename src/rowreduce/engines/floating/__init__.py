"""Elimination over RR and CC."""

from rowreduce.core.storage.base import Storage
from rowreduce.engines.base import Elimination
from rowreduce.engines.recorded import TextbookElimination
from rowreduce.engines.textbook import Worksheet


def eliminate_floats(matrix: Storage, tol: float | None) -> Elimination:
    return TextbookElimination(matrix.dense(), "partial")


def float_worksheet(matrix: Storage, width: int, tol: float | None) -> Worksheet:
    return Worksheet(matrix.dense(), width)
