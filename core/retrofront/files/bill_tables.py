"""Reads a table of bills as a supplier exports it: by period or by month, as use or as meter readings."""

import functools
import itertools
import re
import statistics
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar

from attrs import define, evolve, frozen

from retrofront.errors import mistake, suggestion
from retrofront.files import bill_columns
from retrofront.files.bill_columns import Amounts, unit_named
from retrofront.files.numbers import Unreadable, parse_number
from retrofront.files.periods import Period, day_comes_first, read_period, read_year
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


def read_bill_table(path: Path, sheet: str, column: str | None, decimal: str | None) -> BillTable:
    """`column` is the title of the amounts, and `decimal` their decimal mark, if the user has said."""
    table = read_table(path, bill_columns.is_header, bill_columns.NEEDS, sheet, "bills")
    rows = _Rows(evolve(table, mark=decimal or table.mark), column)
    meters: dict[tuple[Any, Any], list[Entry]] = {}
    for entry in rows.entries():
        meters.setdefault((entry.more.get("building"), entry.more.get("carrier")), []).append(entry)
    entries, remarks = [], rows.remarks
    for own in meters.values():
        own.sort(key=lambda entry: entry.period)
        if rows.are_readings:
            own = _between_readings(table, own)
        elif all(each.period.first == each.period.last for each in own):
            remarks += _widen_days(table, own, rows.has_read_dates)
        else:
            remarks += _drop_shared_days(own)
        entries += own
    if not entries:
        raise mistake(table.source, "", "has a header, but no bills.")
    return BillTable(table.source, entries, list(dict.fromkeys(remarks)))


class _Rows:
    def __init__(self, table: Table, column: str | None) -> None:
        self._table, self._roles, self.remarks = table, bill_columns.roles_in(table.header), list[str]()
        # The columns that give a row's time: the first of these that the table has.
        ways = (("from", "to"), ("period",), ("date",), ("year",))
        self._dated_by: tuple[str, ...] = next((way for way in ways if self._roles.keys() >= set(way)), ())
        if not self._dated_by:
            raise mistake(table.source, "header", "needs both `from` and `to`, or else a column `month`.")
        self._day_first = day_comes_first(self._text(row, role) for _, row in table.rows for role in self._dated_by)
        self._amounts = self._chosen_amounts() if column is None else [self._named_amounts(column)]
        self.are_readings = self._amounts[0].is_reading
        self.has_read_dates = bill_columns.is_of_readings(table.header[self._roles[self._dated_by[0]]])

    def entries(self) -> Iterator[Entry]:
        skipped = []
        for line, row in self._table.rows:
            column = next((each for each in self._amounts if _cell(row, each.index) not in ("", "-", "–")), None)
            if column is None or self._is_total(row):
                skipped.append(str(line))
                continue
            more: dict[str, Any] = {role: text for role in _PASSED_ON if (text := self._text(row, role))}
            if self._text(row, "kwh_per_unit"):
                more["kwh_per_unit"] = self._parsed(line, row, self._roles["kwh_per_unit"], self._number)
            yield Entry(line, self._period(line, row), *self._amount(line, row, column), more)
        if skipped:
            self.remarks.append(f"totals and rows with no amount were skipped: row {', '.join(skipped[:12])}.")

    def _named_amounts(self, title: str) -> Amounts:
        for index, written in enumerate(self._table.header):
            if written.casefold() == title.casefold():
                return Amounts.of(index, written)
        raise mistake(self._table.source, "header", f"has no column '{title}'.{suggestion(title, self._table.header)}")

    def _chosen_amounts(self) -> list[Amounts]:
        """Several count only if no row fills more than one, as when gas is in m³ and electricity in kWh."""
        table = self._table
        # Beside a lone date, readings say what time the use is for. Beside a period, the use itself is surer.
        wants_readings = self._dated_by == ("date",)
        found = _preferring(bill_columns.amounts_in(table.header), lambda each: each.is_reading == wants_readings)
        found = _preferring(found, lambda each: bool(self._first_unit(each)))
        if any(sum(bool(_cell(row, each.index)) for each in found) > 1 for _, row in table.rows):
            found = _preferring(found, lambda each: self._first_unit(each) in ("kwh", "mwh"))
            if len(found) > 1:
                titles, advice = "', '".join(each.title for each in found), '{ file = "…", column = "TITLE" }'
                raise mistake(table.source, "header", f"has amounts in '{titles}'. Name all the use: bills = {advice}.")
        if len(found) < sum(map(bill_columns.looks_like_amounts, table.header)):
            self.remarks.append(f"the amounts are from the column '{found[0].title}'. `column` names another.")
        return found

    def _first_unit(self, column: Amounts) -> str:
        filled = (row for _, row in self._table.rows if _cell(row, column.index))
        return unit_named(self._written_unit(next(filled, []), column))

    def _written_unit(self, row: list[str], column: Amounts) -> str:
        """The cell's own, or else the title's, or else that in the column of units."""
        return _split(_cell(row, column.index))[1] or column.unit or self._text(row, "unit")

    def _is_total(self, row: list[str]) -> bool:
        """A supplier's name may start with such a word too, so the row must also lack its date."""
        if any(_TOTAL.fullmatch(cell.rstrip(": ")) for cell in row):
            return True
        dated = self._text(row, self._dated_by[0])
        return bool(_TOTAL.match(dated)) or (not dated and any(map(_TOTAL.match, row)))

    def _period(self, line: int, row: list[str]) -> Period:
        def period_in(role: str) -> Period:
            is_bare_month = role == "period" and re.fullmatch(r"\d\d?|[^\W\d]+\.?", self._text(row, role))
            year = self._text(row, "year") if is_bare_month else ""
            read = read_year if role == "year" else functools.partial(read_period, day_first=self._day_first)
            return self._parsed(line, row, self._roles[role], lambda text: read(f"{text} {year}".strip()))

        return Period(period_in(self._dated_by[0]).first, period_in(self._dated_by[-1]).last)

    def _amount(self, line: int, row: list[str], column: Amounts) -> tuple[float, str]:
        number, written = self._parsed(line, row, column.index, self._number), self._written_unit(row, column)
        if not (unit := unit_named(written)):
            found = f"is in '{written[:20]}'" if written else "has no unit"
            place = f"cell {column_name(column.index)}{line}"
            raise mistake(self._table.source, place, f"{found}. Its title or cell must say kWh, MWh, m³ or litres.")
        return number, unit

    def _number(self, text: str) -> float:
        if isinstance(text, Stored):
            return text.number
        if isinstance(text, Uncomputed):
            raise Unreadable(Uncomputed.CAUSE)
        try:
            return parse_number(_split(text)[0], self._table.mark)
        except Unreadable as error:
            advice = ' Or give the decimal mark: bills = { file = "…", decimal = "," }.'
            raise Unreadable(f"{error}{advice if 'ambiguous' in str(error) else ''}") from error

    def _text(self, row: list[str], role: str) -> str:
        return _cell(row, self._roles[role]) if role in self._roles else ""

    def _parsed(self, line: int, row: list[str], index: int, parse: Callable[[str], Parsed]) -> Parsed:
        try:
            return parse(_cell(row, index))
        except Unreadable as error:
            raise mistake(self._table.source, f"cell {column_name(index)}{line}", str(error)) from error


