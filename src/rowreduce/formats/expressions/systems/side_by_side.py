"""A second equals sign: a chain such as x = y = 3, or another equation on the same line."""

import re
from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from rowreduce.formats.expressions.grammar import Doubts, ends_operand, starts_operand
from rowreduce.formats.expressions.latex_syntax import TAB
from rowreduce.formats.expressions.names import has_word
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.tokens import CLOSING, NAMES, Token, source
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError

_WIDE = 3  # spaces
_SEPARATING_COMMA = regex(r",(?!0[0-9])")


class _Evidence(IntEnum):
    """That an equation ends at some place, weakest first."""

    SPACE_BEFORE_SIGN = 1  # x + y = 3 -x + y = 1
    SPACE = 2  # x + y = 3 x - y = 1
    NO_PRODUCT = 3  # x + y = 3 2x - y = 1
    COMMA = 4  # x+y=3,2x-y=1
    GAP_BEFORE_SIGN = 5
    GAP = 6
    GAP_AND_NO_PRODUCT = 7
    MODULUS = 8


class _Cut(NamedTuple):
    evidence: _Evidence
    place: int
    """Before this token, or within it, at the offset of a comma."""
    offset: int = 0


def top_level(tokens: list[Token]) -> Iterator[int]:
    """The places of the tokens outside brackets, with the brackets that open there."""
    depth = 0
    for k, token in enumerate(tokens):
        if depth and token.text in (")", "]", "}"):
            depth -= 1
        elif not depth:
            yield k
        depth += token.text in CLOSING


def separated(
    text: str, tokens: list[Token], decimal: str | None, doubts: Doubts
) -> Iterator[list[Token]]:
    relations = [k for k, token in enumerate(tokens) if token.kind == "relation"]
    if len(relations) < 2:
        yield tokens
        return
    # Who writes 2 x before the first = or after the last may also write 3 y between them.
    spaces_multiply = any(
        cut.evidence is _Evidence.SPACE and not _is_label_or_word(side[cut.place - 1], cut.place)
        for side in (tokens[: relations[0]], tokens[relations[-1] + 1 :])
        for cut in _cuts(side, decimal)
        if side[cut.place].kind in NAMES
    )
    current = tokens[: relations[0] + 1]
    for left, right in pairwise(relations):
        middle = tokens[left + 1 : right]
        cuts = list(_cuts(middle, decimal))
        best = max((cut.evidence for cut in cuts), default=0)
        shown = quoted(text[tokens[left].start : tokens[right].end])
        # x = 1 y = 2 is two equations, but x + y = 3 z = 6 is likelier a chain.
        is_one_term = bool(cuts) and cuts[-1].place == len(middle) - 1 and relations[0] > 1
        if not cuts or (best <= _Evidence.SPACE and (spaces_multiply or is_one_term)):
            if cuts or _may_have_lost_a_break(middle):
                doubts.setdefault(
                    "chain",
                    f"the second = in {shown} was read as a chain, a = b = c; "
                    "to separate two equations, put ; between them",
                )
            current += middle
        else:
            *others, cut = [cut for cut in cuts if cut.evidence == best]
            # Between two places that are equally good there may be an equation's number.
            if others and (others[1:] or middle[others[0].place].text not in "(["):
                raise InputError(
                    f"cannot tell where the equation ends before the second = in {shown}; "
                    "put ; between equations"
                )
            ending, beginning = _divided(middle, cut)
            if best < _Evidence.COMMA or re.search(",[0-9]{3}$", middle[cut.place].text):
                doubts.setdefault(
                    "cut",
                    f"the second = in {shown} was taken for another equation, which starts at "
                    f"{quoted(source(text, beginning), 20)}; put ; between equations",
                )
            yield current + ending
            current = beginning
        current.append(tokens[right])
    yield current + tokens[relations[-1] + 1 :]


def _is_label_or_word(token: Token, place: int) -> bool:
    return token.text[-1] == "." or (token.text in ")]" and place <= 3) or has_word(token.text)


def _cuts(tokens: list[Token], decimal: str | None) -> Iterator[_Cut]:
    for k in top_level(tokens):
        token = tokens[k]
        if k and (evidence := _evidence(tokens[k - 1], token, tokens[k + 1 : k + 2])):
            yield _Cut(evidence, k)
        if token.kind == "number" and decimal != "," and token.end - token.start == len(token.text):
            for comma in _SEPARATING_COMMA.finditer(token.text):
                yield _Cut(_Evidence.COMMA, k, comma.start())


def _evidence(left: Token, right: Token, following: list[Token]) -> _Evidence | None:
    if left.kind == "ring":
        return _Evidence.MODULUS
    if not right.space or not (ends_operand(left) or left.text == "."):
        return None
    is_wide = right.space >= _WIDE
    if right.kind == "number" and not re.match("0[0-9]", right.text):
        return _Evidence.GAP_AND_NO_PRODUCT if is_wide else _Evidence.NO_PRODUCT
    if right.kind != "number" and starts_operand(right):
        return _Evidence.GAP if is_wide else _Evidence.SPACE
    if right.text in ("+", "-") and following and following[0].space < min(right.space, _WIDE):
        return _Evidence.GAP_BEFORE_SIGN if right.space >= TAB else _Evidence.SPACE_BEFORE_SIGN
    return None


def _divided(tokens: list[Token], cut: _Cut) -> tuple[list[Token], list[Token]]:
    before, token, after = tokens[: cut.place], tokens[cut.place], tokens[cut.place + 1 :]
    if not cut.offset:
        return before[: -1 if before[-1].text == "." else None], [token, *after]
    comma = token.start + cut.offset
    head = token._replace(text=token.text[: cut.offset], end=comma)
    tail = token._replace(text=token.text[cut.offset + 1 :], start=comma + 1)
    return [*before, head], [tail, *after]


def _may_have_lost_a_break(middle: list[Token]) -> bool:
    """Copied from a web page, x+y=3 and x-y=1 can arrive as x+y=3x-y=1."""
    unsigned = middle[1:] if middle and middle[0].text in ("+", "-") else middle
    if len(unsigned) < 2:
        return False
    places = list(top_level(unsigned))
    return (
        any(unsigned[k].text in ("+", "-") for k in places)
        and (
            unsigned[0].kind == "number"
            or any(
                k and ends_operand(unsigned[k - 1]) and starts_operand(unsigned[k]) for k in places
            )
        )
    ) or (unsigned[0].kind == "number" and starts_operand(unsigned[1]))
