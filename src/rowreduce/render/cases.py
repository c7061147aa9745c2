"""A list of cases, in which those with the same answer are one."""

from collections.abc import Sequence

from rowreduce.core.results import Case, Echelon, Solution
from rowreduce.render.formulas import conditions, counted, over
from rowreduce.render.page import SECTION, Block, Branch, Heading, Line
from rowreduce.render.results import Answer, echelon_blocks, rank_line, result_blocks
from rowreduce.render.solutions import solution_blocks, verdict


def case_blocks(cases: Sequence[Case], abbreviate: bool, ranks_only: bool = False) -> list[Block]:
    """The special cases, and then the generic one as "otherwise": together they cover all."""
    if len(cases) == 1 and not (cases[0].zero or cases[0].nonzero):
        only = cases[0].result
        if ranks_only and isinstance(only, Echelon):
            return result_blocks(Answer("rank", only.rank, only.field), abbreviate)
        whole = result_blocks(only, abbreviate)
        return whole[:1] if isinstance(only, Solution) and only.x is None else whole
    by_answer: dict[object, list[Case]] = {}
    for case in cases:
        by_answer.setdefault(_answer_of(case.result, ranks_only), []).append(case)
    generic = [case for case in cases if not case.zero]
    has_otherwise = len(generic) == 1 and len(cases) > 1
    otherwise = by_answer[_answer_of(generic[0].result, ranks_only)] if has_otherwise else None
    title = f"{counted(len(by_answer), 'case')} {over(cases[0].result.field)}"
    blocks: list[Block] = [Heading([title], SECTION)]
    for group in sorted(by_answer.values(), key=lambda group: group is otherwise):
        summary, inner = _summary(group[0].result, ranks_only, abbreviate)
        if group is not otherwise:
            line = [*_alternatives(group), ": ", *summary]
        elif len(by_answer) == 1:
            line = ["always: ", *summary]
        else:
            line = ["otherwise " if summary == ["no solution"] else "otherwise: ", *summary]
        blocks.append(Branch(line, inner))
    return blocks


def one_case_blocks(case: Case, abbreviate: bool) -> list[Block]:
    heading, *rest = case_blocks([case], abbreviate)
    if case.zero or case.nonzero:
        heading = Heading([f"Case {over(case.result.field)}"])
    return [heading, *rest]


def _answer_of(result: Echelon | Solution, ranks_only: bool) -> object:
    """Equal for results that print alike. Entries are compared as written, with no zero test."""
    if isinstance(result, Echelon):
        return result.rank if ranks_only else (result.pivots, _written(result.matrix.tolist()))
    if result.x is None:
        return None
    return result.free, _written(result.x.tolist()), _written(result.nullspace.tolist())


def _written(entries: object) -> object:
    return tuple(map(_written, entries)) if isinstance(entries, list) else entries


def _summary(
    result: Echelon | Solution, ranks_only: bool, abbreviate: bool
) -> tuple[Line, list[Block]]:
    if isinstance(result, Solution):
        return [verdict(result)], [] if result.x is None else solution_blocks(result, abbreviate)
    if ranks_only:
        return [f"rank {result.rank}"], []
    return rank_line(result, abbreviate), echelon_blocks(result, abbreviate)


def _alternatives(group: Sequence[Case]) -> Line:
    lines = [conditions(case.zero, case.nonzero) for case in group]
    joint = " or " if all(len(line) == 1 for line in lines) else "; or "
    return [part for line in lines for part in (joint, *line)][1:]
