"""Steps with parameters: the generic work, and on request the work in each special case."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from rowreduce.algebra.budget import Budget
from rowreduce.algebra.entry import condition, conditions
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import Echelon
from rowreduce.core.steps import CaseSplit, CaseWork, Conditions, Steps
from rowreduce.core.storage.base import ALL, Storage
from rowreduce.engines.symbolic.inequations import branches
from rowreduce.engines.symbolic.locally_closed import LocallyClosedSet
from rowreduce.engines.symbolic.real import is_possible
from rowreduce.engines.textbook import Operation
from rowreduce.linalg.solving import solve
from rowreduce.support.errors import LimitError, UndecidableError
from rowreduce.teaching.case_worksheet import CaseWorksheet, Fork
from rowreduce.teaching.recording import Plan, Recorder, usual_reason

_MOST_CASES = 24
_WORK, _SECONDS = 3e6, 20.0


def work_by_case(plan: Plan) -> tuple[Steps, CaseWorksheet]:
    """The generic steps, as yet without a result. The cases wait until the work is printed."""
    work, sheet = _worked(plan, plan.blank.start._storage, Budget())
    if work.goal == "det":  # it is continuous, so the generic one is right for all values
        return replace(work, assumes=conditions(sheet.locus.ring, sheet.locus.nonzero)), sheet
    if work.goal == "inv" and sheet.has_leftover():  # singular for all values
        return work, sheet
    return replace(work, _find_cases=partial(_case_work, plan)), sheet


def _worked(
    plan: Plan, matrix: Storage, within: LocallyClosedSet | Budget
) -> tuple[Steps, CaseWorksheet]:
    sheet, start = CaseWorksheet(matrix, plan.width, within), plan.blank.start
    if not isinstance(within, Budget):
        start = start._with(sheet.snapshot(), None, start.columns)
    recorder = Recorder(sheet, start)
    for operation in _operations(sheet, plan):
        recorder.record(operation, sheet.reason or usual_reason(operation, plan.rule))
    return recorder.filled_in(plan.blank), sheet


def _operations(sheet: CaseWorksheet, plan: Plan) -> Iterator[Operation]:
    goal, rule = plan.blank.goal, plan.rule
    is_gauss_jordan = plan.order == "gauss-jordan" and goal not in ("ref", "det")
    # An echelon form depends on the way taken, which has to be that of `ref`.
    if rule == "simple" and goal != "ref" and not plan.normalize:
        # A special case often ends at a row 0 = c, which makes clearing above a waste.
        clear_above = is_gauss_jordan and not sheet.is_special
        yield from sheet.forward_without_division(clear_above=clear_above)
    elif is_gauss_jordan:
        yield from sheet.gauss_jordan(rule)
    else:
        yield from sheet.forward(rule, normalize=plan.normalize)
    if goal in ("solve", "inv") and sheet.has_leftover():
        if goal == "solve":
            sheet.fork_on_consistency()
    elif goal != "det":
        sheet.fork_on_pivots()
        if goal != "ref":
            yield from sheet.backward()


def _case_work(plan: Plan, *, real: bool = False) -> CaseWork | None:
    """None if the cases are too many, or too hard, to be read."""
    try:
        budget = Budget(work=_WORK, seconds=_SECONDS)
        _, sheet = _worked(plan, plan.blank.start._storage, budget)
        return _Explorer(plan, real).cases_of(sheet)
    except (LimitError, UndecidableError):
        return None


class _Explorer:
    def __init__(self, plan: Plan, real: bool) -> None:
        self._plan = plan
        self._real = real
        self._count = 0

    def cases_of(self, sheet: CaseWorksheet) -> CaseWork:
        loci = [*(fork.locus for fork in sheet.forks), sheet.locus]
        splits = map(self._split, sheet.forks, loci[1:])
        defined = self._conditions(loci[0]).nonzero
        return CaseWork(tuple(split for split in splits if split.special), defined)

    def _split(self, fork: Fork, rest: LocallyClosedSet) -> CaseSplit:
        numerators = [entry.numerator for entry in fork.entries]
        if fork.is_consistency:
            loci = fork.locus.where_zero(*numerators)
        else:
            loci = list(branches(fork.locus, fork.locus.factors(*numerators)))
        special = tuple(
            (self._conditions(locus), self._special_work(fork.matrix, locus))
            for locus in filter(self._is_possible, loci)
        )
        entries = tuple(dict.fromkeys(entry.expression for entry in fork.entries))
        return CaseSplit(
            fork.position, entries, fork.is_consistency, special, self._conditions(rest)
        )

    def _special_work(self, matrix: Storage, locus: LocallyClosedSet) -> Steps:
        self._count += 1
        if self._count >= _MOST_CASES:
            raise LimitError(f"there are more than {_MOST_CASES} cases")
        work, sheet = _worked(self._plan, matrix, locus)
        cases = self.cases_of(sheet)
        result = _result_of(work, self._plan.width)
        return replace(work, result=result, _find_cases=lambda: cases)

    def _is_possible(self, locus: LocallyClosedSet) -> bool:
        return is_possible(locus, self._real)

    def _conditions(self, locus: LocallyClosedSet) -> Conditions:
        everywhere = locus.with_nonzero([])
        needed = (p for p in locus.nonzero if any(map(self._is_possible, everywhere.where_zero(p))))
        zero, nonzero = ([condition(locus.ring, p) for p in ps] for ps in (locus.equations, needed))
        return Conditions(tuple(zero), tuple(nonzero))


def _result_of(work: Steps, width: int) -> Any:
    """The answer that the last matrix shows."""
    own = work._bars[-1]
    last = work._last_matrix._storage
    left, right = last.take(ALL, slice(0, own)), last.take(ALL, slice(own, None))
    labels = work._headings[:own] if work._headings and any(work._headings[:own]) else None
    match work.goal:
        case "solve":
            sides = Vector(right.transposed()) if right.shape[1] == 1 else Matrix(right)
            return solve(Matrix(left, None, labels), sides)
        case "nullspace":
            return solve(Matrix(left, None, labels), Matrix(right)).nullspace
        case "inv":
            return Matrix(right) if len(work._pivots) == width else None
    form = Matrix(left, None, labels, right_hand_sides=own - work._bars[0])
    return Echelon(form, work._pivots, Matrix(right) if right.shape[1] else None)
