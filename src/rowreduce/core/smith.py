"""What `smith` returns. Pickles name this module, so it keeps its place."""

from dataclasses import dataclass

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.hooks import Displayed
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Shape
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.lazy import cached_property

_MOST_ENTRIES_HELD_DENSELY = 2**16


@dataclass(frozen=True, repr=False, init=False)
class Smith(Displayed):
    """A Smith normal form: `left` · A · `right` = `matrix`.

    >>> form = rr.smith([[2, 0], [0, 3]])
    >>> form.factors, form.matrix.tolist()
    ((1, 6), [[1, 0], [0, 6]])
    """

    factors: tuple[int, ...]
    """The invariant factors that are not zero. Each divides the next, and over Z/n divides n."""
    field: Ring
    _shape: Shape
    left: Matrix | None = None
    right: Matrix | None = None
    """Both are invertible over the ring, and are there if they were asked for."""

    def __init__(
        self,
        factors: tuple[int, ...],
        field: Ring,
        _shape: Shape,
        left: Matrix | None = None,
        right: Matrix | None = None,
    ) -> None:
        # A frozen dataclass's own would take as long as a small elimination.
        own = self.__dict__
        own["factors"], own["field"], own["_shape"] = factors, field, _shape
        own["left"], own["right"] = left, right

    @property
    def rank(self) -> int:
        return len(self.factors)

    @cached_property
    def matrix(self) -> Matrix:
        """The factors on the diagonal of a matrix of A's shape."""
        values, places = (
            self.field.from_scalars([self.factors], (1, self.rank)),
            np.arange(self.rank),
        )
        if self._shape[0] * self._shape[1] <= _MOST_ENTRIES_HELD_DENSELY:
            return Matrix(values.scatter(self._shape, places, places))
        return Matrix(SparseStorage.of_coordinates(self._shape, places, places, values))
