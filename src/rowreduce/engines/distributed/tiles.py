"""What workers do to single tiles."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import numpy as np

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import ALL, Array, Block, Selection, Shape, Storage, positions
from rowreduce.core.storage.residues import FiniteStorage, ResidueStorage
from rowreduce.engines.distributed.routing import covers
from rowreduce.engines.distributed.serialization import stored
from rowreduce.support.errors import InputError

_ROWS_IN_CACHE = 64
_POSITION = re.compile(r"row (\d+), column (\d+)")


def cut(tile: Storage, *, rows: Selection, columns: Selection) -> Storage:
    return tile.take(rows, ALL if covers(columns, tile.shape[1]) else columns)


def join(
    *parts: Storage,
    field: FiniteField,
    shape: Shape,
    places: list[tuple[Selection, Selection]],
    ones: tuple[Selection, Selection] | None,
) -> Storage:
    blocks = [Block(*place, part) for place, part in zip(places, parts, strict=True)]
    return field.assemble(shape, blocks, ones and _coordinates(shape, *ones))


def transpose(tile: Storage) -> Storage:
    if not isinstance(tile, ResidueStorage):
        return tile.transposed()
    array = np.empty(tile.shape[::-1], tile.array.dtype)
    for top in range(0, tile.shape[0], _ROWS_IN_CACHE):
        rows = slice(top, top + _ROWS_IN_CACHE)
        array[:, rows] = tile.array[rows].T
    return tile.holding(array)


def negate(tile: Storage) -> Storage:
    return tile.negated()


def subtract(left: Storage, right: Storage) -> Storage:
    return left.difference(right)


def scale(tile: Storage, *, factor: int) -> Storage:
    return tile.scaled(tile.field.element(factor))


def multiply(left: Storage, right: Storage) -> Storage:
    return left.product(right)


def subtract_product(
    left: FiniteStorage, right: FiniteStorage, target: FiniteStorage | None = None
) -> Storage:
    field, kernels = left.field, left.field.kernels
    shape = left.shape[0], right.shape[1]
    cells = kernels.zeros(*shape) if target is None else kernels.copy_of(target.array)
    every_column = np.arange(left.shape[1])
    kernels.subtract_product(
        cells, kernels.encode(left.array), every_column, kernels.encode(right.array)
    )
    return field.of_cells(cells, shape[1])


def replace_rows(tile: FiniteStorage, rows: FiniteStorage, *, places: Selection) -> Storage:
    array = tile.array.copy()
    array[places] = rows.array
    return stored(tile.field, array, tile.shape[1])


def entries_at(tile: Storage, *, rows: Selection, columns: Selection) -> Storage:
    return tile.gather(*_coordinates(tile.shape, rows, columns))


def nonzero(tile: Storage) -> tuple[Array, Array]:
    return tile.nonzero()


def first_nonzero(tile: Storage) -> tuple[int, int] | None:
    return tile.first_nonzero()


def are_equal(tile: Storage, other: Storage) -> bool:
    return tile.equals(other)


def convert(tile: Storage, *, field: FiniteField, corner: tuple[int, int]) -> Storage:
    with errors_located(*corner):
        return field.from_array(tile.to_numpy())


@contextmanager
def errors_located(top: int, left: int) -> Iterator[None]:
    """A bad entry is reported by its place in the matrix, not in the part that starts here."""
    try:
        yield
    except InputError as error:
        message = _POSITION.sub(
            lambda at: f"row {top + int(at[1])}, column {left + int(at[2])}", str(error), count=1
        )
        raise InputError(message) from None


def unpack(tile: Storage) -> Array:
    return np.require(tile.to_numpy(), cast(FiniteField, tile.field).dtype, "W")


def await_tile(tile: Any) -> None:
    """Nothing to send back: the client only learns that the tile exists."""


def _coordinates(shape: Shape, rows: Selection, columns: Selection) -> tuple[Array, Array]:
    return positions(rows, shape[0]), positions(columns, shape[1])
