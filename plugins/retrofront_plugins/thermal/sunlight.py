"""The sun's gain in each hour, per unit of the totals that let it in."""

import functools

import numpy as np
from numpy.typing import NDArray

from retrofront import Building, Floats
from retrofront_plugins.blocks import HOURS, Totals
from retrofront_plugins.surfaces import orientation, threshold

SUNLIT = ("aperture:*", "blinded:*", "absorbing:*", "sky_loss")


def sunlit(totals: Totals) -> tuple[str, ...]:
    return tuple(name for name in totals if name.startswith(tuple(each.rstrip("*") for each in SUNLIT)))


class Sunlight:
    def __init__(self, building: Building) -> None:
        self._building = building
        self.gains, self.is_dark = functools.cache(self._gains), functools.cache(self._is_dark)

    def _gains(self, surfaces: tuple[str, ...]) -> Floats:
        """W as [hour, surface]."""
        return np.array([self._gain(name) for name in surfaces]).reshape(-1, HOURS).T.copy()

    def _is_dark(self, surfaces: tuple[str, ...]) -> NDArray[np.bool_]:
        """By hour: whether all gains are 0."""
        return np.asarray(~self.gains(surfaces).any(axis=1))

    def _gain(self, name: str) -> Floats:
        if name == "sky_loss":
            return -np.ones(HOURS)
        if name.startswith("absorbing:"):
            return self._on_plane(name)
        through = self._on_plane(name, self._building["beam_factor"]) * float(self._building["window_factor"])
        if name.startswith("blinded:"):  # the part of an aperture that is lost while the blinds are down
            return -through * (self._on_plane(name) > threshold(name))
        return through

    def _on_plane(self, name: str, beam_factor: tuple[float, ...] = (1.0,)) -> Floats:
        building = self._building
        sky = {"albedo": building["albedo"], "sky": building["sky"]}
        return building.weather.irradiance(*orientation(name), beam_factor=beam_factor, **sky)
