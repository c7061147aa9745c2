"""JSON: our own document, which keeps everything, and the plain shapes that others write."""

import json
from typing import Any

import numpy as np

from rowreduce.core.export import epsilon_of
from rowreduce.core.fields.base import Ring, Scalar
from rowreduce.core.fields.naming import as_field
from rowreduce.core.fields.rational import QQ
from rowreduce.core.labels import Labels, checked_labels
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Shape, Storage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.formats.expressions.scalars import parse_integer, scalar_text
from rowreduce.formats.files.label_codes import decoded_label, encoded_label
from rowreduce.formats.messages import listed, note, quoted
from rowreduce.formats.numbers.conversion import with_epsilon
from rowreduce.formats.objects.containers import object_matrix
from rowreduce.formats.objects.coordinates import first_repeat, sparse_matrix
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError, LimitError
from rowreduce.support.limits import require_sparse_fits

FORMAT = "rowreduce-matrix"
VERSION = 1

_LARGEST_WRITTEN_IN_FULL = 10_000  # entries of a sparse matrix, zeros included


def matrix_document(A: Matrix) -> dict[str, Any]:
    """Rows under "matrix"; or, if large and sparse, [row, column, value] under "entries"."""
    storage = A._storage
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "field": A.field.full_name,
        "shape": list(A.shape),
        "rows": None if A.rows is None else [encoded_label(label) for label in A.rows],
        "columns": None if A.columns is None else [encoded_label(label) for label in A.columns],
    }
    if A._right_hand_sides:
        document["right_hand_sides"] = A._right_hand_sides
    if (epsilon := epsilon_of(storage)) is not None:
        document["epsilon"] = epsilon
    values = storage.values if isinstance(storage, SparseStorage) else storage
    if values is not storage and len(A) * A.shape[1] > _LARGEST_WRITTEN_IN_FULL:
        rows, columns = storage.nonzero()
        triplets = zip(rows.tolist(), columns.tolist(), _encoded(values)[0], strict=True)
        return document | {"entries": list(map(list, triplets))}
    return document | {"matrix": _encoded(storage)}


def _encoded(storage: Storage) -> list[list[Any]]:
    return [[_encoded_scalar(value) for value in row] for row in storage.to_numpy().tolist()]


def _encoded_scalar(value: Scalar) -> str | float:
    return value + 0.0 if isinstance(value, float) else scalar_text(value)


def dumps(A: Matrix) -> str:
    """One key, and one row, to a line."""
    *keys, (last, rows) = matrix_document(A).items()
    lines = [f'  "{key}": {json.dumps(value)},\n' for key, value in keys]
    body = ",".join(f"\n    {json.dumps(row)}" for row in rows)
    return f'{{\n{"".join(lines)}  "{last}": [{body}\n  ]\n}}\n'


class _Decimal(str):
    """A JSON number as it was written, so that the rule for typed decimals can judge it."""


def read(text: str, bare: str, options: Options) -> Matrix:
    try:
        data = json.loads(
            bare,
            parse_int=parse_integer,
            parse_float=_Decimal,
            parse_constant=str,
            object_pairs_hook=_without_repeats,
        )
        return _matrix(data, options)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, character {error.colno}: this is not valid JSON ({error.msg})"
        ) from None
    except RecursionError:
        raise LimitError("the nesting of the JSON is too deep") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"the JSON key {quoted(key)} appears twice in one object")
        members[key] = value
    return members


