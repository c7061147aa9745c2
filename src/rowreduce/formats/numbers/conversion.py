"""A number of any library as one of Python or SymPy, and a record of what else it carried."""

import numbers
import operator
from fractions import Fraction
from typing import Any

import flint
import numpy as np

from rowreduce.core.fields.base import Ring, Scalar
from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.floating import DOUBLE_EPSILON, FloatStorage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.formats.expressions import foreign
from rowreduce.formats.messages import note, quoted
from rowreduce.formats.numbers.floats import DOUBLE_BITS, BinaryFloat, binary_parts
from rowreduce.formats.numbers.rings import domain_residue, one_ring, residue
from rowreduce.support.errors import InputError

_PLAIN = {int, float, Fraction, complex}


class Numbers:
    """Converts the entries of one matrix. A float of any precision means its shortest decimal."""

    def __init__(self) -> None:
        self.saw_float = False
        self._rings: set[Ring] = set()
        self._epsilon = DOUBLE_EPSILON
        self._too_precise = ""

    @property
    def ring(self) -> Ring | None:
        """The finite ring that the entries carried."""
        return one_ring(self._rings)

    def with_precision(self, storage: Storage, was_asked: bool) -> Storage:
        """The stored entries, marked with their precision if that was less than a double's."""
        if self._too_precise and not was_asked and not storage.field.is_exact:
            note(
                f"entries such as {self._too_precise} were rounded to doubles; to keep "
                f'their digits pass field="{"QQ" if storage.field.name == "RR" else "symbolic"}"'
                f', or to accept the rounding field="{storage.field}"'
            )
        return with_epsilon(storage, self._epsilon)

    def scalar(self, entry: Any) -> Scalar:
        if type(entry) in _PLAIN:
            return entry
        if isinstance(entry, np.bool_ | np.integer) and not isinstance(entry, np.timedelta64):
            return int(entry)
        if isinstance(entry, float | complex):
            return float(entry) if isinstance(entry, float) else complex(entry)
        if isinstance(entry, np.float16 | np.float32 | np.complex64):
            self._epsilon = max(self._epsilon, float(np.finfo(entry.dtype).eps))
            return (float if isinstance(entry, np.floating) else complex)(str(entry))
        if (in_domain := foreign.domain_and_element(entry)) is not None:
            return self.domain_element(*in_domain)
        if foreign.is_sympy(entry):
            return self._expression(entry)
        if (found := residue(entry)) is not None:
            self._rings.add(found[1])
            return found[0]
        if (parts := binary_parts(entry)) is not None:
            return self._float(entry, parts)
        return self._other(entry)

    def domain_element(self, domain: Any, element: Any) -> Scalar:
        if (found := domain_residue(domain, element)) is None:
            return self._expression(domain.to_sympy(element))
        self._rings.add(found[1])
        return found[0]

    def _expression(self, entry: Any) -> Scalar:
        if entry.is_Float:
            return self._float(entry, binary_parts(entry) or ())
        if entry.is_Atom or not foreign.has_float(entry):
            return foreign.sympy_scalar(entry)
        import sympy

        values = {x: self._expression(x) for x in entry.atoms(sympy.Float)}
        exact = {x: sympy.Rational(v) for x, v in values.items() if isinstance(v, Fraction)}
        return foreign.sympy_scalar(entry.xreplace(exact))

    def _float(self, entry: Any, parts: tuple[BinaryFloat, ...]) -> Scalar:
        self.saw_float = True
        values = [self._real(entry, part) for part in parts]
        if len(values) == 1:
            return values[0]
        if all(map(_survives_a_double, values)):
            return complex(*values)
        import sympy

        real, imaginary = (sympy.Rational(repr(x) if isinstance(x, float) else x) for x in values)
        return real + sympy.I * imaginary

    def _real(self, entry: Any, part: BinaryFloat) -> float | Fraction:
        if (double := part.as_double()) is not None and part.precision == DOUBLE_BITS:
            return double
        if part.mantissa:
            self._epsilon = max(self._epsilon, 2.0 ** (1 - part.precision))
        decimal = part.shortest_decimal()
        if double is None and not _survives_a_double(decimal):
            self._too_precise = self._too_precise or quoted(entry)
        return decimal

    def _other(self, entry: Any) -> Scalar:
        if entry is None or entry is np.ma.masked or type(entry).__name__ in ("NAType", "NaTType"):
            raise InputError("the entry is missing; every entry needs a number")
        foreign.refuse_lossy(entry)
        is_array = hasattr(entry, "__array__") and not isinstance(entry, np.generic)
        if is_array and getattr(entry, "ndim", None) == 0:
            return self.scalar(np.asanyarray(entry)[()])
        if isinstance(entry, list | tuple | np.ndarray):
            raise InputError("the entry is itself a sequence; a matrix has two dimensions")
        if isinstance(entry, flint.fmpq):
            return Fraction(int(entry.p), int(entry.q))
        if not isinstance(entry, np.timedelta64):
            if hasattr(entry, "_sympy_"):  # Sage, SymEngine
                return self.scalar(entry._sympy_())
            if isinstance(entry, numbers.Rational):
                return Fraction(int(entry.numerator), int(entry.denominator))
            if hasattr(entry, "__index__"):
                return int(operator.index(entry))
            if isinstance(entry, numbers.Complex):
                return float(entry) if isinstance(entry, numbers.Real) else complex(entry)
        raise InputError(f"{quoted(entry)} is a {type(entry).__name__}, not a number")


def _survives_a_double(value: float | Fraction) -> bool:
    return isinstance(value, float) or (
        abs(value) < 1e308 and Fraction(repr(float(value))) == value
    )


def with_epsilon(storage: Storage, epsilon: float) -> Storage:
    """Floats that are known to no more than this relative precision."""
    if isinstance(storage, SparseStorage):
        values = with_epsilon(storage.values, epsilon)
        return SparseStorage(storage.shape, storage.starts, storage.columns, values)
    if isinstance(storage, FloatStorage) and epsilon > storage.epsilon:
        return FloatStorage(storage.field, storage.array, min(epsilon, 1.0))
    return storage
