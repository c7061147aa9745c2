"""Elimination with symbolic entries."""

from rowreduce.core.storage.base import Storage
from rowreduce.engines.base import Elimination
from rowreduce.engines.recorded import TextbookElimination
from rowreduce.engines.textbook import Worksheet


def eliminate_symbolic(matrix: Storage) -> Elimination:
    return TextbookElimination(matrix)


def symbolic_worksheet(matrix: Storage, width: int) -> Worksheet:
    return Worksheet(matrix, width)
