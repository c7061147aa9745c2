"""The search for special cases, which may be slow or fail but never costs the generic answer."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import rowreduce as rr
from rowreduce.cli.messages import note
from rowreduce.render.page import Block, Paragraph


class CaseSearch(NamedTuple):
    """The last part of an answer. The destination runs it, as it knows what can be shown early."""

    generic: list[Any]
    """All the parts to print in place of the cases, the steps included."""
    find: Callable[[], Any]
    is_optional: bool = False
    """The cases were not asked for, so entries that rule them out are no error."""

    def parts(self, work: list[Any]) -> list[Any] | None:
        """The steps and the cases, or None if the generic answer has to do."""
        try:
            return [*work, self.find()]
        except (rr.InputError, rr.UndecidableError) as error:
            if not self.is_optional:
                raise
            note(f"only the generic answer is given: {error}")
            return None


class Remark(NamedTuple):
    """A sentence after a result."""

    text: str

    def blocks(self, abbreviate: bool) -> list[Block]:
        return [Paragraph([self.text])]


def with_case_options(work: "rr.Steps", options: Namespace) -> "rr.Steps":
    """The steps as --no-cases or --real would have them."""
    if work._find_cases is None or options.cases is False:
        return replace(work, _find_cases=None)
    return replace(work, _find_cases=partial(work._find_cases, real=bool(options.real)))
