"""EnergyPlus weather files. The rows are trusted, not what the header says about them."""

import math
from pathlib import Path

import numpy as np

from retrofront.errors import mistake
from retrofront.weather.assemble import Rows, assemble
from retrofront.weather.year import Weather

_FIELDS = {"temperature": 6, "total": 13, "direct": 14, "diffuse": 15}


def read_epw(path: Path, text: str) -> Weather:
    lines = [line.split(",") for line in text.split("\n")]
    location = [_number(field) for field in lines[0][6:9]]
    if lines[0][0].upper() != "LOCATION" or len(location) < 3 or not np.isfinite(location).all():
        raise mistake(path, "line 1", "an EPW file starts with LOCATION, and has latitude and longitude there.")
    data = [(n, fields) for n, fields in enumerate(lines, 1) if fields[0].strip().isdigit()]
    for number, fields in data:
        if len(fields) <= max(_FIELDS.values()):
            raise mistake(path, f"line {number}", "the row is cut off before its radiation fields.")
    stamps = np.nan_to_num([[_number(f) for f in fields[1:4]] for _, fields in data]).reshape(-1, 3)
    month, day, hour = stamps.astype(np.int64).T
    columns = {name: np.array([_number(fields[at]) for _, fields in data]) for name, at in _FIELDS.items()}
    year, warnings = assemble(path, Rows(np.array([n for n, _ in data]), month, day, hour - 1, columns))
    latitude, longitude, utc_offset = location
    return Weather(path.name, latitude, longitude, utc_offset, sun_shift=0.0, warnings=tuple(warnings), **year)


def _number(field: str) -> float:
    try:
        return float(field)
    except ValueError:
        return math.nan
