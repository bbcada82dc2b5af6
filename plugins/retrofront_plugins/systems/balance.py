"""The hour-by-hour balance of each carrier: heat pumps, peaks, solar electricity that is not used, and tariffs.

A response is named "KIND/SYSTEM/CARRIER", and is what would be measured if that heating system were in place.
"""

import functools
import re
from collections.abc import Sequence

import numpy as np
from attrs import field, frozen

from retrofront import Building, Floats, Simulation, Simulator, hookimpl
from retrofront_plugins.systems.carriers import ELECTRICITY, parts_of
from retrofront_plugins.systems.electricity import PURPOSES
from retrofront_plugins.systems.heating import efficiencies
from retrofront_plugins.systems.solar import sunshine
from retrofront_plugins.systems.tariffs import premiums
from retrofront_plugins.systems.water import hot_water
from retrofront_plugins.thermal.settings import HOURS, shape
from retrofront_plugins.thermal.zone import INPUTS, Totals, Zone, in_blocks

_METERED = (*INPUTS, "water_cut", "panel:*", "cooling_draw:*", *PURPOSES.values())
_BOUGHT, _SURPLUS, _PEAK, _PAID = range(4)
_READINGS = {"surplus": _SURPLUS, "peak": _PEAK, "premium": _PAID, "plant_premium": _PAID}


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    return [
        Simulation("heat pump", INPUTS, ("heating_input/*",), _heat_pump, smooth=True),
        Simulation("hot-water pump", ("water_cut",), ("hot_water_input/*",), _water_pump, smooth=True),
        Simulation("meter", _METERED, ("peak/*", "surplus/*"), _meter, smooth=True),
        Simulation("tariff", _METERED, ("premium/*", "plant_premium/*"), _meter, smooth=True, reads_carriers=True),
    ]


def input_per_heat(building: Building, system: str) -> tuple[Floats, Floats]:
    """By hour: W bought per W of heating, and W bought per kWh a year of hot water."""
    owner = building.plant or building
    part = next(part for part in parts_of(owner, "heating") if part.id == system)
    heating, water = efficiencies(part, owner.weather.temperature)
    return 1 / heating, shape(building, "hot_water") / water * 1000 / HOURS


@frozen(eq=False)
class _Circuit:
    """W on one carrier: `heating` by hour and `cooling` by plan scale the zone's power, and `others` add to it."""

    heating: Floats
    cooling: Floats
    others: Sequence[tuple[Floats, Floats]] = ()  # a profile by hour, times an amount by plan
    prices: Floats = field(factory=lambda: np.zeros(HOURS))


def _read(zone: Zone, totals: Totals, circuits: Sequence[_Circuit]) -> Floats:
    """[circuit, kWh bought or kWh of surplus or peak kW or money paid, plan]."""
    from retrofront_plugins.thermal import kernel

    count = len(totals["h_ventilation"])
    amounts = [
        in_blocks(np.array([np.broadcast_to(a, count) for a in (c.cooling, *(a for _, a in c.others))]))
        for c in circuits
    ]
    profiles = [np.column_stack([c.heating, *(profile for profile, _ in c.others)]) for c in circuits]
    blocks, _, lanes = amounts[0].shape
    results = np.zeros((len(circuits), blocks, 4, lanes))
    thermal = any(c.heating.any() or c.cooling.any() for c in circuits)
    powers = (power for power, _ in zone.hourly(totals)) if thermal else [np.zeros((HOURS, lanes))] * blocks
    for block, power in enumerate(powers):
        for result, profile, amount, circuit in zip(results, profiles, amounts, circuits, strict=True):
            kernel.meter(power, profile, amount[block], circuit.prices, result[block])
    return results.transpose(0, 2, 1, 3).reshape(len(circuits), 4, -1)[:, :, :count] / 1000


def _heat_pump(building: Building) -> Simulator:
    zone = Zone(building)

    def simulate(totals: Totals, wanted: Sequence[str]) -> dict[str, Floats]:
        circuits = [_Circuit(input_per_heat(building, name.split("/")[1])[0], np.zeros(1)) for name in wanted]
        return dict(zip(wanted, _read(zone, totals, circuits)[:, _BOUGHT], strict=True))

    return simulate


def _water_pump(building: Building) -> Simulator:
    return lambda totals, wanted: {
        name: hot_water(building, totals) * input_per_heat(building, name.split("/")[1])[1].sum() / 1000
        for name in wanted
    }


def _meter(building: Building) -> Simulator:
    zone, prices = Zone(building), functools.cache(lambda carrier: premiums(building.carriers[carrier]))

    def circuit(totals: Totals, kind: str, system: str, carrier: str) -> _Circuit:
        heating, others = np.zeros(HOURS), []
        if system:
            heating, water = input_per_heat(building, system)
            others.append((water, hot_water(building, totals)))
        if kind == "plant_premium":  # the plant has a meter of its own
            return _Circuit(heating, np.zeros(1), others, prices(carrier))
        if carrier == ELECTRICITY:
            others += [(shape(building, name) * 1000 / HOURS, totals[name]) for name in PURPOSES.values()]
            others += [(-sunshine(building, name), totals[name]) for name in totals if name.startswith("panel:")]
        cooling = totals.get(f"cooling_draw:{carrier}", np.zeros(1))
        return _Circuit(heating, cooling, others, prices(carrier) if kind == "premium" else np.zeros(HOURS))

    def simulate(totals: Totals, wanted: Sequence[str]) -> dict[str, Floats]:
        # The peak and the surplus are read from one circuit.
        asked = {name: tuple(re.sub("^surplus", "peak", name).split("/", 2)) for name in wanted}
        keys = list(dict.fromkeys(asked.values()))
        readings = dict(zip(keys, _read(zone, totals, [circuit(totals, *key) for key in keys]), strict=True))
        return {name: readings[key][_READINGS[name.split("/")[0]]] for name, key in asked.items()}

    return simulate
