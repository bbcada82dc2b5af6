"""Reads a table of bills as a supplier exports it: by period or by month, as use or as meter readings."""

import itertools
import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar

from attrs import define, frozen

from retrofront.errors import mistake
from retrofront.files import bill_columns
from retrofront.files.bill_columns import Amounts, unit_named
from retrofront.files.numbers import Unreadable, parse_number
from retrofront.files.periods import Period, day_comes_first, read_period
from retrofront.files.sheets import Stored, Uncomputed
from retrofront.files.tables import Table, column_name, read_table

_DAY = timedelta(days=1)
_TOTAL = re.compile(r"(grand |sub.?)?(totals?|totalt|sum|summa|summe|gesamt)\b", re.IGNORECASE)
_PASSED_ON = ("building", "carrier", "weather")
Parsed = TypeVar("Parsed")


@define
class Entry:
    """`unit` is a key of a bill. `more` holds any building, carrier, weather and heating value of the row."""

    line: int
    period: Period
    amount: float
    unit: str
    more: dict[str, Any]


@frozen
class BillTable:
    source: str
    entries: list[Entry]
    remarks: list[str]


def read_bill_table(path: Path, sheet: str, column: str | None) -> BillTable:
    table = read_table(path, bill_columns.is_header, bill_columns.NEEDS, sheet, "bills")
    rows, remarks = _Rows(table, column), list[str]()
    meters: dict[tuple[Any, Any], list[Entry]] = {}
    for entry in rows.entries(remarks):
        meters.setdefault((entry.more.get("building"), entry.more.get("carrier")), []).append(entry)
    entries = []
    for own in meters.values():
        own.sort(key=lambda entry: entry.period)
        entries += _between_readings(table, own) if rows.are_readings else _with_whole_periods(table, own, remarks)
    if not entries:
        raise mistake(table.source, "", "has a header, but no bills.")
    return BillTable(table.source, entries, list(dict.fromkeys(remarks)))


class _Rows:
    def __init__(self, table: Table, column: str | None) -> None:
        self._table, self._roles = table, bill_columns.roles_of(table)
        self._amounts = bill_columns.amount_columns(table, column)
        self.are_readings = self._amounts[0].is_reading
        if ("from" in self._roles) != ("to" in self._roles) and "period" not in self._roles:
            raise mistake(table.source, "header", "needs both `from` and `to`, or else a column `month`.")
        dated = [self._roles[role] for role in ("from", "to", "period") if role in self._roles]
        self._day_first = day_comes_first(_cell(row, index) for _, row in table.rows for index in dated)

    def entries(self, remarks: list[str]) -> Iterator[Entry]:
        skipped = []
        for line, row in self._table.rows:
            column = next((each for each in self._amounts if _cell(row, each.index) not in ("", "-", "–")), None)
            if column is None or any(map(_TOTAL.match, row)):
                skipped.append(str(line))
                continue
            more: dict[str, Any] = {role: text for role in _PASSED_ON if (text := self._text(row, role))}
            if self._text(row, "kwh_per_unit"):
                more["kwh_per_unit"] = self._parsed(line, row, self._roles["kwh_per_unit"], self._number)[0]
            yield Entry(line, self._period(line, row), *self._amount(line, row, column), more)
        if skipped:
            remarks.append(f"totals and rows with no amount were skipped: row {', '.join(skipped[:12])}.")

    def _period(self, line: int, row: list[str]) -> Period:
        def period_in(role: str, year: str = "") -> Period:
            return self._parsed(
                line, row, self._roles[role], lambda text: read_period(f"{text} {year}".strip(), self._day_first)
            )

        if "from" in self._roles and "to" in self._roles:
            return Period(period_in("from").first, period_in("to").last)
        if "period" not in self._roles:
            return period_in("year")
        is_bare_month = re.fullmatch(r"\d\d?|[^\W\d]+\.?", self._text(row, "period"))
        return period_in("period", self._text(row, "year") if is_bare_month else "")

    def _amount(self, line: int, row: list[str], column: Amounts) -> tuple[float, str]:
        number, own_unit = self._parsed(line, row, column.index, self._number)
        written = own_unit or self._text(row, "unit") * (not column.unit)
        if not (unit := unit_named(written) if written else column.unit):
            found = f"is in '{written[:20]}'" if written else "has no unit"
            place = f"cell {column_name(column.index)}{line}"
            raise mistake(self._table.source, place, f"{found}. Its title or cell must say kWh, MWh, m³ or litres.")
        return number, unit

    def _number(self, text: str) -> tuple[float, str]:
        """With the unit that stands in the cell."""
        if isinstance(text, Stored):
            return text.number, text.shown_unit
        if isinstance(text, Uncomputed):
            raise Unreadable(Uncomputed.CAUSE)
        found = re.fullmatch(r"(.*?\d)\s*([^\W\d]+3?|m³)", text[:80])
        number, unit = found.groups() if found else (text, "")
        return parse_number(number, self._table.mark), unit

    def _text(self, row: list[str], role: str) -> str:
        return _cell(row, self._roles[role]) if role in self._roles else ""

    def _parsed(self, line: int, row: list[str], index: int, parse: Callable[[str], Parsed]) -> Parsed:
        try:
            return parse(_cell(row, index))
        except Unreadable as error:
            raise mistake(self._table.source, f"cell {column_name(index)}{line}", str(error)) from error


def _cell(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def _between_readings(table: Table, readings: list[Entry]) -> list[Entry]:
    """A meter is taken to be read at the end of its day or month."""
    entries = []
    for earlier, later in itertools.pairwise(readings):
        if later.amount < earlier.amount or later.unit != earlier.unit or later.period == earlier.period:
            cause = f"does not follow on the reading of row {earlier.line}. If the meter was changed, give the use."
            raise mistake(table.source, f"row {later.line}", cause)
        period = Period(earlier.period.last + _DAY, later.period.last)
        entries.append(Entry(later.line, period, later.amount - earlier.amount, later.unit, later.more))
    return entries


def _with_whole_periods(table: Table, entries: list[Entry], remarks: list[str]) -> list[Entry]:
    """A spreadsheet stores a month as its first day. Many suppliers end a period on the day that the next starts."""
    pairs = [(earlier.period, later.period) for earlier, later in itertools.pairwise(entries)]
    if all(each.period.first == each.period.last for each in entries):
        months = [Period.month(each.period.first.year, each.period.first.month) for each in entries]
        if pairs and all(each.period.first in month for each, month in zip(entries, months, strict=True)):
            for entry, month in zip(entries, months, strict=True):
                entry.period = month
            remarks.append("each date was read as the whole of its month.")
        elif not pairs or sum(later.first - earlier.last == _DAY for earlier, later in pairs) < 0.9 * len(pairs):
            raise mistake(table.source, "", "has one date for each amount. Give each its period, as `from` and `to`.")
    elif len(pairs) > 1 and all(earlier.last == later.first for earlier, later in pairs):
        for entry in entries:
            entry.period = Period(entry.period.first, entry.period.last - _DAY)
        remarks.append("each period ends on the day that the next starts, so its last day was left out.")
    return entries
