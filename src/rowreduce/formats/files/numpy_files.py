"""NumPy's .npy and .npz, and the .npz of scipy.sparse.save_npz. Nothing is unpickled."""

import io
import math
import zipfile
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from rowreduce.core.export import in_own_precision, unstated_epsilon
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array
from rowreduce.formats.files.comments import Comments, comment_lines
from rowreduce.formats.files.decoding import reporting_damage, require_decompressed_fits
from rowreduce.formats.files.variables import chosen_variable
from rowreduce.formats.messages import cannot_hold
from rowreduce.formats.objects.containers import object_matrix
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits, require_sparse_fits


def read_npy(data: bytes, options: Options) -> Matrix:
    array, end = _array(data)
    comments = Comments(data[end:].decode("ascii", "replace"))
    return comments.applied(object_matrix(array, comments.options(options).field))


def read_npz(data: bytes, options: Options) -> Matrix:
    with reporting_damage("npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        require_decompressed_fits(sum(member.file_size for member in archive.infolist()))
        members = {
            name.removesuffix(".npy"): archive.read(name)
            for name in archive.namelist()
            if name.endswith(".npy")
        }
    if {"format", "shape", "data"} <= members.keys():
        return _sparse({name: _array(member)[0] for name, member in members.items()}, options)
    shapes = {}
    for name, member in members.items():
        shape, _, dtype, _ = _header(member)
        if dtype.kind in "biufc" or len(members) == 1:
            shapes[name] = shape
    return read_npy(members[chosen_variable(shapes, options.variable)], options)


def _header(data: bytes) -> tuple[tuple[int, ...], bool, np.dtype[np.generic], int]:
    stream = io.BytesIO(data)
    with reporting_damage("npy"):
        is_first_version = np.lib.format.read_magic(stream) == (1, 0)
        reader = np.lib.format.read_array_header_2_0
        header = (np.lib.format.read_array_header_1_0 if is_first_version else reader)(stream)
    return *header, stream.tell()


def _array(data: bytes) -> tuple[Array, int]:
    """The array, and where it ends. np.load would first allocate whatever the header claims."""
    shape, is_fortran, dtype, start = _header(data)
    if dtype.hasobject:
        raise InputError(
            "the array holds pickled Python objects, which are never loaded; save it as numbers"
        )
    count = math.prod(shape)
    if len(shape) == 2:
        require_dense_fits((shape[0], shape[1]), dtype.itemsize)
        require_sparse_fits((shape[0], shape[1]))
    end = start + count * dtype.itemsize
    if end > len(data):
        raise InputError(f"the file is cut short: an array of shape {shape} needs {end} bytes")
    with reporting_damage("npy"):
        flat = np.frombuffer(data, dtype, count, start)
        return flat.reshape(shape, order="F" if is_fortran else "C"), end


def _sparse(arrays: dict[str, Array], options: Options) -> Matrix:
    from scipy import sparse

    with reporting_damage("sparse npz"):
        layout, shape = str(arrays["format"].astype(str)), tuple(arrays["shape"].tolist())
        require_sparse_fits((shape[0], shape[-1]))
        if layout == "coo":
            places = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
            matrix = sparse.coo_array((arrays["data"], tuple(places)), shape)
        elif layout == "dia":
            matrix = sparse.dia_array((arrays["data"], arrays["offsets"]), shape)
        else:
            kind = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}
            matrix = kind[layout]((arrays["data"], arrays["indices"], arrays["indptr"]), shape)
            require_sound(matrix)
        return object_matrix(matrix, options.field)


def require_sound(compressed: Any) -> None:
    """SciPy trusts the indices of a compressed matrix, and bad ones would crash it."""
    compressed.check_format(full_check=True)
    if (np.diff(compressed.indptr) < 0).any():
        raise InputError("the file is damaged: the pointers of its sparse matrix do not rise")


def npy_bytes(A: Matrix) -> bytes:
    array = in_own_precision(A._storage)
    if A.field.has_parameters:
        raise cannot_hold("npy", "symbolic entries")
    if array.dtype.hasobject:
        array = _machine_integers(array)
    stream = io.BytesIO()
    np.save(stream, array, allow_pickle=False)
    # NumPy reads no further than the end of the array.
    needs_epsilon = unstated_epsilon(A._storage, array) is not None
    stream.write(
        comment_lines(A, "#", field=not A.field.is_inferred, epsilon=needs_epsilon).encode()
    )
    return stream.getvalue()


def _machine_integers(entries: Array) -> Array:
    if all(isinstance(x, int | Fraction) and x.denominator == 1 for x in entries.flat):
        for kind in (np.int64, np.uint64):
            with suppress(OverflowError):
                return np.array(list(map(int, entries.flat)), kind).reshape(entries.shape)
    raise cannot_hold("npy", "fractions, or integers of more than 64 bits")
