"""EnergyPlus weather files. The rows are trusted, not what the header says about them."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from retrofront.errors import mistake
from retrofront.files.tables import MOST_ROWS
from retrofront.files.weather.assemble import Rows
from retrofront.files.weather.site import Site, weather_of
from retrofront.files.weather.year import Weather

_FIELDS = {"temperature": 6, "total": 13, "direct": 14, "diffuse": 15}
_NEEDED = 16


def read_epw(path: Path, text: str) -> Weather:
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
    stamps = np.array([[_number(field) for field in fields[1:4]] for _, fields in rows]).reshape(-1, 3)
    month, day, hour = np.where(np.abs(stamps) < 100, stamps, -1).astype(np.int64).T
    columns = {name: np.array([_number(fields[at]) for _, fields in rows]) for name, at in _FIELDS.items()}
    # The format counts hours from 1 to 24, but some programs write 0 to 23.
    hour = hour - (not (hour == 0).any() or (hour == 24).any())
    return weather_of(
        path, Rows(np.array([n for n, _ in rows]), month, day, hour, columns), _site(path, first, delimiter, text)
    )


def _site(path: Path, first: str, delimiter: str, text: str) -> Site:
    fields = next(csv.reader([first], delimiter=delimiter))
    while fields and not fields[-1].strip():
        fields.pop()
    # A place name with a comma in it moves the numbers, which are the last four.
    numbers = [_number(field) for field in fields[max(6, len(fields) - 4) :][:3]]
    if len(numbers) < 3 or not np.isfinite(numbers).all():
        raise mistake(path, "LOCATION", "lacks the latitude, longitude and time zone.")
    latitude, longitude, zone = numbers
    offset = re.search(r"Irradiance Time Offset \(h\):\s*([-+]?\d+[.,]?\d*)", text[:20_000], re.IGNORECASE)
    if offset is None:
        return Site(latitude, longitude, zone, zone)
    # PVGIS writes its rows in UTC whatever the header says, and counts the offset from the end of each hour.
    return Site(latitude, longitude, zone, 0.0, _number(offset[1]) + 0.5)


def _number(field: str) -> float:
    try:
        return float(field.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
