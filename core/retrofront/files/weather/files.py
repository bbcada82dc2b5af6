"""Opens a weather file of any kind, going by its content."""

import re
from collections.abc import Mapping
from pathlib import Path

from retrofront.errors import mistake
from retrofront.files.tables import MOST_MB, read_table, text_table
from retrofront.files.text import read_text
from retrofront.files.weather import hourly
from retrofront.files.weather.epw import read_epw
from retrofront.files.weather.year import Weather


def read_weather(path: Path, site: Mapping[str, float] | None = None) -> Weather:
    """`site` gives the latitude, longitude and UTC offset in place of the file's own."""
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        return hourly.read_hourly(path, read_table(path, hourly.is_header, hourly.NEEDS), site or {})
    text = read_text(path, MOST_MB, names_matter=False)
    start = text.lstrip()[:2000].casefold()
    if re.search(r"<(!doctype|html|head|body|\?xml)", start):
        raise mistake(
            path, "", "is a web page, not weather data. Download the file itself, not the page that shows it."
        )
    if re.match(r"(sep=.\s*)?[\s,;]*\"?location\"?\s*[,;\t]", start) and (
        path.suffix.lower() == ".epw" or "data periods" in text[:20_000].casefold()
    ):
        return read_epw(path, text, site or {})
    if path.suffix.lower() == ".epw" and "time(utc)" not in start:
        raise mistake(path, "line 1", "is not an EPW file, which starts with LOCATION." if start else "is empty.")
    return hourly.read_hourly(path, text_table(path, text, hourly.is_header, hourly.NEEDS), site or {})
