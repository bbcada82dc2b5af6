"""Weather as a table with a header: PVGIS's CSV, or anyone's own."""

import contextlib
import math
import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np

from retrofront.arrays import Floats, Ints
from retrofront.errors import mistake
from retrofront.files.numbers import Unreadable, parse_number
from retrofront.files.tables import Stored, Table, column_name
from retrofront.files.units import factor, split_header
from retrofront.files.weather.assemble import Rows
from retrofront.files.weather.site import Site, weather_of
from retrofront.files.weather.year import Weather

NEEDS = "the columns `temperature` and `ghi`"
_NAMES = {
    "temperature": ("temperature", "temp", "tempair", "airtemperature", "t2m", "drybulb", "drybulbtemperature"),
    "total": ("ghi", "g(h)", "global", "globalhorizontal", "globalhorizontalradiation", "radiation"),
    "direct": ("dni", "gb(n)", "direct", "directnormal", "directnormalradiation"),
    "diffuse": ("dhi", "gd(h)", "diffuse", "diffusehorizontal", "diffusehorizontalradiation"),
    "time": ("time", "time(utc)", "timestamp", "datetime"),
    **{name: (name,) for name in ("date", "month", "day", "hour")},
}
_MEANINGS = {spelling: name for name, spellings in _NAMES.items() for spelling in spellings}
_FACTS = {
    "latitude": "lat(itude)?",
    "longitude": "lon(gitude)?",
    "utc_offset": "utc.?offset|time.?zone",
    "shift": "irradiance time offset",
}
_FORMATS = (
    "%Y%m%d:%H%M",
    "%Y/%m/%d %H:%M",
    "%d.%m.%Y %H:%M",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %H:%M",
    "%Y-%m-%d %H:%M",
    "%d-%m-%Y %H:%M",
    "%d %b %Y %H:%M",
    "%m/%d/%Y %I:%M %p",
)


def is_header(row: Sequence[str]) -> bool:
    return {"temperature", "total"} <= set(map(_meaning, row))


def read_hourly(path: Path, table: Table, given: Mapping[str, float]) -> Weather:
    meanings = list(map(_meaning, table.header))
    at = {name: index for index, name in enumerate(meanings) if name}
    if len(at) < sum(map(bool, meanings)):
        raise mistake(table.source, "header", "has two columns for the same thing.")
    # PVGIS ends with a legend. A row of data starts with a number or a date.
    data = ((n, cells) for n, cells in table.rows if not re.match(r"[A-Za-z][\w()]*: |PVGIS|#", cells[0]))
    rows = [(n, cells + [""] * (len(meanings) - len(cells))) for n, cells in data]
    if long := next((n for n, cells in rows if any(cells[len(meanings) :])), None):
        raise mistake(
            table.source, f"line {long}", "has more cells than the header. With decimal commas, use semicolons."
        )
    facts = _facts(table) | dict(given)
    in_utc = "time" in at and "utc" in table.header[at["time"]].casefold()
    if in_utc and "longitude" in facts:
        facts.setdefault("utc_offset", round(facts["longitude"] / 15))
    if lacking := [name for name in ("latitude", "longitude", "utc_offset") if name not in facts]:
        how = "in lines above the header, such as `latitude, 57.7`, or as weather = { file = …, latitude = … }"
        raise mistake(table.source, "", f"does not say where it is. Give {', '.join(lacking)} {how}.")
    clock = 0.0 if in_utc else facts["utc_offset"]
    columns = {name: _values(table, rows, index, name) for name, index in at.items() if name not in ("time", "date")}
    month, day, hour = _dates(table, rows, at, columns, clock)
    # PVGIS's radiation is that of the stated moment, plus its offset. Otherwise a row is its hour's mean.
    shift = facts.get("shift", 0.0) - 0.5 if "G(h)" in table.header or "shift" in facts else 0.0
    site = Site(facts["latitude"], facts["longitude"], facts["utc_offset"], clock, shift)
    return weather_of(path, Rows(np.array([n for n, _ in rows]), month, day, hour, columns), site)


def _meaning(title: str) -> str | None:
    spellings = (re.sub(r"[\s_-]", "", each.casefold()) for each in (title, split_header(title)[0]))
    return next((_MEANINGS[each] for each in spellings if each in _MEANINGS), None)


