"""A rough monthly climate from the three figures that TABULA gives for a heating season."""

import numpy as np

_BASE = 12.0  # °C: the season is the days that are colder
_COLDEST_DAY = 18  # of January
_SHORT_SEASON, _MILD_SWING = 90, 8.0  # days, and K: so short a season says too little about the summer
_DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_CLEARNESS = (0.36, 0.56)  # the range of Europe's yearly means


def monthly_climate(days: float, mean: float, sun: float, latitude: float) -> tuple[list[float], list[int]]:
    """Monthly °C and kWh/m², from the season's length, its mean °C and its kWh/m² on the horizontal.

    The temperature is the sine that has such a season. The sun is a share of that above the atmosphere.
    """
    day, half = np.arange(365), np.pi * days / 365
    winter = np.cos(2 * np.pi * (day - _COLDEST_DAY) / 365)
    swing = _MILD_SWING if days < _SHORT_SEASON else (_BASE - mean) / (np.sin(half) / half - np.cos(half))
    temperature = _BASE + swing * (np.cos(half) - winter)
    shape = _above_the_atmosphere(day, latitude) * (1 - 0.15 * winter)  # winters are cloudier
    radiation = shape * np.clip(sun / shape[winter >= np.cos(half)].sum(), *_CLEARNESS)
    month = np.repeat(np.arange(12), _DAYS_IN_MONTH)
    means = np.bincount(month, temperature) / _DAYS_IN_MONTH
    return means.round(1).tolist(), np.bincount(month, radiation).round().astype(int).tolist()


def _above_the_atmosphere(day: np.ndarray, latitude: float) -> np.ndarray:
    """kWh/m² on the horizontal in each day."""
    site, sun = np.radians(latitude), np.radians(23.45) * np.sin(2 * np.pi * (day + 285) / 365)
    sunset = np.arccos(np.clip(-np.tan(site) * np.tan(sun), -1, 1))
    height = np.cos(site) * np.cos(sun) * np.sin(sunset) + sunset * np.sin(site) * np.sin(sun)
    return np.asarray(24 / np.pi * 1.361 * (1 + 0.033 * np.cos(2 * np.pi * day / 365)) * height)
