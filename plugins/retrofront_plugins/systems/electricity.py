"""Electricity for the building's services and for its households."""

from retrofront import Building, ComponentType, Key, Quantities, Section, hookimpl
from retrofront_plugins.systems.carriers import ELECTRICITY, ELECTRICITY_KEY, electricity_use, purchase

PURPOSES = {"services": "building_electricity", "appliances": "household_electricity"}
_MEANINGS = {"services": "lifts, pumps and shared lighting", "appliances": "white goods and lighting in the flats"}


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    meaning = (
        "per floor area, beyond what the spaces use: the building's is for shared services, the household's for homes"
    )
    return {
        "building": [
            Key(name, "kWh/m²·y", meaning, default=0.0, low=0, high=1000, spread=(0.25, 0.35))
            for name in PURPOSES.values()
        ]
    }


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    return [_type(name) for name in PURPOSES]


@hookimpl
def retrofront_building_quantities(building: Building) -> Quantities:
    kwh = {name: building.get(name, 0.0) * building.get("floor_area", 0.0) for name in PURPOSES.values()}
    return {**kwh, **(purchase(ELECTRICITY, *kwh.values()) if any(kwh.values()) else {})}


def _type(name: str) -> ComponentType:
    keys = (ELECTRICITY_KEY,)
    return ComponentType(
        name, keys, keys, lambda part: electricity_use(PURPOSES[name], part["electricity"]), meaning=_MEANINGS[name]
    )
