"""The keys of heat pumps and radiators, and the temperatures that they work between."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from retrofront import Building, DataError, Floats, Key, Option, Space
from retrofront_plugins.blocks import HOURS, Totals
from retrofront_plugins.thermal.settings import warmest_setpoint

_USUAL_SUPPLY = 55.0  # °C
_BRINE_BELOW_GROUND = 5.0  # K: what the boreholes have cooled down by, and the heat needs to cross
_COLDEST_WATER = 4.0  # °C
HOTTEST_FROM_AIR = 60.0  # °C of supply, above which a fixed share of Carnot's COP is too hopeful
_SYSTEM = ("carrier", "carnot_share", "cop")  # another of these is another system

CARNOT_SHARE = Key(
    "carnot_share",
    "share",
    "of the ideal COP between the source and the hour's supply; 0.35 to 0.45 for air, and about 0.5 for the ground",
    low=0.15,
    high=0.8,
    instead_of=("efficiency", "cop"),
    belongs_to=("carrier",),
    gives_way=True,
)
SOURCE = Key(
    "source",
    "",
    "with `carnot_share`: outdoor air, boreholes or ground water",
    kind="text",
    default="air",
    choices=("air", "ground", "water"),
    belongs_to=_SYSTEM,
    gives_way=True,
)
SOURCE_TEMPERATURE = Key(
    "source_temperature",
    "°C",
    "of the heat source all year, in place of `source`'s",
    low=-15,
    high=40,
    belongs_to=(*_SYSTEM, "source"),
    gives_way=True,
)
TAP_TEMPERATURE = Key(
    "hot_water_temperature",
    "°C",
    "with `carnot_share`: to which it heats hot water",
    default=55.0,
    low=35,
    high=90,
    belongs_to=_SYSTEM,
    gives_way=True,
)
CAPACITY = Key(
    "capacity",
    "kW",
    "the most heat that it gives; `backup` takes the rest",
    low=0,
    high=1e6,
    instead_of=("capacity_share",),
    belongs_to=_SYSTEM,
    gives_way=True,
)
CAPACITY_SHARE = Key(
    "capacity_share",
    "share",
    "the capacity as a share of the peak load, the highest hour's heat, when it is bought",
    low=0,
    high=2,
    instead_of=("capacity",),
    belongs_to=_SYSTEM,
    gives_way=True,
)
BACKUP = Key(
    "backup",
    "",
    "supplies the heat beyond the capacity",
    kind="table",
    keys=(
        Key("carrier", "", "what it runs on", kind="carrier", required=True),
        Key("efficiency", "share", "heat per energy bought", required=True, low=0.1, high=10),
    ),
    belongs_to=_SYSTEM,
    gives_way=True,
)
SIZED_FOR_WATER = Key(
    "sized_for_hot_water",
    "",
    "whether hot water counts in the peak load; by default only with `capacity_share`",
    kind="flag",
    belongs_to=_SYSTEM,
    gives_way=True,
)
KEYS = (CARNOT_SHARE, SOURCE, SOURCE_TEMPERATURE, TAP_TEMPERATURE, CAPACITY, CAPACITY_SHARE, BACKUP, SIZED_FOR_WATER)

RADIATORS = Key(
    "radiators",
    "",
    "how hot they must be today on a very cold day, for a heat pump with `carnot_share`",
    kind="table",
    keys=(
        Key("supply", "°C", "the temperature of the water that they need", required=True, low=22, high=110),
        Key("outdoor", "°C", "the outdoor temperature at which they need it", required=True, low=-60, high=15),
    ),
    gives_way=True,
)
LOSSES = ("h_opaque", "h_window", "h_ventilation", "ground:steady")


class Radiators(NamedTuple):
    """They give `load` W with a supply that is `rise` K above the `room`'s °C."""

    room: float
    rise: float
    load: float

    @classmethod
    def of(cls, building: Building, today: Totals) -> "Radiators":
        """They were sized for the building as it is, on a steady day with no sun and nobody in."""
        design, room = design_point(building), warmest_setpoint(building)
        opaque, windows, air, to_soil = (float(today[name][0]) if name in today else 0.0 for name in LOSSES)
        soil = float(building.weather.temperature.mean())
        load = (opaque + windows + air - to_soil) * (room - design["outdoor"]) + to_soil * max(room - soil, 0.0)
        return cls(room, design["supply"] - room, max(load, 1.0))


