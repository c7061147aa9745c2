"""Linear equations as an augmented matrix whose columns are labelled by the unknowns."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

from flint import fmpq

from rowreduce.core.fields.base import Ring
from rowreduce.core.labels import checked_labels
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions import arithmetic, foreign
from rowreduce.formats.expressions.arithmetic import Value
from rowreduce.formats.expressions.characters import plain_mathematics, split_outside_brackets
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.expressions.grammar import Node, parse, tokenize
from rowreduce.formats.expressions.names import stem_and_index
from rowreduce.formats.expressions.unknowns import choose_unknowns, nonlinear, products
from rowreduce.formats.expressions.values import PI, Reader, as_scalar, evaluating
from rowreduce.formats.messages import located, quoted
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError, RowReduceError
from rowreduce.support.limits import require_dense_fits

Form = dict[str | None, Value]
"""The coefficient of each unknown, and under None the constant."""

_NOT_NAMES = re.compile("nan|inf|infinity", re.IGNORECASE)
_INEQUALITY = re.compile("[<>≤≥≠]|!=")
_NUMBER_BEFORE = re.compile(r"(?:\(([0-9]+)\)|([0-9]+)[.):])\s+")
_NUMBER_AFTER = re.compile(r"\s\(([0-9]+)\)\Z")
_NAME_BEFORE = re.compile(r"\A[^\W\d][\w ]*:")
_RIGHT_HAND_LABELS = ("b", "rhs", "=")


class _Side(NamedTuple):
    equation: int
    text: str
    is_left: bool


def read_equations(text: str, options: Options) -> Matrix:
    text = plain_mathematics(text).strip()
    if options.decimal == ",":
        text = re.sub("(?<=[0-9]),(?=[0-9])", ".", text)
    if text[:1] + text[-1:] in ("{}", "[]") and len(split_outside_brackets(text, "=")) == 1:
        text = text[1:-1]
    pieces = split_outside_brackets(text, r"[;\n,]|\band\b|&&")
    equations = _unnumbered([piece.strip() for piece in pieces if piece.strip()])
    sides = [side for k, equation in enumerate(equations) for side in _sides(k + 1, equation)]
    with evaluating(text):
        return _System(sides, options.unknowns).matrix(options.field)


def read_equation_list(
    items: Sequence[Any], field: Ring | None, unknowns: Sequence[Any] | None
) -> Matrix:
    if all(isinstance(item, str) for item in items):
        return read_equations("\n".join(items), Options(field, unknowns))
    for k, item in enumerate(items):
        if not foreign.is_sympy(item) or not (item.is_Equality or hasattr(item, "as_coeff_Add")):
            raise InputError(f"equation {k + 1}: {quoted(item)} is not a SymPy equation")
    return _from_sympy(items, field, unknowns)


def _unnumbered(equations: list[str]) -> list[str]:
    """Without the (1), (2)... of a textbook, which would otherwise multiply."""
    counting = [str(k + 1) for k in range(len(equations))]
    for pattern in (_NUMBER_BEFORE.match, _NUMBER_AFTER.search):
        marks = [mark for equation in equations if (mark := pattern(equation))]
        if [mark[mark.lastindex or 0] for mark in marks] == counting:
            equations = [mark.string[: mark.start()] + mark.string[mark.end() :] for mark in marks]
    return [_NAME_BEFORE.sub("", equation) for equation in equations if equation[-1:] != ":"]


def _sides(number: int, equation: str) -> Iterator[_Side]:
    """Left and right in turn; a = b = c is two equations."""
    if _INEQUALITY.search(equation):
        raise InputError(f"equation {number}: {quoted(equation)} is an inequality")
    parts = re.split("==?", re.sub(r"\.\Z", "", equation.strip()))
    if len(parts) < 2 or not all(part.strip() for part in parts):
        advice = (
            '; for decimal commas, pass decimal="," (--decimal ,)' if equation.isdigit() else ""
        )
        raise InputError(
            f"equation {number}: {quoted(equation)} needs an = with something on each side{advice}"
        )
    for left, right in pairwise(parts):
        yield _Side(number, left, True)
        yield _Side(number, right, False)


class _System(Reader):
    def __init__(self, sides: list[_Side], given: Sequence[Any] | None) -> None:
        super().__init__()
        self._sides = sides
        self._given = given
        wanted = None if given is None else [str(name) for name in given]
        tokens = self._each_side(lambda k: tokenize(sides[k].text, fortran_exponents=False))
        self._refuse_doubtful_exponents(tokens)
        tokens = _respelled(_separated(tokens, wanted), wanted or ())
        self._trees: list[Node] = self._each_side(lambda k: parse(sides[k].text, tokens[k]))
        if wanted is None:
            left = [line for line, side in zip(tokens, sides, strict=True) if side.is_left]
            names = [name for name in _names(tokens) if name not in PI]
            wanted = choose_unknowns(names, set(_names(left)), self._nonlinear_term)
        elif term := self._nonlinear_term(set(wanted)):
            raise nonlinear(term, wanted, were_given=True)
        self._unknowns = dict.fromkeys(wanted)

    def matrix(self, field: Ring | None) -> Matrix:
        labels = list(self._unknowns if self._given is None else self._given)
        require_dense_fits((len(self._sides) // 2, len(labels) + 1), 8)
        forms = self._each_side(lambda k: self._form(self._trees[k], self._sides[k].text))
        rows = []
        for left, right in zip(forms[::2], forms[1::2], strict=True):
            form = _added([left, {key: -value for key, value in right.items()}])
            row = [as_scalar(form[name]) if name in form else 0 for name in self._unknowns]
            rows.append([*row, as_scalar(-form.get(None, fmpq(0)))])
        return _augmented(rows, labels, field, self)

    def named(self, node: Node) -> Any:
        # An i that is no unknown can only be the imaginary unit here.
        return super().named(node._replace(kind="suffix") if node.text == "i" else node)

    def _each_side(self, work: Any) -> list[Any]:
        results = []
        for k, side in enumerate(self._sides):
            try:
                results.append(work(k))
            except RowReduceError as error:
                raise located(error, f"equation {side.equation}") from None
        return results

    def _refuse_doubtful_exponents(self, tokens: list[list[Node]]) -> None:
        if {"d", "e", "f"}.isdisjoint(_names(tokens)):
            return
        for token in (token for line in tokens for token in line):
            if token.kind == "number" and re.search("e[-+]", token.text):
                raise InputError(
                    f"{token.text} could be a power of ten or a multiple of e; put spaces around "
                    "the sign for a multiple, or write a capital E for a power"
                )

    def _nonlinear_term(self, unknowns: Collection[str]) -> str | None:
        for side, tree in zip(self._sides, self._trees, strict=True):
            found = _linearity(tree, unknowns)
            if isinstance(found, Node):
                return side.text[found.start : found.end].strip()
        return None

    def _form(self, node: Node, text: str) -> Form:
        if not _linearity(node, self._unknowns):
            return {None: self.value(node, text)}
        if not node.parts:
            return {node.text: fmpq(1)}
        forms = [self._form(part, text) for part in node.parts]
        if node.kind == "sum":
            return _added(forms)
        if node.kind == "negative":
            return {key: -value for key, value in forms[0].items()}
        constants = [form[None] for form in forms if set(form) == {None}]
        varying = next(form for form in forms if set(form) != {None})
        return {key: arithmetic.product([*constants, value]) for key, value in varying.items()}


def _linearity(node: Node, unknowns: Collection[str]) -> bool | Node:
    """False for a constant, True for a linear expression, else a part that is neither."""
    if not node.parts:
        return node.kind != "number" and node.text in unknowns
    results = [_linearity(part, unknowns) for part in node.parts]
    for result in results:
        if isinstance(result, Node):
            return result
    allowed = {"sum": len(results), "negative": 1, "product": 1}.get(node.kind, 0)
    return node if results.count(True) > allowed else any(results)


def _added(forms: list[Form]) -> Form:
    terms = defaultdict(list)
    for form in forms:
        for key, value in form.items():
            terms[key].append(value)
    return {key: arithmetic.total(values) for key, values in terms.items()}


def _names(tokens: list[list[Node]]) -> list[str]:
    names = dict.fromkeys(token.text for line in tokens for token in line if token.kind == "name")
    return [name for name in names if not _NOT_NAMES.fullmatch(name)]


def _separated(tokens: list[list[Node]], unknowns: list[str] | None) -> list[list[Node]]:
    pairs = products(_names(tokens), unknowns)
    return [
        [
            token._replace(text=part)
            for token in line
            for part in pairs.get(token.text, (token.text,))
        ]
        for line in tokens
    ]


def _respelled(tokens: list[list[Node]], preferred: Sequence[str]) -> list[list[Node]]:
    """x1, x_1 and x₁ are one name, spelled as it was first."""
    first: dict[tuple[str, str], str] = {}
    names = [*preferred, *_names(tokens)]
    spelling = {name: first.setdefault(stem_and_index(name), name) for name in names}
    spelling.update(zip(preferred, preferred, strict=True))
    return [[t._replace(text=spelling.get(t.text, t.text)) for t in line] for line in tokens]


def _augmented(
    rows: list[list[Any]], unknowns: list[Any], field: Ring | None, reader: Reader
) -> Matrix:
    if not unknowns:
        raise InputError("the equations have no unknowns")
    checked_labels(unknowns, len(unknowns), "column")
    parameters = (getattr(entry, "free_symbols", ()) for row in rows for entry in row)
    taken = set(map(str, chain(unknowns, *parameters)))
    last = next((label for label in _RIGHT_HAND_LABELS if label not in taken), None)

    def place(row: int, column: int) -> str:
        part = f"coefficient of {unknowns[column]}" if column < len(unknowns) else "constant"
        return f"equation {row + 1}, {part}"

    entries = matrix_of_entries(rows, len(unknowns) + 1, field, place, reader)
    return Matrix(
        entries._storage,
        None,
        (*unknowns, last),
        right_hand_sides=1,
        typed_decimals=entries._typed_decimals,
    )


def _from_sympy(items: Sequence[Any], field: Ring | None, given: Sequence[Any] | None) -> Matrix:
    """An expression that is no equation is taken to equal 0, as in SymPy."""
    import sympy

    lefts = [item.lhs if item.is_Equality else item for item in items]
    differences = [item.lhs - item.rhs if item.is_Equality else item for item in items]
    symbols = {str(s): s for d in differences for s in sorted(d.free_symbols, key=str)}
    terms = [term for d in differences for term in sympy.Add.make_args(sympy.expand_mul(d))]

    def nonlinear_term(names: Collection[str]) -> str | None:
        unknowns = [symbols[name] for name in names if name in symbols]
        varying = ((term, term.as_independent(*unknowns, as_Add=False)[1]) for term in terms)
        return next((str(term) for term, part in varying if part != 1 and not part.is_Symbol), None)

    if given is None:
        on_left = {str(symbol) for left in lefts for symbol in left.free_symbols}
        given = choose_unknowns(list(symbols), on_left, nonlinear_term)
    names = [str(name) for name in given]
    if term := nonlinear_term(names):
        raise nonlinear(term, names, were_given=True)
    variables = [symbols.get(name, sympy.Dummy()) for name in names]
    origin = dict.fromkeys(variables, 0)
    rows = [
        [*(d.diff(variable) for variable in variables), -d.xreplace(origin)]
        for d in map(sympy.expand_mul, differences)
    ]
    return _augmented(rows, list(given), field, Reader())
