"""A building as one thermal zone, ready to simulate batches of plans."""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from retrofront import Building, DataError, Floats
from retrofront_plugins.blocks import LANES, UNUSED, Totals, empty_series, in_blocks, plan_count
from retrofront_plugins.ground import soil_differences
from retrofront_plugins.thermal.network import SECONDS, Network, Temperatures
from retrofront_plugins.thermal.series import INDOOR, ROOM_POWER, SERIES, VENTED
from retrofront_plugins.thermal.settings import NO_COOLING, THERMAL_MASS, profile, shape, warmest_setpoint
from retrofront_plugins.thermal.sunlight import SUNLIT, Sunlight, sunlit

INPUTS = (
    *("h_opaque", "h_window", "h_ventilation", *SUNLIT, "uncooled"),
    *("ground:steady", "ground:wave", "vent:bypass", "vent:airing"),
)
OUTPUTS = ("space_heating", "peak_heating", "space_cooling", "overheating")  # kWh, kW, kWh, K·h
COMFORT = 26.0  # °C
_BYPASS_ABOVE = 2.0  # K above the heating set point
_AIRING_ABOVE = 24.0  # °C


class _Arrays(NamedTuple):
    """What the kernels take. `blocks` is [block, row, lane]."""

    blocks: Floats
    hours: Floats
    sun: Floats
    is_dark: NDArray[np.bool_]
    opens: Floats


