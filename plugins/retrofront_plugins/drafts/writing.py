"""A draft as files: a study in TOML, and on request a workbook with its tables."""

import json
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from attrs import frozen

from retrofront_plugins.drafts import catalogue
from retrofront_plugins.drafts.rows import Row

_WORKBOOK = "tables.xlsx"
_UNITS = {"temperature": "  # °C", "radiation": "  # kWh/m²"}


@frozen
class Outline:
    """Each building holds its `spaces`. `weather` is a file's name, or a monthly climate that is `about` some place."""

    buildings: Sequence[Row]
    currency: str
    weather: str | Mapping[str, Any]
    about: str
    remarks: Sequence[str] = ()


def files(outline: Outline, workbook: bool) -> dict[str, Any]:
    options, buildings = catalogue.options(outline.buildings, outline.currency), outline.buildings
    if not workbook:
        lines = [*_head(outline), *_listed("options", options), *_settings(outline)]
        return {"study.toml": "\n".join([*lines, *(line for each in buildings for line in _building(each)), ""])}
    tables = {
        "options": options,
        "buildings": [{key: value for key, value in each.items() if key != "spaces"} for each in buildings],
        "spaces": [{"building": each["id"]} | space for each in buildings for space in each["spaces"]],
    }
    lines = [*_head(outline), *(f'{name} = "{_WORKBOOK}"' for name in tables), *_settings(outline), ""]
    return {"study.toml": "\n".join(lines), _WORKBOOK: {name: list(map(_cells, rows)) for name, rows in tables.items()}}


def _head(outline: Outline) -> Iterator[str]:
    is_one = len(outline.buildings) == 1
    yield "# This study runs as it is, and docs/keys.md lists all keys. `assumed` names the values that are guesses."
    yield "# Replace them with your own, and then take them off that list."
    for remark in outline.remarks:
        printable = "".join(letter if letter.isprintable() else " " for letter in remark)
        yield textwrap.fill(printable, 118, initial_indent="# ", subsequent_indent="#   ")
    yield f'name = "My building{"" if is_one else "s"}"'
    yield f'currency = "{outline.currency}"  # assumed'
    yield "\n# The first objective is optimised, at `grid` levels of each of the others."
    yield f"objectives = {_value(['space_heating', 'investment', 'ghg'][: 3 if is_one else 2])}"
    yield "grid = 12"
    if isinstance(outline.weather, str):
        yield f"weather = {_value(outline.weather)}"
    yield "\n# The measures. Cost and embodied_ghg (kg CO2e) count per m² where the space has an area, or else once."


def _settings(outline: Outline) -> Iterator[str]:
    if not isinstance(outline.weather, str):
        yield f"\n# Assumed: {outline.about}, by month."
        yield '# For an hourly file, replace this whole table with a line below `grid`: weather = "site.epw"'
        yield "[weather]"
        yield from (f"{key} = {_value(value)}{_UNITS.get(key, '')}" for key, value in outline.weather.items())
    yield "\n[economics]\nyears = 30  # assumed\ndiscount_rate = 0.04  # assumed"
    yield "\n[carriers]  # per kWh bought"
    for name, carrier in catalogue.carriers(outline.buildings, outline.currency).items():
        yield f"{name} = {_value(carrier)}  # assumed"


def _building(building: Row) -> Iterator[str]:
    yield "\n[[buildings]]"
    yield from (f"{key} = {_value(value)}" for key, value in building.items() if key != "spaces")
    yield from _listed("spaces", building["spaces"])


def _listed(name: str, rows: Sequence[Row]) -> list[str]:
    return [f"{name} = [", *(f"  {_value(row)}," for row in rows), "]"]


def _value(value: Any) -> str:
    """JSON's numbers, flags and lists are TOML's too, and so is its printable text."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_value(each)}' for key, each in value.items())} }}"
    return json.dumps(value, ensure_ascii=False)


def _cells(row: Row) -> Row:
    texts = {key: ", ".join(value) for key, value in row.items() if isinstance(value, list)}
    return row | texts | {key: json.dumps(value) for key, value in row.items() if isinstance(value, bool)}
