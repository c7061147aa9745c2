"""A matrix far wider than it is tall, whose first columns already have full row rank.

Only those columns are eliminated. The reduced form is then one product, M A, which has as many
terms as two triangular solves but runs at the kernels' full speed.
"""

from rowreduce.core.storage.base import ALL, Array, Storage
from rowreduce.engines.base import Elimination
from rowreduce.engines.finite.ple import PLEElimination

_LEAST_ASPECT = 8  # finding M then costs an eighth of the product, at most
_SPARE_COLUMNS = 64  # with which a random matrix has full rank, even over GF(2)


class WideElimination(Elimination):
    def __init__(self, matrix: Storage, leading: Elimination) -> None:
        super().__init__(matrix)
        self._leading = leading

    @property
    def pivots(self) -> Array:
        return self._leading.pivots

    @property
    def row_order(self) -> Array:
        return self._leading.row_order

    def reduced(self) -> Storage:
        return self._transform.product(self.matrix)

    def free_part(self) -> Storage:
        return self._transform.product(self.matrix.take(ALL, self.free))

    def apply(self, columns: Storage) -> Storage:
        return self._leading.apply(columns)

    def factors(self) -> tuple[Storage, Storage]:
        lower, upper = self._leading.factors()
        return lower, upper.take(ALL, self.pivots).product(self.reduced())


def eliminate_if_wide(matrix: Storage) -> Elimination | None:
    height, width = matrix.shape
    if not height or width < _LEAST_ASPECT * (height + _SPARE_COLUMNS):
        return None
    leading = PLEElimination(matrix.take(ALL, slice(0, height + _SPARE_COLUMNS)))
    return WideElimination(matrix, leading) if leading.rank == height else None
