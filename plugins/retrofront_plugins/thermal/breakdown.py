"""Where the heat goes, and when: the charts of the report."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from retrofront import Building, Detail, Floats, Hourly, PlanView, Simulation, hookimpl
from retrofront_plugins.blocks import HOURS, Totals, plan_count
from retrofront_plugins.thermal.series import INDOOR, SERIES, VENTED, room_power
from retrofront_plugins.thermal.sunlight import SUNLIT, Sunlight, sunlit

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_BALANCE = (
    *("In: heating", "In: people, appliances", "In: sun"),
    *("Out: roof, walls, floor", "Out: windows", "Out: air", "Out: cooling"),
)


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    inputs = ("h_opaque", "h_window", "h_ventilation", *SUNLIT)
    return [Simulation("breakdown", inputs, ("breakdown/*",), _prepare, smooth=True, hourly_inputs=SERIES)]


@hookimpl
def retrofront_details() -> list[Detail]:
    return [
        Detail(
            "heat_balance",
            "Where heat comes from, and where it goes",
            "kWh/y",
            "bars",
            functools.partial(_bars, _BALANCE),
        ),
        Detail("monthly_heat", "Heat month by month", "kWh", "bars", functools.partial(_bars, _MONTHS)),
    ]


def _bars(labels: Sequence[str], plan: PlanView) -> dict[str, Any]:
    cools = any(building["cooling_setpoint"] is not None for building in plan.study.buildings)
    return {label: plan.mean(f"breakdown/{label}") for label in labels if cools or label != _BALANCE[-1]}


def _prepare(building: Building) -> Callable[..., dict[str, Floats]]:
    sunlight, outdoor = Sunlight(building), building.weather.temperature
    months, year = 1.0 * (building.weather.month == np.arange(12)[:, None]), np.ones(HOURS)

    def simulate(totals: Totals, wanted: Sequence[str], hourly: Hourly) -> dict[str, Floats]:
        count = plan_count(totals)
        monthly, (net, vented, indoor) = np.zeros((12, count)), np.zeros((3, count))  # Wh, and °C·h
        for plans, series in hourly(totals, SERIES):
            power = room_power(series)
            monthly[:, plans], net[plans] = months @ power.clip(0), year @ power
            vented[plans] = year @ series[VENTED] if VENTED in series else 0.0
            indoor[plans] = year @ series[INDOOR] if INDOOR in series else HOURS * building["heating_setpoint"]
        heating, surfaces = monthly.sum(axis=0), sunlit(totals)
        internal = building["internal_gains"] * building["floor_area"] * HOURS
        sun = sum(gain * totals[name] for name, gain in zip(surfaces, year @ sunlight.gains(surfaces), strict=True))
        with_air = totals["h_ventilation"] * (indoor - outdoor.sum()) + vented
        # Over a year, what the air does not carry off goes through the envelope, in proportion to conductance.
        opaque, windows = (totals.get(name, np.zeros(count)) for name in ("h_opaque", "h_window"))
        per_conductance = (net + internal + sun - with_air) / np.maximum(opaque + windows, 1e-9)
        balance = (heating, internal, sun, opaque * per_conductance, windows * per_conductance, with_air, heating - net)
        return {
            f"breakdown/{label}": np.asarray(wh) / 1000
            for label, wh in zip(_BALANCE + _MONTHS, (*balance, *monthly), strict=True)
        }

    return simulate
