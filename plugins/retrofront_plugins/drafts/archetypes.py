"""Typical buildings and climates by country. `tools/make_archetypes.py` makes the tables."""

import csv
import functools
import math
from importlib import resources
from typing import Any

from attrs import frozen

from retrofront import DataError

CREDIT = "IEE Projects TABULA + EPISCOPE (www.episcope.eu)"
USUAL_AREA = {"house": 150.0, "flats": 1500.0}  # m² of floor, for which the table's shapes hold
# A part's area per floor area goes with the floor area to this power.
EXPONENTS = {
    "house": {"roof": -0.65, "wall": -0.3, "floor": -0.65, "window": 0.0},
    "flats": {"roof": -0.4, "wall": -0.2, "floor": -0.4, "window": 0.0},
}
_FOOTPRINT = (0.08, 1.15)  # per floor area: of a tower, and of one storey with its walls
_ALSO_CALLED = {"UK": "GB", "EL": "GR"}


@frozen
class Archetype:
    """`shares` are m² of each part per m² of floor at the usual size, and `u` their W/m²·K.

    `bridges` is in W/K per m² of the whole envelope, and `infiltration` in 1/h.
    """

    country: str
    kind: str
    shares: dict[str, float]
    u: dict[str, float]
    g: float
    bridges: float
    infiltration: float
    ground: str

    def area(self, part: str, floor_area: float) -> float:
        """m²."""
        growth = (floor_area / USUAL_AREA[self.kind]) ** EXPONENTS[self.kind][part]
        if part in ("roof", "floor"):
            least, most = (share / self.shares["floor"] for share in _FOOTPRINT)
            growth = min(max(growth, least), most)
        return float(floor_area * self.shares[part] * growth)


@functools.cache
def _table(name: str) -> list[dict[str, str]]:
    lines = resources.files(__package__).joinpath(name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def countries() -> list[str]:
    return [row["country"] for row in _table("climates.csv")]


def country_code(written: str) -> str:
    code = _ALSO_CALLED.get(written.strip().upper(), written.strip().upper())
    if code not in countries():
        raise DataError(f"there is no archetype for '{written[:40]}'. Take the most alike of {', '.join(countries())}.")
    return code


def nearest_country(latitude: float, longitude: float) -> str:
    def distance(row: dict[str, str]) -> float:
        east = (float(row["longitude"]) - longitude) * math.cos(math.radians(latitude))
        return math.hypot(float(row["latitude"]) - latitude, east)

    return min(_table("climates.csv"), key=distance)["country"]


@functools.cache
def archetype(country: str, built: int, kind: str) -> Archetype:
    rows = (row for row in _table("archetypes.csv") if (row["country"], row["kind"]) == (country, kind))
    row = next(row for row in rows if built <= int(row["until"]))
    shares, u = ({part: float(row[prefix + part]) for part in EXPONENTS[kind]} for prefix in ("", "u_"))
    g, bridges, infiltration = (float(row[name]) for name in ("g", "bridges", "infiltration"))
    return Archetype(country, kind, shares, u, g, bridges, infiltration, row["ground"])


def climate(country: str) -> dict[str, Any]:
    """As a study's monthly climate."""
    row = next(row for row in _table("climates.csv") if row["country"] == country)
    site = {name: int(row[name]) for name in ("latitude", "longitude", "utc_offset")}
    months = {"temperature": list(map(float, row["temperature"].split()))}
    return site | months | {"radiation": list(map(int, row["radiation"].split()))}
