"""Finds which clock a file's rows keep, by holding its radiation against the sun.

The misfit of a reading is the radiation that it cannot explain: light from a sun that is too low, and the
difference between the global radiation and its parts. Good files lie up to half an hour beside the sun, so
only whole hours are put right, and only if they fit far better than anything within that half hour.

The readings are tried from the simplest: as the file states, by another convention, and then each with summer time.
In a tie the simpler stays. A row stamped 13:00 that holds the hour from 12:00 to 13:00 is one hour *late*.
"""

import functools
from collections.abc import Callable

import numpy as np
from attrs import frozen

from retrofront.arrays import Flags, Floats
from retrofront.files.weather.physics import Year
from retrofront.files.weather.sun import HOURS, Sun

_CLEAREST = 0.8  # of the radiation above the atmosphere
_TWILIGHT = 5  # W/m²
_LEAST_GAIN = 0.001  # of the year's radiation: less may be chance
_BESIDE = (0.0, -0.25, 0.25, -0.5, 0.5)  # hours
_FAR_BETTER = 0.5  # of the misfit that the simpler reading has
_SUMMER_DAYS = (100, 260)  # the shortest and longest that summer time lasts


@frozen(eq=False)
class Reading:
    """The rows are `late` hours later than the sun, and on the `summer` days one more."""

    late: float
    summer: Flags

    def corrected(self, year: Year) -> Year:
        """Whole hours move the rows. What is left of `late`, in a zone of half hours, must move the sun."""
        hours = np.arange(HOURS) + round(self.late) + np.repeat(self.summer, 24)
        return {name: values[hours % HOURS] for name, values in year.items()}


def best_reading(year: Year, sun: Sun, others: list[float]) -> Reading:
    """`others` are the hours by which the rows could be late, through a convention that the file does not state."""
    least_gain = _LEAST_GAIN * year.get("total", year.get("diffuse", np.zeros(1))).sum()
    misfits = functools.cache(functools.partial(_misfits, year, sun))
    never = np.zeros(365, bool)

    def is_far_better(misfit: float, than: float) -> bool:
        return misfit < min(_FAR_BETTER * than, than - least_gain)

    def all_year(late: float) -> tuple[float, Reading]:
        return min(float(misfits(late + beside).sum()) for beside in _BESIDE), Reading(late, never)

    def with_summer_time(late: float) -> tuple[float, Reading]:
        fits = []
        for beside in _BESIDE:
            winter, summer = misfits(late + beside), misfits(late + beside + 1)
            days = _best_season(winter - summer)
            fits.append((float(np.where(days, summer, winter).sum()), Reading(late, days)))
        return min(fits, key=lambda fit: fit[0])

    def best(fit: Callable[[float], tuple[float, Reading]]) -> tuple[float, Reading]:
        stated = fit(0.0)
        rival = min(map(fit, others), key=lambda each: each[0], default=stated)
        return rival if is_far_better(rival[0], stated[0]) else stated

    if misfits(0.0).sum() <= least_gain:
        return Reading(0.0, never)
    steady, changing = best(all_year), best(with_summer_time)
    return changing[1] if is_far_better(changing[0], steady[0]) else steady[1]


def _misfits(year: Year, sun: Sun, late: float) -> Floats:
    """Wh/m² for each day, if the rows are so many hours late."""
    height = sun.heights(-late).mean(axis=0)
    total = year["total"] if "total" in year else year["diffuse"] + year.get("beam", 0.0)
    misfit = (total - _CLEAREST * sun.outside * height - _TWILIGHT).clip(0)
    if {"total", "direct", "diffuse"} <= year.keys():
        misfit += np.abs(total - year["direct"] * height - year["diffuse"])
    return np.asarray(misfit.reshape(365, 24).sum(axis=1))


def _best_season(gains: Floats) -> Flags:
    """The run of days with the largest sum of gains, which may span New Year. None if it is no summer's length."""
    so_far = np.concatenate([[0], np.cumsum(np.tile(gains, 2))])
    starts, lengths = np.arange(365)[:, None], np.arange(365)
    sums = so_far[starts + lengths] - so_far[starts]
    start, length = np.unravel_index(sums.argmax(), sums.shape)
    is_summer = _SUMMER_DAYS[0] <= length <= _SUMMER_DAYS[1]
    return np.asarray((np.arange(365) - start) % 365 < length * is_summer)
