"""The compiled year, for blocks of LANES plans at once.

Both kernels take:
- `plans[block, row, lane]`: the rows AIR to COOLED below, then the m² of each surface in the sun;
- `hours[hour]`: outdoor °C, internal gains in W, and the heating and cooling set points in °C;
- `sun[hour, surface]` in W/m².

Within an hour the network is linear, so the power that holds the set point has a closed form.
"""

from typing import Any

import numpy as np

from retrofront import Floats, compiled
from retrofront_plugins.thermal.lanes import larger, load, spread, store

WARM_UP = 720  # hours
AIR = 0  # three rows: K of air above outdoors, per K of mass above outdoors, per W internal, per W solar
MASS = 3  # three rows: the same for the mass at the end of the hour
RISE = 6  # K of mass per K that heating raises the air
WATTS = 7  # W of heating per K that it raises the air
COOLED = 8  # the share of the needed cooling that is supplied
SURFACES = 9


@compiled
def yearly(plans: Floats, hours: Floats, sun: Floats, results: Floats) -> None:
    """Without cooling: `results[block, 0 or 1, lane]` become the heat in Wh and its peak in W."""
    count, zero = len(hours), spread(0.0)
    dark = np.abs(sun).sum(axis=1) == 0
    for block in range(len(plans)):
        rows = plans[block]
        mass, heat, peak = spread(hours[count - WARM_UP, 2]), zero, zero
        for step in range(-WARM_UP, count):
            hour = step + count if step < 0 else step
            if step == 0:
                heat, peak = zero, zero
            air, mass = _drift(rows, mass, hours[hour, 0], hours[hour, 1])
            if not dark[hour]:
                air, mass = _shine(rows, sun, hour, air, mass)
            rise = larger(spread(hours[hour, 2] - hours[hour, 0]) - air, zero)
            mass, heat, peak = mass + load(rows[RISE]) * rise, heat + rise, larger(peak, rise)
        store(results[block, 0], heat * load(rows[WATTS]))
        store(results[block, 1], peak * load(rows[WATTS]))


@compiled
def hourly(rows: Floats, hours: Floats, sun: Floats, power: Floats, indoor: Floats) -> None:
    """For one block: `power[hour, lane]` becomes W, negative for cooling, and `indoor` the air's °C."""
    count, zero = len(hours), spread(0.0)
    mass = spread(hours[count - WARM_UP, 2])
    for step in range(-WARM_UP, count):
        hour = step + count if step < 0 else step
        air, mass = _drift(rows, mass, hours[hour, 0], hours[hour, 1])
        air, mass = _shine(rows, sun, hour, air, mass)
        air = air + spread(hours[hour, 0])
        too_warm = larger(air - spread(hours[hour, 3]), zero)
        rise = larger(spread(hours[hour, 2]) - air, zero) - load(rows[COOLED]) * too_warm
        mass = mass + load(rows[RISE]) * rise
        store(power[hour], rise * load(rows[WATTS]))
        store(indoor[hour], air + rise)


@compiled
def _drift(rows: Floats, mass: Any, outdoor: float, internal: float) -> tuple[Any, Any]:
    """With no heating and no sun: the air above outdoors, and the mass at the end of the hour."""
    above, gains = mass - spread(outdoor), spread(internal)
    air = load(rows[AIR + 1]) * gains + load(rows[AIR]) * above
    return air, spread(outdoor) + load(rows[MASS + 1]) * gains + load(rows[MASS]) * above


@compiled
def _shine(rows: Floats, sun: Floats, hour: int, air: Any, mass: Any) -> tuple[Any, Any]:
    solar = spread(0.0)
    for surface in range(sun.shape[1]):
        solar = solar + spread(sun[hour, surface]) * load(rows[SURFACES + surface])
    return air + load(rows[AIR + 2]) * solar, mass + load(rows[MASS + 2]) * solar


@compiled
def summarise(power: Floats, indoor: Floats, comfort: float, results: Floats) -> None:
    """`results` gets rows of heat in Wh, its peak in W, cooling in Wh, and K·h above `comfort` °C."""
    zero = spread(0.0)
    heat, peak, cooling, too_warm = zero, zero, zero, zero
    for hour in range(len(power)):
        watts = load(power[hour])
        heat, peak, cooling = heat + larger(watts, zero), larger(peak, watts), cooling + larger(zero - watts, zero)
        too_warm = too_warm + larger(load(indoor[hour]) - spread(comfort), zero)
    for row, value in enumerate((heat, peak, cooling, too_warm)):
        store(results[row], value)


@compiled
def meter(power: Floats, profiles: Floats, amounts: Floats, prices: Floats, results: Floats) -> None:
    """Sum a load hour by hour. `results` gets rows of Wh drawn, Wh left over, the peak in W, and Wh · `prices`.

    The load is heating · `profiles[hour, 0]` + cooling · `amounts[0]`, plus each other profile times its amount.
    """
    zero = spread(0.0)
    drawn, surplus, peak, paid = zero, zero, zero, zero
    for hour in range(len(power)):
        watts = load(power[hour])
        net = larger(watts, zero) * spread(profiles[hour, 0]) + larger(zero - watts, zero) * load(amounts[0])
        for other in range(1, len(amounts)):
            net = net + spread(profiles[hour, other]) * load(amounts[other])
        drawn, surplus, peak = drawn + larger(net, zero), surplus + larger(zero - net, zero), larger(peak, net)
        paid = paid + larger(net, zero) * spread(prices[hour])
    for row, value in enumerate((drawn, surplus, peak, paid)):
        store(results[row], value)
