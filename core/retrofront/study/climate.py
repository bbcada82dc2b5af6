"""Reads the `weather` key: a file, or a monthly climate."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from retrofront.errors import DataError, StudyError
from retrofront.kit.keys import Key
from retrofront.study.fields import Fields, Where, peek, shown
from retrofront.weather.files import read_weather
from retrofront.weather.monthly import CLIMATE_KEYS, SITE_KEYS, monthly_weather
from retrofront.weather.year import Weather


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
            site = None
            if isinstance(raw, Mapping) and peek(raw, "file") is not None:
                before = len(fields.mistakes)
                site = fields.read(raw, (*SITE_KEYS, Key("file", kind="text")), where)
                if len(fields.mistakes) > before:
                    return None
                raw = site.pop("file")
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
