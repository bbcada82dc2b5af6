"""A building as one thermal zone, ready to simulate batches of plans."""

from collections.abc import Iterator, Mapping

import numpy as np

from retrofront import Building, DataError, Floats
from retrofront_plugins.surfaces import orientation
from retrofront_plugins.thermal.network import SECONDS, Network
from retrofront_plugins.thermal.settings import HOURS, THERMAL_MASS, profile, shape

INPUTS = ("h_opaque", "h_window", "h_ventilation", "aperture:*", "absorbing:*", "sky_loss", "uncooled")
OUTPUTS = ("space_heating", "peak_heating", "space_cooling", "overheating")  # kWh, kW, kWh, K·h
COMFORT = 26.0  # °C
_NO_COOLING = 1e9  # °C
Totals = Mapping[str, Floats]


class Zone:
    def __init__(self, building: Building) -> None:
        self._building = building
        gains = building["internal_gains"] * building["floor_area"] * shape(building, "internal_gains")
        low = profile(building, "heating_setpoint")
        setpoints = building["heating_setpoint"] if low is None else low, building.get("cooling_setpoint", _NO_COOLING)
        self._hours = np.column_stack(np.broadcast_arrays(building.weather.temperature, gains, *setpoints))
        self._sun: dict[tuple[str, ...], Floats] = {}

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

    def yearly(self, totals: Totals, wanted: tuple[str, ...] = OUTPUTS[:2]) -> dict[str, Floats]:
        from retrofront_plugins.thermal import kernel
        from retrofront_plugins.thermal.lanes import LANES

        count = len(totals["h_ventilation"])
        results = np.zeros((-(-count // LANES), len(OUTPUTS), LANES))
        if self._building["cooling_setpoint"] is None and "overheating" not in wanted:
            plans, sun = self._blocks(totals)
            kernel.yearly(plans, self._hours, sun, results)
        else:
            for block, (power, indoor) in zip(results, self.hourly(totals), strict=True):
                kernel.summarise(power, indoor, COMFORT, block)
        columns = results.transpose(1, 0, 2).reshape(len(OUTPUTS), -1)[:, :count] * [[1e-3], [1e-3], [1e-3], [1]]
        responses = dict(zip(OUTPUTS, columns, strict=True))
        if "space_cooling" in wanted and np.any(totals.get("uncooled", 0.0)):  # it is the need, met or not
            responses["space_cooling"] = self.yearly({**totals, "uncooled": np.zeros(count)}, wanted)["space_cooling"]
        return responses

    def hourly(self, totals: Totals) -> Iterator[tuple[Floats, Floats]]:
        """For each block of plans: W by hour and lane, negative for cooling, and the air's °C. Both are reused."""
        from retrofront_plugins.thermal import kernel

        plans, sun = self._blocks(totals)
        power, indoor = aligned((2, HOURS, plans.shape[2]))
        for block in plans:
            kernel.hourly(block, self._hours, sun, power, indoor)
            yield power, indoor

    def radiation(self, surfaces: tuple[str, ...]) -> Floats:
        """W of gain by hour, per unit of each of these inputs."""
        if surfaces not in self._sun:
            self._sun[surfaces] = np.array([self._gain(name) for name in surfaces]).reshape(-1, HOURS).T.copy()
        return self._sun[surfaces]

    def _gain(self, name: str) -> Floats:
        building = self._building
        if name == "sky_loss":
            return -np.ones(HOURS)
        sky = {"albedo": building["albedo"], "sky": building["sky"]}
        if name.startswith("absorbing:"):
            return building.weather.irradiance(*orientation(name), **sky)
        through = building.weather.irradiance(*orientation(name), beam_factor=building["beam_factor"], **sky)
        return through * float(building["window_factor"])

    def _blocks(self, totals: Totals) -> tuple[Floats, Floats]:
        """The kernel's coefficients are the network's answers to one unit of each input."""
        step = self.network(totals).step
        mass, internal, solar, power = (
            step(1, 0, 0, 0, 0),
            step(0, 0, 1, 0, 0),
            step(0, 0, 0, 1, 0),
            step(0, 0, 0, 0, 1),
        )
        rows = [mass.air, internal.air, solar.air, mass.mass_end, internal.mass_end, solar.mass_end]
        surfaces = sunlit(totals)
        rows += [power.mass_end / power.air, 1 / power.air]
        rows += [1 - totals.get("uncooled", 0 * power.air), *(totals[name] for name in surfaces)]
        return in_blocks(np.array(rows)), self.radiation(surfaces)


def sunlit(totals: Totals) -> tuple[str, ...]:
    return tuple(name for name in totals if name.startswith(("aperture:", "absorbing:", "sky_loss")))


def in_blocks(rows: Floats) -> Floats:
    """From [row, plan] to [block, row, lane]. The last plan fills the last block."""
    from retrofront_plugins.thermal.lanes import LANES

    count = -(-rows.shape[1] // LANES)
    blocks = aligned((count, len(rows), LANES))
    padded = rows[:, np.minimum(np.arange(count * LANES), rows.shape[1] - 1)]
    blocks[:] = padded.reshape(len(rows), count, LANES).transpose(1, 0, 2)
    return blocks


def aligned(dimensions: tuple[int, ...]) -> Floats:
    """An empty array that starts on a cache line, so that no vector load straddles two."""
    size = int(np.prod(dimensions))
    raw = np.empty(size + 8)
    start = -raw.ctypes.data % 64 // 8
    return raw[start : start + size].reshape(dimensions)
