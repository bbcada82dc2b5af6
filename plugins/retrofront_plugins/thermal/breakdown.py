"""Where the heat goes, and when: the charts of the report."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from retrofront import Building, Detail, Floats, PlanView, Simulation, Simulator, hookimpl
from retrofront_plugins.thermal.zone import INPUTS, Totals, Zone, sunlit

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_BALANCE = (
    *("In: heating", "In: people, appliances", "In: sun"),
    *("Out: roof, walls, floor", "Out: windows", "Out: air", "Out: cooling"),
)


@hookimpl
def retrofront_simulations() -> list[Simulation]:
    return [Simulation("breakdown", INPUTS, ("breakdown/*",), _prepare, smooth=True)]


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


def _prepare(building: Building) -> Simulator:
    zone, weather = Zone(building), building.weather
    months = 1.0 * (weather.month == np.arange(12)[:, None])

    def simulate(totals: Totals, wanted: Sequence[str]) -> dict[str, Floats]:
        count = len(totals["h_ventilation"])
        sums = [
            np.vstack([months @ power.clip(0), months.sum(axis=0) @ power, months.sum(axis=0) @ indoor])
            for power, indoor in zone.hourly(totals)
        ]
        *monthly, net, air = np.hstack(sums)[:, :count]
        heating, surfaces = sum(monthly), sunlit(totals)
        internal = building["internal_gains"] * building["floor_area"] * len(weather.temperature)
        sun = sum(
            total * totals[name] for name, total in zip(surfaces, zone.radiation(surfaces).sum(axis=0), strict=True)
        )
        with_air = totals["h_ventilation"] * (air - weather.temperature.sum())
        # Over a year, what the air does not carry off goes through the envelope, in proportion to conductance.
        opaque, windows = (totals.get(name, np.zeros(count)) for name in ("h_opaque", "h_window"))
        per_conductance = (net + internal + sun - with_air) / np.maximum(opaque + windows, 1e-9)
        balance = (heating, internal, sun, opaque * per_conductance, windows * per_conductance, with_air, heating - net)
        return {
            f"breakdown/{label}": np.asarray(wh) / 1000
            for label, wh in zip(_BALANCE + _MONTHS, (*balance, *monthly), strict=True)
        }

    return simulate
