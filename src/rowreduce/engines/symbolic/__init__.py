"""Elimination with symbolic entries."""

from rowreduce.core.storage.base import Storage
from rowreduce.engines.base import Elimination
from rowreduce.engines.symbolic.elimination import SymbolicElimination
from rowreduce.engines.symbolic.worksheet import SymbolicWorksheet
from rowreduce.engines.textbook import Worksheet


def eliminate_symbolic(matrix: Storage) -> Elimination:
    return SymbolicElimination(matrix.dense())


def symbolic_worksheet(matrix: Storage, width: int) -> Worksheet:
    return SymbolicWorksheet(matrix, width)
