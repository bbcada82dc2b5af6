"""The compiled year, for blocks of plans.

The kernels take:
- `rows[row, lane]`: the coefficients named below, then the m² of each surface in the sun;
- `hours[hour, column]`: the columns named below;
- `sun[hour, surface]` in W/m², and `is_dark[hour]` where that is all 0;
- `opens`: the °C of the air at which the first and the second vent open. It is empty in a building without vents.

Within an hour the network is linear. So the air is first left to drift, and the power that then takes it to a
temperature has a closed form. A vent, which is the bypass or the open windows, is such a power too: it carries off
its conductance times the air's rise above outdoors. It opens just as far as holds the air at its threshold, so
nothing steps when a total changes.
"""

from typing import Any

from retrofront import Floats, compiled
from retrofront_plugins.blocks import WARM_UP
from retrofront_plugins.lanes import larger, load, smaller, spread, store
from retrofront_plugins.thermal.settings import NO_COOLING

# Rows. `AIR + PER_SUN` holds the K by which a W of sun raises the air, and `MASS + PER_SUN` the mass at the hour's end.
# Likewise per K that the mass lies above outdoors, per W of internal gains, and per W from the soil.
AIR, MASS = 0, 4
PER_MASS, PER_INTERNAL, PER_SUN, PER_SOIL = range(4)
RISE = 8  # K of mass per K that a power raises the air
WATTS = 9  # W per K that it raises the air
COOLED = 10  # the share of the needed cooling that is supplied
H_GROUND, H_WAVE = 11, 12  # W/K of the soil, for the columns MEAN_ABOVE and WAVE
FIRST_OPEN, BOTH_OPEN = 13, 14  # the share of the air's rise above outdoors that is left with those vents wide open
H_WHILE_COOLING = 15  # W/K of the vents that open at or below the cooling set point
SURFACES = 16
# Columns: °C outdoors, W of internal gains, the set points in °C, and the two `ground.soil_differences` in K.
OUTDOOR, INTERNAL, HEAT_TO, COOL_TO, MEAN_ABOVE, WAVE = range(6)


@compiled
def yearly(blocks: Floats, hours: Floats, sun: Floats, is_dark: Any, opens: Floats, results: Floats) -> None:
    """Without cooling: `results[block, 0 or 1, lane]` become the heat in Wh and its peak in W."""
    count, zero = len(hours), spread(0.0)
    has_soil, has_vents = hours.shape[1] > MEAN_ABOVE, len(opens) > 0
    for block in range(len(blocks)):
        rows = blocks[block]
        mass, heat, peak = spread(hours[count - WARM_UP, HEAT_TO]), zero, zero
        for step in range(-WARM_UP, count):
            hour = step + count if step < 0 else step
            if step == 0:
                heat, peak = zero, zero
            outdoor = hours[hour, OUTDOOR]
            air, mass = _drift(rows, mass, outdoor, hours[hour, INTERNAL])
            if has_soil:
                air, mass = _soil(rows, hours[hour, MEAN_ABOVE], hours[hour, WAVE], air, mass)
            if not is_dark[hour]:
                air, mass = _shine(rows, sun, hour, air, mass)
            rise = larger(hours[hour, HEAT_TO] - outdoor - air, zero)
            heat, peak = heat + rise, larger(peak, rise)
            if has_vents:
                rise += _vented(rows, air, opens[0] - outdoor, opens[1] - outdoor) - air
            mass += load(rows, RISE) * rise
        store(results[block], 0, heat * load(rows, WATTS))
        store(results[block], 1, peak * load(rows, WATTS))


