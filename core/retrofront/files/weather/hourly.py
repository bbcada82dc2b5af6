"""Weather as a table with a header: the CSV of PVGIS or Open-Meteo, or anyone's own."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from retrofront.arrays import Floats
from retrofront.errors import mistake
from retrofront.files.numbers import Unreadable, parse_number
from retrofront.files.sheets import Stored, Uncomputed
from retrofront.files.tables import Table, column_name
from retrofront.files.units import factor, split_header
from retrofront.files.weather import stamps
from retrofront.files.weather.assemble import Rows
from retrofront.files.weather.physics import celsius
from retrofront.files.weather.place import stated_facts
from retrofront.files.weather.site import Site, weather_of
from retrofront.files.weather.year import Weather

NEEDS = "the columns `temperature` and `ghi`"
_NAMES = {
    "temperature": "temperature temp tempair airtemperature t2m temperature2m drybulb drybulbtemperature",
    "total": "ghi g(h) global globalhorizontal globalhorizontalradiation radiation shortwaveradiation",
    "direct": "dni gb(n) directnormal directnormalradiation directnormalirradiance",
    "beam": "direct directradiation directhorizontal beam bhi",  # on the horizontal, unless the numbers say otherwise
    "diffuse": "dhi gd(h) diffuse diffusehorizontal diffusehorizontalradiation diffuseradiation",
    "time": "time time(utc) timestamp datetime",
    **{name: name for name in ("date", "month", "day", "hour")},
}
_MEANINGS = {spelling: name for name, spellings in _NAMES.items() for spelling in spellings.split()}
_WATT_HOURS = {"wh/m2": 1.0, "kwh/m2": 1e3, "j/m2": 1 / 3600, "kj/m2": 1 / 3.6, "mj/m2": 1e3 / 3.6, "j/cm2": 10 / 3.6}
Row = tuple[int, list[str]]


def is_header(row: Sequence[str]) -> bool:
    has = set(map(_meaning, row))
    return "temperature" in has and ("total" in has or ("diffuse" in has and bool(has & {"direct", "beam"})))


def read_hourly(path: Path, table: Table, given: Mapping[str, float]) -> Weather:
    """`given` are facts about the site from the study, which go before the table's own."""
    at = _columns(table)
    rows = _data_rows(table, at)
    texts = {name: [cells[at[name]] for _, cells in rows] for name in stamps.COLUMNS if name in at}
    when = stamps.read_stamps(table.source, texts, len(rows))
    rows_an_hour = max(round(len(rows) / 8760), 1)
    columns = {name: _values(table, rows, index, name, rows_an_hour) for name, index in at.items() if name not in texts}
    dated = Rows(np.array([number for number, _ in rows]), when.month, when.day, when.hour, columns)
    return weather_of(path, dated, _site(table, at, when, rows_an_hour, given))


def _meaning(title: str) -> str | None:
    """Open-Meteo ends a name with "instant" where the value is of that moment."""
    spellings = (re.sub(r"[\s_-]|instant", "", each.casefold()) for each in (title, split_header(title)[0]))
    return next((_MEANINGS[each] for each in spellings if each in _MEANINGS), None)


def _columns(table: Table) -> dict[str, int]:
    """The place of each column that is used."""
    meanings = list(map(_meaning, table.header))
    at = {name: index for index, name in enumerate(meanings) if name}
    repeated = next((name for name in at if meanings.count(name) > 1), "")
    if twice := [title for title, name in zip(table.header, meanings, strict=True) if name == repeated]:
        raise mistake(table.source, "header", f"has two columns for the same thing: '{twice[0]}' and '{twice[-1]}'.")
    if "direct" in at:
        at.pop("beam", None)
    if not at.keys() & {"time", "date", "month"}:  # a column of dates counts, whatever it is called
        first = table.rows[0][1] if table.rows else []
        dated = [index for index, text in enumerate(first) if stamps.DATE.match(text)]
        at |= {"date" if "hour" in at else "time": dated[0]} if dated else {}
    return at