def _facts(table: Table) -> dict[str, float]:
    facts = {}
    for row in table.above:
        line = " ".join(row)[:200] if len(row) != 2 or not row[0][-1:].isdigit() else ",".join(row)[:200]
        for name, pattern in _FACTS.items():
            if found := re.match(
                rf"[#\s]*(?:{pattern})\b[^-+−\d]*(?P<number>[-+−]?\d+(?:[.,]\d+)?)\s*(?P<side>[SW]\b)?",
                line,
                re.IGNORECASE,
            ):
                facts[name] = float(found["number"].replace(",", ".").replace("−", "-")) * (-1 if found["side"] else 1)
    return facts


def _values(table: Table, rows: list[tuple[int, list[str]]], index: int, name: str) -> Floats:
    def value(number: int, text: str) -> float:
        try:
            return text.number if isinstance(text, Stored) else parse_number(text, table.mark)
        except Unreadable as error:
            if "ambiguous" in str(error):
                raise mistake(table.source, f"cell {column_name(index)}{number}", str(error)) from error
            return math.nan

    values, title = np.array([value(number, cells[index]) for number, cells in rows], float), table.header[index]
    unit = "" if title.casefold() in _MEANINGS or name in ("month", "day", "hour") else split_header(title)[1]
    if name == "temperature" and unit.strip("°").upper() in ("F", "K"):
        return np.asarray((values - 32) / 1.8 if "F" in unit.upper() else values - 273.15)
    try:
        return np.asarray(values * factor(unit, "°C" if name == "temperature" else "W/m²"))
    except Unreadable as error:
        raise mistake(table.source, f"column '{title}'", str(error)) from error


def _dates(
    table: Table, rows: list[tuple[int, list[str]]], at: Mapping[str, int], columns: dict[str, Floats], clock: float
) -> Ints:
    """Month, day and hour from 0. Takes those columns out of `columns`."""
    given = [columns.pop(name, None) for name in ("month", "day", "hour")]
    if all(each is not None for each in given):
        dates = np.array(given)
        month, day, hour = np.where(np.abs(dates) < 100, dates, -1).astype(np.int64)
        return np.array([month, day, hour - (hour.min(initial=24) > 0)])
    if "time" in at or "date" in at:
        texts = [" ".join(cells[at[name]] for name in ("date", "time") if name in at) for _, cells in rows]
        times = [
            each.astimezone(timezone(timedelta(hours=clock))) if each.tzinfo else each for each in _times(table, texts)
        ]
        if (
            times
            and (times[0].day, times[0].hour, times[-1].day, times[-1].hour, times[-1].minute) == (1, 1, 1, 0, 0)
            and not _zoned(texts[0])
        ):
            times = [each - timedelta(hours=1) for each in times]  # stamped at the end of each hour
    elif len(rows) in (8760, 8784):
        times = [datetime(2000 + (len(rows) == 8760), 1, 1) + timedelta(hours=hour) for hour in range(len(rows))]
    else:
        raise mistake(
            table.source, "", f"has {len(rows):,} rows and no column `time`, so it must have 8,760 from 1 January."
        )
    return np.array([(each.month, each.day, each.hour) for each in times], np.int64).reshape(-1, 3).T


def _zoned(text: str) -> bool:
    return bool(re.search(r"(Z|[+-]\d\d:\d\d)$", text))


def _times(table: Table, texts: list[str]) -> list[datetime]:
    """A year has days above 12, so only one order of day and month fits all rows."""

    def parse(text: str, form: str) -> datetime:
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):  # a spreadsheet's count of days
            return datetime(1899, 12, 30) + timedelta(minutes=round(float(text.replace(",", ".")) * 1440))
        text, late = re.subn(r"(?<=[ T])24(?=:00)", "00", text)
        found = datetime.strptime(re.sub(r"(:\d\d):\d\d", r"\1", text), form) if form else datetime.fromisoformat(text)
        if not 1 < found.year < 9999:
            raise ValueError(text)
        return found + timedelta(days=late)

    furthest = 0
    for form in (_FORMATS[0], "", *_FORMATS[1:]):
        times: list[datetime] = []
        with contextlib.suppress(ValueError):
            for text in texts:
                times.append(parse(text, form))
            return times
        furthest = max(furthest, len(times))
    raise mistake(
        table.source, "column `time`", f"'{texts[furthest][:40]}' is not a date and time, such as 2020-01-31 13:00."
    )
