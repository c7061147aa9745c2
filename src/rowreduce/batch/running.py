"""A stack of matrices through the small kernels, in pieces, and then what those have declined."""

import math
from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.fields.floating import FloatField
from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.rational import largest_size
from rowreduce.engines.choose import eliminate, small_engine
from rowreduce.engines.small.base import DETERMINANT, INVERSE, RANK, REDUCED
from rowreduce.formats.messages import located
from rowreduce.linalg.inputs import in_field, read_matrix
from rowreduce.support.errors import InputError, RowReduceError
from rowreduce.support.limits import require_dense_fits
from rowreduce.support.machine import HAS_KERNELS, native, note_large_work, thread_count
from rowreduce.support.notify import collecting_warnings, report_progress, warn

_NO_RESULT, _ANSWERED, _DECLINED = range(3)  # as in native/small/jobs.h
_STEPS_IN_ONE_CALL = 2**25  # a small part of a second, after which Ctrl-C can take effect
_STEPS_OF_A_PYTHON_CALL = 2**14


class Batch:
    """Making it does the job. Its arrays have one leading axis, which `shaped` undoes."""

    def __init__(
        self, job: int, field: Ring, tol: float | None, matrices: Array, sides: Array | None
    ) -> None:
        self._job, self._field, self._tol = job, field, tol
        self._leading, (height, width) = matrices.shape[:-2], matrices.shape[-2:]
        count = math.prod(self._leading)
        self._matrices = matrices.reshape(count, height, width)
        self._sides = None if sides is None else sides.reshape(count, *sides.shape[-2:])
        shape = (1, 1) if job <= DETERMINANT else (height, width)
        if sides is not None:
            shape = (width, sides.shape[-1])
        dtype = _result_type(field)
        require_dense_fits((count * shape[0], shape[1]), dtype.itemsize)
        self.results = np.zeros((count, *shape), dtype)
        self.is_pivot = np.zeros((count, width), np.uint8)
        self._statuses = np.full(count, _DECLINED, np.uint8)

        most_steps = small_engine(QQ if field.is_rational else field)[1]
        note_large_work(count * _STEPS_OF_A_PYTHON_CALL)
        if HAS_KERNELS and 0 < height * width * min(height, width) <= most_steps and tol is None:
            steps = height * (width + shape[1]) * min(height, width) * _cost_of_a_step(field)
            size = max(thread_count(), int(_STEPS_IN_ONE_CALL / (steps + 200)))
            for start in range(0, count, size):
                self._by_kernel(slice(start, start + size))
                report_progress("eliminating", min(1, (start + size) / count))
        self._one_by_one(np.flatnonzero(self._statuses == _DECLINED).tolist())

    @property
    def ok(self) -> Array:
        answered: Array = self._statuses == _ANSWERED
        return answered

    def shaped(self, array: Array) -> Array:
        return array.reshape((*self._leading, *array.shape[1:]))

    def _by_kernel(self, piece: slice) -> None:
        field, job = self._field, self._job
        given = [x[piece] for x in (self._matrices, self._sides) if x is not None]
        try:
            matrices, *sides = (_machine_numbers(array, field) for array in given)
        except InputError:
            return  # the matrices are read again one by one, which finds the place
        right, outcome = sides[0] if sides else None, (self.is_pivot[piece], self._statuses[piece])
        if isinstance(field, FiniteField):
            field.small_kernels.eliminate_batch(job, matrices, right, self.results[piece], *outcome)
        elif not field.is_exact:
            epsilon = max(map(_epsilon, given))
            native.eliminate_float_batch(
                job, epsilon, matrices, right, self.results[piece], *outcome
            )
        elif matrices.dtype == np.int64:
            side = matrices.shape[1]  # Hadamard: a determinant is at most (√n · largest)^n
            bits = side * math.log2(math.sqrt(side) * max(1, largest_size(matrices)))
            words = np.zeros(
                (len(matrices), 1, 1 if job == RANK else int(bits + 2) // 64 + 1), "u8"
            )
            native.eliminate_integer_batch(job, matrices, None, words, *outcome)
            self._store(piece, _integers(words))

    def _one_by_one(self, indices: list[int]) -> None:
        """By the general engines. Each kind of warning is given once for the whole batch."""
        doubts: dict[type[Warning], list[tuple[int, Warning]]] = {}
        for done, index in enumerate(indices):
            try:
                with collecting_warnings() as warnings:
                    self._generally(index)
            except RowReduceError as error:
                raise located(error, self._name_of(index)) from None
            for kind, warning in {type(each): each for each in warnings[::-1]}.items():
                doubts.setdefault(kind, []).append((index, warning))
            report_progress("eliminating", done / len(indices))
        for kind, found in doubts.items():
            index, first = found[0]
            share = f"for {len(found):,} of {len(self._matrices):,} matrices"
            warn(kind(f"{share}, of which the first is {self._name_of(index)}: {first}"))

    def _generally(self, index: int) -> None:
        job, field = self._job, self._field
        source = read_matrix(self._matrices[index], field)
        if not field.is_field:  # ranks and determinants over ZZ are those over QQ
            field = QQ
        elimination = eliminate(in_field(source, field)._storage, self._tol)
        result: Storage | None = None
        if job == RANK:
            self.is_pivot[index, : elimination.rank] = 1
        elif job == DETERMINANT:
            value = field.to_python(elimination.determinant())
            if field.is_rational:
                value = int(value) if value.denominator == 1 else value
            self._store(slice(index, index + 1), np.array([[[value]]], object))
        elif job == REDUCED:
            form = elimination.leftmost()
            result, self.is_pivot[index, form.pivots] = form.reduced(), 1
        elif job == INVERSE:
            result = elimination.inverse()
        elif self._sides is not None:
            sides = read_matrix(self._sides[index], field)._storage
            result = elimination.solve(sides, eliminate).values
        if result is not None:
            rows = slice(None) if self._sides is None else elimination.pivots
            self.results[index, rows] = result.to_numpy()
        self._statuses[index] = _NO_RESULT if result is None and job >= INVERSE else _ANSWERED

    def _store(self, piece: slice, values: Array) -> None:
        """Integers become Python objects as soon as one does not fit."""
        if self.results.dtype == np.int64 and values.dtype.hasobject:
            fits = all(type(x) is int and -(2**63) <= x < 2**63 for x in values.flat)
            self.results = self.results if fits else self.results.astype(object)
        self.results[piece] = values

    def _name_of(self, index: int) -> str:
        place = np.unravel_index(index, self._leading)
        return f"A[{', '.join(map(str, place))}]" if place else "A"


def _result_type(field: Ring) -> np.dtype[Any]:
    if isinstance(field, FiniteField | FloatField):
        return np.dtype(np.uint64) if field.dtype.hasobject else field.dtype
    return np.dtype(np.int64)


def _cost_of_a_step(field: Ring) -> float:
    if not isinstance(field, FiniteField):
        return 10 if field.is_exact else 1
    if field.degree > 1 and field.order > 256:
        return field.degree * (1 if field.characteristic == 2 else 50)
    return 0.05 if field.order == 2 else 1


def _machine_numbers(array: Array, field: Ring) -> Array:
    """In a type that the field's kernel reads, and an array of objects if there is none."""
    kind, dtype = array.dtype.kind, _result_type(field)
    if kind == "b":
        array, kind = array.astype(np.uint8), "u"
    if kind in "iu" and field.characteristic:
        return np.require(array, array.dtype.newbyteorder("="), "A")
    if np.can_cast(array.dtype, dtype) and not (field.is_exact and kind not in "iu"):
        return np.require(array, dtype, "A")
    entries = read_matrix(array.reshape(len(array), -1), field)._storage.to_numpy()
    return (entries.astype(dtype) if field.characteristic else entries).reshape(array.shape)


def _epsilon(array: Array) -> float:
    return max(2.0**-52, float(np.finfo(array.dtype).eps) if array.dtype.kind in "fc" else 0)


def _integers(words: Array) -> Array:
    """Rows of words in two's complement, as int64 if all fit and else as Python integers."""
    signed = words.view(np.int64)
    if (signed[..., 1:] == signed[..., :1] >> 63).all():
        return signed[..., :1]
    integers = signed[..., -1:].astype(object)
    for place in reversed(range(words.shape[-1] - 1)):
        integers = (integers << 64) + words[..., place : place + 1].astype(object)
    return integers
