"""The labels that number equations: (1), [2], (3.1), (ii), 4., b) and the like.

Some can only be labels. One that could also be a factor is a label if the equations are
numbered in order; otherwise the likelier reading is taken, with a note.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from rowreduce.formats.expressions.grammar import Doubts, ends_operand
from rowreduce.formats.expressions.latex_syntax import TAB
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.tokens import Token, source
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError

Tokens = list[Token]

_ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx".split()  # noqa: SIM905
_TAG = (
    r"(?:(?i:eq(?:uation|n)?)\.? *|[A-Ze][_.]?)?"
    r"(?:[0-9]{1,9}(?:[.-][0-9]{1,9}){0,3}[a-h]?|[ivx]{1,5}|[IVX]{1,5}|[a-hA-HS]|\*|\^\*?)'*"
)
_BRACKETED = regex(rf"\({_TAG}\)|\[{_TAG}\]|\{{[0-9]+\}}")
_PUNCTUATED = regex(rf"{_TAG}(?:\.?\)|\.)")
_WORDED = regex(r"(?i:eq(?:uation|n)?)\.?[0-9]+")
_BEHIND_LEADER = regex(r"(?:---|-->|\.\.\.)(?:[0-9]{1,2}|[ivx]{1,4})\Z")
_LEADER = ("-", "...", ".", "_", ">", "→", "─")
_LONGEST = 12  # tokens


class _Label(NamedTuple):
    text: str
    rest: Tokens
    """The equation without it."""
    is_certain: bool
    is_spaced: bool


def is_label_alone(tokens: Tokens) -> bool:
    tokens = [token for token in tokens if token.text not in _LEADER or token.text == "."]
    label = _spelling(tokens) if len(tokens) <= _LONGEST else "?"
    return not label.strip(".") or bool(
        _BRACKETED.fullmatch(label.rstrip(".")) or _PUNCTUATED.fullmatch(label)
    )


def unnumbered(text: str, equations: list[Tokens], doubts: Doubts) -> list[Tokens]:
    equations = _without_leading(text, equations, doubts)
    labels = [_trailing(tokens) for tokens in equations]
    found = [label for label in labels if label]
    is_series = _are_in_order(found) and (len(found) > 1 or _position(found[0].text) == (1,))
    names = {token.text for tokens in equations for token in tokens[:-2] if token.kind == "name"}
    result = []
    for tokens, label in zip(equations, labels, strict=True):
        if label and not label.is_certain:
            shown = f"in {quoted(source(text, tokens))}, {label.text} was read as"
            could_be_name = label.text.strip("()[]0123456789") in names
            if not label.is_spaced and (could_be_name or not is_series or len(found) < 2):
                if label.text[0] != "-" and (re.search("[0-9]", label.text) or len(found) > 1):
                    doubts.setdefault("factor", f"{shown} a factor; if it is a label, remove it")
                label = None
            elif sum(other.text == label.text for other in found[:50]) > 1:
                raise InputError(
                    f"{label.text} ends several equations; write * before it for a factor, "
                    "or mod in it for a modulus"
                )
            elif could_be_name or not is_series or not label.is_spaced:
                advice = "leave out the brackets" if label.text[0] == "-" else "write * before it"
                doubts.setdefault("label", f"{shown} a label; if it is a value, {advice}")
        result.append(label.rest if label else tokens)
    return result


def _without_leading(text: str, equations: list[Tokens], doubts: Doubts) -> list[Tokens]:
    equations = _without_bare_numerals(equations, doubts)
    labels = [_leading(tokens) for tokens in equations]
    found = [label for label in labels if label]
    if len(equations) > 1 and all(t[0].text == "-" and t[1:2] and t[1].space for t in equations):
        doubts["dash"] = "the - that starts each equation was read as a sign, not as a bullet"
    if not found:
        return equations
    # Who writes (2) x or 2. x inside an equation may write it at the start too.
    rests = [label.rest if label else t for t, label in zip(equations, labels, strict=True)]
    is_style = any(_is_like_a_label(rest, k, found[0]) for rest in rests for k in range(len(rest)))
    is_series = len(found) == len(equations) and _are_in_order(found)
    is_from_one = is_series and _position(found[0].text)[-1] == 1
    is_established = any(label.is_certain for label in found) and _are_in_order(found)
    result = []
    for tokens, label in zip(equations, labels, strict=True):
        if label and not label.is_certain:
            shown = f"in {quoted(source(text, tokens))}, {label.text} was read as"
            is_likely = not is_style and ((is_series and len(found) > 1) or label.text[-1] == ".")
            if is_established or (label.is_spaced and (is_from_one or is_likely)):
                if not is_from_one or (is_style and not is_established):
                    doubts.setdefault("label", f"{shown} a label; for a factor, write * after it")
            else:
                if not is_style or (is_series and len(found) > 1) or label.rest[0].text in "+-":
                    doubts.setdefault("factor", f"{shown} a number; if it is a label, remove it")
                label = None
        result.append(label.rest if label else tokens)
    return result


def _without_bare_numerals(equations: list[Tokens], doubts: Doubts) -> list[Tokens]:
    """I, II, III with no punctuation; or 1, 2, 3 in a column of their own."""
    if len(equations) < 2 or not all(tokens[2:] and tokens[1].space for tokens in equations):
        return equations
    firsts, rests = [tokens[0].text for tokens in equations], [t[1:] for t in equations]
    if firsts == [numeral.upper() for numeral in _ROMAN[: len(firsts)]]:
        is_label = all(rest[0].kind != "relation" and rest[0].text not in "+*/^" for rest in rests)
    else:
        is_label = (
            firsts == [str(k + 1) for k in range(len(firsts))]
            and all(rest[0].space >= TAB or rest[0].kind == "number" for rest in rests)
            and not any(token.space >= TAB for rest in rests for token in rest[1:])
        )
    if is_label and (firsts[0] == "1" or any(rest[0].text == "-" for rest in rests)):
        doubts["label"] = f"{firsts[0]} and {firsts[1]} were read as the numbers of the equations"
    return rests if is_label else equations


def _is_like_a_label(tokens: Tokens, k: int, label: _Label) -> bool:
    if tokens[k].kind != "number" or not any(t.kind == "name" for t in tokens[k + 1 : k + 4]):
        return False
    if label.text[-1] == ".":
        return tokens[k].text[-1] == "."
    return tokens[k + 1].text == label.text[-1]


def _spelling(tokens: Tokens) -> str:
    return "".join(token.text for token in tokens)


def _leading(tokens: Tokens) -> _Label | None:
    for count in range(1, min(len(tokens), _LONGEST)):
        if tokens[count - 1].text[-1] not in ")]}.":
            continue
        label, following = _spelling(tokens[:count]), tokens[count]
        if following.text == ")" or following.kind == "relation" or following.text in "*/^":
            continue
        if _BRACKETED.fullmatch(label) or _PUNCTUATED.fullmatch(label):
            is_dotted = following.text == "." and len(tokens) > count + 1
            is_factor = label[0] in "([" or tokens[count - 1].kind == "number"
            is_certain = is_dotted or not is_factor or following.kind == "number" or "*" in label
            return _Label(label, tokens[count + is_dotted :], is_certain, following.space > 0)
    return None


def _trailing(tokens: Tokens) -> _Label | None:
    if _BEHIND_LEADER.search(_spelling(tokens[-4:])):
        rest = tokens[:-1]
        while rest and rest[-1].text in _LEADER:
            rest.pop()
        if rest and (ends_operand(rest[-1]) or rest[-1].kind == "ring"):
            return _Label(tokens[-1].text, rest, True, True)
    if tokens[-1].text not in ")]}" and "eq" not in _spelling(tokens[-3:]).lower():
        return None
    for count in range(1, min(len(tokens), _LONGEST)):
        label = _spelling(tokens[-count:])
        if _BRACKETED.fullmatch(label) or (_WORDED.fullmatch(label) and tokens[-count].space):
            break
    else:
        return None
    stop = len(tokens) - count
    while stop and tokens[stop - 1].text in _LEADER:
        stop -= 1
    leader = _spelling(tokens[stop:-count])
    last, is_spaced = tokens[stop - 1], tokens[-count].space > 0
    if not stop or not (ends_operand(last) or last.kind == "ring"):
        return None
    if label[0] == "{" and (last.text == "}" or not is_spaced):
        return None  # an argument of \frac
    if leader == "-":  # a short leader, or a subtraction
        return _Label(leader + label, tokens[:stop], False, False)
    is_certain = bool(leader or re.search("(?i)[*^]|eq", label)) or last.kind == "ring"
    return _Label(label, tokens[:stop], is_certain, is_spaced)


def _position(label: str) -> tuple[int, ...]:
    """(2.10) gives (2, 10), (3b) gives (3, 2), and (iv) gives (4,)."""
    parts = re.findall(
        "[0-9]+|[a-z]+", re.sub(r"eq[a-z]*|(?<![a-z0-9])[a-z][_.]?(?=[0-9])", "", label.lower())
    )
    return tuple(map(_ordinal, parts)) or (0,)


def _ordinal(numeral: str) -> int:
    if numeral.isdigit():
        return int(numeral)
    return 1 + (_ROMAN.index(numeral) if numeral in _ROMAN else ord(numeral[0]) - ord("a"))


def _are_in_order(labels: list[_Label]) -> bool:
    """Each is the one before plus 1, or starts a new section."""
    places = [_position(label.text) for label in labels]
    return bool(places) and all(
        after == (*before[:-1], before[-1] + 1) or (after > before and after[1:] and after[-1] == 1)
        for before, after in pairwise(places)
    )
