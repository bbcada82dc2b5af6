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
from numpy.typing import NDArray

from retrofront import Building, Floats, Hourly, Key, Section, Simulation, hookimpl
from retrofront_plugins.blocks import LANES, UNUSED, Totals, empty_series, in_blocks, plan_count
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
                    figures.append((_peak(watts) if self._hour is None else watts[self._hour]) / 1000)
        return np.array(figures)

    def _size(self, sizing: Sizing, demand: Demand, today: Callable[[], Demand]) -> Floats:
        if self._hour is None:
            return sizing.peak(demand, today)
        return (today() if sizing.is_today else demand).load_at(self._hour, sizing.with_water)


def _peak(watts: Floats) -> Floats:
    """By lane, of a series that is never negative."""
    from retrofront_plugins.systems import kernel

    peak = np.zeros(LANES)
    kernel.peak_load(watts, UNUSED, UNUSED, peak)
    return peak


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
        blocks = range(-(-plan_count(totals) // LANES))
        self._with_supply = buildings[0].need_supply(names)
        self._rooms = [_zero_series() for _ in blocks]
        self._supply = [_zero_series() if self._with_supply else UNUSED for _ in blocks]
        self._water: list[Floats] = []  # kWh a year, by building and plan
        self._profiles = np.column_stack([water_profile(each.member) for each in buildings])
        self.shares = np.zeros((len(names), len(blocks) * LANES))
        for figures in buildings:
            prefix = f"{figures.member.id}/"
            own = {name.removeprefix(prefix): each for name, each in totals.items() if name.startswith(prefix)}
            self._add(figures, own, names, hourly.of(figures.member.id))

    def demands(self) -> Iterator[Demand]:
        for rooms, supply, amounts in zip(self._rooms, self._supply, in_blocks(np.array(self._water)), strict=True):
            yield Demand(rooms, supply, self._profiles, amounts)

    def _add(self, figures: _Figures, totals: Totals, names: Sequence[str], hourly: Hourly) -> None:
        """Most plans of a portfolio leave a building as in some other, so only the distinct ones are simulated."""
        distinct, places = _distinct(totals)
        blocks, lanes = np.divmod(np.resize(places, len(self._rooms) * LANES), LANES)
        building, water = figures.member, np.zeros(len(lanes))
        for block, demand in enumerate(demands(building, distinct, hourly, self._with_supply)):
            plans = np.flatnonzero(blocks == block)
            self._add_hours(demand, lanes[plans], plans)
            if names:
                self.shares[:, plans] += figures(names, demand, demand_today(building, hourly))[:, lanes[plans]]
            water[plans] = demand.amounts[0, lanes[plans]]
        self._water.append(water)

    def _add_hours(self, demand: Demand, lanes: NDArray[np.intp], plans: NDArray[np.intp]) -> None:
        """Each of the `lanes` of a building's demand goes to the matching one of the `plans`."""
        from retrofront_plugins.systems import kernel

        blocks, places = np.divmod(plans, LANES)
        for block in set(blocks.tolist()):
            # Unsigned numbers spare the loops a test for negative ones.
            source, target = (each[blocks == block].astype(np.uintp) for each in (lanes, places))
            kernel.add_heat(demand.rooms, source, self._rooms[block], target)
            if self._with_supply:
                kernel.keep_warmest(demand.supply, source, self._supply[block], target)


def _distinct(totals: Totals) -> tuple[Totals, list[int]]:
    """The distinct plans in the order in which they first appear, and each plan's place among them."""
    known: dict[tuple[float, ...], int] = {}
    places = [known.setdefault(tuple(plan), len(known)) for plan in np.array(list(totals.values())).T.tolist()]
    return dict(zip(totals, np.array(list(known)).T.copy(), strict=True)), places


def _zero_series() -> Floats:
    series = empty_series()
    series.fill(0.0)
    return series
