"""A shared plant, whose figures are not the sums of its buildings'.

Their peaks do not coincide, the network needs the warmest supply of them all, and they share the capacity. So each
figure is split in two. Each building answers for its *share*: what it would take if it had its part of the plant to
itself, and of a peak, its load in one cold hour of the plant's weather. The plant answers for what the true figure
lies above their sum, "plant_more/FIGURE", or below it, "plant_less/FIGURE". The total is exact, and nearly all of it
belongs to single buildings, which lets a portfolio be solved one at a time.

The peaks, in kW, are named as below. For them the plant's "more" has the figure's own name.
- "plant_load/": heat for the rooms, and "plant_size/SIZING" for any other load that it is sized on;
- "plant_load/SYSTEM": what the system buys of its own carrier, and "plant_load/SYSTEM/CARRIER" of its backup's.
"""

import functools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from retrofront import Building, Floats, Hourly, Key, Section, Simulation, hookimpl
from retrofront_plugins.blocks import HOURS, LANES, UNUSED, Totals, in_blocks, plan_count
from retrofront_plugins.systems import dispatch
from retrofront_plugins.systems.dispatch import ENERGIES, Demand, Sizing, System, demand_today, demands, water_profile
from retrofront_plugins.systems.tariffs import premiums
from retrofront_plugins.thermal.series import ROOM_POWER

MORE, LESS = "plant_more/", "plant_less/"
_PLANS_AT_ONCE = 8 * LANES
_ROUNDING = 1e-12


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "plant": [Key("network_loss", "share", "of the plant's heat that never arrives", default=0.0, low=0, high=0.8)]
    }


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    driven = functools.partial(Simulation, inputs=dispatch.INPUTS, smooth=True, hourly_inputs=(ROOM_POWER,))
    of_plant = functools.partial(driven, prepare=_remainders, for_plants=True)
    energies = [f"{side}{kind}/*" for side in (MORE, LESS) for kind in ENERGIES]
    return [
        driven("plant share", outputs=("plant_load/*", "plant_size/*"), prepare=_shares),
        of_plant("plant", outputs=("plant_load/*", "plant_size/*", f"{LESS}plant_load/*", *energies)),
        of_plant("tariff of a plant", outputs=[f"{side}plant_premium/*" for side in (MORE, LESS)], reads_carriers=True),
    ]


def _design_hour(plant: Building) -> int:
    """The coldest hour without sun, with the hours before it counted for the buildings' lag."""
    weather = plant.weather
    felt = sum(np.roll(weather.temperature, lag) * 0.6**lag for lag in range(6))
    return int(np.where(weather.total > 0, np.inf, felt).argmin())


class _Figures:
    """Works out figures from the demand: the shares of a building that a plant serves, or the plant's true ones."""

    def __init__(self, member: Building) -> None:
        self.member = member
        self._hour = None if member.serves else _design_hour(member.plant or member)
        self._system = functools.cache(functools.partial(System, member))

    def need_supply(self, names: Sequence[str]) -> bool:
        return any(self._system(system).carnot_share for system in _systems_in(names))

    def __call__(self, names: Sequence[str], demand: Demand, today: Callable[[], Demand]) -> Floats:
        """As [name, lane]."""
        bought = {system: self._system(system).buy(demand, today) for system in _systems_in(names)}
        figures = []
        for name in names:
            kind, system, *carrier = name.split("/", 2)
            if _is_size(name):
                figures.append(self._size(Sizing.named(name), demand, today) / 1000)
            elif kind in ENERGIES:
                figures.append(bought[system].kwh[kind])
            else:
                watts = bought[system].watts[carrier[0] if carrier else self._system(system).carrier]
                if kind == "plant_premium":
                    figures.append(premiums(self.member.carriers[carrier[0]]) @ watts / 1000)
                else:
                    figures.append((watts.max(axis=0) if self._hour is None else watts[self._hour]) / 1000)
        return np.array(figures)

    def _size(self, sizing: Sizing, demand: Demand, today: Callable[[], Demand]) -> Floats:
        if self._hour is None:
            return sizing.peak(demand, today)
        return (today() if sizing.is_today else demand).load_at(self._hour, sizing.with_water)


def _is_size(name: str) -> bool:
    return name == "plant_load/" or name.startswith("plant_size/")


