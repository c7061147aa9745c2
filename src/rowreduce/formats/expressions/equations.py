"""Linear equations as an augmented matrix, in time and memory linear in their text.

The lexer's tokens are cut into statements, which lose their labels and moduli. Each side is
parsed, the unknowns are chosen, and each syntax tree is evaluated to a linear form.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from flint import fmpq

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.floating import CC
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions import arithmetic
from rowreduce.formats.expressions.arithmetic import Value
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.decimal_marks import plain_numerals
from rowreduce.formats.expressions.grammar import Node, ends_operand, parse, starts_operand
from rowreduce.formats.expressions.latex_syntax import TAB
from rowreduce.formats.expressions.names import PI, stem_and_index
from rowreduce.formats.expressions.systems.augmented import augmented_matrix
from rowreduce.formats.expressions.systems.congruences import without_moduli
from rowreduce.formats.expressions.systems.numbering import unnumbered
from rowreduce.formats.expressions.systems.spelling import names_in, with_plain_names
from rowreduce.formats.expressions.systems.statements import statements
from rowreduce.formats.expressions.tokens import Token, source, tokenize
from rowreduce.formats.expressions.unknowns import Constraints, choose_unknowns
from rowreduce.formats.expressions.values import Reader, as_scalar, evaluating
from rowreduce.formats.messages import located, quoted
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError, RowReduceError

Form = dict[str | None, Value]
"""The coefficient of each unknown, and under None the constant."""
_Result = TypeVar("_Result")


class _Side(NamedTuple):
    equation: int
    tokens: list[Token]


def read_equations(text: str, options: Options) -> Matrix:
    text = plain_characters(text)
    with evaluating(text):
        return _System(text, options).matrix()


def read_equation_list(
    items: Sequence[Any], field: Ring | None, unknowns: Sequence[Any] | None
) -> Matrix:
    """Strings, or SymPy's equations and expressions."""
    if all(isinstance(item, str) for item in items):
        return read_equations(";\n".join(items), Options(field, unknowns))
    from rowreduce.formats.expressions.systems.sympy_equations import read_sympy_equations

    return read_sympy_equations(items, field, unknowns)


class _System:
    def __init__(self, text: str, options: Options) -> None:
        self._text = text
        self._given = options.unknowns
        self._reader = Reader()
        doubts = self._reader.doubts
        found = statements(text, tokenize(text, in_equation=True), options.decimal, doubts)
        found, self._field = without_moduli(
            text, unnumbered(text, found, doubts), options.field, doubts
        )
        found = _with_plain_numerals(found, options.decimal)
        _refuse_doubtful_exponents(found)
        wanted = None if self._given is None else [str(name) for name in self._given]
        found = with_plain_names(found, wanted, doubts)
        # Left and right in turn; a = b = c is two equations.
        self._sides = [
            side for k, tokens in enumerate(found) for side in self._split(k + 1, tokens)
        ]
        self._trees = self._each_side(lambda k: parse(text, self._sides[k].tokens, doubts))
        constraints = Constraints()
        for tree in self._trees:
            self._survey(tree, constraints)
        if wanted is None:
            wanted = self._likely_unknowns(constraints)
        else:
            constraints.require_linear(wanted, were_given=True)
        self._columns = {name: j for j, name in enumerate(wanted)}

    def matrix(self) -> Matrix:
        labels = list(self._columns if self._given is None else self._given)
        self._reader.letters.assume_imaginary("i")  # an i that is no unknown
        self._reader.letters.settle(self._field)
        forms = self._each_side(lambda k: self._form(self._trees[k]))
        rows = []
        for left, right in zip(forms[::2], forms[1::2], strict=True):
            form = _added([left, _negated(right)])
            row = {len(labels): as_scalar(-form.pop(None, fmpq(0)))}
            rows.append(row | {self._columns[str(x)]: as_scalar(c) for x, c in form.items()})
        return augmented_matrix(rows, labels, self._field, self._reader)

    def _split(self, number: int, tokens: list[Token]) -> Iterator[_Side]:
        parts: list[list[Token]] = [[]]
        for token in tokens:
            if token.kind == "inequality":
                shown = quoted(source(self._text, tokens))
                raise InputError(f"equation {number}: {shown} is an inequality")
            if token.kind == "relation":
                parts.append([])
            else:
                parts[-1].append(token)
        if len(parts) < 2 or not all(parts):
            shown = quoted(source(self._text, tokens))
            raise InputError(f"equation {number}: {shown} needs an = with something on each side")
        for left, right in pairwise(parts[-1]):
            if right.space >= TAB // 2 and ends_operand(left) and starts_operand(right):
                gap = self._text[left.end : right.start]
                if "&" not in gap or "\\text" in gap or right.text in "([":
                    shown = quoted(self._text[right.start : tokens[-1].end])
                    message = f"equation {number}: {shown} stands apart, but was read as a factor"
                    self._reader.doubts.setdefault("apart", message)
                break
        for pair in pairwise(parts):
            yield from (_Side(number, part) for part in pair)

    def _each_side(self, work: Callable[[int], _Result]) -> list[_Result]:
        results = []
        for k, side in enumerate(self._sides):
            try:
                results.append(work(k))
            except RowReduceError as error:
                raise located(error, f"equation {side.equation}") from None
        return results

    def _survey(self, node: Node, constraints: Constraints) -> list[str]:
        """The names in a tree. Its products and nonlinear parts go into `constraints`."""
        if not node.parts:
            self._reader.letters.observe(node)
            return [] if node.kind in ("number", "constant") else [node.text]
        factors = [names for part in node.parts if (names := self._survey(part, constraints))]
        names = [name for factor in factors for name in factor]
        if names and node.kind not in ("sum", "negative"):
            factors = factors if node.kind == "product" else [names, names]
            constraints.add(factors, lambda: self._text[node.start : node.end].strip())
        return names

    def _likely_unknowns(self, constraints: Constraints) -> list[str]:
        letters = self._reader.letters
        names = [name for name in names_in(s.tokens for s in self._sides) if name not in PI]
        if letters.chosen:
            names = [name for name in names if not letters.is_imaginary(name)]
        elif self._field == CC and any(stem_and_index(name)[0] in "xyz" for name in names):
            names = [name for name in names if not re.fullmatch(r"i|j[0-9.]*", name)]
        return choose_unknowns(
            names,
            set(names_in(side.tokens for side in self._sides[::2])),
            constraints,
            lambda name: not letters.chosen and (name == "i" or letters.is_imaginary(name)),
        )

    def _form(self, node: Node) -> Form:
        if node.kind not in ("sum", "negative", "product"):
            is_unknown = not node.parts and node.kind != "number" and node.text in self._columns
            return {node.text: fmpq(1)} if is_unknown else {None: self._value(node)}
        forms = [self._form(part) for part in node.parts]
        if node.kind != "product":
            return _added(forms) if node.kind == "sum" else _negated(forms[0])
        forms.sort(key=lambda form: len(form) > 1 or None not in form)  # the varying one last
        constants = [form[None] for form in forms[:-1]]
        return {key: arithmetic.product([*constants, value]) for key, value in forms[-1].items()}

    def _value(self, node: Node) -> Value:
        return self._reader.value(node, self._text)


