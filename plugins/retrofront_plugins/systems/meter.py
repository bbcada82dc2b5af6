"""A carrier's meter, hour by hour: its peak, the solar electricity that is not used, a battery, and tariffs."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from retrofront import Building, Floats, Hourly
from retrofront_plugins.blocks import HOURS, LANES, UNUSED, Totals, aligned, empty_series, in_blocks, plan_count
from retrofront_plugins.systems import battery
from retrofront_plugins.systems.carriers import ELECTRICITY, parts_of, runs_on
from retrofront_plugins.systems.electricity import PURPOSES
from retrofront_plugins.systems.solar import sunshine
from retrofront_plugins.systems.tariffs import premiums
from retrofront_plugins.thermal.series import ROOM_POWER
from retrofront_plugins.thermal.settings import shape

BOUGHT = "heating_bought"  # the series "heating_bought/SYSTEM/CARRIER", in W
METERED = "bought/"  # the series "bought/CARRIER": W that the meter counts, with today's heating system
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


def prepare(building: Building) -> Callable[..., Totals | Iterator[Totals]]:
    prices = functools.cache(lambda carrier: premiums(building.carriers[carrier]))

    def simulate(totals: Totals, wanted: Sequence[str], hourly: Hourly) -> Totals | Iterator[Totals]:
        if wanted[0].startswith(METERED):
            today = [_loads(building, totals, _today(building, name.removeprefix(METERED)), prices) for name in wanted]
            return (dict(zip(wanted, bought, strict=True)) for _, bought in _blocks(today, totals, hourly, True))
        circuits = {name: _Circuit.of(name) for name in wanted}
        loads = {each: _loads(building, totals, each, prices) for each in dict.fromkeys(circuits.values())}
        readings = dict(zip(loads, _read(list(loads.values()), totals, hourly), strict=True))
        return {name: readings[circuit][_READINGS[name.split("/")[0]]] for name, circuit in circuits.items()}

    return simulate


def _today(building: Building, carrier: str) -> _Circuit:
    heats = any(part.option is None and carrier in runs_on(part) for part in parts_of(building, "heating"))
    return _Circuit("keep" if heats else "", carrier, is_priced=False, is_at_plant=False)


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
    return np.concatenate([readings for readings, _ in _blocks(circuits, totals, hourly, False)], axis=2) / 1000


def _blocks(
    circuits: Sequence[_Loads], totals: Totals, hourly: Hourly, with_hours: bool
) -> Iterator[tuple[Floats, list[Floats]]]:
    """For each block: the readings as [circuit, reading, lane], and on request the W that each circuit buys."""
    from retrofront_plugins.systems import kernel

    names = [name for each in circuits for name in (each.heating, each.cooling) if name]
    for block, (_, series) in enumerate(hourly(totals, names)):
        readings, bought = (
            aligned(len(circuits), 4, LANES),
            [empty_series() if with_hours else UNUSED for _ in circuits],
        )
        for own, own_readings, own_bought in zip(circuits, readings, bought, strict=True):
            heating, rooms = (series[name] if name else UNUSED for name in (own.heating, own.cooling))
            loads = heating, rooms, own.per_cooling[block, 0], own.profiles, own.amounts[block]
            kernel.meter(loads, own.battery[block], own.prices, own_readings, own_bought)
        yield readings, bought
