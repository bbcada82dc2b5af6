"""Offers the thermal zone's responses."""

from retrofront import Building, Key, Section, Simulation, Simulator, hookimpl
from retrofront_plugins.thermal.zone import INPUTS, THERMAL_MASS, Zone


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "building": [
            Key(
                "thermal_mass",
                "",
                "how much heat it stores",
                kind="text",
                required=True,
                choices=tuple(THERMAL_MASS),
            ),
            Key("heating_setpoint", "°C", "indoor air", required=True, low=0, high=35),
            Key("internal_gains", "W/m²", "from people and appliances", required=True, low=0, high=100),
        ]
    }


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    return [Simulation("thermal", INPUTS, ("space_heating",), _prepare)]


def _prepare(building: Building) -> Simulator:
    zone = Zone(building)
    return lambda totals, wanted: {"space_heating": zone.yearly(totals)[0]}
