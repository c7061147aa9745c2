"""Which of the names in equations are products, and which are one name spelled in two ways."""

import re
from collections.abc import Iterable

from rowreduce.formats.expressions.grammar import Doubts
from rowreduce.formats.expressions.names import stem_and_index
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.tokens import NAMES, Token
from rowreduce.formats.expressions.unknowns import OPTION, is_usual, products

Tokens = list[Token]

_NOT_NAMES = regex("nan|inf|infinity", re.IGNORECASE)
_APPLIED = regex(r"(.+)([(\[])(\w+)([)\]])")


def names_in(lines: Iterable[Tokens]) -> list[str]:
    names = dict.fromkeys(token.text for line in lines for token in line if token.kind in NAMES)
    return [name for name in names if not _NOT_NAMES.fullmatch(name)]


def with_plain_names(
    equations: list[Tokens], unknowns: list[str] | None, doubts: Doubts
) -> list[Tokens]:
    """kx becomes k x. x1, x_1 and x₁ are one name, spelled as it was first."""
    equations = _with_applications_settled(equations, unknowns, doubts)
    pairs = products(names_in(equations), unknowns)
    first: dict[tuple[str, str], str] = {}
    names = [part for name in names_in(equations) for part in pairs.get(name, (name,))]
    preferred = unknowns or []
    spelling = {name: first.setdefault(stem_and_index(name), name) for name in preferred + names}
    spelling.update(zip(preferred, preferred, strict=True))
    respelled: dict[str, tuple[str, ...]] = {
        name: (new,) for name, new in spelling.items() if name != new
    }
    respelled |= {name: tuple(spelling[part] for part in pair) for name, pair in pairs.items()}
    return [
        [
            part
            for token in line
            for part in (
                [token._replace(text=name) for name in respelled[token.text]]
                if token.text in respelled
                else (token,)
            )
        ]
        for line in equations
    ]


def _with_applications_settled(
    equations: list[Tokens], unknowns: list[str] | None, doubts: Doubts
) -> list[Tokens]:
    """x(1) + x(2) and u(t) are names, but a(2) + b(3) and k(x) are products."""
    given = set(map(stem_and_index, unknowns or ()))
    stems = {stem_and_index(name)[0] for name in names_in(equations)}
    indexed: set[str] = set()  # stems that take two arguments in one equation
    for line in equations:
        seen: dict[str, str] = {}
        for token in line:
            parts = _APPLIED.fullmatch(token.text) if token.kind == "applied" else None
            if parts and (seen.setdefault(parts[1], parts[3]) != parts[3] or len(stems) == 1):
                indexed.add(parts[1])

    def is_unknown(name: str) -> bool:
        return is_usual(name) if unknowns is None else stem_and_index(name) in given

    def settled(token: Token) -> Tokens:
        parts = _APPLIED.fullmatch(token.text)
        if stem_and_index(token.text) in given:
            return [token._replace(kind="name")]
        if parts is None:
            is_product = False
        elif stem_and_index(parts[1]) in given:
            is_product = True
        elif parts[3].isdigit():
            is_product = parts[1] not in indexed
        else:
            is_function = parts[1] in "fgh" or is_usual(parts[1])
            is_product = is_unknown(parts[3]) and (unknowns is not None or not is_function)
        if parts is None or not is_product:
            advice = "for a product, write * before the bracket"
            doubts.setdefault("applied", f"{token.text} was read as one name; {advice}")
            return [token._replace(kind="name")]
        advice = f"if it is one unknown, name it in {OPTION}"
        doubts.setdefault("product", f"{token.text} was read as a product; {advice}")
        kind = "number" if parts[3].isdigit() else "name"
        rest = [("sign", "*"), ("sign", parts[2]), (kind, parts[3]), ("sign", parts[4])]
        factor = [Token(*lexeme, token.start, token.end) for lexeme in rest]
        return [token._replace(kind="name", text=parts[1]), *factor]

    return [
        [part for t in line for part in (settled(t) if t.kind == "applied" else (t,))]
        for line in equations
    ]
