"""A matrix as a grid of tiles, each in its field's own storage.

Methods that return a matrix only describe it to Dask; nothing is computed until `start`, or until
entries are asked for.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import islice, pairwise, product
from typing import Any, TypeAlias

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import ALL, Array, Block, Element, Selection, Shape, Storage
from rowreduce.engines.distributed import tiles
from rowreduce.engines.distributed.layout import (
    SMALL_BYTES,
    Edges,
    Layout,
    bands,
    edges_across,
    edges_of,
    widest,
)
from rowreduce.engines.distributed.routing import (
    Share,
    by_tile,
    count,
    covers,
    members,
    normalized,
    shares,
)
from rowreduce.engines.distributed.serialization import entry_bytes
from rowreduce.engines.distributed.tasks import Task, computed, constant, started, task
from rowreduce.support.errors import SizeLimitError
from rowreduce.support.limits import require_dense_fits

Place: TypeAlias = tuple[int, int]
"""A band of rows and a band of columns."""


class DistributedStorage(Storage):
    """A tile that is missing from `tiles` is zero. Derived matrices keep `tile_entries`."""

    is_distributed = True
    field: FiniteField

    def __init__(
        self, field: FiniteField, layout: Layout, tiles: dict[Place, Task], tile_entries: int
    ) -> None:
        self.field = field
        self.layout = layout
        self.shape = layout.shape
        self.tiles = tiles
        self.tile_entries = tile_entries

    def holding(self, layout: Layout, tiles: dict[Place, Task]) -> DistributedStorage:
        return DistributedStorage(self.field, layout, tiles, self.tile_entries)

    def layout_for(self, shape: Shape) -> Layout:
        return Layout.of(shape, self.tile_entries)

    def edges_beside(self, edges: Edges, length: int) -> Edges:
        """How to cut an axis of this length when the other one has these edges."""
        return edges_across(length, widest(edges), self.tile_entries)

    def tile(self, i: int, j: int) -> Task:
        if (i, j) in self.tiles:
            return self.tiles[i, j]
        return self._joined(self.layout.tile_shape(i, j), [], None)

    # Moving entries

    def assembled(
        self, layout: Layout, blocks: Sequence[Block], ones: tuple[Array, Array] | None = None
    ) -> DistributedStorage:
        """`Ring.assemble` on the workers. The blocks may be local or distributed."""
        parts: dict[Place, list[tuple[Selection, Selection, Task]]] = defaultdict(list)
        for rows, columns, storage in blocks:
            source = self._spread(storage)
            down = _routes(rows, source.layout.rows, layout.rows)
            across = _routes(columns, source.layout.columns, layout.columns)
            for i, j in source.tiles:
                for row, column in product(down[i], across[j]):
                    part = source._cut(i, j, row.order, column.order)
                    parts[row.band, column.band].append((row.inside, column.inside, part))
        units = {p: (r, c) for p, _, r, c in by_tile(*ones, *layout)} if ones is not None else {}
        joined = {
            place: self._joined(layout.tile_shape(*place), parts[place], units.get(place))
            for place in sorted({*parts, *units})
        }
        return self.holding(layout, joined)

    def arranged(self, storage: Storage, layout: Layout) -> DistributedStorage:
        """Any matrix over this field, in the tiles of `layout`."""
        if isinstance(storage, DistributedStorage):
            return self.assembled(layout, [Block(ALL, ALL, storage)])
        down, across = (list(enumerate(pairwise(edges))) for edges in layout)
        parts = {
            (i, j): constant(part)
            for (i, rows), (j, columns) in product(down, across)
            if not (part := storage.take(slice(*rows), slice(*columns))).is_sparse
            or part.nonzero_count()
        }
        return self.holding(layout, parts)

    def of_blocks(self, shape: Shape, blocks: Sequence[Block]) -> DistributedStorage:
        return self.assembled(self.layout_for(shape), blocks)

    def take(self, rows: Selection = ALL, columns: Selection = ALL) -> DistributedStorage:
        """Each tile is cut where it lies; parts move only if the selection is out of order."""
        down = list(shares(normalized(rows, self.shape[0]), self.layout.rows))
        across = list(shares(normalized(columns, self.shape[1]), self.layout.columns))
        parts = {
            (i, j): self._cut(row.band, column.band, row.inside, column.inside)
            for (i, row), (j, column) in product(enumerate(down), enumerate(across))
            if (row.band, column.band) in self.tiles
        }
        layout = Layout(*(edges_of(count(s.order) for s in axis) for axis in (down, across)))
        taken, orders = self.holding(layout, parts), (_order(down), _order(across))
        if orders[0] is ALL and orders[1] is ALL:
            return taken
        return self.assembled(layout, [Block(*orders, taken)])

    def with_rows(self, places: Array, rows: DistributedStorage) -> DistributedStorage:
        """This matrix with `rows` at the ascending `places`."""
        changed = list(shares(normalized(places, self.shape[0]), self.layout.rows))
        edges = edges_of(count(share.order) for share in changed)
        rows = self.arranged(rows, Layout(edges, self.layout.columns))
        result = dict(self.tiles)
        for (k, (i, _, inside)), j in product(enumerate(changed), bands(self.layout.columns)):
            if (i, j) in self.tiles or (k, j) in rows.tiles:
                old, new = self.tile(i, j), rows.tile(k, j)
                result[i, j] = task(tiles.replace_rows, old, new, places=inside)
        return self.holding(self.layout, result)

    def transposed(self) -> DistributedStorage:
        turned: dict[Place, Task] = {
            (j, i): task(tiles.transpose, tile) for (i, j), tile in self.tiles.items()
        }
        return self.holding(Layout(self.layout.columns, self.layout.rows), turned)

    def scatter(self, shape: Shape, rows: Array, columns: Array) -> Storage:
        return self.dense().scatter(shape, rows, columns)

    # Arithmetic

    def negated(self) -> DistributedStorage:
        return self if self.field.characteristic == 2 else self.mapped(tiles.negate)

    def difference(self, other: Storage) -> DistributedStorage:
        result = dict(self.tiles)
        for place, tile in self.arranged(other, self.layout).tiles.items():
            result[place] = task(tiles.subtract, self.tile(*place), tile)
        return self.holding(self.layout, result)

    def scaled(self, factor: Element) -> DistributedStorage:
        integer = self.field.to_python(factor)  # FLINT's elements cannot all be pickled
        scaled = {p: task(tiles.scale, tile, factor=integer) for p, tile in self.tiles.items()}
        return self.holding(self.layout, dict(scaled))

    def mapped(self, function: Callable[..., Storage], *inputs: Task) -> DistributedStorage:
        """function(*inputs, tile) for every tile. It must keep shapes, and zero tiles zero."""
        return self.holding(
            self.layout, {p: task(function, *inputs, t) for p, t in self.tiles.items()}
        )

    def minus_product(
        self, left: DistributedStorage, right: DistributedStorage
    ) -> DistributedStorage:
        """The tiles of the three must line up."""
        result = dict(self.tiles)
        for ((i, k), factor), j in product(sorted(left.tiles.items()), bands(self.layout.columns)):
            if (k, j) in right.tiles:
                target = [result[i, j]] if (i, j) in result else []
                result[i, j] = task(tiles.subtract_product, factor, right.tiles[k, j], *target)
        return self.holding(self.layout, result)

    def product(self, other: Storage) -> Storage:
        rows, inner = self.layout
        if self.shape[1] < min(widest(rows), other.shape[1]):  # the product dwarfs its factors
            rows, columns = self.layout_for((self.shape[0], other.shape[1]))
        else:  # this matrix stays where it is
            columns = self.edges_beside(max(rows, inner, key=widest), other.shape[1])
        left = self.arranged(self, Layout(rows, inner))
        right = self.arranged(other, Layout(inner, columns))
        result = self.holding(Layout(rows, columns), {}).minus_product(left, right).negated()
        return result.dense() if result.is_small else start(result)[0].finished()

    def converted(self, field: Ring) -> Storage:
        if not isinstance(field, FiniteField):
            return field.from_array(self.to_numpy())
        growth = max(1, entry_bytes(field) / entry_bytes(self.field))
        entries = max(1, int(self.tile_entries / growth))
        rows, columns = layout = Layout.of(self.shape, entries)
        parts: dict[Place, Task] = {
            (i, j): task(tiles.convert, tile, field=field, corner=(rows[i], columns[j]))
            for (i, j), tile in self.arranged(self, layout).tiles.items()
        }
        return start(DistributedStorage(field, layout, parts, entries))[0].finished()

    # Answers for this process

    @property
    def is_small(self) -> bool:
        """Whether it is better off in this process, where it outlives the cluster."""
        entries = self.shape[0] * self.shape[1]
        most = min(self.tile_entries, SMALL_BYTES / entry_bytes(self.field))
        return entries <= most or 1 in self.shape

    def finished(self) -> DistributedStorage:
        """Wait for the tiles of a started matrix, and raise what their tasks raised."""
        computed(task(tiles.await_tile, tile) for tile in self.tiles.values())
        return self

    def dense(self) -> Storage:
        require_gathered_fits(self.shape, entry_bytes(self.field))
        rows, columns = self.layout
        blocks = [
            Block(slice(*rows[i : i + 2]), slice(*columns[j : j + 2]), tile)
            for (i, j), tile in zip(self.tiles, computed(self.tiles.values()), strict=True)
        ]
        return self.field.assemble(self.shape, blocks)

    def rows(self) -> list[list[Element]]:
        return self.dense().rows()

    def tolist(self) -> list[list[Any]]:
        return self.dense().tolist()

    def to_numpy(self) -> Array:
        require_gathered_fits(self.shape, max(1, entry_bytes(self.field)))
        return self.dense().to_numpy()

    def nonzero(self) -> tuple[Array, Array]:
        found = [(np.empty(0, np.int64),) * 2, *self._found(tiles.nonzero)]
        rows, columns = map(np.concatenate, zip(*found, strict=True))
        order = np.lexsort((columns, rows))
        return rows[order], columns[order]

    def first_nonzero(self) -> tuple[int, int] | None:
        return min(self._found(tiles.first_nonzero), default=None)

    def gather(self, rows: Array, columns: Array) -> Storage:
        wanted = [found for found in by_tile(rows, columns, *self.layout) if found[0] in self.tiles]
        values = computed(
            task(tiles.entries_at, self.tiles[place], rows=r, columns=c)
            for place, _, r, c in wanted
        )
        blocks = [Block(ALL, found[1], row) for found, row in zip(wanted, values, strict=True)]
        return self.field.assemble((1, len(rows)), blocks)

    def equals(self, other: Storage) -> bool:
        if not isinstance(other, DistributedStorage):
            return self.dense().equals(other)
        other = self.arranged(other, self.layout)
        places = {*self.tiles, *other.tiles}
        return all(computed(task(tiles.are_equal, self.tile(*p), other.tile(*p)) for p in places))

    def _found(self, search: Callable[[Storage], Any]) -> list[Any]:
        """The coordinates that a search finds in each tile, as coordinates in the matrix."""
        results = computed(task(search, tile) for tile in self.tiles.values())
        return [
            (found[0] + self.layout.rows[i], found[1] + self.layout.columns[j])
            for (i, j), found in zip(self.tiles, results, strict=True)
            if found is not None
        ]

    def _spread(self, storage: Storage) -> DistributedStorage:
        if isinstance(storage, DistributedStorage):
            return storage
        return self.arranged(storage, self.layout_for(storage.shape))

    def _cut(self, i: int, j: int, rows: Selection, columns: Selection) -> Task:
        height, width = self.layout.tile_shape(i, j)
        if covers(rows, height) and covers(columns, width):
            return self.tiles[i, j]
        return task(tiles.cut, self.tiles[i, j], rows=rows, columns=columns)

    def _joined(
        self,
        shape: Shape,
        parts: list[tuple[Selection, Selection, Task]],
        ones: tuple[Selection, Selection] | None,
    ) -> Task:
        if len(parts) == 1 and covers(parts[0][0], shape[0]) and covers(parts[0][1], shape[1]):
            return parts[0][2]
        inputs, places = [part[2] for part in parts], [part[:2] for part in parts]
        return task(tiles.join, *inputs, field=self.field, shape=shape, places=places, ones=ones)


def start(*matrices: DistributedStorage) -> list[DistributedStorage]:
    """Have the tiles computed, in one graph, and kept for as long as the results are."""
    kept = iter(started(tile for matrix in matrices for tile in matrix.tiles.values()))
    return [
        m.holding(m.layout, dict(zip(m.tiles, islice(kept, len(m.tiles)), strict=True)))
        for m in matrices
    ]


def require_gathered_fits(shape: Shape, bytes_per_entry: float) -> None:
    try:
        require_dense_fits(shape, bytes_per_entry)
    except SizeLimitError as error:
        raise SizeLimitError(
            f"this would gather a distributed matrix into one process, and {error}. What runs on "
            "the cluster is rank, rref, solve, det, inv and the four subspaces, over a finite "
            'field such as field="GF(2)"; to_dask() gives a result without gathering it'
        ) from None


def _routes(selection: Selection, source: Edges, target: Edges) -> list[list[Share]]:
    """Where each band of a block goes, when the block fills `selection`."""
    selection = normalized(selection, target[-1])
    return [list(shares(members(selection, *band), target)) for band in pairwise(source)]


def _order(taken: list[Share]) -> Selection:
    """Where the members of a selection belong, when they are listed band by band."""
    orders = [share.order for share in taken]
    runs = [order for order in orders if isinstance(order, slice)]
    if len(runs) == len(orders) and all(a.stop == b.start for a, b in pairwise(runs)):
        return ALL
    return np.asarray(np.r_[tuple(orders)])
