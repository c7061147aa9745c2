"""The normal forms of a stored matrix over ZZ or Z/n, by the method that suits it."""

import math
from typing import cast

from rowreduce.core.fields.integers import IntegerQuotient, integers_of, residues
from rowreduce.core.storage.base import Storage
from rowreduce.engines.integer.hermite import RowForm, form_modulo, hermite_form
from rowreduce.engines.integer.small import small_hermite
from rowreduce.engines.integer.smith import (
    divisibility_chain,
    invariant_factors,
    smith_with_transforms,
)
from rowreduce.engines.integer.unit_pivots import (
    UnitForm,
    diagonal_and_core,
    hermite_by_unit_pivots,
    unit_pivots_pay,
)
from rowreduce.support.limits import require_dense_fits


def row_form(matrix: Storage, transform: bool = False) -> tuple[Storage, list[int], Storage | None]:
    """The Hermite or Howell form, its pivots, and perhaps the transform."""
    is_plain = not (transform or matrix.is_sparse or matrix.field.characteristic)
    if is_plain and (small := small_hermite(integers_of(matrix))) is not None:
        return small[0], small[1], None
    ring = cast(IntegerQuotient, matrix.field)
    if transform:
        _require_room(matrix, matrix.shape[0])
    if n := ring.characteristic:
        rows, pivots, operations = form_modulo(integers_of(matrix), n, transform, howell=True)
        form: Storage = ring.of_integers(rows)
    elif unit_pivots_pay(matrix):
        form, pivots, operations = hermite_by_unit_pivots(matrix, transform)
        form = form if matrix.is_sparse else form.dense()
    else:
        rows, pivots, operations = hermite_form(integers_of(matrix), transform)
        form = ring.of_integers(rows)
    return form, pivots, None if operations is None else ring.of_integers(operations)


def smith_factors(matrix: Storage) -> list[int]:
    n = matrix.field.characteristic
    if not unit_pivots_pay(matrix):
        return invariant_factors(integers_of(matrix), n)
    diagonal, core = diagonal_and_core(matrix)
    diagonal = [math.gcd(entry, n) for entry in diagonal] + invariant_factors(core, n)
    return [factor for factor in divisibility_chain(diagonal) if factor != n]


def smith_form(matrix: Storage) -> tuple[list[int], Storage, Storage]:
    """The factors, and the left and right transforms."""
    ring, first = cast(IntegerQuotient, matrix.field), None
    _require_room(matrix, max(matrix.shape))
    if unit_pivots_pay(matrix):
        units = UnitForm.of(matrix, transform=True)
        rows = residues(integers_of(units.rows), ring.characteristic)
        first = RowForm(rows, units.pivots.tolist(), units.transform)
    factors, left, right = smith_with_transforms(integers_of(matrix), ring.characteristic, first)
    return factors, ring.of_integers(left), ring.of_integers(right)


def _require_room(matrix: Storage, side: int) -> None:
    """Over ZZ the dense method asks again, when it knows how long the entries may become."""
    require_dense_fits((side, side), 8 + 8 * (matrix.field.characteristic.bit_length() // 64))
