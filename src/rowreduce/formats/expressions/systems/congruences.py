"""The ring that equations name: (mod 7), \\pmod{26}, or "over GF(4)"."""

from flint import fmpq

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import Zmod, as_field
from rowreduce.formats.expressions.grammar import Doubts, parse
from rowreduce.formats.expressions.names import SUBSCRIPTS
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.tokens import CLOSING, Token, source, tokenize
from rowreduce.formats.expressions.values import Reader, evaluating
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError

Tokens = list[Token]

_NAMED = regex(r"(GF|[Fℤ𝔽Z])(?:_|/|\(|(?=[0-9]))\(?([0-9]+(?:\^[0-9]+)?)\)?[Zℤ]?")
_IN_SQUARE_BRACKETS = regex(r"\[([0-9]+)\]")  # the French x ≡ 3 [7]


def with_ring_tokens(text: str, tokens: Tokens) -> Tokens:
    """Each phrase that names a ring becomes one token, of kind "ring"."""
    result: Tokens = []
    k = 0
    lacks_mod = any(t.text == "≡" for t in tokens) and not any(t.kind == "mod" for t in tokens)
    while k < len(tokens):
        token, stop = tokens[k], k + 1
        if token.kind == "mod":
            start = stop + _math_at(tokens, stop)
            is_bracketed = bool(result) and result[-1].text in ("(", "[")
            stop = _closing(tokens, start) if is_bracketed else _power_end(tokens, start)
            name = "mod " + " ".join(t.text for t in tokens[start:stop] if t.kind != "math")
            if is_bracketed:
                token, stop = result.pop(), stop + 1
            token = token._replace(kind="ring", text=name, end=tokens[stop - 1].end)
        elif lacks_mod and (french := _IN_SQUARE_BRACKETS.match(text, token.start)):
            token = token._replace(kind="ring", text=f"mod {french[1]}", end=french.end())
            stop = k + 3
        elif token.text in ("in", "over"):
            start = stop + _math_at(tokens, stop)
            for end in range(min(start + 6, len(tokens)), start, -1):
                spelling = "".join(t.text for t in tokens[start:end]).translate(SUBSCRIPTS)
                is_balanced = spelling.count("(") == spelling.count(")")
                if is_balanced and (ring := _NAMED.fullmatch(spelling)):
                    name = f"mod {ring[2]}" if ring[1] in "Zℤ" else f"GF({ring[2]})"
                    token = token._replace(kind="ring", text=name, end=tokens[end - 1].end)
                    stop = end
                    break
        result.append(token)
        k = stop
    return result


def _math_at(tokens: Tokens, k: int) -> bool:
    return k < len(tokens) and tokens[k].kind == "math"


def _closing(tokens: Tokens, start: int) -> int:
    """The place of the bracket that closes one opened before `start`."""
    depth = 1
    for k in range(start, len(tokens)):
        depth += (tokens[k].text in CLOSING) - (tokens[k].text in (")", "]", "}"))
        if not depth:
            return k
    raise InputError("the bracket around the modulus has no partner")


def _power_end(tokens: Tokens, k: int) -> int:
    """Without brackets a modulus is 26, 2^32 or 2^{32}."""
    while k < len(tokens):
        k = (_closing(tokens, k + 1) if tokens[k].text in CLOSING else k) + 1
        if k == len(tokens) or tokens[k].text != "^":
            break
        k += 1
    return k


def ring_modulo(modulus: str) -> Ring:
    """GF(p) for a prime, and otherwise Z/n."""
    reader = Reader()
    with evaluating(modulus):
        tree = parse(modulus, tokenize(modulus), {}) if modulus.strip() else None
        value = tree and reader.value(tree, modulus)
    if not isinstance(value, fmpq) or value.q != 1:
        raise InputError(f"a modulus must be an integer, not {quoted(modulus.strip())}")
    return Zmod(int(value))


def agreed_ring(named: Ring, asked: Ring | None) -> Ring:
    if asked is None or asked.name.partition(",")[0].rstrip(")") == named.name.rstrip(")"):
        return asked or named
    raise InputError(f"the text is over {named}, but {asked} was asked for")


def without_moduli(
    text: str, statements: list[Tokens], asked: Ring | None, doubts: Doubts
) -> tuple[list[Tokens], Ring | None]:
    """The equations alone, and their ring."""
    names: dict[str, None] = {}
    equations, have_their_own = [], []
    for tokens in statements:
        rest = [token for token in tokens if token.kind != "ring"]
        for k, token in enumerate(tokens):
            if token.kind == "ring":
                names[token.text] = None
                if 0 < k < len(tokens) - 1 and tokens[k + 1].kind != "relation":
                    raise InputError(
                        f"cannot read {quoted(source(text, tokens))}: the modulus must end the "
                        "equation; put brackets around it, as in (mod 2^31 - 1)"
                    )
        if rest:
            equations.append(rest)
            have_their_own.append(len(rest) < len(tokens))
    rings = {
        ring_modulo(n[4:].replace(",", "")) if n[0] == "m" else as_field(n): None for n in names
    }
    if len(rings) > 1:
        first, second, *_ = rings
        raise InputError(
            f"the equations have different moduli, for {first} and {second}; a system takes one"
        )
    if ring := next(iter(rings), None):
        if any(have_their_own[:-1]) and not all(have_their_own):
            doubts["modulus"] = f"the equations that have no modulus were also read over {ring}"
        return equations, agreed_ring(ring, asked)
    if not (asked and asked.characteristic) and "≡" in (t.text for e in equations for t in e):
        raise InputError("a congruence needs its modulus, as in x ≡ 3 (mod 7)")
    return equations, asked
