"""The compiled hours of the systems, for one block of plans. Series are [hour, lane], and powers are in W.

A load that follows fixed profiles is given as `profiles[hour, k]` and `amounts[k, lane]`, whose products add up.
"""

from typing import Any

from retrofront import Floats, compiled
from retrofront_plugins.blocks import WARM_UP
from retrofront_plugins.lanes import any_positive, larger, load, root, smaller, spread, store

_ZERO_CELSIUS = 273.15
_LEAST_LIFT = 20.0  # K: a compressor needs some difference in pressure, however mild the day
PER_HEAT, PER_WATER, SOURCE = range(3)  # columns of `rates`
ROOMS, WATER, BACKUP_ROOMS, BACKUP_WATER = range(4)  # rows of `sums`
WH, WATTS, ROUND_TRIP = range(3)  # rows of `battery`


def input_per_heat(supply: Any, source: Any, carnot_share: Any) -> Any:
    """1 / COP, from °C. A heat pump is never worse than its own heating rod. It takes lanes or arrays."""
    return smaller(larger(supply - source, _LEAST_LIFT) / (carnot_share * (supply + _ZERO_CELSIUS)), 1.0)


_input_per_heat = compiled(input_per_heat)


@compiled
def supply_temperature(rooms: Floats, room: float, rise: float, design_load: float, supply: Floats) -> None:
    """`supply` becomes the °C that the radiators need. What they give grows with its rise to the power of 4/3."""
    per_watt = 1 / design_load
    for hour in range(len(rooms)):
        share = larger(load(rooms, hour) * per_watt, 0.0)
        if any_positive(share):  # roots are slow
            share = root(share) * root(root(share))
        store(supply, hour, room + rise * share)


@compiled
def peak_load(rooms: Floats, profiles: Floats, amounts: Floats, peak: Floats) -> None:
    """`peak[lane]` becomes the most heat for the rooms and hot water in any hour."""
    most = spread(0.0)
    for hour in range(len(rooms)):
        most = larger(most, larger(load(rooms, hour), 0.0) + _profiled(profiles, amounts, hour))
    store(peak, 0, most)


@compiled
def add_heat(rooms: Floats, lanes: Any, total: Floats, places: Any) -> None:
    """Add the heat in each of the `lanes` of `rooms` to the matching one of the `places` in `total`."""
    for hour in range(len(rooms)):
        for each in range(len(lanes)):
            total[hour, places[each]] += max(rooms[hour, lanes[each]], 0.0)


@compiled
def keep_warmest(supply: Floats, lanes: Any, warmest: Floats, places: Any) -> None:
    """Raise each of the `places` in `warmest` to the matching one of the `lanes` of `supply`."""
    for hour in range(len(supply)):
        for each in range(len(lanes)):
            warmest[hour, places[each]] = max(warmest[hour, places[each]], supply[hour, lanes[each]])


@compiled
def dispatch_heat(
    demand: tuple[Floats, Floats, Floats, Floats],
    rates: Floats,
    carnot_share: float,
    capacity: Floats,
    per_backup_heat: float,
    bought: tuple[Floats, Floats],
    sums: Floats,
) -> None:
    """Split the heat between a system and its backup. Hot water comes first.

    `demand` is the rooms' power, their supply in °C, and the profiles and amounts of hot water. `rates[hour]` holds
    the input per heat for the rooms and for hot water, and the source's °C. A `carnot_share` replaces the first.
    `bought` gets the series of the system and, if it is not empty, of the backup. `sums` gets rows of Wh bought:
    by the system for the rooms and for hot water, and then the same by the backup.
    """
    (rooms, supply, profiles, amounts), (by_system, by_backup) = demand, bought
    sums[:] = 0.0
    for hour in range(len(rooms)):
        water = _profiled(profiles, amounts, hour)
        if len(by_backup):
            beyond = larger(water - load(capacity, 0), 0.0)
            water -= beyond
            _book(by_backup, hour, sums, BACKUP_WATER, beyond * per_backup_heat, True)
        _book(by_system, hour, sums, WATER, water * rates[hour, PER_WATER], True)
        heat = larger(load(rooms, hour), 0.0)
        if not any_positive(heat):
            continue
        if len(by_backup):
            beyond = larger(heat + water - load(capacity, 0), 0.0)
            heat -= beyond
            _book(by_backup, hour, sums, BACKUP_ROOMS, beyond * per_backup_heat, False)
        if carnot_share:
            heat_input = heat * _input_per_heat(load(supply, hour), rates[hour, SOURCE], carnot_share)
        else:
            heat_input = heat * rates[hour, PER_HEAT]
        _book(by_system, hour, sums, ROOMS, heat_input, False)


@compiled
def _book(series: Floats, hour: int, sums: Floats, row: int, watts: Any, is_first: bool) -> None:
    """Add to a yearly sum, and to the hour, which the first entry overwrites."""
    store(series, hour, watts if is_first else load(series, hour) + watts)
    store(sums, row, load(sums, row) + watts)


@compiled
def meter(
    loads: tuple[Floats, Floats, Floats, Floats, Floats],
    battery: Floats,
    prices: Floats,
    results: Floats,
    bought: Floats,
) -> None:
    """`results` gets rows of the peak that is bought, the Wh exported, the Wh lost in the battery, and Wh · `prices`.

    `loads` are what the heating buys, the rooms' power, the input per W of their cooling, and the profiles and amounts
    of all else, with solar panels negative. The first two may be empty. So may `battery`, whose rows are its Wh,
    its W, and the share that comes out again. It loses as it charges.
    `bought` gets the W of each hour, unless it is empty.
    """
    (heating, rooms, per_cooling, profiles, amounts), count, zero = loads, len(prices), spread(0.0)
    peak, exported, lost, paid = zero, zero, zero, zero
    stored, per_stored = zero, 1 / load(battery, ROUND_TRIP) if len(battery) else zero
    for step in range(-WARM_UP if len(battery) else 0, count):
        hour = step + count if step < 0 else step
        if step == 0:
            peak, exported, lost, paid = zero, zero, zero, zero
        net = _profiled(profiles, amounts, hour)
        if len(heating):
            net += load(heating, hour)
        if len(rooms):
            net -= smaller(load(rooms, hour), zero) * load(per_cooling, 0)
        if len(battery):
            # What it takes in, or negative: what it gives out.
            flow = smaller(zero - net, smaller(load(battery, WATTS), (load(battery, WH) - stored) * per_stored))
            flow = larger(flow, zero - smaller(load(battery, WATTS), stored))
            stored += smaller(flow, flow * load(battery, ROUND_TRIP))
            net, lost = net + flow, lost + flow
        drawn = larger(net, zero)
        if len(bought):
            store(bought, hour, drawn)
        peak, exported, paid = larger(peak, drawn), exported + (drawn - net), paid + drawn * prices[hour]
    for row, value in enumerate((peak, exported, lost, paid)):
        store(results, row, value)


@compiled
def _profiled(profiles: Floats, amounts: Floats, hour: int) -> Any:
    watts = spread(0.0)
    for each in range(len(amounts)):
        watts += profiles[hour, each] * load(amounts, each)
    return watts