class Zone:
    def __init__(self, building: Building) -> None:
        self._building, self._sunlight = building, Sunlight(building)
        gains = building["internal_gains"] * building["floor_area"] * shape(building, "internal_gains")
        by_hour, self._cool_to = profile(building, "heating_setpoint"), building.get("cooling_setpoint", NO_COOLING)
        heat_to = building["heating_setpoint"] if by_hour is None else by_hour
        self._hours = np.column_stack(np.broadcast_arrays(building.weather.temperature, gains, heat_to, self._cool_to))
        # A vent never works against the heating, and a setback is no reason to let heat out.
        warmest = warmest_setpoint(building)
        self._opens = {"vent:bypass": warmest + _BYPASS_ABOVE, "vent:airing": max(_AIRING_ABOVE, warmest)}

    def network(self, totals: Totals) -> Network:
        building, area = self._building, self._building["floor_area"]
        capacity, mass_area = THERMAL_MASS[building["thermal_mass"]]
        capacity, mass_area = (
            building.get("heat_capacity", capacity) * 1e3 * area,
            building.get("mass_area", mass_area) * area,
        )
        h_ms, h_ve, surfaces = building["h_ms"] * mass_area, totals["h_ventilation"], building["surface_area"] * area
        h_opaque, h_window = (totals.get(name, 0 * h_ve) for name in ("h_opaque", "h_window"))
        # Beyond these, H_em turns negative or the hourly step swings, and the surfaces would get negative sun.
        most_opaque = 1 / (1 / h_ms + SECONDS / capacity)
        most_windows = max(building["h_ms"] * (surfaces - mass_area), 0.0)
        for parts, loss, most in (("opaque parts", h_opaque, most_opaque), ("windows", h_window, most_windows)):
            if loss.max() > most:
                raise DataError(
                    f"the {parts} lose {loss.max():,.0f} W/K, and the 5R1C network breaks down above {most:,.0f} W/K "
                    f"for {area:,.0f} m² of floor. Check `floor_area`, and the areas and U-values of the spaces."
                )
        h_em = h_opaque * h_ms / (h_ms - h_opaque)
        return Network(h_em, h_window, h_ve, h_ms, building["h_is"] * surfaces, capacity, mass_area, surfaces)

    def yearly(self, totals: Totals, wanted: Sequence[str] = OUTPUTS[:2]) -> dict[str, Floats]:
        from retrofront_plugins.thermal import kernel

        count = plan_count(totals)
        results = np.zeros((-(-count // LANES), len(OUTPUTS), LANES))
        if self._building["cooling_setpoint"] is None and "overheating" not in wanted:
            kernel.yearly(*self._arrays(totals), results)
        else:
            for block, series in zip(results, self.hourly(totals, (ROOM_POWER, INDOOR)), strict=True):
                kernel.summarise(series[ROOM_POWER], series[INDOOR], COMFORT, block)
        columns = results.transpose(1, 0, 2).reshape(len(OUTPUTS), -1)[:, :count] * [[1e-3], [1e-3], [1e-3], [1]]
        responses = dict(zip(OUTPUTS, columns, strict=True))
        if "space_cooling" in wanted and np.any(totals.get("uncooled", 0.0)):  # it is the need, met or not
            responses["space_cooling"] = self.yearly({**totals, "uncooled": np.zeros(count)}, wanted)["space_cooling"]
        return responses

    def hourly(self, totals: Totals, wanted: Sequence[str]) -> Iterator[dict[str, Floats]]:
        """For each block of plans, by name: [hour, lane]. The arrays are reused."""
        from retrofront_plugins.thermal import kernel

        blocks, hours, sun, is_dark, opens = self._arrays(totals)
        series = {name: empty_series() if name in (ROOM_POWER, *wanted) else UNUSED for name in SERIES}
        for rows in blocks:
            kernel.hourly(rows, hours, sun, is_dark, opens, (series[ROOM_POWER], series[INDOOR], series[VENTED]))
            yield series

    def _arrays(self, totals: Totals) -> _Arrays:
        """The kernel's coefficients are the network's answers to one unit of each input."""
        from retrofront_plugins.thermal import kernel

        surfaces, step = sunlit(totals), self.network(totals).step
        rows = np.zeros((kernel.SURFACES + len(surfaces), plan_count(totals)))
        # One step answers for all inputs: each is 1 in its own row, and 0 in the others.
        inputs = [kernel.PER_MASS, kernel.PER_INTERNAL, kernel.PER_SUN, kernel.PER_SOIL]
        mass, internal, sun, soil, heating = np.eye(len(inputs) + 1)[:, :, None]
        answers = step(mass, 0, internal, sun, heating, soil)
        for row, per in enumerate(inputs):
            rows[kernel.AIR + per], rows[kernel.MASS + per] = answers.air[row], answers.mass_end[row]
        power = Temperatures(answers.mass_end[-1], answers.air[-1])
        rows[kernel.RISE], rows[kernel.WATTS] = power.mass_end / power.air, 1 / power.air
        hours = self._hours
        if "ground:steady" in totals:
            hours = self._hours_with_soil
            rows[kernel.H_GROUND], rows[kernel.H_WAVE] = totals["ground:steady"], totals.get("ground:wave", 0.0)
        rows[kernel.COOLED] = 1 - totals.get("uncooled", 0.0)
        for row, name in enumerate(surfaces, kernel.SURFACES):
            rows[row] = totals[name]
        vents = sorted(self._opens, key=self._opens.__getitem__) if self._opens.keys() & totals.keys() else []
        if vents:
            first, second = (totals.get(name, 0.0) for name in vents)
            rows[kernel.FIRST_OPEN] = 1 / (1 + first * power.air)
            rows[kernel.BOTH_OPEN] = 1 / (1 + (first + second) * power.air)
            while_cooling = (name for name in vents if self._opens[name] <= self._cool_to)
            rows[kernel.H_WHILE_COOLING] = sum(totals.get(name, 0.0) for name in while_cooling)
        opens = np.array([self._opens[name] for name in vents], float)
        return _Arrays(in_blocks(rows), hours, self._sunlight.gains(surfaces), self._sunlight.is_dark(surfaces), opens)

    @functools.cached_property
    def _hours_with_soil(self) -> Floats:
        return np.column_stack([self._hours, *soil_differences(self._building.weather.temperature)])