def design_point(building: Building) -> dict[str, float]:
    coldest = min(float(building.weather.temperature.min()), warmest_setpoint(building) - 5)
    return building.read(RADIATORS) or {"supply": _USUAL_SUPPLY, "outdoor": coldest}


def source_temperatures(system: Option | Space, outdoor: Floats) -> Floats:
    """°C by hour. Deep down, the ground has the year's mean temperature."""
    if system.states(SOURCE_TEMPERATURE):
        return np.full(HOURS, system.read(SOURCE_TEMPERATURE))
    if system.read(SOURCE) == "air":
        return outdoor
    if system.read(SOURCE) == "ground":
        return np.full(HOURS, outdoor.mean() - _BRINE_BELOW_GROUND)
    return np.full(HOURS, max(outdoor.mean(), _COLDEST_WATER))


def is_limited(system: Option | Space) -> bool:
    return system.states(CAPACITY) or system.states(CAPACITY_SHARE)


def backup_of(system: Option | Space) -> dict[str, Any] | None:
    """None if it never runs."""
    return system.read(BACKUP) if is_limited(system) else None


def is_sized_for_water(system: Option | Space) -> bool:
    return bool(system.read(SIZED_FOR_WATER) if system.states(SIZED_FOR_WATER) else system.states(CAPACITY_SHARE))


def check(system: Option | Space) -> None:
    if system.states(CARNOT_SHARE) and system["cop"]:
        raise DataError("give either `cop` or `carnot_share`, but not both.")
    if system.states(CAPACITY) and system.states(CAPACITY_SHARE):
        raise DataError("give either `capacity` or `capacity_share`, but not both.")
    if is_limited(system) and not system.states(BACKUP):
        example = 'backup = { carrier = "electricity", efficiency = 1 }'
        raise DataError(f"has a limited capacity, so say what supplies the rest, as in {example}.")


def doubts(system: Option | Space) -> Iterator[str]:
    follows_supply = system.states(CARNOT_SHARE)
    taken = [key.name for key in KEYS if system.get(key.name) and system[key.name] != system.read(key)]
    if taken and (follows_supply or system.states(BACKUP)):
        yield f"`{taken[0]}` is another plugin's key in this study, so the heating system does not read it."
    if system.states(BACKUP) and not is_limited(system):
        yield "has a `backup` that never runs, as it has neither `capacity` nor `capacity_share`."
    if not follows_supply:
        for key in filter(system.states, (SOURCE, SOURCE_TEMPERATURE, TAP_TEMPERATURE)):
            yield f"has `{key.name}`, which counts only with `carnot_share`."
        return
    if not system.states(SOURCE) and not system.states(SOURCE_TEMPERATURE):
        yield (
            "has `carnot_share` and no `source`, so it draws on the outdoor air. Give `air`, `ground` or `water`. "
            "In a table, any other text in that column counts as a remark."
        )
    if system["efficiency"] and not system["hot_water_efficiency"]:
        yield "has both `carnot_share` and `efficiency`, so `efficiency` counts for hot water alone."
    if system["carrier"] != "electricity":
        yield f"has `carnot_share`, which is for a compressor, and runs on '{system['carrier']}'."


def draws_on_air(system: Option | Space) -> bool:
    return system.states(CARNOT_SHARE) and system.read(SOURCE) == "air" and not system.states(SOURCE_TEMPERATURE)
