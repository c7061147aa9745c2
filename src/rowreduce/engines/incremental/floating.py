"""A basis over RR or CC. A row is accepted when it raises the rank of the accepted rows.

Updating a reduced form would let rounding decide, so the rank rule is applied to the rows as they
were given. An orthogonal factorization, which can be updated, settles the plain cases first.
"""

from typing import NamedTuple, cast

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.forking import blas_product, turn
from rowreduce.core.storage.base import ALL, Array, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.choose import eliminate
from rowreduce.engines.floating.elimination import FloatElimination
from rowreduce.engines.incremental.base import Basis, stacked
from rowreduce.support.notify import collecting_warnings

_MARGIN = 100
_LEAST_SHARE = 1e-8


class _Factors(NamedTuple):
    """G = L Q with orthonormal rows in Q, so the least singular value of G is ≥ 1 / ‖L⁻¹‖."""

    q: Array
    inverse: Array

    @classmethod
    def of(cls, rows: Array) -> "_Factors":
        q, r = np.linalg.qr(rows.T)
        return cls(q.T, np.linalg.inv(r.T))

    def with_row(self, row: Array) -> "_Factors":
        """One step of Gram–Schmidt, done twice to keep Q orthonormal."""
        weights = np.zeros(len(self.q), self.q.dtype)
        for _ in range(2):
            step = (self.q @ row.conj()).conj()
            row, weights = row - step @ self.q, weights + step
        norm = np.linalg.norm(row)
        last = np.append(-weights @ self.inverse, 1) / norm
        above = np.hstack([self.inverse, np.zeros((len(weights), 1))])
        return _Factors(np.vstack([self.q, row / norm]), np.vstack([above, last]))


class FloatBasis(Basis):
    def __init__(self, field: Ring, length: int, tol: float | None) -> None:
        super().__init__(field, length)
        self._tol = tol
        self.restore(field.assemble((0, length)))

    def restore(self, rows: Storage) -> None:
        self._accepted = rows
        self._factors: _Factors | None = None
        self._known: tuple[Storage, Array] | None = None

    @property
    def dimension(self) -> int:
        return self._accepted.shape[0]

    def accepted(self) -> Storage:
        return self._accepted

    def reduced(self) -> tuple[Storage, Array]:
        if self._known is None:
            form = eliminate(self._accepted, self._tol).leftmost()
            self._known = form.reduced().take(slice(0, form.rank)), form.pivots
        return self._known

    def extend(self, rows: Storage) -> list[int]:
        count, before = rows.shape[0], self.dimension
        if not count or before == self.length:
            return []
        both = stacked(self._accepted, rows)
        factors = self._if_plainly_independent(both) if count == 1 else None
        rank = before + 1 if factors else self._rank(both)
        if rank <= before:
            return []
        profile = np.arange(rank) if rank == before + count else self._profile(both, rank)
        self.restore(both.take(profile))
        self._factors = factors
        return list((profile[before:] - before).tolist())

    def _profile(self, both: Storage, rank: int) -> Array:
        """The accepted rows and more, of this rank if they can be; else as row by row."""
        kept = np.arange(self.dimension)
        with collecting_warnings():  # `rank` has given its own
            columns = eliminate(both.transposed(), self._tol, any_pivots=True)
            # The first independent rows can be nearly dependent, where others are a sound basis.
            for guess in (columns.leftmost().pivots, columns.pivots):
                fits = len(guess) == rank and np.array_equal(guess[: len(kept)], kept)
                if fits and self._rank(both.take(guess)) == rank:
                    return guess
        trial, new_rows = self.copy(), both.take(slice(len(kept), None)).each_row()
        return np.flatnonzero([1] * len(kept) + [len(trial.extend(row)) for row in new_rows])

    def contains(self, rows: Storage) -> bool:
        if self.dimension == self.length:
            return True
        both = stacked(self._accepted, rows)
        if rows.shape[0] == 1 and self._if_plainly_independent(both):
            return False
        return self._rank(both) <= self.dimension

    def remainders(self, rows: Storage) -> Storage:
        return self.field.assemble(rows.shape) if self.contains(rows) else super().remainders(rows)

    def coordinates(self, row: Storage) -> Storage | None:
        """From the relation y G + z · row = 0 that the rank rule finds."""
        if not self.contains(row):
            return None
        if not self.dimension or row.first_nonzero() is None:
            return self.field.assemble((1, self.dimension))
        both = eliminate(stacked(self._accepted, row), self._tol, any_pivots=True)
        relations = both.left_nullspace().to_numpy()
        relation = relations[np.abs(relations[:, -1]).argmax()]
        if abs(relation[-1]) > _LEAST_SHARE * np.abs(relation).max():
            return self.field.from_array(0.0 - relation[None, :-1] / relation[-1])
        # The weights are so large that z may be lost in rounding. The pivot columns give them.
        pivots = self.reduced()[1]
        square, sides = (x.take(ALL, pivots).to_numpy().T for x in (self._accepted, row))
        with turn.lock:
            if len(pivots) == self.dimension:
                return self.field.from_array(np.linalg.solve(square, sides).T)
            return self.field.from_array(np.linalg.lstsq(square, sides)[0].T)

    def intersection(self, rows: Storage) -> Storage:
        """Each relation y G + z H = 0 gives the shared vector y G = −z H."""
        both = cast(FloatStorage, stacked(self._accepted, rows).dense())
        cleared, raw = FloatElimination(both, self._tol), FloatElimination(both, 0)
        raw.decision = cleared.decision
        shared, is_accurate = self._shared(cleared)
        # Exact zeros in an ill-conditioned relation cost it digits, which inclusion needs.
        is_kept = is_accurate[:, None] | (shared == 0)
        return both.holding(np.where(is_kept, shared, self._shared(raw)[0]))

    def _shared(self, both: FloatElimination) -> tuple[Array, Array]:
        """Each entry comes from the side that rounds it less; within that rounding it is a zero."""
        relations, epsilon = both.left_nullspace().to_numpy(), both.dense.epsilon
        relations = relations / np.abs(relations).max(axis=1, keepdims=True, initial=0.0)
        y, z = np.hsplit(relations, [self.dimension])
        g, h = np.vsplit(both.dense.array, [self.dimension])
        left, right = blas_product(y, g), blas_product(-z, h)
        left_terms, right_terms = blas_product(abs(y), abs(g)), blas_product(abs(z), abs(h))
        shared, noise = np.where(left_terms <= right_terms, left, right), len(relations.T) * epsilon
        shared[abs(shared) <= noise * np.minimum(left_terms, right_terms)] = 0
        return shared, (abs(left - right) <= noise * (left_terms + right_terms)).all(axis=1)

    def _rank(self, rows: Storage) -> int:
        return eliminate(rows, self._tol, any_pivots=True).rank

    def _if_plainly_independent(self, both: Storage) -> _Factors | None:
        """The factors with one more row, if no rule could doubt that it raises the rank."""
        if not isinstance(both, FloatStorage):
            return None
        with turn.lock, np.errstate(all="ignore"):
            try:
                self._factors = self._factors or _Factors.of(both.array[:-1])
            except np.linalg.LinAlgError:
                return None
            factors = self._factors.with_row(both.array[-1])
            noise = both.epsilon**0.5 * np.linalg.norm(both.array)
            noise += (self._tol or 0) * both.array.size**0.5
            is_plain = 0 < _MARGIN * noise * np.linalg.norm(factors.inverse) < 1
        return factors if is_plain else None
