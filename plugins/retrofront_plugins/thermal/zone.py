"""A building as one thermal zone, ready to simulate batches of plans."""

from collections.abc import Mapping

import numpy as np

from retrofront import Building, DataError, Floats
from retrofront_plugins.surfaces import orientation
from retrofront_plugins.thermal.network import Network

INPUTS = ("h_opaque", "h_window", "h_ventilation", "aperture:*")
# kJ/K and m² of effective mass area, per m² of floor (ISO 13790, table 12)
THERMAL_MASS = {
    "very_light": (80, 2.5),
    "light": (110, 2.5),
    "medium": (165, 2.5),
    "heavy": (260, 3.0),
    "very_heavy": (370, 3.5),
}
Totals = Mapping[str, Floats]


class Zone:
    def __init__(self, building: Building) -> None:
        self._building = building
        weather = building.weather
        gains = building["internal_gains"] * building["floor_area"]
        columns = np.broadcast_arrays(weather.temperature, gains, building["heating_setpoint"], 1e9)
        self._hours = np.column_stack(columns)
        self._sun: dict[str, Floats] = {}

    def network(self, totals: Totals) -> Network:
        area = self._building["floor_area"]
        capacity, mass_area = THERMAL_MASS[self._building["thermal_mass"]]
        h_ms, h_ve = 9.1 * mass_area * area, totals["h_ventilation"]
        h_opaque, h_window = (totals.get(name, 0 * h_ve) for name in ("h_opaque", "h_window"))
        if h_opaque.max() >= h_ms:
            raise DataError("the opaque parts lose too much.")
        h_em = h_opaque * h_ms / (h_ms - h_opaque)
        return Network(
            h_em, h_window, h_ve, h_ms, 3.45 * 4.5 * area, capacity * 1e3 * area, mass_area * area, 4.5 * area
        )

    def yearly(self, totals: Totals) -> tuple[Floats, Floats]:
        """The heat in kWh and its peak in kW."""
        from retrofront_plugins.thermal import kernel

        plans, sun = self._blocks(totals)
        results = np.empty((len(plans), 2, plans.shape[2]))
        kernel.yearly(plans, self._hours, sun, results)
        count = len(totals["h_ventilation"])
        return results[:, 0].ravel()[:count] / 1000, results[:, 1].ravel()[:count] / 1000

    def _blocks(self, totals: Totals) -> tuple[Floats, Floats]:
        from retrofront_plugins.thermal.lanes import LANES

        step = self.network(totals).step
        mass, internal, solar, power = (
            step(1, 0, 0, 0, 0),
            step(0, 0, 1, 0, 0),
            step(0, 0, 0, 1, 0),
            step(0, 0, 0, 0, 1),
        )
        air_rows = [mass.air, internal.air, solar.air]
        mass_rows = [mass.mass_end, internal.mass_end, solar.mass_end, power.mass_end / power.air]
        surfaces = [name for name in totals if name.startswith("aperture:")]
        rows = np.array([*air_rows, *mass_rows, 1 / power.air, *(totals[name] for name in surfaces)])
        rows = np.pad(rows, ((0, 0), (0, -rows.shape[1] % LANES)), mode="edge")
        blocks = rows.reshape(len(rows), -1, LANES).transpose(1, 0, 2)
        for name in surfaces:
            if name not in self._sun:
                self._sun[name] = 0.9 * self._building.weather.irradiance(*orientation(name))
        sun = np.array([self._sun[name] for name in surfaces]).reshape(-1, len(self._hours)).T
        return np.ascontiguousarray(blocks), np.ascontiguousarray(sun)
