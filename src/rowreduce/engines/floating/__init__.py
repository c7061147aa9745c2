"""Elimination over RR and CC. The rank rule is in rank_decision.py."""

from typing import cast

from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.base import Elimination
from rowreduce.engines.floating.elimination import FloatElimination
from rowreduce.engines.floating.sparse import SparseFloatElimination
from rowreduce.engines.floating.worksheet import FloatWorksheet
from rowreduce.engines.textbook import Worksheet


def eliminate_floats(matrix: Storage, tol: float | None) -> Elimination:
    is_sparse = isinstance(matrix, SparseStorage)
    return (SparseFloatElimination if is_sparse else FloatElimination)(matrix, tol)


def float_worksheet(matrix: Storage, width: int, tol: float | None) -> Worksheet:
    return FloatWorksheet(cast(FloatStorage, matrix.dense()), width, tol)