def _systems_in(names: Sequence[str]) -> set[str]:
    return {name.split("/")[1] for name in names if not _is_size(name)}


def _shares(building: Building) -> Callable[..., Totals]:
    figures = _Figures(building)

    def simulate(totals: Totals, wanted: Sequence[str], hourly: Hourly) -> Totals:
        blocks, today = demands(building, totals, hourly, figures.need_supply(wanted)), demand_today(building, hourly)
        return dict(zip(wanted, np.hstack([figures(wanted, demand, today) for demand in blocks]), strict=True))

    return simulate


def _remainders(plant: Building, *served: Building) -> Callable[..., Totals]:
    of_plant, of_buildings = _Figures(plant), [_Figures(building) for building in served]

    def simulate(totals: Totals, wanted: Sequence[str], hourly: Hourly) -> Totals:
        figure_of = {name: name.removeprefix(MORE).removeprefix(LESS) for name in wanted}
        names = list(dict.fromkeys(figure_of.values()))
        today = functools.cache(lambda: next(_Network(of_buildings, hourly.baseline, [], hourly).demands()))
        remainders = []
        for start in range(0, plan_count(totals), _PLANS_AT_ONCE):
            some = {name: each[start : start + _PLANS_AT_ONCE] for name, each in totals.items()}
            network = _Network(of_buildings, some, names, hourly)
            true = np.hstack([of_plant(names, demand, today) for demand in network.demands()])
            remainder = true - network.shares
            remainders.append(np.where(np.abs(remainder) > _ROUNDING * np.abs(true), remainder, 0.0))
        more = dict(zip(names, np.hstack(remainders), strict=True))
        return {name: (more[figure_of[name]] * (-1 if name.startswith(LESS) else 1)).clip(0) for name in wanted}

    return simulate


class _Network:
    """The demand of all buildings together in some plans, and the sums of their `shares` as [name, plan]."""

    def __init__(self, buildings: Sequence[_Figures], totals: Totals, names: Sequence[str], hourly: Hourly) -> None:
        count = -(-plan_count(totals) // LANES) * LANES
        self._with_supply = buildings[0].need_supply(names)
        self._rooms = np.zeros((count, HOURS))
        self._supply = np.zeros((count if self._with_supply else 0, HOURS))
        self._water: list[Floats] = []  # kWh a year, by building and plan
        self._profiles = np.column_stack([water_profile(each.member) for each in buildings])
        self.shares = np.zeros((len(names), count))
        for figures in buildings:
            prefix = f"{figures.member.id}/"
            own = {name.removeprefix(prefix): each for name, each in totals.items() if name.startswith(prefix)}
            self._add(figures, own, names, hourly.of(figures.member.id))

    def demands(self) -> Iterator[Demand]:
        for block, amounts in enumerate(in_blocks(np.array(self._water))):
            plans = slice(block * LANES, (block + 1) * LANES)
            supply = self._supply[plans].T.copy() if self._with_supply else UNUSED
            yield Demand(self._rooms[plans].T.copy(), supply, self._profiles, amounts)

    def _add(self, figures: _Figures, totals: Totals, names: Sequence[str], hourly: Hourly) -> None:
        """Most plans of a portfolio leave a building as in some other, so only the distinct ones are simulated."""
        distinct, places = np.unique(np.array(list(totals.values())), axis=1, return_inverse=True)
        blocks, lanes = np.divmod(np.resize(places.ravel(), len(self._rooms)), LANES)
        building, water = figures.member, np.zeros(len(self._rooms))
        own = demands(building, dict(zip(totals, distinct, strict=True)), hourly, self._with_supply)
        for block, demand in enumerate(own):
            plans = np.flatnonzero(blocks == block)
            used = slice(lanes[plans].max() + 1)
            self._rooms[plans] += demand.rooms[:, used].T.copy().clip(0)[lanes[plans]]
            if self._with_supply:
                self._supply[plans] = np.maximum(self._supply[plans], demand.supply[:, used].T.copy()[lanes[plans]])
            if names:
                self.shares[:, plans] += figures(names, demand, demand_today(building, hourly))[:, lanes[plans]]
            water[plans] = demand.amounts[0, lanes[plans]]
        self._water.append(water)
