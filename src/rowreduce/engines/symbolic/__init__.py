"""Elimination with symbolic entries."""

from rowreduce.core.fields.symbolic import occupied_entries
from rowreduce.core.storage.base import Storage
from rowreduce.engines.base import Elimination
from rowreduce.engines.symbolic.elimination import SymbolicElimination
from rowreduce.engines.symbolic.sparse import SparseSymbolicElimination
from rowreduce.engines.symbolic.worksheet import SymbolicWorksheet
from rowreduce.engines.textbook import Worksheet

_LEAST_SPARSE_SIDE = 8
_LARGEST_DENSITY = 0.3


def eliminate_symbolic(matrix: Storage) -> Elimination:
    height, width = matrix.shape
    if min(height, width) >= _LEAST_SPARSE_SIDE:
        places, entries = occupied_entries(matrix)
        if len(entries) <= _LARGEST_DENSITY * height * width:
            sparse = SparseSymbolicElimination(matrix, places, entries)
            if sparse.is_applicable():
                return sparse
    return SymbolicElimination(matrix.dense())


def symbolic_worksheet(matrix: Storage, width: int) -> Worksheet:
    return SymbolicWorksheet(matrix, width)
