"""Numbers written with a decimal comma, or with their thousands grouped."""

import re
from itertools import chain

from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.entries import Place
from rowreduce.formats.messages import note, quoted
from rowreduce.support.errors import InputError

_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAME = {".": "point", ",": "comma"}
_WITH_MARKS = re.compile(r"(?<![\w.,])[0-9]*(?:[.,][0-9]+)++")


def _spelling(mark: str) -> re.Pattern[str]:
    group = re.escape(_OTHER_MARK[mark])
    return re.compile(rf"(?:[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[0-9]*)(?:[{mark}][0-9]+)?")


_SPELLING = {mark: _spelling(mark) for mark in ".,"}
_SPACED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[ '][0-9]{3})+(?:[.,][0-9]+)?")


def with_decimal_points(
    cells: list[list[str]], decimal: str | None, separator: str | None, place: Place
) -> list[list[str]]:
    """The cells with plain numbers in them. One reading must fit the whole table."""
    if separator not in (None, ","):
        cells = [[_without_spaces(cell) for cell in row] for row in cells]
    if decimal != "," and not any("," in cell for cell in chain.from_iterable(cells)):
        return cells
    cells = [[plain_characters(cell) for cell in row] for row in cells]
    numbers = [
        (number, (i, j))
        for i, row in enumerate(cells)
        for j, cell in enumerate(row)
        if not _has_arguments(cell)
        for number in _WITH_MARKS.findall(cell)
    ]
    with_comma = next((found for found in numbers if "," in found[0]), None)
    if decimal is None and with_comma is None:
        return cells
    misfits = {
        mark: next((found for found in numbers if not _SPELLING[mark].fullmatch(found[0])), None)
        for mark in ".,"
    }
    is_guessed = decimal is None
    if decimal is None:
        assert with_comma is not None
        fitting = [mark for mark in ",." if misfits[mark] is None]
        decimal = _chosen(fitting, with_comma[0], place(*with_comma[1]), separator)
    if misfit := misfits[decimal]:
        raise InputError(
            f"{place(*misfit[1])}: {quoted(misfit[0])} is not a number with a decimal "
            f"{_MARK_NAME[decimal]}; use one decimal mark throughout, and name it with "
            f"{_option(_OTHER_MARK[decimal])} or {_option(decimal)}"
        )
    grouped = (
        [found for found in numbers if "." in found[0]] if is_guessed and decimal == "," else []
    )
    if grouped and not any("," in number for number, _ in grouped):
        number, where = grouped[0]
        note(f"{place(*where)}: the point in {number} was taken to group thousands")
    plain = str.maketrans({_OTHER_MARK[decimal]: None, decimal: "."})
    return [
        [
            cell if _has_arguments(cell) else _WITH_MARKS.sub(lambda n: n[0].translate(plain), cell)
            for cell in row
        ]
        for row in cells
    ]


def _chosen(fitting: list[str], number: str, place: str, separator: str | None) -> str:
    if len(fitting) == 2:
        if separator != ";":
            raise InputError(
                f"{place}: the comma in {quoted(number)} could mark decimals or thousands; pass "
                f"{_option(',')} for decimals or {_option('.')} for thousands"
            )
        note(f"{place}: {number} was read with a decimal comma; for thousands, pass {_option('.')}")
    elif fitting == [","] and separator is None:
        note(
            f"{place}: {number} was read with a decimal comma; "
            "if commas part the entries, put a space after each"
        )
    return fitting[0] if fitting else "."


def _option(mark: str) -> str:
    return f'decimal="{mark}" (--decimal {mark})'


def _has_arguments(cell: str) -> bool:
    return "Fraction(" in cell or "Rational(" in cell


def _without_spaces(cell: str) -> str:
    is_grouped = (" " in cell or "'" in cell) and _SPACED.fullmatch(plain_characters(cell))
    return cell.replace(" ", "").replace("'", "") if is_grouped else cell
