"""The simulations of a building's systems: what the heating buys, and what each carrier's meter then reads.

Responses and series are named "KIND/SYSTEM" or "KIND/SYSTEM/CARRIER". Each is what would be measured if that heating
system were in place.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from retrofront import Building, Floats, Hourly, Simulation, Simulator, hookimpl
from retrofront_plugins.blocks import LANES, Totals, plan_count
from retrofront_plugins.systems import dispatch, meter
from retrofront_plugins.systems.dispatch import (
    ENERGIES,
    OVERSIZE,
    Bought,
    Sizing,
    System,
    demand_today,
    demands,
    water_profile,
)
from retrofront_plugins.systems.meter import BOUGHT
from retrofront_plugins.systems.water import hot_water
from retrofront_plugins.thermal.series import ROOM_POWER


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    driven = functools.partial(Simulation, smooth=True, hourly_inputs=(ROOM_POWER,))
    metered = functools.partial(driven, inputs=meter.INPUTS, prepare=meter.prepare, hourly_inputs=meter.SERIES)
    energies = [f"{kind}/*" for kind in ENERGIES]
    return [
        driven("heat pump", dispatch.INPUTS, energies, _heating, hourly_outputs=(f"{BOUGHT}/*",)),
        driven("sizing load", ("water_cut",), ("sizing_load/*",), _sizing_load),
        Simulation("hot-water pump", ("water_cut",), ("hot_water_input/*",), _water_pump, smooth=True),
        metered("meter", outputs=("peak/*", "surplus/*", "battery_loss/*"), hourly_outputs=(f"{meter.METERED}*",)),
        metered("tariff", outputs=("premium/*", "plant_premium/*"), reads_carriers=True),
    ]


def _heating(building: Building) -> Callable[..., Any]:
    system_named = functools.cache(functools.partial(System, building))

    def blocks(totals: Totals, names: Sequence[str], hourly: Hourly) -> Iterator[dict[str, Bought]]:
        """For each block of plans: what each of the systems in these names would buy."""
        systems = {name.split("/")[1]: system_named(name.split("/")[1]) for name in names}
        with_supply, today = any(each.carnot_share for each in systems.values()), demand_today(building, hourly)
        oversizes = totals.get(OVERSIZE, np.zeros(plan_count(totals))).reshape(-1, LANES)
        for demand, oversize in zip(demands(building, totals, hourly, with_supply), oversizes, strict=True):
            yield {name: system.buy(demand, today, oversize) for name, system in systems.items()}

    def simulate(totals: Totals, wanted: Sequence[str], hourly: Hourly) -> Any:
        picked = ({name: _pick(bought, name) for name in wanted} for bought in blocks(totals, wanted, hourly))
        if wanted[0].startswith(BOUGHT):
            return picked
        every = list(picked)
        return {name: np.concatenate([block[name] for block in every]) for name in wanted}

    return simulate


def _pick(bought: dict[str, Bought], name: str) -> Floats:
    kind, system, *carrier = name.split("/", 2)
    return bought[system].watts[carrier[0]] if kind == BOUGHT else bought[system].kwh[kind]


def _sizing_load(building: Building) -> Callable[..., Totals]:
    """In kW, by the name of a `Sizing`."""

    def simulate(totals: Totals, wanted: Sequence[str], hourly: Hourly) -> Totals:
        today, blocks = demand_today(building, hourly), demands(building, totals, hourly)
        watts = np.hstack([[Sizing.named(name).peak(demand, today) for name in wanted] for demand in blocks])
        return dict(zip(wanted, watts / 1000, strict=True))

    return simulate


def _water_pump(building: Building) -> Simulator:
    @functools.cache
    def input_per_water(name: str) -> float:
        return float(np.average(System(building, name.split("/")[1]).input_per_water, weights=water_profile(building)))

    return lambda totals, wanted: {name: hot_water(building, totals) * input_per_water(name) for name in wanted}