@compiled
def hourly(
    rows: Floats, hours: Floats, sun: Floats, is_dark: Any, opens: Floats, series: tuple[Floats, Floats, Floats]
) -> None:
    """For one block. `series` become, as [hour, lane]: the rooms' power in W, negative for cooling, the air's °C, and
    the W that the vents carry off. The last two may be empty.
    """
    (power, indoor, vented), count = series, len(hours)
    has_soil, has_vents, has_cooling = hours.shape[1] > MEAN_ABOVE, len(opens) > 0, hours[0, COOL_TO] < NO_COOLING
    mass = spread(hours[count - WARM_UP, HEAT_TO])
    for step in range(-WARM_UP, count):
        hour = step + count if step < 0 else step
        outdoor = hours[hour, OUTDOOR]
        air, mass = _drift(rows, mass, outdoor, hours[hour, INTERNAL])
        if has_soil:
            air, mass = _soil(rows, hours[hour, MEAN_ABOVE], hours[hour, WAVE], air, mass)
        if not is_dark[hour]:
            air, mass = _shine(rows, sun, hour, air, mass)
        rise = larger(hours[hour, HEAT_TO] - outdoor - air, 0.0)
        store(power, hour, load(rows, WATTS) * rise)
        if has_vents:
            rise += _vented(rows, air, opens[0] - outdoor, opens[1] - outdoor) - air
        if has_cooling:
            cool_to = hours[hour, COOL_TO] - outdoor
            needed = load(rows, WATTS) * (air - cool_to) - load(rows, H_WHILE_COOLING) * max(cool_to, 0.0)
            store(power, hour, load(power, hour) - load(rows, COOLED) * larger(needed, 0.0))
            rise -= load(rows, COOLED) * larger(air + rise - cool_to, 0.0)
        mass += load(rows, RISE) * rise
        if len(indoor):
            store(indoor, hour, outdoor + air + rise)
        if len(vented):
            store(vented, hour, load(power, hour) - load(rows, WATTS) * rise)


@compiled
def _drift(rows: Floats, mass: Any, outdoor: float, internal: float) -> tuple[Any, Any]:
    """With no power, sun or soil: the air above outdoors, and the mass's °C at the end of the hour."""
    above = mass - outdoor
    air = load(rows, AIR + PER_INTERNAL) * internal + load(rows, AIR + PER_MASS) * above
    return air, outdoor + load(rows, MASS + PER_INTERNAL) * internal + load(rows, MASS + PER_MASS) * above


@compiled
def _soil(rows: Floats, mean_above: float, wave: float, air: Any, mass: Any) -> tuple[Any, Any]:
    watts = load(rows, H_GROUND) * mean_above + load(rows, H_WAVE) * wave
    return air + load(rows, AIR + PER_SOIL) * watts, mass + load(rows, MASS + PER_SOIL) * watts


@compiled
def _shine(rows: Floats, sun: Floats, hour: int, air: Any, mass: Any) -> tuple[Any, Any]:
    watts = spread(0.0)
    for surface in range(sun.shape[1]):
        watts += sun[hour, surface] * load(rows, SURFACES + surface)
    return air + load(rows, AIR + PER_SUN) * watts, mass + load(rows, MASS + PER_SUN) * watts


@compiled
def _vented(rows: Floats, air: Any, first_opens: float, second_opens: float) -> Any:
    """The air after the vents have worked. All temperatures are in K above outdoors.

    Wide open, a vent takes the air towards outdoors. Where that would warm it, `smaller` keeps the vent shut.
    """
    with_first = larger(air * load(rows, FIRST_OPEN), first_opens)
    with_both = larger(air * load(rows, BOTH_OPEN), second_opens)
    return smaller(air, smaller(with_first, with_both))


@compiled
def summarise(power: Floats, indoor: Floats, comfort: float, results: Floats) -> None:
    """`results` gets rows of heat in Wh, its peak in W, cooling in Wh, and K·h above `comfort` °C."""
    zero = spread(0.0)
    heat, peak, cooling, too_warm = zero, zero, zero, zero
    for hour in range(len(power)):
        watts = load(power, hour)
        heat += larger(watts, zero)
        cooling -= smaller(watts, zero)
        peak = larger(peak, watts)
        too_warm += larger(load(indoor, hour) - comfort, zero)
    for row, value in enumerate((heat, peak, cooling, too_warm)):
        store(results, row, value)
