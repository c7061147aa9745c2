"""Dates in a table. A spreadsheet turns a typed 1/2 into one, which must not pass for 1/2/26."""

import re
from collections.abc import Sequence

from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError

_MONTH = (  # in English, and as German, French and Spanish spreadsheets shorten them
    r"(?i:jan(?:uary|v)?|feb(?:ruary)?|mar(?:ch|s)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
    r"|mär|mrz|mai|okt|dez|févr|avr|juin|juil|août|déc|ene|abr|ago|dic)\.?"
)
_DAY = "(?:0?[1-9]|[12][0-9]|3[01])"
_YEAR = "(?:19|20)[0-9]{2}"
_ISO = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
DATE = regex(
    rf"(?:{_ISO}|{_YEAR}([/.]){_DAY}\1{_DAY}|{_DAY}([/.]){_DAY}\2(?:[0-9]{{2}}){{1,2}}"
    rf"|{_YEAR}-(?:0[1-9]|1[0-2])|{_DAY}-{_DAY}-{_YEAR}|[0-9]{{2}}-[0-9]{{2}}-[0-9]{{2}}"
    rf"|{_DAY}(?:[-/ ]|\. ?){_MONTH}(?:[-/ ][0-9]{{2,4}})?|{_MONTH}[-/ ][0-9]{{1,4}}(?:, {_YEAR})?"
    r"|(?:[0-9]{4}[年년] ?)?[0-9]{1,2}[月월] ?[0-9]{1,2}[日일])(?:[T ][0-9:.]+(?: ?[AP]M)?)?"
)
_HEADING = regex(r"(?i)dat[eau]|time|day|week|month|year|period|fecha|index|label|\A(?:id|t)?\Z")


def date_error(place: str, cell: str, advice: str = "") -> InputError:
    return InputError(
        f"{place}: {quoted(cell)} is a date; if a spreadsheet made it of a fraction, "
        f"type that again as text or with = in front{advice}"
    )


def could_be_fractions(cells: Sequence[str], heading: str | None) -> bool:
    """Whether a row or column that would be taken for labels has dates that may be entries.

    Fractions become dates of one year, or of no year. Nothing announces them as dates, and they
    are no series of ISO dates or times.
    """
    dates = [cell for cell in cells if DATE.fullmatch(cell)]
    if not dates or (heading is not None and _HEADING.search(heading)):
        return False
    if any(re.search(r"[T ][0-9:]*[1-9][0-9:]*:|:[0-9:]*[1-9]", cell) for cell in dates):
        return False
    years = {year for cell in dates for year in re.findall(_YEAR, cell)}
    is_named = all(re.search(_YEAR, cell) for cell in dates)
    is_series = len(dates) > 2 and all(re.match(_ISO, cell) for cell in cells)
    return not (is_named and len(years) > 1) and not (is_series and dates == sorted(set(dates)))
