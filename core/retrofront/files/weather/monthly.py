"""An hourly year made from twelve monthly values. It uses no random numbers."""

from collections.abc import Sequence

import numpy as np

from retrofront.arrays import Floats
from retrofront.errors import DataError
from retrofront.files.weather.sun import HOURS, split_radiation, sun_path
from retrofront.files.weather.year import DAYS_IN_MONTH, MONTH_OF_HOUR, Weather

# Real months have cold spells and clear days, and a building without them needs too little heat.
_SPELL_DAYS = (4.7, 9.1, 17.3)
_SPELL_KELVIN = 3.0  # standard deviation of daily means within a month
_SWING_KELVIN = 0.8  # half of the day's range, per kWh/m² of that day's radiation
_CLEAREST = 0.75  # share of the radiation above the atmosphere on a clear day


def monthly_weather(
    latitude: float,
    longitude: float,
    utc_offset: float,
    temperature: Sequence[float],
    radiation: Sequence[float],
) -> Weather:
    """A year with exactly these monthly means (°C) and sums (kWh/m²)."""
    sun = sun_path(latitude, longitude, utc_offset)
    above = sun.outside * np.maximum(np.cos(np.radians(sun.zenith)), 0.0)
    total = _radiation(above, np.asarray(radiation, float) * 1000)
    solar_hour = np.arange(HOURS) + 0.5 + longitude / 15 - utc_offset
    air = _temperature(np.asarray(temperature, float), total, solar_hour)
    direct, diffuse = split_radiation(total, sun)
    return Weather("monthly climate", latitude, longitude, utc_offset, air, direct, diffuse, total)


def _radiation(above: Floats, sums: Floats) -> Floats:
    available = np.bincount(MONTH_OF_HOUR, above)
    too_much = sums > 0.9 * available + 3000
    if too_much.any():
        month = int(np.argmax(too_much))
        raise DataError(
            f"month {month + 1} has {sums[month] / 1000:g} kWh/m² of radiation, but only "
            f"{available[month] / 1000:.0f} reach the top of the atmosphere there. "
            "Check the sign of the latitude, and that the sums are in kWh/m²."
        )
    mean = np.clip(sums / np.maximum(available, 1.0), 0.0, _CLEAREST)[MONTH_OF_HOUR]
    # Steps of the golden ratio spread clear and dull days evenly through each month.
    dull_to_clear = np.repeat(np.arange(365) * 0.6180339887 % 1, 24) * 2 - 1
    shape = above * (mean + dull_to_clear * np.minimum(0.85 * mean, _CLEAREST - mean))
    scale = np.minimum(sums / np.maximum(np.bincount(MONTH_OF_HOUR, shape), 1.0), 1.3)
    return np.asarray(shape * scale[MONTH_OF_HOUR])


def _temperature(means: Floats, total: Floats, solar_hour: Floats) -> Floats:
    hours = np.arange(HOURS)
    middles = (np.cumsum(DAYS_IN_MONTH) - DAYS_IN_MONTH / 2) * 24
    season = np.interp(hours, middles, means, period=HOURS)
    waves = sum(np.sin(2 * np.pi * hours / (24 * days)) for days in _SPELL_DAYS)
    spells = waves * _SPELL_KELVIN * np.sqrt(2 / len(_SPELL_DAYS))
    sunshine = np.repeat(total.reshape(-1, 24).sum(axis=1), 24) / 1000
    swing = _SWING_KELVIN * sunshine * np.cos(2 * np.pi * (solar_hour - 15) / 24)
    air: Floats = season + spells + swing
    return np.asarray(air + (means - np.bincount(MONTH_OF_HOUR, air) / (DAYS_IN_MONTH * 24))[MONTH_OF_HOUR])
