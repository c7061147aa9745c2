"""Row operations as formulas: R2 ← R2 − 3·R1."""

from rowreduce.core.steps import Combination, Step
from rowreduce.render.formulas import linear_sum, row_name
from rowreduce.render.page import Formula


def assignment(change: Combination) -> Formula:
    terms = ((factor, row_name(row)) for factor, row in change.terms)
    return (*row_name(change.row), " <- ", *linear_sum(terms))


def operation(step: Step) -> Formula:
    if step.other is None:
        return assignment(Combination(step.row, ((step.factor, step.row),)))
    if step.kind == "swap":
        return (*row_name(step.row), " <-> ", *row_name(step.other))
    return assignment(Combination(step.row, ((1, step.row), (step.factor, step.other))))
