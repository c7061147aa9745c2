"""How coding theorists write matrices over small fields: rows of bits, and hexadecimal bytes."""

import re
from collections.abc import Sequence

from rowreduce.core.fields.base import Ring
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.messages import note, quoted
from rowreduce.formats.tables.layout import Record

_BARE = regex(r"[0-9\s,;|]*")


def may_have_digit_strings(text: str, field: Ring | None) -> bool:
    """If so, the fast path for plain numbers does not apply."""
    if field is None or not 0 < getattr(field, "order", 0) <= 10:
        return False
    return bool(re.search("[0-9]{2}", text) and _BARE.fullmatch(text))


def with_plain_numerals(records: Sequence[Record], field: Ring | None) -> Sequence[Record]:
    order = getattr(field, "order", 0)
    if order and order <= 10:
        return _digit_by_digit(records, order)
    if order > 16 and field is not None and field.characteristic == 2:
        return _hexadecimal(records, digits=(order.bit_length() + 2) // 4)
    return records


def _digit_by_digit(records: Sequence[Record], order: int) -> Sequence[Record]:
    """1101100 is a row of seven entries where every digit names an element.

    A leading zero proves it. So does length over GF(2), where nobody means 1101100 modulo 2.
    """
    word = re.compile(f"[0-{order - 1}]+")
    words = [cell for record in records for cell in record.cells]
    if not all(map(word.fullmatch, words)) or (longest := max(map(len, words))) < 2:
        return records
    if len(records) == 1 < len(words) and {len(w) for w in words} == {longest} and longest > 2:
        rows = [Record(records[0].line, [cell]) for cell in words]  # a list of codewords
    else:
        rows = list(records)
    lengths = {tuple(map(len, row.cells)) for row in rows}
    is_column = all(len(row.cells) == 1 for row in rows)
    is_proved = any(len(cell) > 1 and cell[0] == "0" for cell in words)
    is_regular = len(lengths) == 1 or (is_column and min(map(len, words)) > 2)
    is_likely = is_regular and ((order == 2 and is_column) or (order <= 4 and longest > 2))
    shown = quoted(max(words, key=len))
    if not (is_proved or is_likely):
        if is_regular and (longest > 2 or order == 2):
            note(f"{shown} was read as one number; for a row of digits, put spaces between them")
        return records
    if len(rows) > len(records):
        note(f"each word, such as {shown}, was read as a row")
    elif not is_proved and not (order == 2 and longest > 2):
        note(f"{shown} was read as a row of digits, not as one number")
    return [
        Record(
            row.line,
            list("".join(row.cells)),
            sum(map(len, row.cells[len(row.cells) - row.after_bar :])),
        )
        for row in rows
    ]


def _hexadecimal(records: Sequence[Record], digits: int) -> Sequence[Record]:
    """Over GF(2^k), cells that all have the full width and some a letter, as 0E 0B."""
    word = re.compile(f"[0-9a-fA-F]{{{digits}}}")
    words = [cell for record in records for cell in record.cells]
    if not all(map(word.fullmatch, words)):
        return records
    if all(map(str.isdigit, words)):
        if any(cell[0] == "0" for cell in words) and int(largest := max(words)) > 9:
            note(f"{largest} was read as a decimal number; for hexadecimal, write 0x{largest}")
        return records
    return [record._replace(cells=["0x" + cell for cell in record.cells]) for record in records]
