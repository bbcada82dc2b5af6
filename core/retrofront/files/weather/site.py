"""Puts a file's hours on the local clock, and checks its radiation against the sun."""

from pathlib import Path

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.errors import mistake
from retrofront.files.weather.assemble import Rows, assemble
from retrofront.files.weather.sun import HOURS, Sun, split_radiation, sun_path
from retrofront.files.weather.year import Weather

_LATE = 0.75  # hours between the radiation and the sun, beyond which the clock is suspect


@frozen
class Site:
    """`clock` is the UTC offset of the file's rows. Radiation stands for `shift` hours after their middle."""

    latitude: float
    longitude: float
    utc_offset: float
    clock: float
    shift: float = 0.0


def weather_of(path: Path, rows: Rows, site: Site) -> Weather:
    if not (
        abs(site.latitude) <= 90 and abs(site.longitude) <= 360 and abs(site.utc_offset) <= 14 and abs(site.shift) <= 2
    ):
        raise mistake(
            path,
            "",
            f"there is no such place: {site.latitude:g}° N, {site.longitude:g}° E, UTC{site.utc_offset:+g}.",
        )
    year, warnings = assemble(path, rows)
    hours = round(site.utc_offset - site.clock)
    year = {name: np.roll(values, hours) for name, values in year.items()}
    shift = site.shift + site.utc_offset - site.clock - hours
    sun = sun_path(site.latitude, site.longitude, site.utc_offset - shift)
    if year["total"].mean() < 15:
        raise mistake(path, "global horizontal radiation", "is next to nothing all year. It must be in W/m².")
    if "direct" in year and "diffuse" in year and not (year["direct"].any() and year["diffuse"].any()):
        warnings.append(
            f"{path.name}: direct or diffuse radiation is 0 all year, so both were estimated from the global."
        )
        del year["direct"], year["diffuse"]
    if "direct" not in year or "diffuse" not in year:
        year["direct"], year["diffuse"] = _completed(year, sun)
    warnings += _doubts(path, year["total"], sun)
    return Weather(
        path.name, site.latitude, site.longitude, site.utc_offset, sun_shift=shift, warnings=tuple(warnings), **year
    )


def _completed(year: dict[str, Floats], sun: Sun) -> tuple[Floats, Floats]:
    height = np.cos(np.radians(sun.zenith)).clip(0)
    if "direct" in year:
        return year["direct"], (year["total"] - year["direct"] * height).clip(0)
    if "diffuse" in year:  # near the horizon, dividing by the sun's height would blow up
        return np.where(height > 0.065, (year["total"] - year["diffuse"]).clip(0) / height.clip(0.065), 0).clip(
            0, 1100
        ), year["diffuse"]
    return split_radiation(year["total"], sun)


def _doubts(path: Path, total: Floats, sun: Sun) -> list[str]:
    above = np.cos(np.radians(sun.zenith)).clip(0)

    def lag(period: int) -> float:
        """Hours by which the radiation's cycle of this length comes after the sun's."""
        turn = np.exp(2j * np.pi * np.arange(HOURS) / period)
        return float(np.angle((total @ turn) / (above @ turn)) * period / (2 * np.pi))

    doubts = []
    if abs(late := lag(24)) > _LATE:
        when = f"{abs(late):.1f} hours {'after' if late > 0 else 'before'}"
        doubts.append(f"{path.name}: the radiation peaks {when} the sun does. Check the time zone and the longitude.")
    if np.ptp(above.reshape(-1, 24).sum(axis=1)) > 0.5 * above.sum() / 365 and abs(lag(HOURS)) > HOURS / 4:
        doubts.append(f"{path.name}: the radiation is highest in the wrong season. Check the sign of the latitude.")
    return doubts
