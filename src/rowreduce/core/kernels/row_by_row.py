"""The two loops of `sparse.Substitution` modulo a prime below 2^32, when they are not compiled."""

from collections.abc import Iterator
from itertools import chain, pairwise, repeat

import numpy as np

from rowreduce.core.storage.base import Array


def substitute_dense_rows(
    prime: int, cells: Array, starts: Array, columns: Array, values: Array, offset: int
) -> None:
    for own, terms in enumerate(_rows(starts, columns, values), offset):
        diagonal = terms.pop(own, 1)
        if prime == 2:
            cells[own] ^= np.bitwise_xor.reduce(cells[list(terms)], axis=0)
        else:
            factors = prime - np.fromiter(terms.values(), np.uint64)[:, None]
            total = cells[own] + (factors * cells[list(terms)] % prime).sum(axis=0)
            cells[own] = total % prime * pow(diagonal, -1, prime) % prime


def substitute_sparse_rows(
    prime: int,
    row_starts: Array,
    row_columns: Array,
    row_values: Array,
    width: int,
    starts: Array,
    columns: Array,
    values: Array,
    offset: int,
    most_work: int,
    most_entries: int,
) -> tuple[Array, Array, Array] | None:
    rows: list[dict[int, int]] = []
    unchanged: Iterator[dict[int, int]] = repeat({}, offset)
    coefficients = chain(unchanged, _rows(starts, columns, values))
    for row, terms in zip(_rows(row_starts, row_columns, row_values), coefficients, strict=True):
        inverse = pow(terms.pop(len(rows), 1), -1, prime)
        for other, factor in terms.items():
            most_work -= len(rows[other])
            for column, value in rows[other].items():
                row[column] = row.get(column, 0) - factor * value
        rows.append({j: residue for j, x in row.items() if (residue := x * inverse % prime)})
        most_entries -= len(rows[-1])
        if most_work < 0 or most_entries < 0:
            return None
    return (
        np.cumsum([0, *map(len, rows)]),
        np.fromiter(chain.from_iterable(rows), np.int64),
        np.fromiter(chain.from_iterable(map(dict.values, rows)), np.uint64),
    )


def _rows(starts: Array, columns: Array, values: Array) -> Iterator[dict[int, int]]:
    for start, stop in pairwise(starts.tolist()):
        yield dict(zip(columns[start:stop].tolist(), values[start:stop].tolist(), strict=True))
