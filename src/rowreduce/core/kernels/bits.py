"""What the kernels over GF(2) share: 64 entries to a cell."""

from abc import abstractmethod

import numpy as np

from rowreduce.core.kernels.base import Kernels
from rowreduce.core.storage.base import Array


class BitKernels(Kernels):
    """Entry j of a row is bit j % 64 of word j // 64. Bits past the last column are 0."""

    dtype = np.dtype(np.uint64)
    cell_entries = 64

    @abstractmethod
    def transpose(self, cells: Array, target: Array) -> None: ...

    def negated(self, cells: Array) -> Array:
        return cells

    def clear_columns(self, cells: Array, columns: Array) -> None:
        kept = np.ones(64 * cells.shape[1], bool)
        kept[columns] = False
        masks = np.packbits(kept, bitorder="little").view(np.uint64)
        emptied = int(np.argmax(masks != 0)) if masks.any() else len(masks)  # often most words
        cells[:, :emptied] = 0
        cells[:, emptied:] &= masks[emptied:]

    def set_ones(self, cells: Array, rows: Array, columns: Array) -> None:
        np.bitwise_or.at(cells, (rows, columns >> 6), np.uint64(1) << (columns & 63).astype("u8"))

    def split_triangles(self, cells: Array) -> tuple[Array, Array]:
        rows, words = np.arange(len(cells)), np.arange(cells.shape[1])
        lower = cells * (words < rows[:, None] >> 6)
        rows = rows[: 64 * len(words)]
        before_diagonal = (np.uint64(1) << (rows & 63).astype("u8")) - np.uint64(1)
        lower[rows, rows >> 6] = cells[rows, rows >> 6] & before_diagonal
        return lower, cells ^ lower
