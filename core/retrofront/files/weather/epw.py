"""EnergyPlus weather files. The rows are trusted, not what the header says about them."""

import csv
import math
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from retrofront.arrays import Floats
from retrofront.errors import mistake
from retrofront.files.tables import MOST_ROWS
from retrofront.files.weather.assemble import Rows
from retrofront.files.weather.site import Site, weather_of
from retrofront.files.weather.year import Weather

_FIELDS = {"temperature": 6, "total": 13, "direct": 14, "diffuse": 15}
_NEEDED = 16
_PVGIS = ["unknown", "-", "unknown", "ECMWF/ERA"]  # how it starts its LOCATION


def read_epw(path: Path, text: str, given: Mapping[str, float]) -> Weather:
    """`given` are facts about the site from the study, which go before the file's own."""
    if text.count("\n") > MOST_ROWS:
        raise mistake(path, "", f"is over the limit of {MOST_ROWS:,} rows.")
    lines = text.split("\n")
    first = next(line for line in lines if "location" in line[:100].casefold())[:2000]
    delimiter = max(",;\t", key=lambda each: (each in first.casefold().partition("location")[2][:4], first.count(each)))
    rows = [
        (n, line.replace('"', "").split(delimiter, _NEEDED))
        for n, line in enumerate(lines, 1)
        if line.lstrip(' "')[:1].isdigit()
    ]
    for number, fields in rows:
        if len(fields) < _NEEDED:
            raise mistake(path, f"line {number}", "the row is cut off before its radiation fields.")
    stamps = np.array([_numbers([fields[at] for _, fields in rows]) for at in (1, 2, 3)])
    month, day, hour = np.where(np.abs(stamps) < 100, stamps, -1).astype(np.int64)
    columns = {name: _numbers([fields[at] for _, fields in rows]) for name, at in _FIELDS.items()}
    # The format counts hours from 1 to 24, but some programs write 0 to 23.
    hour = hour - (not (hour == 0).any() or (hour == 24).any())
    dated = Rows(np.array([n for n, _ in rows]), month, day, hour, columns)
    return weather_of(path, dated, _site(path, next(csv.reader([first], delimiter=delimiter)), text[:20_000], given))


def _site(path: Path, location: list[str], start: str, given: Mapping[str, float]) -> Site:
    place = _place(location) | dict(given)
    if not {"latitude", "longitude", "utc_offset"} <= place.keys():
        raise mistake(path, "LOCATION", "lacks the latitude, longitude and time zone.")
    latitude, longitude, zone = place["latitude"], place["longitude"], place["utc_offset"]
    offset = re.search(r"Irradiance Time Offset \(h\):\s*([-+]?\d+[.,]?\d*)", start, re.IGNORECASE)
    if offset is None and [field.strip() for field in location[1:5]] != _PVGIS:
        return Site(latitude, longitude, zone, zone, timing_known=True)
    # PVGIS writes its rows in UTC whatever the header says, and counts the offset from the end of each hour.
    # Files from before December 2024 state none, and are of the hour's start.
    return Site(latitude, longitude, zone, 0.0, (_number(offset[1]) if offset else -1) + 0.5, timing_known=True)


def _place(location: list[str]) -> dict[str, float]:
    """The format has them from field 6, and then the height. A comma in the name moves them, and some add fields."""
    numbers = [_number(field) for field in location]
    fitting = []
    for at in range(6, len(numbers) - 2):
        latitude, longitude, zone = numbers[at : at + 3]
        if abs(latitude) <= 90 and abs(longitude) <= 360 and abs(zone) <= 14:
            hours_from_the_sun = abs((longitude / 15 - zone + 12) % 24 - 12)
            fitting.append((hours_from_the_sun > 3.5, at))
    at = min(fitting)[1] if fitting else 6
    found = zip(("latitude", "longitude", "utc_offset"), numbers[at:], strict=False)
    return {name: value for name, value in found if math.isfinite(value)}


def _numbers(fields: list[str]) -> Floats:
    try:
        return np.array(list(map(float, fields)))
    except ValueError:
        return np.array(list(map(_number, fields)))


def _number(field: str) -> float:
    try:
        return float(field.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
