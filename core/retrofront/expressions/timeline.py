"""When a part stands, is bought, and is bought again.

A total is asked for at a *slot*: standing in a period, first bought in a year, bought again in a year, or
left over at the end. A period is a run of years in which no work is done.
"""

import bisect
import functools

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats


@frozen
class Timeline:
    years: int
    starts: tuple[int, ...]  # period p acts from year starts[p] + 1

    @staticmethod
    @functools.lru_cache(maxsize=64)
    def of(years: int, work_years: tuple[int, ...]) -> "Timeline":
        return Timeline(years, tuple(sorted({0, *work_years})))

    @property
    def periods(self) -> int:
        return len(self.starts)

    @property
    def slots(self) -> int:
        return self.left_again + 1

    def period_after(self, year: int) -> int:
        """The period that follows the work of `year`."""
        return bisect.bisect_right(self.starts, year) - 1

    def first(self, year: int) -> int:
        return self.periods + year

    def again(self, year: int) -> int:
        return self.periods + self.years + 1 + year

    @property
    def left_first(self) -> int:
        return self.again(self.years) + 1

    @property
    def left_again(self) -> int:
        return self.left_first + 1


@functools.lru_cache(maxsize=4096)
def new_part(timeline: Timeline, year: int, lifetime: int) -> Floats:
    """How much an option chosen in `year` counts at each slot."""
    weights = np.zeros(timeline.slots)
    weights[timeline.period_after(year) : timeline.periods] = 1
    purchases = range(year, timeline.years, lifetime)
    weights[timeline.first(year)] = 1
    weights[[timeline.again(t) for t in purchases[1:]]] = 1
    last = timeline.left_again if len(purchases) > 1 else timeline.left_first
    weights[last] = _life_left(timeline, purchases[-1], lifetime)
    return weights


@functools.lru_cache(maxsize=4096)
def old_part(timeline: Timeline, work: int | None, stays: bool, remaining_life: int | None, lifetime: int) -> Floats:
    """How much the existing part counts at each slot, if an option is chosen in the year `work`, or never.

    From then on the option describes what stands. A part that `stays` beneath it is still renewed.
    """
    weights = np.zeros(timeline.slots)
    weights[: timeline.periods if work is None else timeline.period_after(work)] = 1
    if remaining_life is None:
        return weights
    removed = None if stays else work
    renewals = range(remaining_life, timeline.years if removed is None else removed, lifetime)
    weights[[timeline.again(t) for t in renewals]] = 1
    if removed is None:
        last_bought = renewals[-1] if renewals else remaining_life - lifetime
        weights[timeline.left_again] = _life_left(timeline, last_bought, lifetime)
    return weights


def _life_left(timeline: Timeline, bought: int, lifetime: int) -> float:
    """No part is worth more than a new one."""
    return min((bought + lifetime - timeline.years) / lifetime, 1.0)
