"""Solar panels."""

from collections.abc import Iterator

from attrs import evolve

from retrofront import (
    Building,
    ComponentType,
    DataError,
    Floats,
    Key,
    Option,
    Part,
    Quantities,
    Space,
    Study,
    hookimpl,
)
from retrofront_plugins.surfaces import AREA, AZIMUTH, TILT, orientation, surface_name
from retrofront_plugins.systems.carriers import ELECTRICITY

_SLOPING, _TOWARDS = 5, 60  # degrees of tilt, and from the pole
_PANEL = (
    Key("efficiency", "share", "of the sun that the panels turn into electricity", low=0, high=0.5),
    Key("performance_ratio", "share", "of the panels' yield that is left after all losses", low=0, high=1),
)


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    option_keys = tuple(evolve(key, required=True) for key in _PANEL)
    meaning = "a surface for solar panels; it has `efficiency` only if it has panels today"
    return [ComponentType("pv", (AREA, AZIMUTH, TILT, *_PANEL), option_keys, _panels, check=_check, meaning=meaning)]


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    """Tools for solar panels, such as PVGIS, count the azimuth from south, with east negative."""
    for building in study.buildings:
        pole, name = (0, "north") if building.weather.latitude >= 0 else (180, "south")
        for space in (each for each in building.spaces if each.type == "pv" and each["tilt"] >= _SLOPING):
            from_pole = abs((space["azimuth"] - pole + 180) % 360 - 180)
            if from_pole <= _TOWARDS or space["azimuth"] < 0:
                facing = f"{name}, away from the sun" if from_pole <= _TOWARDS else f"{space['azimuth'] % 360:g}°"
                yield (
                    f"{building.id}/{space.id}",
                    f"`azimuth` is {space['azimuth']:g}, so the panels face {facing}. "
                    "Here 0 is north, 90 east, 180 south and 270 west.",
                )


def sunshine(building: Building, surface: str) -> Floats:
    """Hourly W/m² on a surface of this name."""
    return building.weather.irradiance(*orientation(surface), albedo=building["albedo"], sky=building["sky"])


def _check(record: Option | Space) -> None:
    if record["efficiency"] and record["performance_ratio"] is None:
        raise DataError("add `performance_ratio`.")


def _panels(part: Part) -> Quantities:
    surface = surface_name("panel", part.space)
    area = part["area"] * part.get("efficiency", 0.0) * part.get("performance_ratio", 0.0)
    kwh = area * float(sunshine(part.building, surface).sum()) / 1000
    return {surface: area, "produced": kwh, f"bought:{ELECTRICITY}": -kwh}
