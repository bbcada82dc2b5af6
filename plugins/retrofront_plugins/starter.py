"""The study that `retrofront new` writes: a box-shaped block of flats, with every assumed value marked."""

import json
from collections.abc import Mapping
from typing import Any

from retrofront import hookimpl

Row = dict[str, Any]
_SHAPE = {"length": 72.0, "depth": 12.0, "storeys": 3, "windows": 0.19, "orientation": 180.0}
_STOREY, _ROOM = 2.75, 2.5  # m
_COMPASS = ("north", "east", "south", "west")
_OPTIONS: list[Row] = [
    *(
        {
            "id": name,
            "type": name.split("-")[0],
            "cost": cost,
            "lifetime": 40,
            "embodied_ghg": ghg,
            "thickness": thickness,
            "conductivity": 0.037,
        }
        for name, thickness, cost, ghg in (
            *(("roof-100", 0.1, 446, 8), ("roof-200", 0.2, 533, 13), ("floor-100", 0.1, 232, 9)),
            *(("wall-120", 0.12, 1353, 31), ("wall-200", 0.2, 1497, 36)),
        )
    ),
    *(
        {
            "id": f"window-{u}",
            "type": "window",
            "cost": cost,
            "lifetime": 40,
            "embodied_ghg": ghg,
            "u": u,
            "g": g,
            "glazed_fraction": 0.7,
        }
        for u, g, cost, ghg in ((1.2, 0.6, 6779, 52), (0.8, 0.5, 9074, 96))
    ),
]
_HEAD = """\
# This study runs as it is. Replace each value marked "assumed" with your own, and see docs/keys.md for all keys.
name = "My building"
currency = "SEK"  # assumed

# The first objective is optimised, at `grid` levels of each of the others.
objectives = ["space_heating", "investment", "ghg"]
grid = 12

# The measures. Cost and embodied_ghg (kg CO2e) count per m² where the space has an area, and otherwise once.
{options}

# Assumed: Gothenburg, by month. For an hourly file, replace this whole table with a line above: weather = "site.epw"
[weather]
latitude = 57.66
longitude = 12.28
utc_offset = 1
temperature = [-0.7, -0.3, 1.9, 6.5, 11.0, 14.0, 16.5, 15.8, 12.6, 8.4, 3.5, 0.7]  # °C
radiation = [13, 34, 74, 126, 172, 178, 170, 125, 82, 42, 15, 9]  # kWh/m²

[economics]
years = 30  # assumed
discount_rate = 0.04  # assumed

[carriers]  # per kWh bought
district_heat = {{ price = 1.05, price_growth = 0.01, ghg = 0.056 }}  # assumed
electricity = {{ price = 1.60, price_growth = 0.01, ghg = 0.037 }}  # assumed
"""


@hookimpl
def retrofront_starter(shape: Mapping[str, float], workbook: bool) -> dict[str, Any]:
    building, spaces = _draft({**_SHAPE, **shape}, guessed=_SHAPE.keys() - shape.keys())
    area = building["floor_area"]
    recovery = {"cost": round(210 * area), "lifetime": 20, "embodied_ghg": round(6 * area), "q": 0.2}
    recovery |= {"bypass": True, "maintenance": round(5 * area), "electricity": round(4.5 * area)}
    options = [
        row | {"assumed": "all"} for row in (*_OPTIONS, {"id": "heat-recovery", "type": "ventilation"} | recovery)
    ]
    if workbook:
        tables = {
            "options": options,
            "buildings": [building],
            "spaces": [{"building": building["id"]} | row for row in spaces],
        }
        named = "\n".join(f'{name} = "tables.xlsx"' for name in tables)
        return {"study.toml": _HEAD.format(options=named), "tables.xlsx": tables}
    marked = building.pop("assumed").split(", ")
    lines = [f"{key} = {json.dumps(value)}{'  # assumed' * (key in marked)}" for key, value in building.items()]
    return {
        "study.toml": "\n".join(
            [_HEAD.format(options=_listed("options", options)), "[[buildings]]", *lines, _listed("spaces", spaces), ""]
        )
    }


def _draft(shape: Mapping[str, float], guessed: set[str]) -> tuple[Row, list[Row]]:
    footprint, size_guessed = shape["length"] * shape["depth"], bool(guessed & {"length", "depth", "storeys"})
    usual = {
        "thermal_mass": "heavy",
        "heating_setpoint": 21,
        "internal_gains": 4.0,
        "infiltration": 0.08,
        "airflow": 0.35,
        "airing": 1.0,
        "hot_water": 21,
    }
    building = {
        "id": "house",
        "floor_area": round(footprint * shape["storeys"], 1),
        "volume": round(footprint * shape["storeys"] * _ROOM, 1),
    }
    building |= usual | {"assumed": ", ".join(["floor_area"] * size_guessed + ["volume", *usual])}

    def space(name: str, kind: str, known: Row, assumed: Row, also: tuple[str, ...] = ()) -> Row:
        return {"id": name, "type": kind, **known, **assumed, "assumed": ", ".join([*also, *assumed])}

    flat, unsure = {"area": round(footprint, 1)}, ("area",) * size_guessed
    edge = {"perimeter": round(2 * (shape["length"] + shape["depth"]), 1)}
    spaces = [
        space("roof", "roof", flat, {"u": 0.6, "b": 0.9}, unsure),
        space("floor", "floor", flat | edge, {"u": 0.9, "ground": "cellar"}, (*unsure, *edge) if size_guessed else ()),
    ]
    for turn in range(4):
        azimuth = (shape["orientation"] + 90 * turn) % 360
        side, facade = (
            _COMPASS[int((azimuth + 45) // 90) % 4],
            shape["depth" if turn % 2 else "length"] * shape["storeys"] * _STOREY,
        )
        # Facade areas rest on the assumed height of a storey.
        spaces.append(space(f"wall-{side}", "wall", {}, {"area": round(facade * (1 - shape["windows"]), 2), "u": 0.7}))
        glass = {
            "area": round(facade * shape["windows"], 2),
            "u": 2.8,
            "g": 0.76,
            "glazed_fraction": 0.7,
            "obstruction": 0.8,
        }
        if glass["area"]:
            spaces.append(
                space(
                    f"windows-{side}", "window", {"azimuth": azimuth}, glass, ("azimuth",) * ("orientation" in guessed)
                )
            )
    spaces.append(space("ventilation", "ventilation", {}, {"q": 1.0}))
    return building, [*spaces, space("heating", "heating", {}, {"carrier": "district_heat", "efficiency": 0.95})]


def _listed(name: str, rows: list[Row]) -> str:
    def line(row: Row) -> str:
        pairs = ", ".join(f"{key} = {json.dumps(value)}" for key, value in row.items() if key != "assumed")
        return f"  {{ {pairs} }},  # assumed: {row['assumed']}"

    return "\n".join([f"{name} = [", *map(line, rows), "]"])