def _preferring(columns: list[Amounts], is_better: Callable[[Amounts], bool]) -> list[Amounts]:
    """The better ones, or all if there is none."""
    return [each for each in columns if is_better(each)] or columns


def _split(cell: str) -> tuple[str, str]:
    """Its number and its unit, as text."""
    if isinstance(cell, Stored):
        return cell, cell.shown_unit
    found = re.fullmatch(r"(.*?\d)\s*([^\W\d]+3?|m³)", cell[:80])
    return (found[1], found[2]) if found else (cell, "")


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


def _widen_days(table: Table, entries: list[Entry], are_read_dates: bool) -> list[str]:
    """For amounts with one date each. Days in a row are days. The first days of months in a row, which is how a
    spreadsheet stores months, are those months, and so are their last days. Returns any remark.
    """
    days = [entry.period.first for entry in entries]
    if len(days) > 1 and statistics.median((b - a).days for a, b in itertools.pairwise(days)) == 1:
        return []
    months = [Period.month(day.year, day.month) for day in days]
    are_in_a_row = len(days) > 1 and all(a.last + _DAY == b.first for a, b in itertools.pairwise(months))
    are_firsts = days == [month.first for month in months] and not are_read_dates  # a reading looks back
    if not are_in_a_row or not (are_firsts or days == [month.last for month in months]):
        raise mistake(table.source, "", "has one date for each amount. Give each its period, as `from` and `to`.")
    for entry, month in zip(entries, months, strict=True):
        entry.period = month
    return ["each date was read as the whole of its month. If the use came before the date, give `from` and `to`."]


def _drop_shared_days(entries: list[Entry]) -> list[str]:
    """Many suppliers end a period on the day that the next starts. Returns any remark."""
    if len(entries) < 3 or any(a.period.last != b.period.first for a, b in itertools.pairwise(entries)):
        return []
    for entry in entries:
        entry.period = Period(entry.period.first, entry.period.last - _DAY)
    return ["each period ends on the day that the next starts, so its last day was left out."]
