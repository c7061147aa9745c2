"""The text that Octave's `save` writes: for each variable, `# key: value` lines, then numbers."""

import math
import re
import sys
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from rowreduce.core.fields.base import Ring, Scalar
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array, Shape
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.expressions.values import NUMBER
from rowreduce.formats.files.variables import chosen_variable
from rowreduce.formats.messages import counted, quoted
from rowreduce.formats.numbers.conversion import with_epsilon
from rowreduce.formats.objects.coordinates import first_repeat
from rowreduce.formats.options import Options
from rowreduce.formats.tables.numeric import numeric_matrix
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits, require_sparse_fits, require_within

_START = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)", re.MULTILINE)
_KEY = re.compile(r"^[#%] (\w+): *(.*)", re.MULTILINE)
_COMMENT = re.compile(r"^(?:[#%]|```).*", re.MULTILINE)
_NUMERIC_TYPE = re.compile(
    r"(?:(?:sparse|float|complex|bool|diagonal|permutation|u?int[0-9]+) )*(?:matrix|scalar)"
    r"|bool|null_matrix|(?:double_)?range"
)
_COMPLEX = re.compile(r"\(([^(),]*),([^(),]*)\)")


class _Variable(NamedTuple):
    name: str
    type: str
    keys: dict[str, str]
    text: str
    """All below its type, without the keys."""
    line: int

    def fault(self, problem: str) -> InputError:
        return InputError(f"line {self.line}: Octave's {self.type} {quoted(self.name)} {problem}")

    def integers(self, words: list[str]) -> list[int]:
        if not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
            raise self.fault("has a size or an index that is missing or no whole number")
        return list(map(int, words))

    def shape(self) -> tuple[int, ...]:
        if "ndims" in self.keys:
            return tuple(self.integers(self.text.lstrip().partition("\n")[0].split()))
        if "size" in self.keys:
            return tuple(self.integers([self.keys["size"]] * 2))
        if self.type.endswith(("matrix", "cell")):
            return tuple(self.integers([self.keys.get(key, "") for key in ("rows", "columns")]))
        return (1, _range(self)[2]) if self.type.endswith("range") else (1, 1)


def read(text: str, bare: str, options: Options) -> Matrix:
    variables = {v.name: v for v in _flattened(_variables(text), None, "", 0)}
    shapes = {name: v.shape() for name, v in variables.items() if _NUMERIC_TYPE.fullmatch(v.type)}
    if not shapes:
        raise next(iter(variables.values())).fault("is not a matrix of numbers")
    variable = variables[chosen_variable(shapes, options.variable)]
    shape = shapes[variable.name]
    if len(shape) != 2:
        raise variable.fault(f"has {len(shape)} dimensions; a matrix has two")
    require_sparse_fits(shape)
    return _matrix(variable, shape, options.field)


def _variables(text: str) -> Iterator[_Variable]:
    starts = list(_START.finditer(text))
    ends = [start.start() for start in starts[1:]] + [len(text)]
    line = 1 + text.count("\n", 0, starts[0].start())
    for start, end in zip(starts, ends, strict=True):
        body = text[start.end() : end]
        keys = {key: value.strip() for key, value in _KEY.findall(body)}
        yield _Variable(start[1].strip(), start[2].strip(), keys, _COMMENT.sub("", body), line)
        line += 1 + body.count("\n")


def _flattened(
    variables: Iterator[_Variable], count: int | None, prefix: str, depth: int
) -> list[_Variable]:
    """The next `count` variables. Parts follow their struct or cell, and are named after it."""
    require_within("nesting", depth, "the nesting of the variables")
    found = []
    for k, variable in enumerate(islice(variables, count), 1):
        own = f"{{{k}}}" if variable.name == "<cell-element>" else f".{variable.name}"
        variable = variable._replace(name=prefix + own if prefix else variable.name)
        found.append(variable)
        if variable.type == "cell":
            parts = min(math.prod(variable.shape()), sys.maxsize)
        elif variable.type in ("scalar struct", "struct", "class"):
            parts = variable.integers([variable.keys.get("length", "")])[0]
        else:
            continue
        found += _flattened(variables, parts, variable.name, depth + 1)
    return found


def _matrix(variable: _Variable, shape: Shape, field: Ring | None) -> Matrix:
    kinds, words = variable.type.split(), variable.text.split()
    places: Array | None = None
    count = math.prod(shape)
    if variable.type.endswith("range"):
        first, step, count = _range(variable)
        require_dense_fits(shape, 8)
        return matrix_of_entries([[first + k * step for k in range(count)]], count, field)
    if "sparse" in kinds:
        count = variable.integers([variable.keys.get("nnz", "")])[0]
        _require_count(variable, words, 3 * count)
        places = np.array([variable.integers(words[k::3]) for k in (0, 1)], np.int64)
        words = words[2::3]
    elif "permutation" in kinds:
        _require_count(variable, words, count := shape[0])
        places = np.array([variable.integers(words), range(1, count + 1)], np.int64)
        words = ["1"] * count
        places = places[::-1] if variable.keys.get("orient") == "r" else places
    elif "diagonal" in kinds:
        _require_count(variable, words, count := min(shape))
        places = np.tile(np.arange(1, count + 1), (2, 1))
    else:
        words = words[2:] if "ndims" in variable.keys else words
        _require_count(variable, words, count)
    row = _row(variable, words, field)
    values = with_epsilon(row._storage, 2.0**-23 if "float" in kinds else 0.0)
    if places is None:
        rows, columns = np.divmod(np.arange(count), max(1, shape[1]))
        if "ndims" in variable.keys:  # then the entries run down the columns
            columns, rows = np.divmod(np.arange(count), max(1, shape[0]))
        return row._with(values.scatter(shape, rows, columns), None, None)
    rows, columns = places - 1
    is_outside = (rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])
    if is_outside.any() or first_repeat(shape, rows, columns) is not None:
        raise variable.fault("has an entry that is out of range or given twice")
    return row._with(SparseStorage.of_coordinates(shape, rows, columns, values), None, None)


def _require_count(variable: _Variable, words: list[str], count: int) -> None:
    if len(words) != count:
        raise variable.fault(f"calls for {counted(count, 'number')}, but has {len(words)}")


def _row(variable: _Variable, words: list[str], field: Ring | None) -> Matrix:
    """Real numbers choose their field as any text does. Single and complex ones are floats."""
    is_complex = "complex" in variable.type
    field = field or (CC if is_complex else RR if "float" in variable.type else None)
    if words and (plain := numeric_matrix("\n".join(words), None, field)) is not None:
        return plain.T
    pairs = [pair.groups() if (pair := _COMPLEX.fullmatch(word)) else (word,) for word in words]
    for number in chain.from_iterable(pairs):
        if not NUMBER.fullmatch(number):
            raise variable.fault(f"holds {quoted(number)}, which is not a finite number")
    entries = ["{}+({}j)".format(*pair) if len(pair) == 2 else pair[0] for pair in pairs]
    return matrix_of_entries([entries], len(entries), field)


def _range(variable: _Variable) -> tuple[Scalar, Scalar, int]:
    """Its first entry, step and length. With a step of 0, the length stands for the limit."""
    words = variable.text.split()[:3]
    _require_count(variable, words, 3)
    first, limit, step = _row(variable, words, None).tolist()[0]
    if not step:
        return first, step, max(0, int(limit))
    steps = Fraction(limit - first) / Fraction(step)
    return first, step, max(0, math.floor(steps + abs(steps) * Fraction(1, 10**15)) + 1)
