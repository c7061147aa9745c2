"""identity, zeros, hstack, vstack and from_bits."""

import operator
import os
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from typing import Any

from rowreduce.core import arithmetic
from rowreduce.core.convert import common_field, converted
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import GF, FieldLike, as_field
from rowreduce.core.fields.rational import QQ
from rowreduce.core.labels import Labels, alignment, joined
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.packing import packed_rows
from rowreduce.formats.messages import located
from rowreduce.formats.objects.containers import as_matrix
from rowreduce.formats.options import imaginary_unit
from rowreduce.formats.sources import to_matrix_or_vector
from rowreduce.linalg.inputs import read_operand
from rowreduce.support.errors import InputError, RowReduceError


def identity(n: int, *, field: FieldLike = None) -> Matrix:
    """The n×n identity matrix, over QQ by default. A large one is sparse.

    >>> (rr.matrix("2 1; 0 2") - 2 * identity(2)) == [[0, 1], [0, 0]]
    True
    """
    return Matrix(arithmetic.identity(as_field(field) or QQ, checked_size(n, "n")))


def zeros(m: int, n: int, *, field: FieldLike = None) -> Matrix:
    """The m×n zero matrix, over QQ by default. A large one is sparse.

    >>> zeros(1, 3, field="GF(2)").tolist()
    [[0, 0, 0]]
    """
    shape = checked_size(m, "m"), checked_size(n, "n")
    return Matrix(arithmetic.zeros(as_field(field) or QQ, shape))


def hstack(
    parts: Iterable[Any], *, field: FieldLike = None, imaginary: str | None = None
) -> Matrix:
    """The parts side by side, in their common field. A vector is a column.

    >>> hstack([identity(2, field="GF(5)"), [7, 8]]).tolist()
    [[1, 0, 2], [0, 1, 3]]
    """
    with imaginary_unit(imaginary):
        return _stack(parts, 1, as_field(field))


def vstack(
    parts: Iterable[Any], *, field: FieldLike = None, imaginary: str | None = None
) -> Matrix:
    """The parts one below the other, in their common field. A vector is a row.

    >>> G = rr.matrix([[1, 1, 0], [0, 1, 1]], field="GF(2)")
    >>> rr.rank(vstack([G, [1, 0, 1]]))
    2
    """
    with imaginary_unit(imaginary):
        return _stack(parts, 0, as_field(field))


def from_bits(rows: Any, width: int) -> Matrix:
    """A matrix over GF(2) from packed rows, which are never unpacked.

    A row is an int whose bit j is column j, or bytes as `np.packbits` gives them with
    `bitorder="little"`. `rows` may also be a two-dimensional array of such bytes.

    >>> from_bits([0b011, 0b110], 3).tolist()
    [[1, 1, 0], [0, 1, 1]]
    """
    return Matrix(packed_rows(GF(2), rows, checked_size(width, "width")))


def checked_size(size: Any, name: str) -> int:
    try:
        if (count := operator.index(size)) >= 0:
            return count
    except TypeError:
        pass
    raise InputError(f"{name} must be an integer that is 0 or more, not {size!r}")


def _stack(parts: Iterable[Any], axis: int, asked: Ring | None) -> Matrix:
    operands = _read_parts(parts, asked)
    blocks = [as_matrix(x).T if axis and isinstance(x, Vector) else as_matrix(x) for x in operands]
    # `[]` is no part at all, so that a stack can start from nothing.
    kept = [i for i, x in enumerate(operands) if any(x.shape)]
    if not kept:
        return Matrix(arithmetic.zeros(blocks[0].field, (0, 0)))
    across, name = 1 - axis, "row" if axis else "column"
    labelled = next((i for i in kept if blocks[i]._label_axes()[across] is not None), kept[0])
    shared = blocks[labelled]._label_axes()[across]
    storages = []
    for i in kept:
        block = blocks[i]
        if block.shape[across] != blocks[kept[0]].shape[across]:
            raise InputError(
                f"the parts must have the same number of {name}s, but part {kept[0] + 1} is "
                f"{operands[kept[0]]._description()} and part {i + 1} is "
                f"{operands[i]._description()}"
            )
        sides = (f"part {labelled + 1}", f"part {i + 1}")
        order = alignment(block._index(across, shared), shared, name, sides)
        storages.append(block._storage.take(order) if axis else block._storage.take(columns=order))
    own: Labels = joined(block._label_axes()[axis] for block in blocks if block.shape[axis])
    bars = [blocks[i]._right_hand_sides for i in kept]
    return Matrix(
        arithmetic.concatenated(storages, axis),
        *((shared, own) if axis else (own, shared)),
        right_hand_sides=bars[-1] if axis else max(bars),
        typed_decimals=asked is None and any(block._typed_decimals for block in blocks),
    )


def _read_parts(parts: Iterable[Any], asked: Ring | None) -> list[Matrix | Vector]:
    """Over one field. Plain numbers are read in the field that the other parts name."""
    if not isinstance(parts, Iterable) or isinstance(
        parts, str | os.PathLike | Mapping | AbstractSet | Matrix | Vector
    ):
        raise InputError(
            f"give the parts as a list, such as [A, B], not as a {type(parts).__name__}"
        )
    if not (given := list(parts)):
        raise InputError("there is nothing to stack; give at least one part")
    known = (x.field for x in given if isinstance(x, Matrix | Vector))
    beside = next((field for field in known if not field.is_inferred), QQ)
    operands, field = [], asked
    for i, part in enumerate(given):
        try:
            operand = to_matrix_or_vector(part, asked) if asked else read_operand(part, beside)
            field = common_field(field or operand.field, operand.field)
        except RowReduceError as error:
            raise located(error, f"part {i + 1}") from None
        operands.append(operand)
    assert field is not None
    return [x._like(converted(x._storage, field), *x._label_axes()) for x in operands]
