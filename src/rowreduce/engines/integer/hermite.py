"""The Hermite form of a dense integer matrix, from its elimination over QQ.

If the reduced form is [I X] on the pivot columns, the Hermite form is T [I X], with T the Hermite
basis of the lattice L that the rows span in those columns (Pernet and Stein, "Fast computation of
Hermite normal forms of random integer matrices", 2010).

T is found as a product of triangles (Pauderis and Storjohann, "Computing the invariant structure of
integer matrices", 2013). Each spans a lattice that holds L, and the rows are then rewritten in its
basis. A proved multiple D of the index of L is divided by each triangle's determinant, and at D = 1
the rows span everything. So chance decides only how many triangles it takes: usually one.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import fmpz

from rowreduce.core.storage.array import filled
from rowreduce.core.storage.base import Array, complement
from rowreduce.core.storage.rational import integer_product, largest_size, narrowed
from rowreduce.engines.base import Elimination
from rowreduce.engines.integer.diophantine import DiophantineSystem
from rowreduce.engines.integer.howell import ModularEchelon
from rowreduce.engines.integer.lattices import Lattice, exact_quotient, in_lowest_terms
from rowreduce.engines.integer.over_rationals import eliminated, over_one_denominator, solved
from rowreduce.engines.integer.residues import LARGEST_WORD_MODULUS, coprime_part
from rowreduce.engines.integer.small import small_hermite
from rowreduce.engines.rational.determinant import determinant_given_divisor
from rowreduce.support.limits import require_dense_fits

_SAMPLES = 4
_MOST_PROJECTIONS = 16


class RowForm(NamedTuple):
    """An echelon form of an array, and perhaps a U with U A = `rows`."""

    rows: Array
    pivots: list[int]
    transform: Array | None = None


def hermite_form(integers: Array, transform: bool = False) -> RowForm:
    if transform:
        return _with_transform(integers)
    if (small := small_hermite(integers)) is not None:
        return RowForm(narrowed(small[0].array), small[1])
    rows, columns = integers.nonzero()
    if (alone := isolated(rows, columns)).any():
        return _beside_isolated_entries(integers, rows[alone], columns[alone])
    return by_projections(integers)


def isolated(rows: Array, columns: Array) -> Array:
    """Which of these coordinates share neither their row nor their column with another."""
    alone: Array = (np.bincount(rows)[rows] == 1) & (np.bincount(columns)[columns] == 1)
    return alone


def _beside_isolated_entries(integers: Array, rows: Array, columns: Array) -> RowForm:
    """They are pivots as they stand, and many would be many invariant factors for the rest."""
    others = complement(columns, integers.shape[1])
    rest = hermite_form(integers[complement(rows, len(integers))][:, others])
    pivots = np.append(columns, others[rest.pivots])
    place = pivots.argsort().argsort()
    form = filled(integers.shape, 0, np.result_type(integers, rest.rows))
    form[place[: len(rows)], columns] = abs(integers[rows, columns])
    form[place[len(rows) :, None], others] = rest.rows[: len(rest.pivots)]
    return RowForm(form, sorted(pivots.tolist()))


def form_modulo(integers: Array, modulus: int, transform: bool, *, howell: bool) -> RowForm:
    height, width = integers.shape
    if transform:
        integers = np.hstack([integers, np.eye(height, dtype=np.int64)])
    form = ModularEchelon(integers, modulus, width, howell=howell)
    rows = form.rows()
    return RowForm(rows[:, :width], form.pivots, rows[:, width:] if transform else None)


def by_projections(integers: Array) -> RowForm:
    elimination = eliminated(integers)
    pivots, free, rank = elimination.pivots, elimination.free, elimination.rank
    if not rank:
        return RowForm(integers.copy(), [])
    if integers.shape == (rank, rank):
        lattice = _row_lattice(integers, elimination)
    else:
        independent_first = integers[:, pivots]
        if rank < len(integers):
            independent_first = independent_first[elimination.row_order]
        lattice = _row_lattice(independent_first, eliminated(independent_first[:rank]))
    numerators, denominator = over_one_denominator(elimination.free_part())
    free_part = exact_quotient(lattice.times(numerators), denominator)
    rows = filled(integers.shape, 0, np.result_type(lattice.columns, free_part))
    rows[np.arange(rank), pivots] = 1
    rows[:rank, pivots[lattice.places]] = lattice.columns
    rows[:rank, free] = free_part
    return RowForm(rows, pivots.tolist())


def _row_lattice(rows: Array, square: Elimination) -> Lattice:
    """The span of rows whose top square B is invertible, and has been eliminated."""
    size, random = rows.shape[1], np.random.default_rng(0)

    def sample(elimination: Elimination) -> tuple[Array, int]:
        """Solutions for random sides, whose denominator is likely the last invariant factor."""
        return in_lowest_terms(*solved(elimination, random.integers(-99, 100, (size, _SAMPLES))))

    y, denominator = sample(square)
    index = abs(int(determinant_given_divisor(narrowed(rows[:size]), fmpz(denominator))))
    if len(rows) > size:
        # One more row e divides the index by the denominator of e B⁻¹.
        extra = integer_product(random.integers(-99, 100, (1, len(rows) - size)), rows[size:])
        index //= in_lowest_terms(*solved(eliminated(rows[:size].T), extra.T))[1]
    steps: list[Lattice] = []
    while index > 1:
        modulus = math.gcd(denominator, index) if index > LARGEST_WORD_MODULUS else index
        step = Lattice.whole(size)
        has_few_factors = index.bit_length() < _MOST_PROJECTIONS * modulus.bit_length()
        if modulus > LARGEST_WORD_MODULUS and has_few_factors:
            # Over this denominator, y has a whole product with every row.
            denominator //= in_lowest_terms(integer_product(rows[size:], y), denominator)[1]
            step = Lattice.of_relations(y, denominator)
        if len(step.places):
            index //= math.prod(step.diagonal)
        elif modulus > 1:
            step = Lattice.spanned(rows, modulus)
            found = math.prod(step.diagonal)
            # The index has no prime of the modulus that the step lacks.
            absent = coprime_part(modulus, found)
            index = 1 if modulus == index else coprime_part(index // found, absent)
        steps.append(step)
        if index > 1:
            rows = step.coordinates(rows)
        if index > LARGEST_WORD_MODULUS:
            y, denominator = sample(eliminated(rows[:size]))
    return Lattice.nested(steps, size)


def _with_transform(integers: Array) -> RowForm:
    """Any rows that give the form, over a basis of the left kernel, make a unimodular matrix."""
    height = len(integers)
    require_dense_fits((height, height), _bytes_per_transform_entry(integers))
    rows, pivots, _ = hermite_form(integers)
    system = DiophantineSystem.of_arrays(integers[:, pivots].T, rows[: len(pivots), pivots].T)
    return RowForm(rows, pivots, np.vstack([system.solutions(), system.kernel()]))


def _bytes_per_transform_entry(integers: Array) -> float:
    """About min(m, n) of its columns hold minors, whose length Hadamard's bound estimates."""
    if not integers.size:
        return 8
    side, terms = min(integers.shape), np.count_nonzero(integers) / max(integers.shape)
    bits = side * (math.log2(largest_size(integers) or 1) + math.log2(max(1, terms)) / 2)
    return float(8 + bits / 8 * side / len(integers))
