"""MacKay's alist format for parity-check matrices.

Sizes, largest weights, the weights of each side, then for each column its rows and for each
row its columns. Lists may be padded with zeros. Columns come first in each pair.
"""

import re

import numpy as np

from rowreduce.core.fields.naming import GF
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array
from rowreduce.formats.files.triplets import Lines
from rowreduce.formats.messages import cannot_hold, note, quoted
from rowreduce.formats.objects.coordinates import first_repeat, sparse_matrix
from rowreduce.formats.options import Options
from rowreduce.formats.tables.numeric import read_numbers
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_sparse_fits


def read(text: str, bare: str, options: Options) -> Matrix:
    lines = Lines(bare)
    numbers = _integers(lines)
    try:
        return _binary(lines, numbers, options)
    except InputError:
        _refuse_non_binary(lines)
        raise


def _binary(lines: Lines, numbers: Array, options: Options) -> Matrix:
    if len(numbers) < 4:
        raise _cut_short(lines)
    first, second = int(numbers[0]), int(numbers[1])
    require_sparse_fits((first, second))
    start = 4 + first + second
    weights = numbers[4:start]
    listed = start + np.flatnonzero(numbers[start:])  # where each index stands among the numbers
    if len(numbers) < start or (weights > len(numbers)).any() or len(listed) < weights.sum():
        raise _cut_short(lines)
    count = int(weights[:first].sum())
    if 2 * count != weights.sum():
        raise InputError(
            f"line {_line_of(lines, 4 + first)}: these weights add up to "
            f"{weights[first:].sum()}, but the ones before them to {count}"
        )
    if len(listed) > 2 * count:
        line = _line_of(lines, int(listed[2 * count]))
        raise InputError(f"line {line}: there are more entries than the weights call for")
    owners = np.repeat(np.append(np.arange(first), np.arange(second)), weights)
    members = numbers[listed] - 1
    _check_lists(lines, (first, second), owners, members, listed)
    rows, columns, shape = members[:count], owners[:count], (second, first)
    if options.rows_first:
        rows, columns, shape = columns, rows, (first, second)
    elif options.rows_first is None and second > first:
        note(
            f"read as {second}×{first}, with more rows than columns, since an alist file gives its "
            "columns first; if this one gives its rows first, pass rows_first=True (--rows-first)"
        )
    return sparse_matrix(shape, rows, columns, np.ones(count, np.uint8), options.field or GF(2))


def _refuse_non_binary(lines: Lines) -> None:
    """Such a file gives q after its sizes, or at least a value after each index."""
    head = []
    for _ in range(5):
        _, words, lines = lines.split_first()
        head.append([int(word) for word in words if word.isdecimal()])
    sizes, largest, weights, _, first_list = head
    if len(sizes) == 3 or (len(sizes) == 2 and len(largest) == 1):
        order = f", over GF({[*sizes, *largest][2]})"
    elif len(sizes) == len(largest) == 2 and len(weights) == sizes[0] and weights[:1] > [0]:
        if len(first_list) - first_list.count(0) <= weights[0] or len(first_list) not in (
            2 * weights[0],
            2 * largest[0],
        ):
            return
        order = ""
    else:
        return
    raise InputError(
        f"this is a non-binary alist file{order}, which does not say how its values number the "
        "field; only binary ones are read, so convert it to Matrix Market with a Field: comment"
    )


def _integers(lines: Lines) -> Array:
    numbers = read_numbers(lines.text, flat=True)
    if numbers is not None and numbers.dtype.kind == "i" and numbers.min() >= 0:
        row: Array = numbers[0]
        return row
    words = [(line, word) for line, words in lines.filled() for word in words]
    for line, word in words:
        if not re.fullmatch("[0-9]{1,18}", word):
            raise InputError(f"line {line}: {quoted(word)} is not a count or an index")
    return np.array([int(word) for _, word in words], np.int64)


def _check_lists(
    lines: Lines, sides: tuple[int, int], owners: Array, members: Array, listed: Array
) -> None:
    """The two halves of the file must describe one matrix."""

    def fault(k: int, problem: str) -> InputError:
        return InputError(f"line {_line_of(lines, int(listed[k]))}: {members[k] + 1} {problem}")

    count = len(owners) // 2
    bounds = np.repeat(sides[::-1], count)
    if (outside := members >= bounds).any():
        k = int(outside.argmax())
        raise fault(k, f"is out of range: the largest index there is {bounds[k]}")
    if (repeat := first_repeat(sides, owners[:count], members[:count])) is not None:
        raise fault(repeat, "is listed twice")
    keys = owners[:count] * sides[1] + members[:count]
    again = members[count:] * sides[1] + owners[count:]
    if not np.array_equal(np.sort(keys), np.sort(again)):
        k = int(np.isin(keys, again).argmin())
        raise fault(k, "is listed here, but the second half of the file does not agree")


def _line_of(lines: Lines, position: int) -> int:
    for line, words in lines.filled():
        position -= len(words)
        if position < 0:
            return line
    return lines.last


def _cut_short(lines: Lines) -> InputError:
    return InputError(f"line {lines.last}: the file ends before all that its header calls for")


def dumps(A: Matrix) -> str:
    if A.field != GF(2):
        raise cannot_hold("alist, which is for GF(2),", f"a matrix over {A.field}")
    if A.rows or A.columns:
        note("alist has no room for labels, so they are lost; JSON and Matrix Market keep them")
    height, width = A.shape
    rows, columns = A._storage.nonzero()
    by_column = np.lexsort((rows, columns))
    halves = [_half(columns[by_column], rows[by_column], width), _half(rows, columns, height)]
    weights, lists = zip(*halves, strict=True)
    lines = [[width, height], [max(side, default=0) for side in weights], *weights]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines + lists[0] + lists[1])


def _half(owners: Array, members: Array, count: int) -> tuple[list[int], list[list[int]]]:
    """The weights and the lists, padded with zeros as MacKay's reader expects."""
    weights = np.bincount(owners, minlength=count)
    lists = np.zeros((count, max(1, weights.max(initial=0))), np.int64)
    lists[owners, np.arange(len(owners)) - (np.cumsum(weights) - weights)[owners]] = members + 1
    return weights.tolist(), lists.tolist()
