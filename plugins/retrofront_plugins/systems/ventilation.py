"""Ventilation, and the air that leaks in beside it."""

from collections.abc import Iterator

from retrofront import Building, ComponentType, Key, Part, Quantities, Section, Study, hookimpl
from retrofront_plugins.systems.carriers import ELECTRICITY_KEY, electricity_use

_KEYS = (
    Key("q", "share", "of the airflow's heat that is lost: 1 without recovery", required=True, low=0, high=1),
    ELECTRICITY_KEY,
)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "building": [
            Key("volume", "m³", "heated air volume", required=True, above=0, high=1e7),
            Key("infiltration", "1/h", "air that leaks in", required=True, low=0, high=5),
            Key("airflow", "l/s·m²", "ventilation per floor area", required=True, low=0, high=10),
            Key("air_heat_capacity", "J/m³·K", "", default=1200.0, low=600, high=1500),
        ]
    }


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    return [ComponentType("ventilation", _KEYS, _KEYS, _system, single=True, meaning="the ventilation system")]


@hookimpl
def retrofront_building_quantities(building: Building) -> Quantities:
    if building.serves:
        return {}
    has_system = any(space.type == "ventilation" for space in building.spaces)
    leaks = building["air_heat_capacity"] * building["volume"] * building["infiltration"] / 3600
    return {"h_ventilation": leaks + (0.0 if has_system else _airflow_loss(building))}


def _airflow_loss(building: Building) -> float:
    """W/K without heat recovery."""
    return float(building["air_heat_capacity"] * building["airflow"] * building["floor_area"] / 1000)


def _system(part: Part) -> Quantities:
    loss = _airflow_loss(part.building) * part["q"]
    return {"h_ventilation": loss, **electricity_use("building_electricity", part["electricity"])}


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    for building in study.buildings:
        if not 1.5 <= (height := building["volume"] / building["floor_area"]) <= 30:
            yield (
                f"buildings[{building.id}].volume",
                f"over `floor_area` is a room height of {height:.3g} m. Check both.",
            )
