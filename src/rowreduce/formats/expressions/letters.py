"""What the names in one matrix stand for. A letter has one meaning throughout."""

import re
from collections.abc import Iterator

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.floating import CC
from rowreduce.formats.expressions.grammar import Node
from rowreduce.formats.expressions.names import is_letter, stem_and_index
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.tokens import IMAGINARY
from rowreduce.formats.options import chosen_imaginary_unit

_UNIT_FIRST = regex(r"j([0-9]+(?:\.[0-9]+)?)")  # as electrical engineers write it
_LOWER_CASE_UNITS = ("i", "j", "im")


class Letters:
    """Unless the caller chose, the imaginary unit is I, and an i or j that follows a number."""

    def __init__(self, is_latex: bool = False) -> None:
        self.chosen = chosen_imaginary_unit.get()
        self.units = {"I"} if self.chosen is None else {self.chosen} - {"none"}
        self._is_latex = is_latex
        self._parameters: dict[str, str] = {}
        """The kind of token of each."""
        self._saw_capital_i = False
        self._saw_i_beside_capital = False

    def is_imaginary(self, name: str) -> bool:
        return name in self.units or ("j" in self.units and bool(_UNIT_FIRST.fullmatch(name)))

    def assume_imaginary(self, *names: str) -> None:
        if self.chosen is None:
            self.units.update(names)

    def observe(self, node: Node) -> None:
        """Take a leaf such as the i of 2i as evidence of the imaginary unit."""
        if node.kind == "suffix" and node.text in _LOWER_CASE_UNITS:
            self.assume_imaginary(node.text)
        elif "." in node.text and _UNIT_FIRST.fullmatch(node.text):
            self.assume_imaginary("j")

    def imaginary_multiple(self, node: Node, text: str) -> str | None:
        """The numeral that multiplies the imaginary unit in this leaf; None for a parameter."""
        name = node.text
        self.observe(node)
        if name == "I":
            self._saw_capital_i = True
            around = text[max(node.start - 4, 0) : node.end + 4]
            self._saw_i_beside_capital |= bool(re.search(r"[A-Z][ *]+I\b|\bI[ */]+[A-Z]", around))
        if name == IMAGINARY or name in self.units:
            return "1"
        if (self.is_imaginary(name) or "." in name) and (first := _UNIT_FIRST.fullmatch(name)):
            return first[1]
        is_upright = self._is_latex and text[: node.start].endswith("{") and "\\text" in text
        self._parameters.setdefault(name, "word" if is_upright else node.kind)
        return None

    def settle(self, field: Ring | None) -> bool:
        """Whether a name that was taken for a parameter has turned out to be the unit."""
        if field == CC:
            self.assume_imaginary(*_LOWER_CASE_UNITS)
        mistaken = [name for name in self._parameters if self.is_imaginary(name)]
        for name in mistaken:
            del self._parameters[name]
        return bool(mistaken)

    def notes(self, field: Ring | None) -> Iterator[str]:
        names = self._parameters
        if self.chosen is None:
            yield from self._notes_on_the_unit()
        if applied := next((name for name, kind in names.items() if kind == "applied"), None):
            yield f"{applied} was read as one name; for a product, write * before the bracket"
        # Whoever names the symbolic field, as a saved matrix does, has chosen the names with care.
        if field is None and (product := next(filter(self._could_be_product, names), None)):
            yield f"{product} was read as one name; for a product, write * between its factors"

    def _notes_on_the_unit(self) -> Iterator[str]:
        for name in self._parameters:
            if name in ("i", "j") or _UNIT_FIRST.fullmatch(name):
                yield (
                    f"{name} was read as a parameter; for the imaginary unit, write I or "
                    f'1{name[0]}, or pass imaginary="{name[0]}"'
                )
                break
        stems = {stem_and_index(name)[0] for name in self._parameters}
        if self._saw_i_beside_capital or (self._saw_capital_i and stems & {"E", "I"}):
            yield 'I was read as the imaginary unit; for a parameter, pass imaginary="none"'

    def _could_be_product(self, name: str) -> bool:
        if is_letter(name) or self._parameters[name] == "word" or len(name) > 20:
            return False
        if self._is_latex or re.fullmatch("[ij][ωw].?", name):
            return True  # TeX sets ab as a product
        known = self._parameters
        cuts = [(name[:k], name[k:]) for k in range(1, len(name))]
        return all(letter in known for letter in name) or any(
            is_letter(head) and is_letter(tail) and (head in known or tail in known)
            for head, tail in cuts
        )
