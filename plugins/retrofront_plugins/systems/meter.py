"""A carrier's meter, hour by hour: its peak, the solar electricity that is not used, a battery, and tariffs."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from retrofront import Building, Floats, Hourly
from retrofront_plugins.blocks import HOURS, LANES, UNUSED, Totals, aligned, in_blocks, plan_count
from retrofront_plugins.systems import battery
from retrofront_plugins.systems.carriers import ELECTRICITY
from retrofront_plugins.systems.electricity import PURPOSES
from retrofront_plugins.systems.solar import sunshine
from retrofront_plugins.systems.tariffs import premiums
from retrofront_plugins.thermal.series import ROOM_POWER
from retrofront_plugins.thermal.settings import shape

BOUGHT = "heating_bought"  # the series "heating_bought/SYSTEM/CARRIER", in W
SERIES = (f"{BOUGHT}/*", ROOM_POWER)
INPUTS = ("panel:*", "cooling_draw:*", *PURPOSES.values(), *battery.TOTALS)
_READINGS = {"peak": 0, "surplus": 1, "battery_loss": 2, "premium": 3, "plant_premium": 3}  # rows of the kernel's


class _Circuit(NamedTuple):
    """All that is on one carrier. `system` is empty if the heating is not. A plant has a meter of its own."""

    system: str
    carrier: str
    is_priced: bool
    is_at_plant: bool

    @classmethod
    def of(cls, response: str) -> "_Circuit":
        kind, system, carrier = response.split("/", 2)
        return cls(system, carrier, kind.endswith("premium"), kind == "plant_premium")


class _Loads(NamedTuple):
    """What the kernel takes for a circuit. `heating` and `cooling` name series, and are empty where it has none.

    The arrays are [block, row, lane], apart from `profiles` and `prices`, which are by hour.
    """

    heating: str
    cooling: str
    per_cooling: Floats
    profiles: Floats
    amounts: Floats
    battery: Floats
    prices: Floats


def prepare(building: Building) -> Callable[..., Totals]:
    prices = functools.cache(lambda carrier: premiums(building.carriers[carrier]))

    def simulate(totals: Totals, wanted: Sequence[str], hourly: Hourly) -> Totals:
        circuits = {name: _Circuit.of(name) for name in wanted}
        loads = {each: _loads(building, totals, each, prices) for each in dict.fromkeys(circuits.values())}
        readings = dict(zip(loads, _read(list(loads.values()), totals, hourly), strict=True))
        return {name: readings[circuit][_READINGS[name.split("/")[0]]] for name, circuit in circuits.items()}

    return simulate


def _loads(building: Building, totals: Totals, circuit: _Circuit, prices: Callable[[str], Floats]) -> _Loads:
    count = plan_count(totals)
    profiled: dict[str, Floats] = {}  # by total: W by hour, per unit of it
    stored = np.zeros((0, count))
    if circuit.carrier == ELECTRICITY and not circuit.is_at_plant:
        profiled |= {name: shape(building, name) * 1000 / HOURS for name in PURPOSES.values()}
        profiled |= {name: -sunshine(building, name) for name in totals if name.startswith("panel:")}
        if battery.TOTALS[0] in totals:
            kwh, rate, round_trip = (totals[name] for name in battery.TOTALS)
            stored = np.array([1000 * kwh, 1000 * kwh * rate, round_trip])
    per_cooling = totals.get(f"cooling_draw:{circuit.carrier}", np.zeros(count)) * (not circuit.is_at_plant)
    return _Loads(
        heating=f"{BOUGHT}/{circuit.system}/{circuit.carrier}" if circuit.system else "",
        cooling=ROOM_POWER if per_cooling.any() else "",
        per_cooling=in_blocks(per_cooling[None]),
        profiles=np.array(list(profiled.values())).reshape(-1, HOURS).T.copy(),
        amounts=in_blocks(np.array([totals[name] for name in profiled]).reshape(-1, count)),
        battery=in_blocks(stored),
        prices=prices(circuit.carrier) if circuit.is_priced else np.zeros(HOURS),
    )


def _read(circuits: Sequence[_Loads], totals: Totals, hourly: Hourly) -> Floats:
    """As [circuit, reading, plan], in kW, kWh and money."""
    from retrofront_plugins.systems import kernel

    count, names = plan_count(totals), [name for each in circuits for name in (each.heating, each.cooling) if name]
    results = aligned(len(circuits), count // LANES, 4, LANES)
    for block, (_, series) in enumerate(hourly(totals, names)):
        for own, result in zip(circuits, results, strict=True):
            heating, rooms = (series[name] if name else UNUSED for name in (own.heating, own.cooling))
            loads = heating, rooms, own.per_cooling[block, 0], own.profiles, own.amounts[block]
            kernel.meter(loads, own.battery[block], own.prices, result[block])
    return results.transpose(0, 2, 1, 3).reshape(len(circuits), 4, count) / 1000