def _matrix(data: Any, options: Options) -> Matrix:
    if isinstance(data, dict) and options.variable is not None:
        if options.variable not in data:
            raise InputError(f"the JSON object has no key {quoted(options.variable)}")
        data = data[options.variable]
    if isinstance(data, dict):
        if isinstance(data.get("matrix"), dict) and "format" in data["matrix"]:
            data = data["matrix"]
        if data.get("format") == FORMAT or _is_table(data.get("matrix")):
            return _from_document(data, options.field)
        if _is_table(data.get("data")):  # pandas, with orient="split"
            if others := [key for key in data if key not in ("data", "index", "columns")]:
                note(f"{listed(map(quoted, others))} in the JSON had no effect")
            plain = {
                "matrix": data["data"],
                "rows": data.get("index"),
                "columns": data.get("columns"),
            }
            return _from_document(plain, options.field)
        tables = [key for key, value in data.items() if value and _is_table(value)]
        if len(tables) > 1:
            raise InputError(
                f"the JSON holds several matrices ({', '.join(tables)}); "
                "choose one with variable= (--variable)"
            )
        if tables:
            if len(data) > 1:
                note(f"only {quoted(tables[0])} was read from the JSON")
            data = data[tables[0]]
    if not isinstance(data, list | dict):
        raise InputError("the JSON holds no list of rows")
    return object_matrix(data, options.field, unknowns=options.unknowns)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, list) for row in value)


def _from_document(document: dict[str, Any], asked: Ring | None) -> Matrix:
    version = document.get("version", VERSION) if document.get("format") == FORMAT else VERSION
    if not isinstance(version, int):
        raise InputError(f'"version" must be a whole number, not {quoted(version)}')
    if version > VERSION:
        raise InputError(f"this file has format version {version}; upgrade rowreduce to read it")
    field = asked or as_field(document.get("field"))
    shape = _shape(document.get("shape"))
    if _is_table(document.get("matrix")):
        result = object_matrix(document["matrix"], field)
        if shape is not None and not len(result) and not shape[0]:
            result = Matrix(result.field.assemble(shape))
    elif shape is not None and _is_table(document.get("entries")):
        result = _from_triplets(shape, document["entries"], field or QQ)
    else:
        raise InputError('the JSON needs rows under "matrix", or "shape" and "entries"')
    if shape not in (None, result.shape):
        raise InputError(f'"shape" says {shape}, but the rows make {result.shape}')
    count = document.get("right_hand_sides", 0)
    if not isinstance(count, int) or not 0 <= count <= result.shape[1]:
        raise InputError('"right_hand_sides" must be a number of columns')
    epsilon = document.get("epsilon")
    return Matrix(
        with_epsilon(result._storage, float(epsilon) if isinstance(epsilon, _Decimal) else 0.0),
        _labels(document.get("rows"), result.shape[0], "row"),
        _labels(document.get("columns"), result.shape[1], "column"),
        right_hand_sides=count,
        typed_decimals=result._typed_decimals,
    )


def _shape(sides: Any) -> Shape | None:
    if sides is None:
        return None
    is_pair = isinstance(sides, list) and len(sides) == 2
    if not is_pair or not all(isinstance(side, int) and 0 <= side < 10**30 for side in sides):
        raise InputError('"shape" must be the numbers of rows and of columns')
    require_sparse_fits((sides[0], sides[1]))
    return int(sides[0]), int(sides[1])


def _from_triplets(shape: Shape, triplets: list[list[Any]], field: Ring) -> Matrix:
    for k, triplet in enumerate(triplets):
        places = zip(triplet, shape, strict=False)
        if len(triplet) != 3 or not all(isinstance(i, int) and 0 <= i < n for i, n in places):
            raise InputError(
                f'item {k + 1} of "entries" is not [row, column, value] within the shape'
            )
    rows, columns = (np.array([triplet[k] for triplet in triplets], np.int64) for k in (0, 1))
    if (repeat := first_repeat(shape, rows, columns)) is not None:
        raise InputError(f'item {repeat + 1} of "entries" repeats the place of an earlier one')
    values = object_array((triplet[2] for triplet in triplets), (-1,))
    return sparse_matrix(shape, rows, columns, values, field)


def _labels(codes: Any, count: int, axis: str) -> Labels:
    if not isinstance(codes, list):
        return None
    labels = (float(code) if isinstance(code, _Decimal) else decoded_label(code) for code in codes)
    return checked_labels(labels, count, axis)
