"""Numbers written with a decimal comma, or with their thousands grouped."""

import re
from itertools import chain

from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.entries import Place
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.messages import note, quoted
from rowreduce.support.errors import InputError

_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAME = {".": "point", ",": "comma"}
_ARGUMENTS = regex(r"(?:Fraction|Rational)\(|(?:_\{|[^\W\d][0-9]?[(\[]{1,2})[\w ]+,")
_WITH_MARKS = regex(r"(?<![\w.,\\])[0-9]*(?:[.,][0-9]+)++")


def _spelling(mark: str) -> re.Pattern[str]:
    group = re.escape(_OTHER_MARK[mark])
    return regex(rf"(?:[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[0-9]*)(?:[{mark}][0-9]+)?")


_SPELLING = {mark: _spelling(mark) for mark in ".,"}
_SPACED = regex(r"[-+]?[1-9][0-9]{0,2}(?:[ '][0-9]{3})+(?:[.,][0-9]+)?")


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


def plain_numerals(numerals: list[str], decimal: str | None) -> dict[str, str]:
    """For equations: how to write those that have a comma or grouped digits."""
    marked = {
        numeral: re.split("[eE]", numeral)[0] for numeral in numerals if not numeral.isdigit()
    }
    if decimal == ",":  # a point that groups no thousands can only be a decimal point
        marked = {n: m for n, m in marked.items() if "," in m or _SPELLING[","].fullmatch(m)}
    elif not any("," in numeral or numeral.count(".") > 1 for numeral in marked):
        return {}
    marked = {numeral: digits.removesuffix(".") for numeral, digits in marked.items()}
    misfits = {
        mark: next((m for m in marked.values() if not _SPELLING[mark].fullmatch(m)), None)
        for mark in ".,"
    }
    mark = decimal or ("," if misfits["."] and not misfits[","] else ".")
    if misfit := misfits[mark]:
        raise InputError(
            f"{quoted(misfit)} is not a number with a decimal {_MARK_NAME[mark]}; use one decimal "
            "mark throughout, and put ; between equations"
        )
    if decimal is None:
        with_comma = [digits for digits in marked.values() if "," in digits]
        if mark == ",":
            if with_comma:
                note(f"{with_comma[0]} was read with a decimal comma")
        elif not misfits[","] and not any(digits.endswith(",000") for digits in with_comma):
            note(f"the comma in {with_comma[0]} was taken to group thousands, not for decimals")
    plain = str.maketrans({_OTHER_MARK[mark]: None, mark: "."})
    return {numeral: numeral.translate(plain) for numeral in marked}


def _chosen(fitting: list[str], number: str, place: str, separator: str | None) -> str:
    if len(fitting) == 2:
        if separator != ";":
            raise InputError(
                f"{place}: the comma in {quoted(number)} could mark decimals or thousands; in "
                f"matrix or read, pass {_option(',')} for decimals or {_option('.')} for thousands"
            )
        note(f"{place}: {number} was read with a decimal comma; for thousands, pass {_option('.')}")
    elif fitting == [","] and separator is None:
        note(
            f"{place}: {number} was read with a decimal comma; "
            "if commas separate the entries, put a space after each"
        )
    return fitting[0] if fitting else "."


def _option(mark: str) -> str:
    return f'decimal="{mark}" (--decimal {mark})'


def _has_arguments(cell: str) -> bool:
    """As Fraction(1,2), a[1,2] and a_{1,2} have."""
    return "," in cell and bool(_ARGUMENTS.search(cell))


def _without_spaces(cell: str) -> str:
    is_grouped = (" " in cell or "'" in cell) and _SPACED.fullmatch(plain_characters(cell))
    return cell.replace(" ", "").replace("'", "") if is_grouped else cell
