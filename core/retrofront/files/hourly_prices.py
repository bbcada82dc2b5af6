"""A price for each hour of a year, as exchanges and suppliers export them."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from retrofront.arrays import Floats
from retrofront.errors import StudyError, mistake
from retrofront.files.numbers import Unreadable, parse_number
from retrofront.files.sheets import Stored
from retrofront.files.tables import MOST_MB, Table, column_name, read_table, text_table
from retrofront.files.text import read_text
from retrofront.files.units import factor, split_header
from retrofront.files.weather import stamps
from retrofront.files.weather.assemble import Rows, dates, placed_in_year
from retrofront.files.weather.sun import HOURS

_NEEDS = "a column `price`"
_TIME = re.compile(r"(time|timestamp|date.?time|date|month|day|hour)( ?\(.*\))?", re.IGNORECASE)
_PRICE = re.compile(r"price|pris|preis|spot|tarif|value|[/_] ?[km]wh", re.IGNORECASE)
_PER_ENERGY = re.compile(r"(?P<money>[^\s/(\[_]+)(?: ?/ ?|[ _]per[ _]|_)(?P<size>[km])wh", re.IGNORECASE)
_HUNDREDTHS = ("öre", "øre", "ore", "cent", "cents", "ct", "c", "p")


def read_hourly_prices(path: Path, sheet: str, currency: str, utc_offset: float) -> Floats:
    """8,760 prices of a kWh, from 1 January in local standard time, which is `utc_offset` hours ahead of UTC."""
    table = _table(path, sheet)
    if not table.rows:
        raise mistake(table.source, "", "has a header, but no rows.")
    rows = [(number, cells + [""] * len(table.header)) for number, cells in table.rows]
    at_time = _time_columns(table, rows[0][1])
    at_price = _price_column(table, rows[0][1], list(at_time.values()))
    prices = np.array([_number(table, cells, at_price, number) for number, cells in rows])
    # An interval, as in "01.01.2025 00:00 - 01.01.2025 01:00", is known by its start.
    texts = {name: [cells[at].split(" - ")[0] for _, cells in rows] for name, at in at_time.items()}
    when = stamps.read_stamps(table.source, texts, len(rows))
    dated = Rows(np.array([number for number, _ in rows]), when.month, when.day, when.hour, {"price": prices})
    hours, columns = placed_in_year(path, dated)
    counts = np.bincount(hours, minlength=HOURS)
    if not counts.all():
        raise mistake(table.source, "", f"lacks {(counts == 0).sum():,} of the 8,760 hours ({dates(counts == 0)}).")
    is_in_utc = any("utc" in table.header[at].casefold() for at in at_time.values())
    zone = when.zone if when.zone is not None else 0.0 if is_in_utc else utc_offset
    year = np.roll(np.bincount(hours, columns["price"]) / counts, round(utc_offset - zone))
    return np.asarray(year * _to_money_per_kwh(table, table.header[at_price], currency))


def _table(path: Path, sheet: str) -> Table:
    """A title above the header may speak of prices too, so a header with several columns is looked for first."""

    def names_time_and_more(row: Sequence[str]) -> bool:
        return sum(map(bool, row)) > 1 and any(_TIME.fullmatch(cell) or _is_price(cell) for cell in row)

    if path.suffix.lower() in (".csv", ".txt") and re.match(r"\s*[-+−]?[\d.,]+\s*\n", text := read_text(path, MOST_MB)):
        table = text_table(path, f"price\n{text}", lambda row: list(row) == ["price"], _NEEDS)
        rows = [(number - 1, cells) for number, cells in table.rows]
        return Table(table.source, table.header, rows, [], table.mark)
    try:
        return read_table(path, names_time_and_more, _NEEDS, sheet)
    except StudyError:
        return read_table(path, lambda row: any(map(_is_price, row)), _NEEDS, sheet)


def _is_price(title: str) -> bool:
    return bool(_PRICE.search(title)) and not re.search(r"[,;\t]", re.sub(r"[(\[].*[)\]]", "", title))


def _time_columns(table: Table, first: Sequence[str]) -> dict[str, int]:
    """By their names in `stamps`. A column of dates counts whatever it is called, and one of row numbers does not."""
    names = (split_header(title)[0].casefold() for title in table.header)
    found = {name: at for at, name in enumerate(names) if name in stamps.COLUMNS}
    dated = [at for at, text in enumerate(first) if stamps.DATE.match(text)]
    if dated and dated[0] not in found.values():
        found["date" if found.keys() & {"time", "hour"} else "time"] = dated[0]
    is_numbering = found.keys() == {"time"} and first[found["time"]] in ("0", "1")
    return {"hour": found["time"]} if is_numbering else found


def _price_column(table: Table, first: Sequence[str], taken: Sequence[int]) -> int:
    others = [at for at, title in enumerate(table.header) if title and at not in taken and not title.startswith("#")]
    numeric = [
        at for at in others if re.fullmatch(r"[-+−]?[\d\s.,eE+-]+", first[at]) and not stamps.DATE.match(first[at])
    ]
    fitting = [at for at in others if _is_price(table.header[at])] or numeric
    if len(fitting) != 1:
        titles = ", ".join(f"'{table.header[at]}'" for at in fitting)
        cause = f"has several columns of prices: {titles}. Start the others with #." if fitting else f"needs {_NEEDS}."
        raise mistake(table.source, "header", cause)
    return fitting[0]


def _number(table: Table, cells: Sequence[str], column: int, row: int) -> float:
    text = cells[column]
    if any(cells[len(table.header) :]):
        raise mistake(
            table.source, f"line {row}", "has more cells than the header. With decimal commas, use semicolons."
        )
    try:
        number = text.number if isinstance(text, Stored) else parse_number(text, table.mark)
        if not abs(number) < 1e15:
            raise Unreadable("is too large.")
    except Unreadable as error:
        raise mistake(table.source, f"cell {column_name(column)}{row}", str(error)) from error
    return number


def _to_money_per_kwh(table: Table, title: str, currency: str) -> float:
    found = _PER_ENERGY.search(title)
    money = found["money"] if found else split_header(title)[1]
    try:
        size = (
            0.01
            if money.casefold() in _HUNDREDTHS
            else 1.0
            if _PRICE.fullmatch(money)
            else factor(money, "money", currency)
        )
    except Unreadable as error:
        raise mistake(table.source, f"column '{title}'", f"{str(error).rstrip('.')} per kWh or MWh.") from error
    return size / (1000 if found and found["size"] in "mM" else 1)
