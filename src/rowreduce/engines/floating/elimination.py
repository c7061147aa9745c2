"""A dense float matrix, eliminated: its rank decision joined to the answers that follow."""

import numpy as np

from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.factored import FactoredElimination
from rowreduce.engines.floating.lu import Factorization
from rowreduce.engines.floating.rank_decision import Decision, by_default, by_threshold
from rowreduce.engines.floating.rank_warnings import echelon_doubt, rank_doubt
from rowreduce.engines.floating.scaling import extents, quietly
from rowreduce.engines.floating.tolerances import safe_margins
from rowreduce.support.errors import RankWarning
from rowreduce.support.lazy import cached_property
from rowreduce.support.notify import warn


class FloatElimination(FactoredElimination):
    """On a well-conditioned basis; under an explicit `tol`, on the leftmost one."""

    @quietly
    def __init__(self, matrix: FloatStorage, tol: float | None, *, warns: bool = True) -> None:
        super().__init__(matrix)
        self.given_tol, self._largest = tol, extents(matrix.array)
        if tol is None:
            decision = self._decision
            self._rank, self.tol, margins = decision.rank, decision.tol, decision.revealing.margins
            if warns and (doubt := rank_doubt(decision, self._largest)):
                warn(RankWarning(doubt))
        else:
            self.factorization, margins = by_threshold(matrix.array, tol, self._largest)
            self._rank, self.tol = self.factorization.rank, float(tol)
        self.gap = margins.gap

    @property
    def rank(self) -> int:
        return self._rank

    @cached_property
    @quietly
    def _decision(self) -> Decision:
        return self._decide()

    def _decide(self) -> Decision:
        return by_default(self.matrix.array, self.matrix.epsilon, self._largest)

    @cached_property
    @quietly
    def factorization(self) -> Factorization:
        if self.given_tol is None:
            return self._decision.basis
        return by_threshold(self.matrix.array, self.given_tol, self._largest)[0]

    @property
    def revealing(self) -> Factorization:
        """The factorization that decided the rank."""
        return self._decision.revealing.factors if self.given_tol is None else self.factorization

    @quietly
    def leftmost(self) -> FactoredElimination:
        if self.given_tol is not None or self._decision.is_settled_in_order:
            return self
        if doubt := echelon_doubt(self._decision, self._largest):
            warn(RankWarning(doubt))
        return _Echelon(self, self._decision)

    @quietly
    def reduced(self) -> Storage:
        """Made in the array of the factors, to save memory; they are computed again if needed."""
        pivots, rank, factors = self.pivots, self.rank, self.factorization
        if self.given_tol is None and not self._decision.is_settled_in_order:
            return super().reduced()
        work, order = factors.work, factors.column_order
        self._combinations(work[:rank, rank:], np.arange(rank, len(order)))
        self.__dict__.pop("_decision", None)
        del self.factorization
        work[:, :rank] = 0
        # A free column that gave way to a pivot column now stands in the place of one.
        strays = pivots[pivots >= rank]
        for part in blas.chunks(len(strays), rank):
            work[:rank, order[strays[part]]] = work[:rank, strays[part]]
            work[:rank, strays[part]] = 0
        work[np.arange(rank), pivots] = 1
        return self.matrix.holding(work)

    def _raises_rank(self, sides: Array, margins: Array, epsilon: float, *, any_one: bool) -> Array:
        """As for the augmented matrix, unless the rank of A is itself a close call."""
        if not self._decision.is_clear:
            return margins > safe_margins(epsilon)[0]

        def raises(columns: Array) -> bool:
            whole = FloatStorage(self.field, np.hstack([self.matrix.array, columns]), epsilon)
            return FloatElimination(whole, None, warns=any_one).rank > self.rank

        if not (together := raises(sides)) or any_one or len(margins) == 1:
            return np.full(len(margins), together)
        return np.array([raises(column[:, None]) for column in sides.T])


class _Echelon(FactoredElimination):
    """The leftmost pivots of a matrix whose rank needed complete pivoting."""

    def __init__(self, whole: FloatElimination, decision: Decision) -> None:
        super().__init__(whole.matrix)
        self._whole, self._factors = whole, decision.accurate_echelon.factors
        self.tol = whole.tol
        self.gap = min(decision.revealing.margins.gap, decision.accurate_echelon.margins.gap)

    @property
    def factorization(self) -> Factorization:
        return self._factors

    def _raises_rank(self, sides: Array, margins: Array, epsilon: float, *, any_one: bool) -> Array:
        return self._whole._raises_rank(sides, margins, epsilon, any_one=any_one)