def _data_rows(table: Table, at: Mapping[str, int]) -> list[Row]:
    rows, width = [], len(table.header)
    for number, cells in table.rows:
        if cells[0] == table.header[0] != "":  # Open-Meteo's daily figures follow under a header of their own
            break
        if re.match(r"[A-Za-z][\w()]*: |PVGIS|#", cells[0]):  # PVGIS ends with a legend
            continue
        if any(cells[width:]):
            cause = "has more cells than the header. With decimal commas, use semicolons."
            raise mistake(table.source, f"line {number}", cause)
        cells = cells + [""] * (width - len(cells))
        if uncomputed := [index for index in at.values() if isinstance(cells[index], Uncomputed)]:
            raise mistake(table.source, f"cell {column_name(uncomputed[0])}{number}", Uncomputed.CAUSE)
        rows.append((number, cells))
    return rows


def _site(
    table: Table, at: Mapping[str, int], when: stamps.Stamps, rows_an_hour: int, given: Mapping[str, float]
) -> Site:
    (stated, unreadable), zone = stated_facts(table.above), when.zone
    facts, titles = stated | dict(given), {name: table.header[index].casefold() for name, index in at.items()}
    if zone is None:
        zone = 0.0 if "utc" in titles.get("time", "") else facts.get("clock")
    if facts.get("clock") == 0 and "utc_offset" not in given:  # the zone that is named is the rows', not the site's
        facts.pop("utc_offset", None)
    if zone is not None and "longitude" in facts:
        facts.setdefault("utc_offset", zone or round(facts["longitude"] / 15))
    lacking = [name for name in ("latitude", "longitude", "utc_offset") if name not in facts]
    if mistyped := [name for name in lacking if name in unreadable]:
        raise mistake(table.source, mistyped[0], unreadable[mistyped[0]])
    if lacking:
        how = "in lines above the header, such as `latitude, 57.7`, or as weather = { file = …, latitude = … }"
        raise mistake(table.source, "", f"does not say where it is. Give {', '.join(lacking)} {how}.")
    place = facts["latitude"], facts["longitude"], facts["utc_offset"]
    clock, radiation = facts["utc_offset"] if zone is None else zone, titles.get("total", titles.get("diffuse", ""))
    if radiation == "g(h)" or "shift" in facts or "instant" in radiation:  # of the stamped moment, plus PVGIS's offset
        return Site(*place, clock, facts.get("shift", 0.0) - 0.5, timing_known=True)
    if "clock" in facts:  # Open-Meteo gives the mean of the hour before the stamp
        return Site(*place, clock + 1)
    named = re.search(r"(?<![a-z])(start|end)", titles.get("time", ""))  # as in period_end
    if when.by_their_end or not (named or "stamps" in facts):
        return Site(*place, clock, may_be_by_end=not when.by_their_end)
    by_their_end = facts.get("stamps", named is not None and named[1] == "end")
    return Site(*place, clock + by_their_end / rows_an_hour, timing_known=True)


def _values(table: Table, rows: list[Row], index: int, name: str, rows_an_hour: int) -> Floats:
    """In °C or W/m², as far as the header states a unit."""

    def value(number: int, text: str) -> float:
        try:
            return text.number if isinstance(text, Stored) else parse_number(text, table.mark)
        except Unreadable as error:
            if "ambiguous" in str(error):
                raise mistake(table.source, f"cell {column_name(index)}{number}", str(error)) from error
            return math.nan

    values, title = np.array([value(number, cells[index]) for number, cells in rows], float), table.header[index]
    is_blank = np.array([not cells[index] for _, cells in rows])
    if name != "temperature" and 0.35 < is_blank.mean() < 0.65 and (values == 0).mean() < 0.1:  # the nights
        values[is_blank] = 0.0
    unit = "" if title.casefold() in _MEANINGS else split_header(title)[1]
    if name == "temperature" and (scale := re.sub(r"°|DEG\w*?\s*(?=[FK])", "", unit.upper()).strip()[:1]) in ("F", "K"):
        return celsius(values, scale)
    if name != "temperature" and (energy := _WATT_HOURS.get(re.sub(r"[\s^]", "", unit.casefold()))):
        return np.asarray(values * energy * rows_an_hour)
    try:
        return np.asarray(values * factor(unit, "°C" if name == "temperature" else "W/m²"))
    except Unreadable as error:
        raise mistake(table.source, f"column '{title}'", str(error)) from error
