"""A stored matrix carried into another field."""

from typing import Any, cast

from rowreduce.core.export import in_own_precision
from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import Element, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.errors import InputError


def converted(storage: Storage, field: Ring) -> Storage:
    """The entries that users see, read again in `field`."""
    if storage.field == field:
        return storage
    if storage.is_distributed:
        return cast(Storage, cast(Any, storage).converted(field))
    if isinstance(storage, SparseStorage):
        rows, columns = storage.nonzero()
        return SparseStorage.of_coordinates(
            storage.shape, rows, columns, _converted_values(storage, field)
        )
    if isinstance(storage, FloatStorage) and not field.is_exact:
        doubles = field.from_array(storage.array).to_numpy()
        return FloatStorage(field, doubles, storage.epsilon)
    return field.from_array(in_own_precision(storage))


def converted_scalar(scalar: Storage, field: Ring) -> Element:
    """The entry of a 1×1 matrix. An error names no row and column."""
    return scalar.entry(0, 0) if scalar.field == field else field.element(scalar.tolist()[0][0])


def _converted_values(storage: SparseStorage, field: Ring) -> Storage:
    try:
        return converted(storage.values, field)
    except InputError:
        for i, j, value in zip(*storage.nonzero(), storage.values.tolist()[0], strict=True):
            try:
                field.element(value)
            except InputError as error:
                raise InputError(f"row {i + 1}, column {j + 1}: {error}") from None
        raise


def ring_of_system(coefficients: Ring, sides: Ring) -> Ring:
    """Where A x = b is solved. Naming ZZ asks for whole solutions, so b does not widen it."""
    is_kept = not coefficients.is_field and sides.is_inferred
    return coefficients if is_kept else common_field(coefficients, sides)


def common_field(first: Ring, second: Ring) -> Ring:
    """The field in which operands from these two meet."""
    if first == second or first.converts_from(second):
        return first
    if second.converts_from(first):
        return second
    raise InputError(
        f"cannot combine matrices over {first} and {second}; pass field= to choose one"
    )
