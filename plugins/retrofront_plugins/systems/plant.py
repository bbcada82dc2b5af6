"""The peak of a shared plant.

The buildings' peaks do not coincide, so the plant's is not their sum. It is split in two. Each building answers for
its load in one cold hour of the plant's weather, and the plant for what its true peak exceeds their sum by. The
total is exact, and nearly all of it belongs to single buildings, which lets a portfolio be solved one at a time.

"plant_load/SYSTEM" is kW of heat for the rooms if SYSTEM is empty, and otherwise the kW that the system buys.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from retrofront import Building, Floats, Key, Section, Simulation, Simulator, hookimpl
from retrofront_plugins.systems.balance import input_per_heat
from retrofront_plugins.systems.water import hot_water
from retrofront_plugins.thermal.settings import HOURS
from retrofront_plugins.thermal.zone import INPUTS, Totals, Zone

_INPUTS, _OUTPUTS = (*INPUTS, "water_cut"), ("plant_load/*",)
_PLANS_AT_ONCE = 256


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "plant": [Key("network_loss", "share", "of the plant's heat that never arrives", default=0.0, low=0, high=0.8)]
    }


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    return [
        Simulation("plant share", _INPUTS, _OUTPUTS, _share, smooth=True),
        Simulation("plant", _INPUTS, _OUTPUTS, _excess, for_plants=True, smooth=True),
    ]


def _design_hour(plant: Building) -> int:
    """The coldest hour without sun, with the hours before it counted for the buildings' lag."""
    weather = plant.weather
    felt = sum(np.roll(weather.temperature, lag) * 0.6**lag for lag in range(6))
    return int(np.where(weather.total > 0, np.inf, felt).argmin())


def _loads(zone: Zone, building: Building, totals: Totals, name: str, hours: slice) -> Floats:
    """kW by hour and plan."""
    count = len(totals["h_ventilation"])
    heat = np.hstack([power[hours].clip(0) for power, _ in zone.hourly(totals)])[:, :count] / 1000
    if not (system := name.split("/")[1]):
        return np.asarray(heat)
    heating, water = input_per_heat(building, system)
    return np.asarray(heat * heating[hours, None] + water[hours, None] * hot_water(building, totals) / 1000)


def _share(building: Building) -> Simulator:
    zone, hour = Zone(building), _design_hour(building.plant or building)
    return lambda totals, wanted: {n: _loads(zone, building, totals, n, slice(hour, hour + 1))[0] for n in wanted}


def _excess(plant: Building, *served: Building) -> Simulator:
    zones, hour = [Zone(building) for building in served], _design_hour(plant)

    def chunks(totals: Totals, name: str) -> Iterator[Floats]:
        count = len(next(iter(totals.values())))
        for start in range(0, count, _PLANS_AT_ONCE):
            total = np.zeros((min(_PLANS_AT_ONCE, count - start), HOURS))
            for zone, building in zip(zones, served, strict=True):
                own = {
                    k.split("/", 1)[1]: v[start : start + len(total)]
                    for k, v in totals.items()
                    if k.split("/")[0] == building.id
                }
                distinct, places = np.unique(np.array(list(own.values())), axis=1, return_inverse=True)
                loads = _loads(zone, building, dict(zip(own, distinct, strict=True)), name, slice(None))
                total += np.ascontiguousarray(loads.T)[places.ravel()]
            yield total.max(axis=1) - total[:, hour]

    def simulate(totals: Totals, wanted: Sequence[str]) -> dict[str, Floats]:
        return {name: np.concatenate(list(chunks(totals, name))) for name in wanted}

    return simulate
