"""Days, months and years, as suppliers write them."""

import calendar
import re
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from retrofront.files.numbers import Unreadable

# English, Swedish and German, by their first three letters.
_MONTHS = "jan|feb|mar mär mrz|apr|may maj mai|jun|jul|aug|sep|oct okt|nov|dec dez"
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()}
_YEAR = r"(?:19|20)\d\d"  # so that a spreadsheet's count of days is not taken for one
_NAME = r"([^\W\d]{3,9})\.?"
_YEAR_LAST = r"(\d\d?)([-/.])\s?(\d\d?)[-/.]\s?(\d{4}|\d\d)"
_TIME = re.compile(r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_BETWEEN = re.compile(r"\s+(?:-|to|till|bis)\s+|\s*(?:–|—|--|\.\.)\s*|(?<=[./]\d{4})-(?=\d\d?[./])", re.IGNORECASE)


class Period(NamedTuple):
    """Both days are included."""

    first: date
    last: date

    @classmethod
    def month(cls, year: int, month: int) -> "Period":
        return cls(date(year, month, 1), date(year, month, calendar.monthrange(year, month)[1]))


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """In a table's dates that end in the year. None if none of them shows it."""
    orders = set()
    for first, mark, second, _ in (found for text in texts for found in re.findall(rf"(?<![\d/.-]){_YEAR_LAST}", text)):
        if mark == "." or int(first) > 12:
            orders.add(True)
        elif int(second) > 12:
            orders.add(False)
    return orders.pop() if len(orders) == 1 else None


def read_period(text: str, day_first: bool | None) -> Period:
    """A day, a month or a year, or the time from one of those to another."""
    try:
        ends = [_one(_TIME.sub("", each.strip()), day_first) for each in _BETWEEN.split(text[:100], maxsplit=1)]
    except Unreadable:
        raise
    except (ValueError, KeyError):
        raise Unreadable(
            f"'{text[:60]}' is not a date, a month or a year. Write it as 2024-01-31 or 2024-01."
        ) from None
    return Period(ends[0].first, ends[-1].last)


def read_year(text: str) -> Period:
    if not re.fullmatch(r"[12]\d{3}", text):
        raise Unreadable(f"'{text[:60]}' is not a year. For any other period, give the columns `from` and `to`.")
    return read_period(text, None)


def _one(text: str, day_first: bool | None) -> Period:
    if re.fullmatch(_YEAR, text):
        return Period(date(int(text), 1, 1), date(int(text), 12, 31))
    if found := re.fullmatch(rf"({_YEAR})[-/. M]?(\d\d?)", text):
        return Period.month(int(found[1]), int(found[2]))
    if found := re.fullmatch(r"(\d\d?)[-/. ](\d{4})", text):
        return Period.month(int(found[2]), int(found[1]))
    if found := re.fullmatch(rf"{_NAME}[-/ ]*(\d{{4}}|\d\d)", text):
        return Period.month(_year(found[2]), _month(found[1]))
    if found := re.fullmatch(rf"(\d{{4}})[-/ ]+{_NAME}", text):
        return Period.month(int(found[1]), _month(found[2]))
    day = _day(text, day_first)
    return Period(day, day)


def _day(text: str, day_first: bool | None) -> date:
    if found := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return date(*map(int, found.groups()))
    if found := re.fullmatch(rf"(\d\d?)\.?[- ]{_NAME}[- ](\d{{4}}|\d\d)", text):
        return date(_year(found[3]), _month(found[2]), int(found[1]))
    if found := re.fullmatch(rf"{_NAME} (\d\d?),? (\d{{4}})", text):
        return date(int(found[3]), _month(found[1]), int(found[2]))
    if (found := re.fullmatch(_YEAR_LAST, text)) is None:
        raise ValueError(text)
    first, second = int(found[1]), int(found[3])
    if len(found[4]) == 2 and found[2] == "-":
        raise Unreadable(f"'{text}' may start or end with its year. Write the year in full, as in 2024-01-31.")
    if day_first is None and first != second:
        raise Unreadable(f"'{text}' may start with its day or its month. Write it as 2024-01-31.")
    return date(_year(found[4]), *((first, second) if day_first is False else (second, first)))


def _year(text: str) -> int:
    return int(text) + 2000 * (len(text) == 2)


def _month(name: str) -> int:
    return _MONTH_NUMBERS[name[:3].casefold()]
