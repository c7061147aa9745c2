"""A problem sheet and its worked key, as blocks for the renderer and as JSON."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from rowreduce.core.matrix import Matrix
from rowreduce.render.formulas import linear_sum
from rowreduce.render.grids import grid_of
from rowreduce.render.page import (
    PART,
    SECTION,
    Block,
    Branch,
    Equations,
    Figure,
    Heading,
    Name,
    Paragraph,
)
from rowreduce.render.work import steps_blocks
from rowreduce.teaching.steps import steps

TASKS = {
    "rref": "Find the reduced row echelon form",
    "ref": "Find a row echelon form",
    "solve": "Solve the system",
    "inv": "Find the inverse",
    "det": "Find the determinant",
    "nullspace": "Find a basis of the null space",
}


class Sheet(NamedTuple):
    goal: str
    problems: Sequence[Matrix]
    has_problems: bool = True
    has_key: bool = True

    def blocks(self, abbreviate: bool) -> list[Block]:
        blocks: list[Block] = []
        if self.has_problems:
            task = f"In each problem, {TASKS[self.goal].lower()}. Show your row operations."
            blocks += [Heading(["Exercises in row reduction"], PART), Paragraph([task])]
            blocks += [
                Branch([f"Problem {number}"], [self._statement(problem)], SECTION)
                for number, problem in enumerate(self.problems, 1)
            ]
        if self.has_key:
            blocks.append(Heading(["Worked key"], PART))
            for number, problem in enumerate(self.problems, 1):
                _, *work = steps_blocks(steps(problem, goal=self.goal), abbreviate)
                blocks.append(Branch([f"Solution to problem {number}"], work, SECTION))
        return blocks

    def document(self) -> dict[str, Any]:
        from rowreduce.render.json_result import document

        parts: dict[str, Any] = {"goal": self.goal}
        if self.has_problems:
            parts["problems"] = list(map(document, self.problems))
        if self.has_key:
            parts["key"] = [document(steps(problem, goal=self.goal)) for problem in self.problems]
        return parts

    def _statement(self, problem: Matrix) -> Block:
        if self.goal != "solve":
            return Figure(grid_of(problem, False), (Name("A"),))
        unknowns = [(Name(f"x{j}"),) for j in range(1, problem.shape[1])]
        return Equations(
            [(linear_sum(zip(row, unknowns, strict=True)), (b,)) for *row, b in problem.tolist()]
        )
