"""Offers the thermal zone's keys and responses."""

from collections.abc import Callable, Iterator
from typing import Any

from retrofront import Building, Key, Section, Simulation, Study, hookimpl
from retrofront_plugins.thermal.series import SERIES
from retrofront_plugins.thermal.settings import KEYS, warmest_setpoint
from retrofront_plugins.thermal.zone import INPUTS, OUTPUTS, Zone


@hookimpl
def retrofront_keys() -> dict[Section, tuple[Key, ...]]:
    return {"building": KEYS}


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    return [Simulation("thermal", INPUTS, OUTPUTS, _prepare, smooth=True, hourly_outputs=SERIES)]


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    for building in study.buildings:
        place, profiles = f"buildings[{building.id}]", building.get("profiles", {})
        warmest = warmest_setpoint(building)
        if building.get("cooling_setpoint", warmest) < warmest:
            yield f"{place}.cooling_setpoint", f"is below the heating set point of {warmest:g} °C."
        for name, values in profiles.items():
            if values is not None and not any(values):
                yield f"{place}.profiles.{name}", "is 0 in every hour."


def _prepare(building: Building) -> Callable[..., Any]:
    zone = Zone(building)
    return lambda totals, wanted: (zone.hourly if wanted[0] in SERIES else zone.yearly)(totals, wanted)
