"""What a heating system buys, hour by hour, to meet the demand for heat and hot water."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from retrofront import Building, Floats, Hourly, Option, Part, Space
from retrofront_plugins.blocks import HOURS, LANES, UNUSED, Totals, aligned, empty_series, in_blocks, plan_count
from retrofront_plugins.systems import pumps
from retrofront_plugins.systems.carriers import parts_of
from retrofront_plugins.systems.water import hot_water
from retrofront_plugins.thermal.series import ROOM_POWER, room_power
from retrofront_plugins.thermal.settings import shape

OVERSIZE = "heating:oversize"  # kW by which the peak load was higher when the system was bought
INPUTS = (*pumps.LOSSES, "water_cut", OVERSIZE)
# What a system and its backup buy, for the rooms and for hot water. A system with no limit to its capacity has
# "hot_water_input" in place of the second, which needs no thermal model.
ENERGIES = ("heating_input", "capped_water_input", "backup_heating_input", "backup_water_input")


class Demand(NamedTuple):
    """Of one block of plans. `rooms` in W and `supply` in °C are [hour, lane].

    Hot water in W is `profiles[hour, building]` times `amounts[building, lane]`.
    """

    rooms: Floats
    supply: Floats
    profiles: Floats
    amounts: Floats

    def peak(self, with_water: bool) -> Floats:
        """W by lane."""
        from retrofront_plugins.systems import kernel

        peak = np.zeros(LANES)
        kernel.peak_load(self.rooms, self.profiles, self.amounts if with_water else UNUSED, peak)
        return peak

    def load_at(self, hour: int, with_water: bool) -> Floats:
        """W by lane."""
        return np.asarray(self.rooms[hour].clip(0) + with_water * (self.profiles[hour] @ self.amounts))


class Sizing(NamedTuple):
    """Which peak load a system is sized on."""

    with_water: bool
    is_today: bool

    @classmethod
    def of(cls, part: Part) -> "Sizing":
        """A system that stands today has a share of the peak as it is today."""
        system = part.option or part.space
        return cls(pumps.is_sized_for_water(system), part.option is None and system.states(pumps.CAPACITY_SHARE))

    @classmethod
    def named(cls, response: str) -> "Sizing":
        return cls("water" in response, "today" in response)

    @property
    def name(self) -> str:
        return "rooms" + "-and-water" * self.with_water + "-today" * self.is_today

    def peak(self, demand: Demand, today: Callable[[], Demand]) -> Floats:
        """W by lane."""
        return (today() if self.is_today else demand).peak(self.with_water)


class Bought(NamedTuple):
    """Of one block of plans. `watts` is [hour, lane] by carrier, and `kwh` is by lane for each of ENERGIES."""

    watts: dict[str, Floats]
    kwh: dict[str, Floats]


def demands(building: Building, totals: Totals, hourly: Hourly, with_supply: bool = False) -> Iterator[Demand]:
    """For each block of plans. The supply temperature is worked out only if it is asked for."""
    from retrofront_plugins.systems import kernel

    profiles = water_profile(building)[:, None]
    amounts = in_blocks(np.broadcast_to(hot_water(building, totals), (1, plan_count(totals))))
    supply = empty_series() if with_supply else UNUSED
    radiators = pumps.Radiators.of(building, hourly.baseline) if with_supply else None
    for block, (_, series) in zip(amounts, hourly(totals, [ROOM_POWER]), strict=True):
        if radiators:
            kernel.supply_temperature(room_power(series), *radiators, supply)
        yield Demand(room_power(series), supply, profiles, block)


def demand_today(building: Building, hourly: Hourly) -> Callable[[], Demand]:
    """It is simulated only if it is asked for."""
    return functools.cache(lambda: next(demands(building, hourly.baseline, hourly)))


def water_profile(building: Building) -> Floats:
    """W by hour, per kWh a year."""
    return shape(building, "hot_water") * 1000 / HOURS


def flat_water_efficiency(system: Option | Space) -> float | None:
    return system.get("hot_water_efficiency", system["efficiency"])  # type: ignore[no-any-return]


def sent_per_arriving(owner: Building) -> float:
    """The heat that leaves a plant, per heat that arrives."""
    return float(1 / (1 - owner.get("network_loss", 0.0)))


class System:
    """The heating system `name` of a building, or of its plant. Heat is counted as it arrives, after a network's loss.

    A building that a plant serves is treated as if it had its share of the plant to itself: see `plant.py`.
    """

    def __init__(self, member: Building, name: str) -> None:
        owner = member.plant or member
        part = next(part for part in parts_of(owner, "heating") if part.id == name)
        self._record = record = part.option or part.space
        self._sizing, self._backup = Sizing.of(part), pumps.backup_of(record)
        self._share_of_kw = member["floor_area"] / owner.served_area if member.plant else 1.0
        self._share_of_kw /= sent_per_arriving(owner)
        self._rates = _rates(record, owner.weather.temperature)
        self.carrier: str = record["carrier"]
        self.carnot_share: float = record.read(pumps.CARNOT_SHARE) or 0.0

    @property
    def input_per_water(self) -> Floats:
        """By hour, while it has capacity."""
        return self._rates[:, 1]

    def buy(self, demand: Demand, today: Callable[[], Demand], oversize: Floats | float = 0.0) -> Bought:
        """`oversize` is in kW by lane."""
        from retrofront_plugins.systems import kernel

        backup, sums = self._backup, aligned(len(ENERGIES), LANES)
        series = empty_series(), empty_series() if backup else UNUSED
        capacity, per_backup_heat = self._capacity(demand, today, oversize), 1 / backup["efficiency"] if backup else 0.0
        kernel.dispatch_heat(demand, self._rates, self.carnot_share, capacity, per_backup_heat, series, sums)
        watts = {self.carrier: series[0]}
        if backup and backup["carrier"] == self.carrier:
            watts[self.carrier] += series[1]
        elif backup:
            watts[backup["carrier"]] = series[1]
        return Bought(watts, dict(zip(ENERGIES, sums / 1000, strict=True)))

    def _capacity(self, demand: Demand, today: Callable[[], Demand], oversize: Floats | float) -> Floats:
        """W by lane."""
        record = self._record
        if not record.states(pumps.CAPACITY_SHARE):
            return np.full(LANES, 1000 * (record.read(pumps.CAPACITY) or 0.0) * self._share_of_kw)
        peak = self._sizing.peak(demand, today) + 1000 * oversize
        return np.asarray(record.read(pumps.CAPACITY_SHARE) * peak.clip(0))


def _rates(system: Option | Space, outdoor: Floats) -> Floats:
    """As [hour, 3]: the input per heat for the rooms and for hot water, and the source's °C."""
    from retrofront_plugins.systems.kernel import input_per_heat

    source = pumps.source_temperatures(system, outdoor)
    if system.states(pumps.CARNOT_SHARE):
        rooms = np.zeros(HOURS)  # it follows the supply temperature, which differs from plan to plan
        water = input_per_heat(system.read(pumps.TAP_TEMPERATURE), source, system.read(pumps.CARNOT_SHARE))
    else:
        rooms = water = 1 / np.interp(outdoor, *np.transpose(sorted(system["cop"] or [(0.0, system["efficiency"])])))
    if (flat := flat_water_efficiency(system)) is not None:
        water = np.full(HOURS, 1 / flat)
    return np.column_stack([rooms, water, source])
