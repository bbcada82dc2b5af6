"""Offers the thermal zone's keys and responses."""

from collections.abc import Iterator

from retrofront import Building, Key, Section, Simulation, Simulator, Study, hookimpl
from retrofront_plugins.thermal.settings import KEYS
from retrofront_plugins.thermal.zone import INPUTS, OUTPUTS, Zone


@hookimpl
def retrofront_keys() -> dict[Section, tuple[Key, ...]]:
    return {"building": KEYS}


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    return [Simulation("thermal", INPUTS, OUTPUTS, _prepare, smooth=True)]


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    for building in study.buildings:
        place, profiles = f"buildings[{building.id}]", building.get("profiles", {})
        warmest = max(profiles.get("heating_setpoint") or [building["heating_setpoint"]])
        if building.get("cooling_setpoint", warmest) < warmest:
            yield f"{place}.cooling_setpoint", f"is below the heating set point of {warmest:g} °C."
        for name, values in profiles.items():
            if values is not None and not any(values):
                yield f"{place}.profiles.{name}", "is 0 in every hour."


def _prepare(building: Building) -> Simulator:
    zone = Zone(building)
    return lambda totals, wanted: zone.yearly(totals, tuple(wanted))
