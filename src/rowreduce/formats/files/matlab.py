"""MATLAB's .mat files up to version 7, read by SciPy."""

import inspect
import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from rowreduce.core.labels import Labels
from rowreduce.core.matrix import Matrix
from rowreduce.formats.files.decoding import reporting_damage, require_decompressed_fits
from rowreduce.formats.files.numpy_files import require_sound
from rowreduce.formats.files.variables import chosen_variable
from rowreduce.formats.objects.containers import object_matrix
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_sparse_fits, require_within

_HEADER_BYTES = 128
_ARRAY, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _LAST_NUMERIC = 1, 2, 3, 4, 5, 15
_IS_COMPLEX = 0x800


def read_mat(data: bytes, options: Options) -> Matrix:
    from scipy.io import loadmat
    from scipy.sparse import issparse

    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise InputError("a version 7.3 (HDF5) file cannot be read; save it with the option -v7")
    with reporting_damage("MATLAB"):
        if 0 not in data[:4]:  # version 4 has no tags
            order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
            _Checker(order).check(memoryview(data)[_HEADER_BYTES:], 0)
        # Where SciPy offers the choice of sparse class, it warns unless one is made.
        has_choice = "spmatrix" in inspect.signature(loadmat).parameters
        variables = loadmat(io.BytesIO(data), **({"spmatrix": False} if has_choice else {}))
    parts = dict(
        part
        for name, value in variables.items()
        if name[:2] != "__"
        for part in _parts(name, value)
    )
    shapes = {
        name: value.shape
        for name, value in parts.items()
        if issparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "biufc")
    }
    name = chosen_variable(shapes, options.variable or _customary(list(shapes), parts))
    value = parts[name]
    if getattr(value, "format", None) == "csc":
        with reporting_damage("MATLAB"):
            require_sound(value)
    result = object_matrix(value, options.field)
    if name.rpartition(".")[2] != "S":
        return result
    rows, columns = (parts.get(name[:-1] + key) for key in ("mets", "rxns"))
    return result._with(
        result._storage, _labels(rows, len(result)), _labels(columns, value.shape[1])
    )


def _parts(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
        for key in value.dtype.names:
            yield from _parts(f"{name}.{key}", value.flat[0][key])
    else:
        yield name, value


def _customary(names: list[str], parts: dict[str, Any]) -> str | None:
    """The matrix of a SuiteSparse problem, or the stoichiometry of a COBRA model."""
    found = [
        name
        for name in names
        if name == "Problem.A" or (name.rpartition(".")[2] == "S" and name[:-1] + "mets" in parts)
    ]
    return found[0] if len(found) == 1 else None


def _labels(cells: Any, count: int) -> Labels:
    if not isinstance(cells, np.ndarray):
        return None
    labels = tuple("".join(map(str, np.ravel(cell))).strip() for cell in cells.flat)
    return labels if len(set(labels)) == len(labels) == count else None


class _Checker:
    """Walks the tags first, since SciPy crashes on wrong ones and inflates without a limit."""

    def __init__(self, order: str) -> None:
        self._order = order
        self._decompressed = 0

    def check(self, data: memoryview, depth: int) -> list[tuple[int, memoryview]]:
        require_within("nesting", depth, "the nesting of the variables")
        elements = list(self._elements(data))
        for kind, content in elements:
            if kind == _COMPRESSED and not depth:
                self.check(self._inflated(content), 1)
            elif kind == _ARRAY:
                if content:
                    self._check_array(self.check(content, depth + 1))
            elif kind not in _PLAIN_TYPES:
                raise ValueError(f"an element has the unknown type {kind}")
        return elements

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        start = 0
        while start < len(data):
            kind, size = struct.unpack_from(self._order + "II", data, start)
            if kind >> 16:  # a small element keeps its size in the tag
                yield kind & 0xFFFF, data[start + 4 : start + 8][: kind >> 16]
                start += 8
                continue
            if start + 8 + size > len(data):
                raise ValueError("an element runs past the end")
            yield kind, data[start + 8 : start + 8 + size]
            start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _check_array(self, elements: list[tuple[int, memoryview]]) -> None:
        flags = struct.unpack_from(self._order + "I", elements[0][1])[0]
        kind, contents = flags & 0xFF, [kind for kind, _ in elements[3:]]
        if kind > _LAST_NUMERIC:
            return
        shape = np.frombuffer(elements[1][1], self._order + "i4").tolist()
        if len(shape) < 2 or min(shape) < 0:
            raise ValueError("an array has no proper shape")
        require_sparse_fits((shape[0], shape[1]))
        if kind in (_CELL, _STRUCT, _OBJECT):
            is_sound = _ARRAY not in contents or np.prod(shape, dtype=float) <= len(contents)
        else:
            count = (3 if kind == _SPARSE else 1) + bool(flags & _IS_COMPLEX and kind != _TEXT)
            is_sound = len(contents) == count and _PLAIN_TYPES.issuperset(contents)
        if not is_sound:
            raise ValueError("an array does not hold what its header says")

    def _inflated(self, compressed: memoryview) -> memoryview:
        inflater = zlib.decompressobj()
        tag = inflater.decompress(compressed, 8)
        size = struct.unpack(self._order + "II", tag)[1]
        self._decompressed += size
        require_decompressed_fits(self._decompressed)
        return memoryview(tag + inflater.decompress(inflater.unconsumed_tail, size or 1))
