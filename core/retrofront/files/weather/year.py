"""A year of hourly weather, and the radiation on a plane."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Sequence

import numpy as np
from attrs import field, frozen

from retrofront.arrays import Floats
from retrofront.files.weather.memory import remembered
from retrofront.files.weather.sun import HOURS, Sun, sun_path

DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_HOUR = np.repeat(np.arange(12), DAYS_IN_MONTH * 24)
assert len(MONTH_OF_HOUR) == HOURS


@frozen(eq=False, slots=False)
class Weather:
    """8,760 hours from 1 January, in local standard time.

    `temperature` is in °C. `direct` (normal), `diffuse` and `total` (both horizontal) are in W/m².
    `sun_shift` is the hours from the middle of each hour to the moment that its radiation stands for.
    """

    name: str
    latitude: float
    longitude: float
    utc_offset: float
    temperature: Floats = field(repr=False)
    direct: Floats = field(repr=False)
    diffuse: Floats = field(repr=False)
    total: Floats = field(repr=False)
    sun_shift: float = 0.0
    warnings: tuple[str, ...] = ()

    @property
    def month(self) -> np.ndarray[tuple[int, ...], np.dtype[np.int64]]:
        """Each hour's month, from 0."""
        return MONTH_OF_HOUR

    @functools.cached_property
    def digest(self) -> str:
        site = [self.latitude, self.longitude, self.utc_offset, self.sun_shift]
        numbers = np.concatenate([site, self.temperature, self.direct, self.diffuse, self.total])
        return hashlib.sha256(numbers.tobytes()).hexdigest()

    def irradiance(
        self,
        azimuth: float,
        tilt: float,
        *,
        albedo: float = 0.2,
        sky: str = "isotropic",
        beam_factor: Sequence[float] = (1.0,),
    ) -> Floats:
        """Hourly W/m² on a plane. Angles are in degrees: azimuth 0 is north and 90 east, tilt 90 upright.

        `sky` is "isotropic" or "perez". `beam_factor` holds the coefficients, lowest power first, of a
        polynomial in the angle of incidence (radians) that scales the beam.
        """
        plane = (float(azimuth), float(tilt), float(albedo), sky, tuple(map(float, beam_factor)))
        return remembered(lambda: self._on_plane(*plane), "plane", self.digest, plane)

    def _on_plane(self, azimuth: float, tilt: float, albedo: float, sky: str, beam_factor: Sequence[float]) -> Floats:
        from pvlib import atmosphere, irradiance

        sun = self._sun
        cosine = np.maximum(irradiance.aoi_projection(tilt, azimuth, sun.zenith, sun.azimuth), 0.0)
        scale = np.maximum(np.polynomial.polynomial.polyval(np.arccos(cosine), beam_factor), 0.0)
        from_sky = irradiance.isotropic(tilt, self.diffuse)
        if sky == "perez":
            air_mass = atmosphere.get_relative_airmass(sun.zenith)
            with np.errstate(all="ignore"):
                perez = irradiance.perez(
                    tilt, azimuth, self.diffuse, self.direct, sun.outside, sun.zenith, sun.azimuth, air_mass
                )
            from_sky = np.where((sun.zenith < 90) & np.isfinite(perez), perez, from_sky)
        from_ground = irradiance.get_ground_diffuse(tilt, self.total, albedo)
        return np.asarray(self.direct * cosine * scale + from_sky + from_ground, float)

    @property
    def _sun(self) -> Sun:
        return sun_path(self.latitude, self.longitude, self.utc_offset - self.sun_shift)
