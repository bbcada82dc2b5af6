"""The draft of a box-shaped block of flats in Gothenburg."""

from collections.abc import Iterator, Mapping
from typing import Any

from retrofront_plugins.drafts.rows import Row, marked, side
from retrofront_plugins.drafts.writing import Outline, files

_SHAPE = {"length": 72.0, "depth": 12.0, "storeys": 3, "windows": 0.19, "orientation": 180.0}
_STOREY, _ROOM = 2.75, 2.5  # m
_USE = {"thermal_mass": "heavy", "heating_setpoint": 21, "internal_gains": 4.0, "hot_water": 21}
_AIR = {"infiltration": 0.08, "airflow": 0.35, "airing": 1.0}
_GLASS = {"u": 2.8, "g": 0.76, "glazed_fraction": 0.7, "obstruction": 0.8}
_GOTHENBURG = {
    **{"latitude": 57.66, "longitude": 12.28, "utc_offset": 1},
    "temperature": [-0.7, -0.3, 1.9, 6.5, 11.0, 14.0, 16.5, 15.8, 12.6, 8.4, 3.5, 0.7],
    "radiation": [13, 34, 74, 126, 172, 178, 170, 125, 82, 42, 15, 9],
}


def box_files(given: Mapping[str, float], workbook: bool, weather: str | None) -> dict[str, Any]:
    shape, is_guessed = _SHAPE | dict(given), not {"length", "depth", "storeys"} <= given.keys()
    floor_area = shape["length"] * shape["depth"] * shape["storeys"]
    size, guessed = {"floor_area": round(floor_area, 1)}, {"volume": round(floor_area * _ROOM, 1), **_USE, **_AIR}
    building = marked({"id": "house"} | size, guessed, also=size if is_guessed else ())
    building["spaces"] = [
        *_top_and_bottom(shape, is_guessed),
        *_facades(shape, "orientation" not in given),
        marked({"id": "ventilation", "type": "ventilation"}, {"q": 1.0}),
        marked({"id": "heating", "type": "heating"}, {"carrier": "district_heat", "efficiency": 0.95}),
    ]
    return files(Outline([building], "SEK", weather or _GOTHENBURG, "Gothenburg"), workbook)


def _top_and_bottom(shape: Mapping[str, float], is_guessed: bool) -> Iterator[Row]:
    size = {"area": round(shape["length"] * shape["depth"], 1)}
    yield marked({"id": "roof", "type": "roof"} | size, {"u": 0.6, "b": 0.9}, also=size if is_guessed else ())
    size["perimeter"] = round(2 * (shape["length"] + shape["depth"]), 1)
    guessed = {"u": 0.9, "ground": "cellar"}
    yield marked({"id": "floor", "type": "floor"} | size, guessed, also=size if is_guessed else ())


def _facades(shape: Mapping[str, float], is_turn_guessed: bool) -> Iterator[Row]:
    """Their areas rest on the assumed height of a storey."""
    for turn in range(4):
        azimuth = (shape["orientation"] + 90 * turn) % 360
        facade = shape["depth" if turn % 2 else "length"] * shape["storeys"] * _STOREY
        wall, glass = round(facade * (1 - shape["windows"]), 2), round(facade * shape["windows"], 2)
        yield marked({"id": f"wall-{side(azimuth)}", "type": "wall"}, {"area": wall, "u": 0.7})
        if glass:
            given = {"id": f"windows-{side(azimuth)}", "type": "window", "azimuth": azimuth}
            yield marked(given, {"area": glass, **_GLASS}, also=["azimuth"] * is_turn_guessed)
