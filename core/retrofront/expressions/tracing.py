"""Calls each objective's function once, with symbols. The formula that results serves every method."""

from collections.abc import Callable, Iterable
from typing import Any

from attrs import evolve

from retrofront.errors import DataError, Mistake, StudyError
from retrofront.expressions.algebra import Measure, Ratio, linear
from retrofront.expressions.formulas import Formula, MeasureFormula, RatioFormula, WorstFormula
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.view import PlanView
from retrofront.plugins.calling import blame
from retrofront.study.model import WORST


class Formulas:
    """The formulas of one study."""

    def __init__(self, inventory: Inventory) -> None:
        self.inventory, self.study = inventory, inventory.study
        self._traced: dict[tuple[str, str, int | None], Formula] = {}

    def of(self, name: str, scenario: str = "", after: int | None = None) -> Formula:
        """An objective's formula, in a scenario or after the work of some year. Raises DataError if data is lacking."""
        if (name, scenario, after) not in self._traced:
            objective = self.study.objective(name)
            if name.startswith(WORST):
                scenarios = tuple(self.of(objective.name, each, after) for each in self.study.scenarios)
                sums = tuple(each for formula in scenarios for each in formula.sums)
                formula: Formula = WorstFormula(sums, scenarios, 1 if objective.sense == "min" else -1)
            else:
                plugin = self.study.registry.owner(objective)
                formula = self.trace(objective.value, plugin, f"the objective '{name}'", self.view(scenario, after))
            self._traced[name, scenario, after] = formula
        return self._traced[name, scenario, after]

    def view(self, scenario: str = "", after: int | None = None) -> PlanView:
        return PlanView(self.study.scenarios[scenario] if scenario else self.study, self._known, scenario, after=after)

    def trace(
        self, function: Callable[[PlanView], Any], plugin: str, doing: str, view: PlanView | None = None
    ) -> Formula:
        with blame(plugin, doing):
            value = function(view or self.view())
            if isinstance(value, Measure):
                return MeasureFormula(value.parts, value, plugin, doing)
            if isinstance(value, Ratio):
                return RatioFormula((linear(value.above), linear(value.below)))
            return Formula((linear(value),))

    def is_yearly(self, name: str) -> bool:
        """Whether an objective is a figure "a year", so that it has a value at each date."""
        two_periods = evolve(self.study, stages={"years": (0, 1)}, economics={**self.study.economics, "years": 2})
        formula = Formulas(Inventory(two_periods, self.inventory.names)).of(name.removeprefix(WORST), after=1)
        return all(atom.slot == 1 for each in formula.sums for atom in each.terms)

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
        return [f"The objective '{name}' is left out: {why}" for name, why in self.lacking(added).items()]

    def _known(self, name: str) -> frozenset[str]:
        quantities, simulations = self.inventory.names, self.study.registry.simulations.values()
        if name not in quantities and any(each.gives(name, self.study.buildings[0]) for each in simulations):
            return quantities | {name}
        return quantities
