"""Where the sun stands in each hour of a year, from pvlib."""

import functools

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.files.weather.memory import remembered

HOURS = 8760
_YEAR = 2001  # typical years have no date of their own, so one common year serves for all


@frozen(eq=False)
class Sun:
    zenith: Floats  # degrees, with refraction
    azimuth: Floats  # degrees east of north
    outside: Floats  # W/m² above the atmosphere, normal to the beam

    @property
    def height(self) -> Floats:
        """The cosine of the zenith angle, which is negative at night."""
        return np.cos(np.radians(self.zenith))

    def heights(self, later: float = 0.0) -> Floats:
        """As [moment, hour]: the height above the horizon at five moments of each hour, or so many hours later."""
        return _heights(self, later).copy()


@functools.lru_cache(maxsize=64)
def _heights(sun: Sun, later: float) -> Floats:
    # The height is smooth and periodic, so turning the phases of its spectrum moves it in time.
    moments = later + np.array([-0.4, -0.2, 0, 0.2, 0.4])[:, None]
    turned = np.fft.rfft(sun.height) * np.exp(2j * np.pi * np.fft.rfftfreq(HOURS) * moments)
    return np.asarray(np.fft.irfft(turned, HOURS).clip(0))


@functools.lru_cache(maxsize=64)
def sun_path(latitude: float, longitude: float, utc_offset: float) -> Sun:
    """The sun at the middle of each hour of a clock that is `utc_offset` hours ahead of UTC."""

    def compute() -> Floats:
        import pandas as pd
        from pvlib import irradiance, solarposition

        hours = np.arange(HOURS) + 0.5
        times = pd.Timestamp(_YEAR, 1, 1, tz="UTC") + pd.to_timedelta(hours - utc_offset, unit="h")
        position = solarposition.get_solarposition(times, latitude, longitude)
        return np.array(
            [position["apparent_zenith"], position["azimuth"], irradiance.get_extra_radiation(hours // 24 + 1)]
        )

    return Sun(*remembered(compute, "path", latitude, longitude, utc_offset))


def split_radiation(total: Floats, sun: Sun) -> tuple[Floats, Floats]:
    """Direct normal and diffuse horizontal radiation from the global, by the model of Erbs."""

    def compute() -> Floats:
        from pvlib import irradiance

        split = irradiance.erbs(total, sun.zenith, np.arange(HOURS) // 24 + 1)
        return np.array([split["dni"], split["dhi"]])

    direct, diffuse = remembered(compute, "split", total, sun.zenith)
    return direct, diffuse
