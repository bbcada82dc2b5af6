"""The plan as an objective sees it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import NDArray

from retrofront.arrays import Floats
from retrofront.errors import DataError, suggestion
from retrofront.expressions.algebra import Atom, Linear
from retrofront.expressions.timeline import Timeline
from retrofront.plugins.calling import blame
from retrofront.study.model import Study

Series = NDArray[np.object_]


@frozen(eq=False)
class PlanView:
    """Stands for any plan. Its methods return expressions to add, subtract, scale and divide.

    `name` is that of a quantity or a response, summed over all parts and buildings. A *series* is a NumPy
    array of expressions for the years 0 to `study.years`.
    """

    study: Study
    _known: Callable[[str], Iterable[str]] = field(alias="known")
    _scenario: str = field(default="", alias="scenario")
    _baseline: bool = field(default=False, alias="is_baseline")
    _after: int | None = field(default=None, alias="after")  # the year whose work is done, in a dated view

    @property
    def baseline(self) -> PlanView:
        """The plan that keeps every space."""
        return evolve(self, is_baseline=True)

    @property
    def discount(self) -> Floats:
        """What one unit of money in each year is worth in year 0."""
        return np.asarray((1 + self.study.economics["discount_rate"]) ** -np.array(self._years, float))

    def has(self, name: str) -> bool:
        """Whether anything in the study gives this quantity or response."""
        return name in self._known(name)

    def total(self, name: str) -> Linear:
        """The sum when all work is done."""
        return self._at(name, self._timeline.period_after(self.study.years if self._after is None else self._after))

    def yearly(self, name: str) -> Series:
        """The series of sums over what stands in each year. Year 0 has 0."""
        timeline = self._timeline
        standing = [self._at(name, period) for period in range(timeline.periods)]
        return _series([Linear(), *(standing[timeline.period_after(t)] for t in range(timeline.years))])

    def mean(self, series: str | Series) -> Linear:
        """A figure "a year": the mean over the years from 1, of a name or a series."""
        years = self.yearly(series) if isinstance(series, str) else series
        if self._after is not None:
            return Linear() + years[min(self._after + 1, self.study.years)]  # type: ignore[no-any-return]
        return Linear() + years[1:].sum() / self.study.years  # type: ignore[no-any-return]

    def by_year(self, value: float | tuple[tuple[float, float], ...]) -> Floats:
        """A key of kind "by_year" for the years from 0: straight between the years given, and flat beyond them."""
        years, values = zip(*(value if isinstance(value, tuple) else ((0.0, value),)), strict=True)
        return np.asarray(np.interp(self._years, years, values))

    def purchases(self, name: str) -> Series:
        """The series of sums over the options bought for the first time."""
        timeline, work = self._timeline, self.study.work_years
        return _series(self._at(name, timeline.first(t)) if t in work else Linear() for t in self._years)

    def once(self, name: str) -> Series:
        """The series of what the buildings have by themselves, each amount in the year before it first stands."""
        standing = [self._at(name, self._timeline.period_after(t), parts=False) for t in range(self.study.years)]
        return np.diff(_series([Linear(), *standing, standing[-1]]))

    def renewals(self, name: str) -> Series:
        """The series of sums over the parts bought again at the end of their life."""
        return _series(self._at(name, self._timeline.again(t)) for t in self._years)

    def residual(self, first: str, again: str) -> Linear:
        """Each part's last purchase times the share of its life that is left in the final year.

        The purchase counts as the quantity `first`, or as `again` if the part was bought again.
        """
        timeline = self._timeline
        return self._at(first, timeline.left_first) + self._at(again, timeline.left_again)  # type: ignore[no-any-return]

    def present_value(self, series: Series) -> Linear:
        """The sum of a series, discounted to year 0 at the study's rate."""
        return Linear() + (series * self.discount).sum()  # type: ignore[no-any-return]

    def value(self, objective: str) -> Any:
        """Another objective's expression."""
        registry = self.study.registry
        if objective not in registry.objectives:
            raise LookupError(f"no objective '{objective}'.{suggestion(objective, registry.objectives)}")
        found = registry.objectives[objective]
        with blame(registry.owner(found), f"the objective '{objective}'"):
            return found.value(self)

    @property
    def _timeline(self) -> Timeline:
        return Timeline.of(self.study.years, self.study.work_years)

    @property
    def _years(self) -> range:
        return range(self.study.years + 1)

    def _at(self, name: str, slot: int, parts: bool = True) -> Linear:
        if not self.has(name):
            raise DataError(
                f"nothing in the study gives '{name}'.{suggestion(name, self._known(name))} "
                "A key of options must be listed in the objective's `needs`."
            )
        return Linear({Atom(self._scenario, self._baseline, name, slot, parts): 1.0})


def _series(values: Iterable[Linear]) -> Series:
    return np.fromiter(values, object)
