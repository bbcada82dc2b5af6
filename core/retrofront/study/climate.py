"""Reads the `weather` key: a file, or a monthly climate."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from retrofront.errors import DataError, StudyError
from retrofront.files.weather.files import read_weather
from retrofront.files.weather.monthly import monthly_weather
from retrofront.files.weather.place import FACTS
from retrofront.files.weather.year import Weather
from retrofront.plugins.keys import Key
from retrofront.study.fields import Fields, Where, canonical, peek, shown

SITE_KEYS = (
    Key("latitude", "°", "north is positive", required=True, low=-90, high=90),
    Key("longitude", "°", "east is positive", required=True, low=-180, high=180),
    Key("utc_offset", "h", "hours by which local standard time is ahead of UTC", required=True, low=-12, high=14),
)
_FILE_KEYS = (Key("file", kind="text"), Key("stamps"), *(evolve(key, required=False) for key in SITE_KEYS))
CLIMATE_KEYS = (
    *SITE_KEYS,
    Key(
        "temperature",
        "°C",
        "twelve monthly means outdoors, from January",
        kind="numbers",
        lengths=(12,),
        required=True,
        low=-60,
        high=45,
    ),
    Key(
        "radiation",
        "kWh/m²",
        "twelve monthly sums of all the sun on level ground",
        kind="numbers",
        lengths=(12,),
        required=True,
        low=0,
        high=350,
    ),
)


class Climates:
    """Reads each weather of a study once."""

    def __init__(self, fields: Fields, folder: Path) -> None:
        self._fields, self._folder = fields, folder
        self._read: dict[str, Weather | None] = {}

    @property
    def warnings(self) -> list[str]:
        return [warning for weather in self._read.values() if weather for warning in weather.warnings]

    def get(self, raw: Any, where: Where) -> Weather | None:
        if repr(raw) not in self._read:
            self._read[repr(raw)] = self._load(raw, where)
        return self._read[repr(raw)]

    def _load(self, raw: Any, where: Where) -> Weather | None:
        fields = self._fields
        try:
            raw, site = _with_typed_site(raw), None
            if isinstance(raw, Mapping) and peek(raw, "file") is not None:
                before = len(fields.mistakes)
                given = fields.read(raw, _FILE_KEYS, where)
                if len(fields.mistakes) > before:
                    return None
                raw = given.pop("file")
                site = {name: value for name, value in given.items() if value is not None}
            if isinstance(raw, Path | str):
                path = raw if isinstance(raw, Path) else self._folder / raw.strip().replace("\\", "/")
                if not path.exists():
                    raise DataError(f"there is no file '{path}'.")
                return read_weather(path, site)
            if not isinstance(raw, Mapping):
                found = "is missing" if raw is None else f"cannot be {shown(raw)}"
                raise DataError(f"{found}: give the path of a weather file, or a monthly climate.")
            before = len(fields.mistakes)
            values = fields.read(raw, CLIMATE_KEYS, where)
            return monthly_weather(**values) if len(fields.mistakes) == before else None
        except StudyError as error:
            fields.mistakes.extend(error.mistakes)
        except (DataError, OSError, ValueError) as error:
            fields.fail(where, str(error))
        return None


def _with_typed_site(raw: Any) -> Any:
    """A coordinate or an offset may be text, such as "33°24' S" or "+05:30"."""
    if not isinstance(raw, Mapping):
        return raw
    readers = {key.name: FACTS[key.name][1] for key in _FILE_KEYS[1:]}
    texts = {key: value for key, value in raw.items() if canonical(key) in readers and isinstance(value, str)}
    return {**raw, **{key: readers[canonical(key)](text) for key, text in texts.items()}}
