"""Entries with parameters, radicals or functions. Users see SymPy expressions."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cmp_to_key
from itertools import chain
from typing import Any, cast

import sympy
from flint import fmpq

from rowreduce.algebra import balls
from rowreduce.algebra.entry import Entry, entry_of, in_one_ring, with_names_bound, with_poles_of
from rowreduce.algebra.polynomials import size
from rowreduce.algebra.reading import read_entry
from rowreduce.algebra.ring import ring_of
from rowreduce.core.fields.base import Field, Ring, Scalar, as_fraction
from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.array import ArrayStorage
from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.errors import InputError

_RATIONALS = ring_of([])


class SymbolicField(Field):
    name = "symbolic"
    zero = Entry(_RATIONALS, _RATIONALS.zero, _RATIONALS.one)
    one = Entry(_RATIONALS, _RATIONALS.one, _RATIONALS.one)
    has_parameters = True
    is_inferred = True

    def converts_from(self, other: Ring) -> bool:
        return other.is_rational or other.is_inferred

    def conjugated(self, matrix: Storage) -> Storage:
        """Parameters count as real. Other entries have to be."""
        for row in matrix.tolist():
            for entry in row:
                if entry.has(sympy.I) or entry.is_real is False:
                    raise InputError(
                        f"exact least squares takes a real matrix, but this one holds {entry}; "
                        'pass field="CC"'
                    )
        return matrix

    def element(self, value: Scalar) -> Element:
        if isinstance(value, complex):
            real, imaginary = (self.element(part).expression for part in (value.real, value.imag))
            return read_entry(real + sympy.I * imaginary)
        if isinstance(value, int | float | Fraction):
            if value == 0:
                return self.zero
            number = fmpq(*as_fraction(value, self).as_integer_ratio())
            return Entry(_RATIONALS, _RATIONALS.one * number, _RATIONALS.one)
        return read_entry(value)

    def declared(self, expression: Scalar) -> Element:
        """A SymPy object of the caller's own: its symbols are themselves, and not mere names."""
        return read_entry(expression, is_declared=True)

    def to_python(self, element: Element) -> Scalar:
        return element.expression

    def store(self, rows: Sequence[Sequence[Element]], shape: Shape) -> Storage:
        entries = with_names_bound(list(chain.from_iterable(rows)))
        return SymbolicStorage.of_elements(self, [entries], shape)

    def with_common_symbols(self, left: Storage, right: Storage) -> tuple[Storage, Storage]:
        """Two matrices in which a name typed in one means the other's symbol of that name."""
        first, second = (_stored_entries(matrix) for matrix in (left, right))
        both = first + second
        if (bound := with_names_bound(both)) is both:
            return left, right
        return _holding(left, bound[: len(first)]), _holding(right, bound[len(first) :])

    def with_poles_of_factors(self, product: Storage, left: Storage, right: Storage) -> Storage:
        """Entry (i, j) is undefined wherever row i of `left` or column j of `right` is."""
        by_row, by_column = (
            [with_poles_of(self.one, *line) for line in factor.rows()]
            for factor in (left, right.transposed())
        )
        if not any(x.poles for x in by_row + by_column):
            return product
        rows = [
            [with_poles_of(x, row, column) for x, column in zip(line, by_column, strict=True)]
            for line, row in zip(product.rows(), by_row, strict=True)
        ]
        return self.store(rows, product.shape)

    def hidden_state(self, matrix: Storage) -> dict[str, Any]:
        """For a pickle: what the expressions of a dense matrix do not show."""
        entries = _stored_entries(matrix)
        declared = frozenset().union(*(ring.declared for ring in {x.ring for x in entries}))
        poles = {i: lost for i, x in enumerate(entries) if (lost := x.cancelled_poles)}
        return {"declared": sorted(declared, key=sympy.default_sort_key), "poles": poles}

    def restored(self, expressions: Array, state: dict[str, Any]) -> Storage:
        declared, poles = frozenset(state["declared"]), state["poles"]
        entries = [
            entry_of(x, declared & x.free_symbols, poles.get(i, ()))
            for i, x in enumerate(expressions.flat)
        ]
        return self.store([entries], cast(Shape, expressions.shape))

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        whole = SymbolicStorage.of_elements(self, [], (0, 0)).assembled(shape, blocks, ones)
        # Blocks from different operands may have a name in common, which `store` binds.
        return self.store(whole.rows(), shape) if len(blocks) > 1 else whole

    def is_zero(self, element: Element) -> bool:
        return bool(element.ring.is_zero(element.numerator))

    def multiply(self, left: Element, right: Element) -> Element:
        ring, (left, right) = in_one_ring([left, right])
        return Entry.of_quotient(
            ring, left.numerator * right.numerator, left.denominator * right.denominator
        )

    def divide(self, numerator: Element, denominator: Element) -> Element:
        if self.is_zero(denominator):
            raise ZeroDivisionError("division by a symbolic entry that is zero")
        ring, (numerator, denominator) = in_one_ring([numerator, denominator])
        return Entry.of_quotient(
            ring,
            numerator.numerator * denominator.denominator,
            numerator.denominator * denominator.numerator,
        )

    def add_multiple(
        self, row: Sequence[Element], factor: Element, other: Sequence[Element]
    ) -> list[Element]:
        ring, (factor, *entries) = in_one_ring([factor, *row, *other])
        result = []
        for a, b in zip(entries[: len(row)], entries[len(row) :], strict=True):
            numerator, denominator = (
                factor.numerator * b.numerator,
                factor.denominator * b.denominator,
            )
            if not numerator.is_zero():
                a = Entry.of_quotient(
                    ring,
                    a.numerator * denominator + numerator * a.denominator,
                    a.denominator * denominator,
                )
            result.append(a)
        return result

    def magnitude(self, element: Element) -> Any:
        """Numbers by absolute value. They outrank entries with parameters, which have none."""
        if element.variables & element.ring.varying:
            return (False, 0)
        return (True, cmp_to_key(_compare_magnitudes)(element))

    def pivot_cost(self, pivot: Element, column: Sequence[Element]) -> Any:
        """Rationals as over QQ, then other numbers, then the shortest entry with parameters."""
        if not pivot.variables:
            rationals = [_rational(entry) for entry in column if not entry.variables]
            return (0, QQ.pivot_cost(_rational(pivot), rationals))
        has_parameters = bool(pivot.variables & pivot.ring.varying)
        return (1 + has_parameters, size(pivot.numerator), size(pivot.denominator))

    def __reduce__(self) -> str:
        return "SYMBOLIC"


