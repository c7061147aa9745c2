"""A token stream cut into statements, each an equation or a chain of them.

Every token ends in a statement, a modulus, a label, a heading or a note that it was skipped.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

from rowreduce.formats.expressions.grammar import Doubts, ends_operand
from rowreduce.formats.expressions.latex_syntax import TAB
from rowreduce.formats.expressions.names import has_word
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.systems.congruences import with_ring_tokens
from rowreduce.formats.expressions.systems.numbering import is_label_alone
from rowreduce.formats.expressions.systems.side_by_side import separated, top_level
from rowreduce.formats.expressions.tokens import CLOSING, Token, source
from rowreduce.formats.messages import misplaced_bracket, quoted

Tokens = list[Token]

_OPERATORS = ("+", "-", "*", "/", "^")
_TALL_BRACE = regex("[⎧-⎭⎰⎱]")
_BULLETS = ("*", "-", "•", "◦", "‣", "▪")
_CONNECTIVES = {
    "and",
    "also",
    "for",
    "given",
    "if",
    "let",
    "solve",
    "suppose",
    "then",
    "where",
    "with",
}


def statements(text: str, tokens: Tokens, decimal: str | None, doubts: Doubts) -> list[Tokens]:
    """Each still has its label and its modulus. A modulus may also stand alone."""
    tokens = _without_outer_brackets(text, with_ring_tokens(text, tokens))
    has_math = any(token.kind == "math" for token in tokens)
    found: list[Tokens] = []
    for line in _lines(tokens):
        heading, line = _heading(line[line[0].text == "," :])
        if not _has_relation(line) and _is_prose(line, has_math):
            heading, line = heading + line, []
            if any(map(_is_content, heading)):
                skipped = f"{quoted(source(text, heading))} is no equation, and was skipped"
                doubts.setdefault("prose", skipped)
        found += [[token] for token in heading if token.kind == "ring"]
        for clause in _split(line, _is_separator):
            heading, clause = _heading(clause)
            found += [[token] for token in heading if token.kind == "ring"]
            if clause and not is_label_alone(clause):
                found += separated(text, _trimmed(clause), decimal, doubts)
    return found


def _has_relation(tokens: Tokens) -> bool:
    return any(token.kind in ("relation", "inequality") for token in tokens)


def _is_separator(token: Token) -> bool:
    return token.text in (",", "∧") or token.text.lower() == "and"


def _is_content(token: Token) -> bool:
    is_connective = token.text.lower() in (*_CONNECTIVES, "in", "over")
    return token.kind not in ("sign", "ring") and not is_connective


def _split(tokens: Tokens, is_separator: Callable[[Token], bool]) -> Iterator[Tokens]:
    start = 0
    for k in top_level(tokens):
        if is_separator(tokens[k]) or _is_connective(tokens, k):
            yield tokens[start:k]
            start = k + 1
    yield tokens[start:]


def _is_connective(tokens: Tokens, k: int) -> bool:
    """Such a word is a name only where an operator takes it for one."""
    if tokens[k].text.lower() not in _CONNECTIVES:
        return False
    before, after = tokens[max(k - 1, 0) : k], tokens[k + 1 : k + 2]
    is_operand = any(token.text in _OPERATORS and token.text != "-" for token in after)
    return not (is_operand or _has_relation(before + after) or _awaits_more(before))


def _awaits_more(tokens: Tokens) -> bool:
    return bool(tokens) and (tokens[-1].text in _OPERATORS or tokens[-1].kind == "relation")


def _without_outer_brackets(text: str, tokens: Tokens) -> Tokens:
    """A bracket around an equals sign holds a list of equations, so it only separates."""
    result = [token for token in tokens if not _TALL_BRACE.fullmatch(token.text)]
    opened: list[int] = []
    outer: list[int] = []
    holding_relations = 0  # of the open brackets, the outermost so many
    for k, token in enumerate(result):
        if token.kind == "relation":
            outer += opened[holding_relations:]
            holding_relations = len(opened)
        elif token.text in CLOSING:
            opened.append(k)
        elif opened and token.text == CLOSING[result[opened[-1]].text]:
            opened.pop()
            if len(opened) < holding_relations:
                holding_relations -= 1
                outer.append(k)
        elif token.text == "}" and not opened:
            outer.append(k)
    for k in opened:
        if result[k].text != "{":  # a system is often set behind one large brace
            raise misplaced_bracket(text, result[k].start, result[k].text)
        outer.append(k)
    for k in sorted(set(outer)):
        token, before = result[k], result[max(k - 2, 0) : k]
        if token.text in CLOSING and _awaits_more(before):
            if before[0].kind != "name" or before[-1].text != "=":
                raise misplaced_bracket(text, token.start, token.text, "holds an equals sign")
            result[k - 1] = before[-1]._replace(kind="sign", text=":=")  # eqns = [...]
        result[k] = token._replace(kind="list", text=";")
    return result


def _lines(tokens: Tokens) -> Iterator[Tokens]:
    """Cut at line breaks and math delimiters, except where an equation plainly goes on."""
    line: Tokens = []
    has_relation = False
    for piece, before, after in _pieces(tokens):
        if before != "math" and after == "math" and len(piece) == 1:
            piece = [] if piece[0].text in _BULLETS and not _awaits_more(line) else piece
        if not piece:
            continue
        also_has_relation = _has_relation(piece)
        goes_on = piece[0].kind == "relation" or (
            not (has_relation and also_has_relation)
            and (_awaits_more(line) or (piece[0].text == "+" and not has_relation))
        )
        if line and (before == ";" or not goes_on):
            yield line
            line, has_relation = [], False
        line += piece
        has_relation |= also_has_relation
    if line:
        yield line


def _pieces(tokens: Tokens) -> Iterator[tuple[Tokens, str, str]]:
    """The runs between breaks, with the kind of break before and after each."""
    has_rows = any(token.kind == "row" for token in tokens)  # then a line break is only a space
    piece: Tokens = []
    before, space, depth = "newline", 0, 0
    for token in tokens:
        kind = ";" if token.text == ";" and depth <= 0 else token.kind
        depth += (token.text in CLOSING) - (token.text in ")]}" and depth > 0)
        if kind == "newline" and (has_rows or depth > 0):
            space = TAB
        elif kind in (";", "newline", "row", "math") and depth <= 0:
            if piece:
                yield piece, before, kind
            before = kind if piece or before != ";" else before
            piece = []
        elif kind not in ("row", "math"):
            piece.append(token._replace(space=space) if space else token)
            space = 0
    if piece:
        yield piece, before, "newline"


def _heading(line: Tokens) -> tuple[Tokens, Tokens]:
    """What stands before a colon at the start of a line, and the rest."""
    for k, token in enumerate(line):
        if token.kind == "relation":
            break
        if token.text == ":" or (token.text == ":=" and (_has_relation(line) or not line[k + 1 :])):
            if _is_heading(line[: k + 1], line[k + 1 : k + 2]):
                return line[: k + 1], line[k + 1 :]
            break
    return [], line


def _is_heading(tokens: Tokens, following: Tokens) -> bool:
    """x:y is a ratio, and so is x + 1 : y."""
    if not following or any(t.kind == "name" and has_word(t.text) for t in tokens):
        return True
    if any(token.text in _OPERATORS for token in tokens):
        return False
    is_letter = len(tokens) == 2 and tokens[0].text in "xyz" and tokens[1].text == ":"
    return not is_letter or following[0].space > tokens[1].space


def _is_prose(line: Tokens, has_math: bool) -> bool:
    """Words with no arithmetic among them. Beside math delimiters, single letters count too."""
    for left, right in pairwise(line):
        is_hyphen = left.kind == "name" and has_word(left.text) and not right.space
        if right.text in _OPERATORS and not (right.text == "-" and is_hyphen):
            return False
    if not line or line[0].text in _OPERATORS:
        return False
    if any(token.kind == "name" and has_word(token.text) for token in line):
        return True
    if line[0].text == "{":  # the unknowns of Solve[..., {x, y}]
        return all(token.kind == "name" or token.text in "{,}" for token in line)
    return has_math and line[0].kind != "number" and line[0].text not in CLOSING


def _trimmed(clause: Tokens) -> Tokens:
    """Without a bullet, a full stop, or the `eq1 =` of `eq1 = x + y == 3`."""
    if len(clause) > 1 and clause[0].text in _BULLETS and clause[0].text != "-":
        clause = clause[1:]
    if (
        len(clause) > 1
        and clause[-1].text == "."
        and (ends_operand(clause[-2]) or clause[-2].kind == "ring")
    ):
        clause = clause[:-1]
    is_assigned = len(clause) > 2 and clause[0].kind == "name" and clause[1].text == "="
    return clause[2:] if is_assigned and any(t.text == "==" for t in clause) else clause
