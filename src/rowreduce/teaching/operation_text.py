"""Row operations as people write them: R2 <- R2 - 3 R1, R2 - 3R1 -> R2, R1 <-> R3, R3 /= 2."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from rowreduce.support.errors import InputError

_SPELLINGS = str.maketrans(
    {"−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "÷": "/", "←": "<-", "⟵": "<-", "→": "->"}
    | {"⟶": "->", "↦": "->", "↔": "<->", "⟷": "<->", "⇄": "<->", "⇔": "<->"}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)
_ROW = re.compile(r"(?:R|(?<![A-Za-z])r)_?(?:([0-9]{1,9})|\{([0-9]{1,9})\})(?![0-9])")
_ARROW = re.compile(r"(<-+>|<=>|<-|->|=>|[-+*/:]=|=)")
_SIGN_OF_A_NUMBER = re.compile(r"(?:[*/^]\s*|[0-9.][eE])$")
_DEEPEST_NESTING = 20
_HOW_TO_WRITE = "write it like R2 <- R2 - 3 R1, R3 <- R3/2 or R1 <-> R3"


class Term(NamedTuple):
    """A row times the product of `factors`, which the parser leaves as text."""

    row: int
    factors: tuple[Any, ...]


class Statement(NamedTuple):
    """`row` is swapped with another, or else becomes the sum of `terms`."""

    row: int
    swapped_with: int | None = None
    terms: tuple[Term, ...] = ()


def split_statements(text: str) -> list[str]:
    parts = re.split(r"[;\n]|,(?![0-9])", re.sub(r"#.*", "", text))
    return [part.strip() for part in parts if part.strip()]


def is_statement(text: str) -> bool:
    try:
        parse_statement(text)
    except InputError:
        return False
    return True


def parse_statement(text: str) -> Statement:
    text = text.translate(_SPELLINGS).strip()
    if match := re.fullmatch(r"(?i:swap)\s+(\S+)\s+(?:(?:and|with)\s+)?(\S+)", text):
        text = f"{match[1]} <-> {match[2]}"
    parts = [part.strip() for part in _ARROW.split(text)]
    if len(parts) != 3:
        raise InputError(f"it needs exactly one arrow; {_HOW_TO_WRITE}")
    left, arrow, right = parts
    row, other = _lone_row(left), _lone_row(right)
    if arrow.startswith("<") and arrow.endswith(">"):
        if row is None or other is None:
            raise InputError(f"a swap has one row on each side; {_HOW_TO_WRITE}")
        return Statement(row, swapped_with=other)
    # Books write both R2 - 3 R1 -> R2 and R2 -> R2 - 3 R1: the lone row is the one that changes.
    if row is None and arrow in ("->", "=>", "="):
        left, right, row = right, left, other
    if row is None:
        raise InputError(f"it does not say which row changes; {_HOW_TO_WRITE}")
    if arrow in ("+=", "-=", "*=", "/="):
        right = f"{left} {arrow[0]} ({right})"
    return Statement(row, terms=tuple(_terms(right, _DEEPEST_NESTING)))


def _lone_row(text: str) -> int | None:
    match = _ROW.fullmatch(text)
    return int(match[1] or match[2]) - 1 if match else None


def _terms(text: str, depth_left: int) -> Iterator[Term]:
    """A sum whose every term is a row, or a bracketed sum, with factors before and after it."""
    if (row := _lone_row(text.strip())) is not None:
        yield Term(row, ())
        return
    if not depth_left:
        raise InputError(f"its brackets are nested more than {_DEEPEST_NESTING} deep")
    for term in _summands(text):
        masked = _masked(term)
        spans = [match.span() for match in _ROW.finditer(masked)]
        groups = re.finditer(r"\( *\)", masked)
        spans += [group.span() for group in groups if _ROW.search(term, *group.span())]
        if len(spans) != 1 or term[: spans[0][0]].rstrip().endswith(("/", "^", "**")):
            raise InputError(f"{term.strip()!r} is not a multiple of a row; {_HOW_TO_WRITE}")
        start, end = spans[0]
        before, after = term[:start].strip().removesuffix("*").strip(), term[end:].strip()
        if after and not re.match(r"/|\*(?!\*)", after):
            raise InputError(f"{after!r} cannot follow a row; {_HOW_TO_WRITE}")
        factors = ["-1"] if before.startswith("-") else []
        factors += filter(None, [re.sub(r"^[-+]\s*", "", before), after and f"1{after}"])
        factors = [factor + "1" if factor in ("-", "+") else factor for factor in factors]
        inner = term[start + 1 : end - 1] if term[start] == "(" else term[start:end]
        for row, inner_factors in _terms(inner, depth_left - 1):
            yield Term(row, (*factors, *inner_factors))


def _summands(text: str) -> list[str]:
    """Each with its sign."""
    cuts = [0]
    for sign in re.finditer(r"[-+]", _masked(text)):
        so_far = text[cuts[-1] : sign.start()]
        if so_far.strip("+- ") and not _SIGN_OF_A_NUMBER.search(so_far):
            cuts.append(sign.start())
    return [text[start:end] for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True)]


def _masked(text: str) -> str:
    """With blanks for whatever is inside brackets."""
    depth, characters = 0, []
    for character in text:
        depth -= character == ")"
        if depth < 0:
            break
        characters.append(" " if depth else character)
        depth += character == "("
    if depth:
        raise InputError("its brackets do not match")
    return "".join(characters)
