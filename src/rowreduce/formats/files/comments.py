"""Comment lines, and the few that say what a format itself has no room for.

Other programs skip them. Each is `Key: value`, and a reader ignores keys that it does not know.
"""

import json
import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from rowreduce.core.export import epsilon_of
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import as_field
from rowreduce.core.labels import Labels, checked_labels
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.names import stem_and_index
from rowreduce.formats.files.label_codes import decoded_label, encoded_label
from rowreduce.formats.messages import note, quoted
from rowreduce.formats.numbers.conversion import with_epsilon
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_sparse_fits

# A spreadsheet's #N/A or #DIV/0! is a cell, and so is a heading # or a number shown as ####.
_COMMENT = re.compile(
    r"^[ \t]*(?!#(?:N/A|[A-Z/0]+[!?])|#+[,;][^,;\s])(?:#+|%+|//|```|~~~)(.*)", re.MULTILINE
)
_MARKERS = ("#", "%", "/", "`", "~")
_KEYED = re.compile(r"\s*([A-Za-z ]{1,20}):\s*(.*)")
_FIELD = re.compile(r"GF\([^()]*\)|Z/[0-9][-+^0-9]*|(?:QQ|RR|CC|ZZ|symbolic)\b")
_POLYNOMIAL = re.compile(r"PrimitiveP\(x\):\s*(\S+)")
_EPSILON = re.compile(r"0\.[0-9]+|[1-9](?:\.[0-9]+)?e-[0-9]+")
_SHAPE = re.compile(r"([0-9]{1,18}) x ([0-9]{1,18})")
_LIKE_A_ROW = re.compile(
    r"(?:[^\s,;][^,;\t]*)?(?:[,;\t][-+.]*+[0-9][-+0-9./eE]*+)+|(?:\t[^\t]+){2,}"
)
_LABELS_A_LINE = 8  # some readers of Matrix Market allow a line only 1024 characters


def comment_lines(
    A: Matrix, marker: str, *, field: bool = False, labels: bool = True, epsilon: bool = True
) -> str:
    lines = [f"Field: {A.field.full_name}"] if field else []
    if epsilon and (precision := epsilon_of(A._storage)):
        lines.append(f"Epsilon: {precision!r}")
    for key, names in (("Row labels", A.rows), ("Column labels", A.columns)) if labels else ():
        codes = [encoded_label(name) for name in names or ()]
        for k in range(0, len(codes), _LABELS_A_LINE):
            lines.append(f"{key}: {json.dumps(codes[k : k + _LABELS_A_LINE])}")
    return "".join(f"{marker} {line}\n" for line in lines)


def shape_line(A: Matrix, marker: str) -> str:
    """Rows of text cannot show the shape of a matrix that has no entries."""
    return f"{marker} Shape: {A.shape[0]} x {A.shape[1]}\n" if 0 in A.shape else ""


class Comments:
    def __init__(self, text: str) -> None:
        self._values: dict[str, list[str]] = defaultdict(list)
        self._like_rows: list[str] = []
        # The pattern is slow beside a search for one character, so it stops at the last marker.
        last = max(map(text.rfind, _MARKERS))
        end = 0 if last < 0 else text.find("\n", last) + 1 or len(text)
        self.rest = _COMMENT.sub(self._keep, text[:end]) + text[end:]
        """The text with its comment lines empty, so that lines keep their numbers."""

    def _keep(self, comment: re.Match[str]) -> str:
        if keyed := _KEYED.match(comment[1]):
            self._values[keyed[1].lower()].append(keyed[2].rstrip(",; \t"))  # a sheet pads rows
        elif _LIKE_A_ROW.fullmatch(comment[1]):
            self._like_rows.append(comment[0])
        return ""

    def options(self, given: Options) -> Options:
        """The caller's options, with the gaps filled from the comments."""
        options = replace(given, field=given.field or self._field())
        for value in self._values["layout"]:
            if re.fullmatch("(no )?header, (no )?labels", value):
                header, labels = "no header" not in value, "no labels" not in value
                options = replace(
                    options,
                    header=header if given.header is None else given.header,
                    labels=labels if given.labels is None else given.labels,
                )
        return options

    def _field(self) -> Ring | None:
        for value in self._values["field"]:
            if not (name := _FIELD.match(value)):
                continue
            field = as_field(name[0])
            if getattr(field, "degree", 1) == 1 or "modulus" in name[0]:
                return field
            # QDistRnd, where this comment comes from, has several ways to number such a field.
            if "PowerInt" in value or ("PrimitiveP" in value and "Format:" not in value):
                raise InputError("entries written as powers (Format: PowerInt) cannot be read")
            if "VectorInt" not in value:
                note(
                    f"the entries of {field} were read as polynomials in base-p digits, not powers"
                )
            polynomial = _POLYNOMIAL.search(value)
            return as_field(f"{name[0][:-1]}, modulus={polynomial[1]})") if polynomial else field
        return None

    def empty_shape(self) -> tuple[int, int] | None:
        for value in self._values["shape"]:
            if (sides := _SHAPE.fullmatch(value)) and 0 in (
                shape := (int(sides[1]), int(sides[2]))
            ):
                require_sparse_fits(shape)
                return shape
        return None

    def note_skipped_rows(self) -> None:
        if self._like_rows:
            note(f"{quoted(self._like_rows[0])} was skipped as a comment, though it could be a row")

    def applied(self, A: Matrix) -> Matrix:
        rows = self._labels("row", A.shape[0]) or A.rows
        columns = self._labels("column", A.shape[1]) or A.columns
        stated = filter(None, map(_EPSILON.fullmatch, self._values["epsilon"]))
        epsilon = max((float(number[0]) for number in stated), default=0.0)
        return self._respelled(A._with(with_epsilon(A._storage, epsilon), rows, columns))

    def _labels(self, axis: str, count: int) -> Labels:
        codes: list[Any] = []
        for value in self._values[f"{axis} labels"]:
            try:
                part = json.loads(value)
            except (ValueError, RecursionError):
                return None  # a remark that only begins as ours do
            codes += part if isinstance(part, list) else []
        return checked_labels(map(decoded_label, codes), count, axis) if codes else None

    def _respelled(self, A: Matrix) -> Matrix:
        """LaTeX shows x1 and x_1 alike, and λ and lambda."""
        names = " ".join(self._values["parameters"]).split()
        if not names or not A.field.has_parameters:
            return A
        import sympy

        wanted = {stem_and_index(name): sympy.Symbol(name) for name in names}
        rows = [
            [
                x.xreplace({s: wanted.get(stem_and_index(s.name), s) for s in x.free_symbols})
                for x in row
            ]
            for row in A.tolist()
        ]
        return A._with(A.field.from_scalars(rows, A.shape), A.rows, A.columns)
