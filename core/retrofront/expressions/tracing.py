"""Calls each objective's function once, with symbols. The formula that results serves every method."""

import functools
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from attrs import evolve

from retrofront.errors import DataError, Mistake, PluginError, StudyError
from retrofront.expressions.algebra import NotLinear, Ratio, linear
from retrofront.expressions.formulas import Formula, MeasureFormula, RatioFormula, WorstFormula
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.measure import Measure
from retrofront.expressions.view import PlanView, Shared
from retrofront.plugins.calling import blame
from retrofront.study.model import WORST

Function = Callable[[PlanView], Any]
Traced = TypeVar("Traced")


class Formulas:
    """The formulas of one study.

    Most formulas give a member's value too, from that member's share of each sum: `cost / heat` does. One that has a
    piece, such as `minimum(cost, cap)`, or that has looked at the members, is *indivisible*: for a member's value its
    function is called again, on a view of that member alone.
    """

    def __init__(self, inventory: Inventory) -> None:
        self.inventory, self.study = inventory, inventory.study
        self._traced: dict[tuple[str, str, int | None, str | None], Formula] = {}
        self._indivisible: set[Formula] = set()
        self._shared = Shared(self._fixed)

    def of(self, name: str, scenario: str = "", after: int | None = None, member: str | None = None) -> Formula:
        """An objective's formula: in a scenario, after the work of some year, or for one member's value.

        Raises DataError if data is lacking.
        """
        if member is not None and (whole := self.of(name, scenario, after)) not in self._indivisible:
            return whole
        key = name, scenario, after, member
        if key not in self._traced:
            objective = self.study.objective(name)
            if name.startswith(WORST):
                self._traced[key] = self._worst(objective.name, after, member)
            else:
                plugin, view = self.study.registry.owner(objective), self.view(scenario, after, member)
                self._traced[key] = self.trace(objective.value, plugin, f"the objective '{name}'", view)
        return self._traced[key]

    def of_member(self, name: str, member: str) -> Formula | None:
        """To show a member's own value. None if it has none: the function may need other buildings, say."""
        try:
            return self.of(name, member=member)
        except (DataError, PluginError, StudyError):
            return None

    def view(self, scenario: str = "", after: int | None = None, member: str | None = None) -> PlanView:
        study = self.study.scenarios[scenario] if scenario else self.study
        is_one = member is not None
        return PlanView(
            study, self._known, scenario, after=after, member=member, with_numbers=is_one, shared=self._shared
        )

    def trace(self, function: Function, plugin: str, doing: str, view: PlanView | None = None) -> Formula:
        looks = self._shared.looks
        formula = self.linearly(functools.partial(_formula, function, plugin, doing), view or self.view())
        if self._shared.looks > looks or any(each.has_pieces for each in formula.sums):
            self._indivisible.add(formula)
        return formula

    @staticmethod
    def linearly(function: Callable[[PlanView], Traced], view: PlanView) -> Traced:
        """What is not linear is tried again with the fixed totals as numbers. A figure per m² then is."""
        try:
            return function(view)
        except (PluginError, NotLinear) as error:
            if not isinstance(error.__cause__ or error, NotLinear):
                raise
        return function(evolve(view, with_numbers=True))

    def trace_for(self, members: Iterable[str | None], function: Function, plugin: str, doing: str) -> list[Formula]:
        """A formula for the value of each of these members. None stands for the whole study."""
        whole = self.trace(function, plugin, doing)
        return [
            self.trace(function, plugin, doing, self.view(member=member))
            if member is not None and whole in self._indivisible
            else whole
            for member in members
        ]

    def is_yearly(self, name: str) -> bool:
        """Whether an objective is a figure "a year", so that it has a value at each date."""
        two_periods = evolve(self.study, stages={"years": (0, 1)}, economics={**self.study.economics, "years": 2})
        formula = Formulas(Inventory(two_periods, self.inventory)).of(name.removeprefix(WORST), after=1)
        return all(atom.slot == 1 for each in formula.sums for atom in each.atoms())

    def require(self, names: Iterable[str], place: str) -> None:
        """Say what the study must add for these objectives, all at once."""
        if lacking := self.lacking(names):
            file = str(self.study.path)
            raise StudyError(Mistake(file, place, f"'{name}' lacks data: {why}") for name, why in lacking.items())

    def lacking(self, names: Iterable[str]) -> dict[str, str]:
        """Those of these objectives that the study lacks the data for, each with what is missing."""
        lacking = {}
        for name in names:
            try:
                self.of(name)
            except DataError as error:
                lacking[name] = str(error)
        return lacking

    def available(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if not self.lacking([name])]

    def omissions(self, names: Iterable[str]) -> list[str]:
        """A warning for each of these that is left out and is not built in: who loads a plugin expects to see it."""
        study = self.study
        added = (name for name in names if not study.registry.is_built_in(study.objective(name)))
        warnings = [f"The objective '{name}' is left out: {why}" for name, why in self.lacking(added).items()]
        try:
            if study.registry.has_added("retrofront_cash_flows"):
                self.linearly(lambda view: view.cash_flows, self.view())
        except DataError as error:
            warnings.append(f"The cash flows, and every objective that is made of them, are left out: {error}")
        return warnings

    def _worst(self, name: str, after: int | None, member: str | None) -> Formula:
        scenarios = tuple(self.of(name, each, after, member) for each in self.study.scenarios)
        sums = tuple(each for formula in scenarios for each in formula.sums)
        worst = WorstFormula(sums, scenarios, 1 if self.study.objective(name).sense == "min" else -1)
        if self._indivisible.intersection(scenarios):
            self._indivisible.add(worst)
        return worst

    def _fixed(self, scenario: str, member: str, name: str) -> float | None:
        inventory = self.inventory.in_scenario(scenario)
        return inventory.fixed(inventory.study.member(member), name)

    def _known(self, name: str) -> frozenset[str]:
        quantities, simulations = self.inventory.names, self.study.registry.simulations.values()
        if name not in quantities and any(each.gives(name, self.study.buildings[0]) for each in simulations):
            return quantities | {name}
        return quantities


def _formula(function: Function, plugin: str, doing: str, view: PlanView) -> Formula:
    with blame(plugin, doing):
        value = function(view)
        if isinstance(value, Measure):
            return MeasureFormula(value.parts, value, plugin, doing)
        if isinstance(value, Ratio):
            return RatioFormula((linear(value.above), linear(value.below)))
        return Formula((linear(value),))
