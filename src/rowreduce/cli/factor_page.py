"""A factorisation, and the work behind it, as blocks for the renderer and as JSON."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from rowreduce.factoring.sieve import Congruence
from rowreduce.factoring.splitting import Split
from rowreduce.formats.expressions.scalars import scalar_text
from rowreduce.render.formulas import counted
from rowreduce.render.grids import grid_of, shown_places
from rowreduce.render.page import (
    Block,
    Equations,
    Exponent,
    Figure,
    Formula,
    Heading,
    Name,
    Paragraph,
)

_A, _B, _N = Name("a"), Name("b"), Name("n")


class Factorization(NamedTuple):
    n: int
    primes: list[int]
    splits: list[Split] | None
    """None unless the work is to be shown."""

    def blocks(self, abbreviate: bool) -> list[Block]:
        work = [block for split in self.splits or () for block in _split_blocks(split, abbreviate)]
        line: list[str | Formula] = [(self.n, " = ", *_product(Counter(self.primes)))]
        if len(self.primes) < 2:
            line = [(self.n,), " is prime" if self.primes else " has no prime factors"]
        return [*work, Heading(line)] if work else [Paragraph(line)]

    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = {
            "n": scalar_text(self.n),
            "factors": list(map(scalar_text, self.primes)),
        }
        if self.splits is not None:
            document["steps"] = list(map(_split_document, self.splits))
        return document


def _split_blocks(split: Split, abbreviate: bool) -> list[Block]:
    n, parts = split.number, Equations([((split.number,), _product(split.parts))])
    if split.congruence is None:
        how = "Take a root of " if split.method == "power" else "Divide small primes out of "
        return [Heading([how, (n,)]), parts]
    work = split.congruence
    a, b = work.a, work.b
    relations = [
        ((*_power(root, 2), " == ", value), _product(exponents))
        for root, value, exponents in work.relations
    ]
    roots = [relation.root for relation in work.chosen]
    rows = "the row" if len(roots) == 1 else "the rows"
    return [
        Heading(["Sieve ", (_N, " = ", n)]),
        Paragraph(["Factor base: ", _some(work.base, ", ", abbreviate)]),
        Heading([f"{counted(len(relations), 'relation')}: squares that factor modulo ", (_N,)]),
        Equations(
            [
                ((":",), (":",)) if i is None else relations[i]
                for i in shown_places(len(relations), abbreviate)
            ]
        ),
        Heading(["Their exponents over GF(2)"]),
        Figure(grid_of(work.parities, abbreviate)),
        Heading(["A dependency"]),
        Paragraph([f"The left null space has dimension {work.dependencies}."]),
        Paragraph([f"One of its vectors picks {rows} ", _some(roots, ", ", abbreviate), "."]),
        Paragraph(["The product has even exponents, so ", _congruence(_A, _B, _N), " for"]),
        Equations(
            [
                ((_A,), (*_some(roots, " * ", abbreviate), " mod ", _N, " = ", a)),
                ((_B,), (*_product(work.half_exponents, abbreviate), " mod ", _N, " = ", b)),
            ]
        ),
        Heading([_congruence(a, b, n)]),
        Equations([(("gcd", "(", a, " - ", b, ", ", n, ")"), (work.divisor,)), *parts.sides]),
    ]


def _power(base: int | Name, exponent: int) -> Formula:
    return (base,) if exponent == 1 else (base, Exponent(exponent))


def _congruence(a: int | Name, b: int | Name, n: int | Name) -> Formula:
    return (*_power(a, 2), " == ", *_power(b, 2), " (mod ", n, ")")


def _product(exponents: Mapping[int, int], abbreviate: bool = False) -> Formula:
    powers = [_power(base, exponent) for base, exponent in exponents.items()]
    return _joined(powers, " * ", abbreviate) or (1,)


def _some(numbers: list[int], sign: str, abbreviate: bool) -> Formula:
    return _joined([(number,) for number in numbers], sign, abbreviate)


def _joined(items: list[Formula], sign: str, abbreviate: bool) -> Formula:
    shown = [("...",) if i is None else items[i] for i in shown_places(len(items), abbreviate)]
    return tuple(token for item in shown for token in (sign, *item))[1:]


def _split_document(split: Split) -> dict[str, Any]:
    document = {
        "n": scalar_text(split.number),
        "method": split.method,
        "parts": _exponents_document(split.parts),
    }
    return document | (_sieve_document(split.congruence) if split.congruence else {})


def _sieve_document(work: Congruence) -> dict[str, Any]:
    return {
        "base": list(map(str, work.base)),
        "relations": [
            {"root": str(root), "value": str(value), "exponents": _exponents_document(exponents)}
            for root, value, exponents in work.relations
        ],
        "dependency": [str(relation.root) for relation in work.chosen],
        "a": str(work.a),
        "b": str(work.b),
        "gcd": str(work.divisor),
    }


def _exponents_document(exponents: Mapping[int, int]) -> dict[str, int]:
    return {scalar_text(base): exponent for base, exponent in exponents.items()}