def _negated(form: Form) -> Form:
    return {key: -value for key, value in form.items()}


def _added(forms: list[Form]) -> Form:
    terms = defaultdict(list)
    for form in forms:
        for key, value in form.items():
            terms[key].append(value)
    return {key: arithmetic.total(v) if v[1:] else v[0] for key, v in terms.items()}


def _with_plain_numerals(equations: list[list[Token]], decimal: str | None) -> list[list[Token]]:
    """10 000 and 10,000 become 10000, and 0,5 becomes 0.5."""
    joined: list[list[Token]] = []
    for tokens in equations:
        line: list[Token] = []
        joined.append(line)
        for token in tokens:
            if token.kind == "number" and line and _groups_thousands(line[-1], token):
                line[-1] = line[-1]._replace(text=line[-1].text + token.text, end=token.end)
            else:
                line.append(token)
    numerals = [token.text for line in joined for token in line if token.kind == "number"]
    plain = plain_numerals(numerals, decimal)
    return [
        [t._replace(text=plain[t.text]) if t.text in plain else t for t in line] for line in joined
    ]


def _groups_thousands(left: Token, right: Token) -> bool:
    is_grouped = left.end - left.start > len(left.text)
    is_start = left.text.isdigit() and len(left.text) <= (30 if is_grouped else 3)
    return (
        is_start and right.space == 1 and bool(re.fullmatch(r"[0-9]{3}([.,][0-9]*)?", right.text))
    )


def _refuse_doubtful_exponents(equations: list[list[Token]]) -> None:
    """2e+3 among names such as d, e and f; 2E1 among names such as E2."""
    names = names_in(equations)
    starts = {f"{name[0]}[0-9]" for name in names if re.fullmatch("[eE]_?[0-9]+", name)}
    if not {"d", "e", "f"}.isdisjoint(names):
        starts.add("e[-+]")
    for token in (token for tokens in equations for token in tokens) if starts else ():
        if token.kind == "number" and (found := re.search("|".join(starts), token.text)):
            letter = found[0][0]
            raise InputError(
                f"{token.text} could be a power of ten or a multiple of an unknown; write * before "
                f"the {letter} for a multiple, or {letter.swapcase()} in its place for a power"
            )
