"""The pickled form of a matrix: plain data under a version, free of how it is stored in memory.

Pickles name the two restore functions, so they keep their names and this module its place.
"""

import copyreg
from typing import Any, cast

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import as_field
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.errors import InputError

VERSION = 1


def matrix_state(matrix: Matrix) -> dict[str, Any]:
    return {
        "version": VERSION,
        "rows": matrix.rows,
        "columns": matrix.columns,
        "right_hand_sides": matrix._right_hand_sides,
        "typed_decimals": matrix._typed_decimals,
        **_storage_state(matrix._storage),
    }


def restore_matrix(state: dict[str, Any]) -> Matrix:
    if state["version"] > VERSION:
        raise InputError(
            f"this pickle has version {state['version']}; upgrade rowreduce to load it"
        )
    return Matrix(
        _restored_storage(state),
        state["rows"],
        state["columns"],
        right_hand_sides=state["right_hand_sides"],
        typed_decimals=state["typed_decimals"],
    )


def restore_vector(state: dict[str, Any]) -> Vector:
    row = restore_matrix(state)
    return Vector(row._storage, row.columns)


def is_known_by_name(ring: Ring) -> bool:
    """Whether its name reads back: it is one of ours, with at most 2^16384 elements."""
    return type(ring).__module__.startswith("rowreduce.") and getattr(ring, "order", 0) <= 2**2**14


def _storage_state(storage: Storage) -> dict[str, Any]:
    field = storage.field
    state: dict[str, Any] = {"field": field.full_name if is_known_by_name(field) else field}
    state["shape"] = storage.shape
    if isinstance(storage, SparseStorage):
        return state | {"coordinates": storage.nonzero(), "values": _storage_state(storage.values)}
    storage = storage.dense()
    if isinstance(storage, FloatStorage):
        state["epsilon"] = storage.epsilon
    if field.has_parameters:
        state["symbolic"] = cast(Any, field).hidden_state(storage)
    return state | {"entries": storage.to_numpy()}


def _restored_storage(state: dict[str, Any]) -> Storage:
    field = as_field(state["field"])
    assert field is not None
    if "coordinates" in state:
        rows, columns = state["coordinates"]
        values = _restored_storage(state["values"])
        return SparseStorage.of_coordinates(state["shape"], rows, columns, values)
    if "epsilon" in state:
        return FloatStorage(field, state["entries"], state["epsilon"])
    if "symbolic" in state:
        return cast(Storage, cast(Any, field).restored(state["entries"], state["symbolic"]))
    return field.from_array(state["entries"])


def _reduce_matrix(matrix: Matrix) -> tuple[Any, ...]:
    return restore_matrix, (matrix_state(matrix),)


def _reduce_vector(vector: Vector) -> tuple[Any, ...]:
    return restore_vector, (matrix_state(Matrix(vector._storage, None, vector.labels)),)


copyreg.pickle(Matrix, _reduce_matrix)
copyreg.pickle(Vector, _reduce_vector)
