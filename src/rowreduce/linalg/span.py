"""Span: a subspace that can grow."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from rowreduce.core.convert import converted
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.labels import Labels, joined, selected
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.bits import BitStorage
from rowreduce.engines.choose import eliminate
from rowreduce.engines.incremental.base import Basis, stacked
from rowreduce.engines.incremental.bits import BitBasis
from rowreduce.engines.incremental.choose import empty_basis
from rowreduce.linalg.ambient import Space
from rowreduce.linalg.caveats import warn_of_assumptions
from rowreduce.linalg.rounded import warn_if_rounded
from rowreduce.support.errors import InputError

_PICKLE_VERSION = 1


class Span:
    """The span of some vectors, or of the rows of a matrix. It can grow.

    Without `length` and `field`, the first vectors decide them. Over GF(2), an int is a vector
    whose bit j is entry j.

    >>> span = Span([[1, 1, 0]], field="GF(2)")
    >>> span.add([0, 1, 1]), span.add([1, 0, 1]), span.dimension
    (True, False, 2)
    >>> [1, 0, 1] in span, span.coordinates([1, 0, 1]).tolist()
    (True, [1, 1])
    """

    def __init__(
        self,
        vectors: Any = (),
        *,
        length: int | None = None,
        field: FieldLike = None,
        tol: float | None = None,
        imaginary: str | None = None,
    ) -> None:
        space = Space.asked(field, length, tol, imaginary)
        self._names: tuple[Hashable, ...] = ()
        self._assumes: tuple[Any, ...] = ()  # of the accepted vectors, and warned of already
        self._commit(space, empty_basis(space.field, space.length or 0, tol))
        if type(vectors) is not tuple or vectors:
            self._extend(*space.with_rows(space.read_rows(vectors, convert=field is not None)))

    @property
    def dimension(self) -> int:
        return self._basis.dimension

    @property
    def field(self) -> Ring:
        return self._space.field

    @property
    def basis(self) -> Matrix:
        """The rows of the reduced row echelon form."""
        reduced = self._basis.reduced()[0]
        self._warn_of_pivots(self._basis, reduced)
        return Matrix(reduced, None, self._space.labels)

    def add(self, v: Any) -> bool:
        """Add a vector; True if the span grew."""
        if self._kernel is not None and (grew := self._kernel.add(self._plain(v))) is not None:
            return grew
        return bool(self._extend(*self._space.with_rows(self._space.read_vector(v))))

    def extend(self, vectors: Any) -> list[int]:
        """Add the vectors in their order; the positions of those that made the span grow."""
        return self._extend(*self._space.with_rows(self._space.read_rows(vectors)))

    def __contains__(self, v: Any) -> bool:
        if (
            self._kernel is not None
            and (is_in := self._kernel.contains(self._plain(v))) is not None
        ):
            return is_in
        _, basis, row = self._beside(self._space.read_vector(v))
        return self._holds(basis, row)

    def reduce(self, v: Any) -> Vector:
        """v modulo the span: v minus the member that leaves 0 in every pivot column of `basis`."""
        space, basis, row = self._beside(self._space.read_vector(v))
        remainder = basis.remainders(row).simplified()
        self._warn_of_pivots(basis, remainder)
        return Vector(remainder, space.labels)

    def coordinates(self, v: Any) -> Vector | None:
        """The weights that give v from the accepted vectors, in their order; None if none do."""
        _, basis, row = self._beside(self._space.read_vector(v))
        if (weights := basis.coordinates(row)) is None:
            self._warn_of_rank(basis, row)
            return None
        if basis.field.has_parameters:
            self._warn(eliminate(basis.accepted().transposed()).assumptions(weights))
        return Vector(weights, self._labels())

    def copy(self) -> Span:
        """A span that grows apart from this one."""
        twin = object.__new__(type(self))
        twin._names, twin._assumes = self._names, self._assumes
        twin._commit(self._space, self._basis.copy())
        return twin

    __copy__ = copy

    def __add__(self, other: Span) -> Span:
        if not isinstance(other, Span):
            return NotImplemented
        space, rows = self._space.with_space(other._space, other._accepted())
        total = self.copy()
        total._commit(space, total._basis_in(space))
        total._assumes += other._assumes
        total._extend(space, rows)
        return total

    def __and__(self, other: Span) -> Span:
        if not isinstance(other, Span):
            return NotImplemented
        space, rows = self._space.with_space(other._space, other._accepted())
        basis, shared = self._basis_in(space), Span()
        shared._assumes = self._assumes + other._assumes
        shared._commit(space, empty_basis(space.field, space.length or 0, space.tol))
        shared._warn_of_rank(basis, rows._storage)
        if basis.dimension and len(rows):
            shared._extend(space, Matrix(basis.intersection(rows._storage)))
        return shared

    def __le__(self, other: Span) -> bool:
        if not isinstance(other, Span):
            return NotImplemented
        space, rows = other._space.with_space(self._space, self._accepted(), is_left=False)
        return self.dimension <= other.dimension and other._holds(
            other._basis_in(space), rows._storage
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Span):
            return NotImplemented
        try:
            return self.dimension == other.dimension and self <= other
        except InputError:
            return False

    def __repr__(self) -> str:
        length = self._space.length
        vectors = "" if length is None else f", in vectors of length {length}"
        return f"<Span over {self.field}: dimension {self.dimension}{vectors}>"

    def __getstate__(self) -> dict[str, Any]:
        """Plain data, free of how the basis is held. Pickles name this class."""
        state = {"version": _PICKLE_VERSION, "accepted": self._accepted(), "assumes": self._assumes}
        return state | {k: v for k, v in self._space._asdict().items() if k != "field"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] > _PICKLE_VERSION:
            raise InputError(
                f"this pickle has version {state['version']}; upgrade rowreduce to load it"
            )
        rows = state["accepted"]._storage
        space = Space(rows.field, *(state[name] for name in Space._fields[1:]))
        self._names, self._assumes = state["accepted"].rows or (), state["assumes"]
        basis = empty_basis(rows.field, rows.shape[1], space.tol, rows)
        basis.restore(rows)
        self._commit(space, basis)

    def _commit(self, space: Space, basis: Basis) -> None:
        self._space, self._basis = space, basis
        self._kernel = basis.kernel if isinstance(basis, BitBasis) else None
        self._row_bytes = -(-basis.length // 64) * 8

    def _plain(self, v: Any) -> Any:
        """A vector as the GF(2) kernel takes it. It declines (), and the reader then says why."""
        kind = type(v)
        if kind is int:
            try:
                return v.to_bytes(self._row_bytes, "little")
            except OverflowError:
                return ()
        if kind is Vector:
            row, space = v._storage, self._space
            if type(row) is BitStorage and row.shape[1] == space.length:
                return row.array.tobytes() if v._labels in (None, space.labels) else ()
        return v if kind is np.ndarray or kind is list or kind is tuple else ()

    def _accepted(self) -> Matrix:
        return Matrix(self._basis.accepted(), self._labels(), self._space.labels)

    def _labels(self) -> Labels:
        """Those of the accepted vectors, if each came with its own."""
        return joined([self._names]) if len(self._names) == self.dimension else None

    def _basis_in(self, space: Space, first: Storage | None = None) -> Basis:
        """This span's basis, or its like in a wider field or with another tolerance."""
        own = self._basis
        if own.dimension and (own.field, self._space.tol) == (space.field, space.tol):
            return own
        basis = empty_basis(space.field, space.length or 0, space.tol, first)
        if own.dimension:
            basis.extend(converted(own.accepted(), space.field))
        if basis.dimension < own.dimension:
            raise InputError(
                f"this span has dimension {own.dimension} over {own.field}, but its vectors have "
                f"rank {basis.dimension} over {space.field}; make it with field= and tol="
            )
        return basis

    def _beside(self, vector: Matrix) -> tuple[Space, Basis, Storage]:
        space, row = self._space.with_rows(vector)
        return space, self._basis_in(space), row._storage

    def _extend(self, space: Space, rows: Matrix) -> list[int]:
        """Nothing changes until all that can fail, or warn, is done."""
        basis, before = self._basis_in(space, rows._storage), self.dimension
        can_warn = space.field.has_parameters or rows._typed_decimals
        basis = basis.copy() if can_warn else basis
        grown = basis.extend(rows._storage)
        if rows._typed_decimals and grown:
            whole = rows._storage
            if before:
                whole = stacked(basis.accepted().take(slice(0, before)), whole)
            warn_if_rounded(Matrix(whole, typed_decimals=True), basis.dimension)
        if grown:
            self._assumes += self._warn_of_rank(basis)
        if rows.rows is not None and len(self._names) == before:
            self._names += selected(rows.rows, np.array(grown, np.intp)) or ()
        if grown or not before:
            self._commit(space, basis)
        elif space.labels is not None:
            self._space = self._space._replace(labels=space.labels)
        return grown

    def _holds(self, basis: Basis, rows: Storage) -> bool:
        if not rows.shape[0] or basis.contains(rows):
            return True
        self._warn_of_rank(basis, rows)
        return False

    def _warn_of_rank(self, basis: Basis, rows: Storage | None = None) -> tuple[Any, ...]:
        """Of what keeps the rank of the accepted vectors, with these rows, from falling."""
        if not basis.field.has_parameters:
            return ()
        matrix = basis.accepted() if rows is None else stacked(basis.accepted(), rows)
        return self._warn(eliminate(matrix).rank_assumptions())

    def _warn_of_pivots(self, basis: Basis, answer: Storage) -> None:
        if basis.field.has_parameters:
            self._warn(eliminate(basis.accepted()).assumptions(answer))

    def _warn(self, assumes: tuple[Any, ...]) -> tuple[Any, ...]:
        new = tuple(x for x in assumes if x not in self._assumes)
        warn_of_assumptions(new)
        return new
