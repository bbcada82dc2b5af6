"""Ventilation, and the air that leaks in beside it."""

from collections.abc import Iterator

from retrofront import Building, ComponentType, Key, Option, Part, Quantities, Section, Space, Study, hookimpl
from retrofront_plugins.systems.carriers import ELECTRICITY_KEY, electricity_use

_BYPASS = Key(
    "bypass",
    "",
    "heat recovery is turned down to hold the air 2 K above the set point, while it is cooler outside",
    kind="flag",
    default=False,
    gives_way=True,
)
_AIRING = Key(
    "airing",
    "1/h",
    "the most air that open windows add to hold 24 °C, while it is cooler outside",
    default=0.0,
    low=0,
    high=30,
    gives_way=True,
)
_KEYS = (
    Key("q", "share", "of the airflow's heat that is lost: 1 without recovery", required=True, low=0, high=1),
    _BYPASS,
    ELECTRICITY_KEY,
)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "building": [
            Key("volume", "m³", "heated air volume", required=True, above=0, high=1e7),
            Key(
                "infiltration",
                "1/h",
                "air that leaks in, in air changes an hour",
                required=True,
                low=0,
                high=5,
                spread=(0.3, 0.45),
            ),
            Key("airflow", "l/s·m²", "ventilation per floor area", required=True, low=0, high=10, spread=(0.2, 0.25)),
            Key(
                "air_heat_capacity",
                "J/m³·K",
                "the heat that warms a m³ of air by one degree",
                default=1200.0,
                low=600,
                high=1500,
            ),
            _AIRING,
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
    loss = air_loss(building, building["infiltration"]) + (0.0 if has_system else _airflow_loss(building))
    airing = air_loss(building, building.read(_AIRING))
    return {"h_ventilation": loss, **({"vent:airing": airing} if airing else {})}


def air_loss(building: Building, changes: float) -> float:
    """W/K, for so many air changes an hour."""
    return float(building["air_heat_capacity"] * building["volume"] * changes / 3600)


def _airflow_loss(building: Building) -> float:
    """W/K without heat recovery."""
    return float(building["air_heat_capacity"] * building["airflow"] * building["floor_area"] / 1000)


def _system(part: Part) -> Quantities:
    full = _airflow_loss(part.building)
    bypass = {"vent:bypass": full * (1 - part["q"])} if (part.option or part.space).read(_BYPASS) else {}
    return {"h_ventilation": full * part["q"], **bypass, **electricity_use("building_electricity", part["electricity"])}


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    for building in study.buildings:
        if not 1.5 <= (height := building["volume"] / building["floor_area"]) <= 30:
            yield (
                f"buildings[{building.id}].volume",
                f"over `floor_area` is a room height of {height:.3g} m. Check both.",
            )


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    asked = {name.removeprefix("worst:") for name in (*study.objectives, *(limit.objective for limit in study.limits))}
    warm = (each for each in study.buildings if "overheating" in asked or each.get("cooling_setpoint"))
    spaces = [(building, space) for building in warm for space in building.spaces if space.type == "ventilation"]
    records: dict[str, Option | Space] = {f"{building.id}/{space.id}": space for building, space in spaces}
    records |= {f"options[{option.id}]": option for _, space in spaces for option in space.options}
    for place in (place for place, record in records.items() if record["q"] < 1 and not record.states(_BYPASS)):
        yield (
            place,
            "recovers heat all summer, which drives up `overheating` and cooling. Most units have a bypass: "
            "add `bypass = true`, or `false` if this one has none.",
        )
