"""Typed equations, shown as they were read, so that a person sees a misreading at once."""

from collections import defaultdict
from typing import Any, NamedTuple

from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import ALL
from rowreduce.render.formulas import linear_sum, subscripted
from rowreduce.render.grids import MOST_ON_SCREEN
from rowreduce.render.page import Block, Equations, Formula, Paragraph
from rowreduce.render.solutions import nonzero_entries


class SystemAsRead(NamedTuple):
    system: Matrix

    def blocks(self, abbreviate: bool) -> list[Block]:
        shown = self.system._part(slice(0, MOST_ON_SCREEN), ALL)
        *unknowns, _ = shown.columns or ()
        rows: dict[int, dict[int, Any]] = defaultdict(dict)
        for i, j, value in nonzero_entries(shown):
            rows[i][j] = value
        sides: list[tuple[Formula, Formula]] = []
        for row in (rows[i] for i in range(len(shown))):
            constant = row.pop(len(unknowns), 0)
            terms = [(value, subscripted("x", unknowns[j])) for j, value in row.items()]
            rest = (" + ", "...") if terms[MOST_ON_SCREEN:] else ()
            sides.append(((*linear_sum(terms[:MOST_ON_SCREEN]), *rest), (constant,)))
        count = len(self.system)
        title = "Read as:" if count == len(shown) else f"The first of {count} equations, read as:"
        return [Paragraph([title]), Equations(sides)]