class SymbolicStorage(ArrayStorage):
    def difference(self, other: Storage) -> Storage:
        parts = map(_stored_entries, (super().difference(other), self, other.dense()))
        return self.field.store([list(map(with_poles_of, *parts))], self.shape)

    def scaled(self, factor: Element) -> Storage:
        multiply = self.field.multiply
        entries = [with_poles_of(multiply(factor, x), factor, x) for x in self.array.flat]
        return self.field.store([entries], self.shape)

    def divided(self, divisor: Element) -> Storage:
        return self.scaled(with_poles_of(self.field.divide(self.field.one, divisor), divisor))

    def product(self, other: Storage) -> Storage:
        """Both factors move to one ring first, so that no entry is translated twice."""
        left, right = self.array.ravel().tolist(), [x for row in other.rows() for x in row]
        _, entries = in_one_ring(left + right)
        first = ArrayStorage.of_elements(self.field, [entries[: len(left)]], self.shape)
        second = ArrayStorage.of_elements(self.field, [entries[len(left) :]], other.shape)
        return first.product(second)


def occupied_entries(matrix: Storage) -> tuple[list[tuple[int, int]], list[Entry]]:
    """Places and entries, less the plain zeros. No zero test is made, and no pole is lost."""
    entries = _stored_entries(matrix)
    if isinstance(matrix, SparseStorage):
        return list(zip(*(part.tolist() for part in matrix.nonzero()), strict=True)), entries
    zero = SYMBOLIC.zero
    kept = [i for i, x in enumerate(entries) if x is not zero and (x.numerator or x.poles)]
    return [divmod(i, matrix.shape[1]) for i in kept], [entries[i] for i in kept]


def _stored_entries(matrix: Storage) -> list[Entry]:
    values = matrix.values if isinstance(matrix, SparseStorage) else matrix.dense()
    return cast(list[Entry], cast(ArrayStorage, values).array.ravel().tolist())


def _holding(matrix: Storage, entries: Sequence[Entry]) -> Storage:
    if isinstance(matrix, SparseStorage):
        values = _holding(matrix.values, entries)
        return SparseStorage.of_coordinates(matrix.shape, *matrix.nonzero(), values)
    return SYMBOLIC.store([entries], matrix.shape)


def _rational(entry: Entry) -> Any:
    return entry.numerator.leading_coefficient() / entry.denominator.leading_coefficient()


def _compare_magnitudes(left: Entry, right: Entry) -> int:
    """Irrational numbers that agree to a thousand digits tie."""
    if left.variables or right.variables:
        with balls.precision(balls.PRECISIONS[-1]):
            first, second = (abs(balls.enclosure(entry.expression)) for entry in (left, right))
    else:
        first, second = abs(_rational(left)), abs(_rational(right))
    return int(first > second) - int(first < second)


SYMBOLIC = SymbolicField()
