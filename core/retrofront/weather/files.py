"""Opens a weather file."""

from pathlib import Path

from retrofront.files.text import read_text
from retrofront.weather.epw import read_epw
from retrofront.weather.year import Weather


def read_weather(path: Path) -> Weather:
    return read_epw(path, read_text(path, 50))
