"""The plan as an objective sees it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np
from attrs import define, evolve, field, frozen
from numpy.typing import NDArray

from retrofront.arrays import Floats
from retrofront.errors import DataError, mistake, suggestion
from retrofront.expressions.algebra import Among, Atom, Condition, Linear, condition, linear
from retrofront.expressions.measure import Measure
from retrofront.expressions.timeline import Timeline
from retrofront.plugins.calling import blame
from retrofront.plugins.cash_flows import CashFlow
from retrofront.study.keys import MOST_YEARS
from retrofront.study.model import Limit, Study

Series = NDArray[np.object_]


class CircularReference(ValueError):
    """Something is made of itself."""


@define(eq=False)
class Shared:
    """What the views of one study have in common.

    `fixed(scenario, member, name)` is a total that no choice changes, or None. `looks` counts how often a view has
    shown which members it covers, by listing them or by giving a fixed total as a number. An expression that was made
    with such a look holds for those members only.
    """

    fixed: Callable[[str, str, str], float | None] = lambda scenario, member, name: None
    looks: int = 0
    ids: dict[str, set[str]] = field(factory=dict)  # of the options, and of the spaces
    ledgers: dict[object, tuple[dict[str, Series], int]] = field(factory=dict)  # by view, with the looks it took
    under_way: list[object] = field(factory=list)  # the ledgers and limits that are being worked out

    @contextlib.contextmanager
    def working_on(self, task: object) -> Iterator[None]:
        self.under_way.append(task)
        try:
            yield
        finally:
            self.under_way.pop()


@frozen(eq=False)
class PlanView:
    """Stands for any plan. Its methods return expressions to add, subtract, scale, divide and compare.

    `name` is that of a quantity or a response, summed over all parts and buildings. A *series* is a NumPy
    array of expressions for the years 0 to `study.years`.
    """

    study: Study
    _known: Callable[[str], Iterable[str]] = field(alias="known")
    _scenario: str = field(default="", alias="scenario")
    _baseline: bool = field(default=False, alias="is_baseline")
    _after: int | None = field(default=None, alias="after")  # the year whose work is done, in a dated view
    _member: str | None = field(default=None, alias="member", kw_only=True)  # the only one that it covers
    _with_numbers: bool = field(default=False, alias="with_numbers", kw_only=True)  # in place of fixed totals
    _shared: Shared = field(factory=Shared, alias="shared", kw_only=True)

    @property
    def buildings(self) -> Mapping[str, PlanView]:
        """By id, a view of each building alone."""
        return self._views_of(plants=False)

    @property
    def plants(self) -> Mapping[str, PlanView]:
        """The same for shared plants. What a plant has per unit of a building's response counts in that building."""
        return self._views_of(plants=True)

    @property
    def finished(self) -> PlanView:
        """The view whose figures "a year" are those of the year after the last stage. A dated view keeps its date."""
        return self if self._after is not None else evolve(self, after=self.study.work_years[-1])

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

    def purchases(
        self, name: str, *, options: Iterable[str] | None = None, spaces: Iterable[str] | None = None
    ) -> Series:
        """The series of sums over the options bought for the first time: all, or those of these ids in these spaces."""
        timeline, work = self._timeline, self.study.work_years
        options, spaces = _ids(options), _ids(spaces)
        self._require("option", options)
        self._require("space", spaces)
        among = None if options is None and spaces is None else Among(options, spaces)
        return _series(self._at(name, timeline.first(t), among=among) if t in work else Linear() for t in self._years)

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
            try:
                return found.value(self)
            except CircularReference as error:
                circle = error
        raise circle  # the fault is the caller's

    @property
    def cash_flows(self) -> Mapping[str, Series]:
        """The ledger: by name, the series of what every plugin says is received. Negative is paid."""
        shared, view = self._shared, (self._scenario, self._baseline, self._member, self._with_numbers)
        if view in shared.under_way:
            self._refuse_circle()
        if view not in shared.ledgers:
            looks = shared.looks
            with shared.working_on(view):
                shared.ledgers[view] = evolve(self, after=None)._ledger(), shared.looks - looks
        ledger, looks = shared.ledgers[view]
        shared.looks += looks
        return {name: series.copy() for name, series in ledger.items()}

    def meets(self, limits: Iterable[Limit] | None) -> Condition:
        """Whether the finished work meets all the limits in a key of kind "limits"."""
        finished, all_hold = evolve(self, after=self.study.work_years[-1]), condition(True)
        for limit in limits or ():
            if limit in self._shared.under_way:
                self._refuse_circle()
            try:
                with self._shared.working_on(limit):
                    value = finished.value(limit.objective)
            except DataError as error:
                raise mistake(self.study.path, limit.place, f"'{limit.objective}' lacks data: {error}") from error
            if isinstance(value, Measure):
                raise mistake(self.study.path, limit.place, "a rate or a payback time cannot be a condition.")
            value = value / finished.total("floor_area") if limit.per_m2 else value
            for side, level in self.study.levels(limit):
                all_hold &= side * value >= side * level
        return all_hold

    def _require(self, kind: str, ids: Iterable[str] | None) -> None:
        if ids and kind not in self._shared.ids:
            spaces = (space for member in self.study.members for space in member.spaces)
            self._shared.ids[kind] = {each.id for each in (self.study.options if kind == "option" else spaces)}
        if unknown := [name for name in ids or () if name not in self._shared.ids[kind]]:
            raise LookupError(f"there is no {kind} '{unknown[0]}'. For a pattern, use retrofront.matching")

    def _refuse_circle(self) -> None:
        for limit in (each for each in self._shared.under_way if isinstance(each, Limit)):
            raise mistake(self.study.path, limit.place, f"'{limit.objective}' itself depends on this condition.")
        raise CircularReference("a cash flow cannot depend on an objective that is made of the cash flows")

    def _ledger(self) -> dict[str, Series]:
        ledger: dict[str, Series] = {}
        for plugin, flow in self.study.registry.hooks.gather("retrofront_cash_flows", CashFlow, plan=self):
            series = ledger.setdefault(flow.name, _series(Linear() for _ in self._years))
            with blame(plugin, f"the cash flow '{flow.name}'"):
                if not isinstance(flow.amounts, Mapping | list | tuple | np.ndarray):
                    raise TypeError("give its amounts by year, as in {0: amount}")
                for year, amount in (
                    flow.amounts.items() if isinstance(flow.amounts, Mapping) else enumerate(flow.amounts)
                ):
                    if not isinstance(year, Integral) or not 0 <= int(year) <= MOST_YEARS:
                        raise ValueError(f"{year!r} is not a year. Give whole years from the study's start, which is 0")
                    if year in self._years:
                        series[year] += linear(amount)
        return ledger

    def _views_of(self, plants: bool) -> Mapping[str, PlanView]:
        self._shared.looks += 1
        covered = self.study.members if self._member is None else (self.study.member(self._member),)
        return {
            each.id: evolve(self, member=each.id, with_numbers=True) for each in covered if bool(each.serves) == plants
        }

    @property
    def _timeline(self) -> Timeline:
        return Timeline.of(self.study.years, self.study.work_years)

    @property
    def _years(self) -> range:
        return range(self.study.years + 1)

    def _at(self, name: str, slot: int, parts: bool = True, among: Among | None = None) -> Linear:
        if not self.has(name):
            raise DataError(
                f"nothing in the study gives '{name}'.{suggestion(name, self._known(name))} "
                "A key of options must be listed in the objective's `needs`."
            )
        if self._with_numbers and slot < self._timeline.periods:
            members = [self._member] if self._member else [member.id for member in self.study.members]
            amounts = [self._shared.fixed(self._scenario, member, name) for member in members]
            if None not in amounts:
                self._shared.looks += 1
                return Linear(constant=sum(filter(None, amounts), 0.0))
        return Linear({Atom(self._scenario, self._baseline, name, slot, parts, self._member, among): 1.0})


def _ids(ids: Iterable[str] | None) -> tuple[str, ...] | None:
    return None if ids is None else (ids,) if isinstance(ids, str) else tuple(sorted(ids))


def _series(values: Iterable[Linear]) -> Series:
    return np.fromiter(values, object)
