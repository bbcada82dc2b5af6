"""Calls each objective's function once. The formula that results serves the MILP and the exact evaluation."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats
from retrofront.errors import DataError, Mistake, StudyError
from retrofront.expressions.algebra import Linear, Measure, as_measure, quotient
from retrofront.expressions.inventory import building_amounts, space_amounts
from retrofront.expressions.view import PlanView
from retrofront.plugins.registry import blame
from retrofront.study.model import WORST, Study

DIGITS = 11  # values are rounded to this many, so that floating-point noise never tells two plans apart


@frozen(eq=False)
class Formula:
    """A value as a function of linear parts. This base class is the linear case, with one part."""

    parts: tuple[Linear, ...]

    @property
    def is_linear(self) -> bool:
        return type(self) is Formula

    @property
    def is_monotone(self) -> bool:
        """Whether the value gets better, and by no more, when every part does."""
        return self.is_linear

    @property
    def is_exact(self) -> bool:
        """Whether `conditions` holds for every plan that has such a value."""
        return True

    def corners(self, side: int) -> Floats:
        """Rows of which the conditions at any usual level are a mixture, without their constant."""
        return self.conditions(0.0, side)[:, :-1]

    def value(self, parts: Floats) -> Floats:
        """A value for each row of parts, NaN where there is none."""
        return tidy(parts[:, 0])

    def conditions(self, level: float, side: int) -> Floats:
        """Rows r with r · (parts, 1) ≥ 0 where the value is at least (side +1) or at most (−1) `level`."""
        return np.asarray(side * np.array([[1.0, -level]]))

    def existence(self) -> Floats:
        """Rows r with r · parts > 0 where the value exists."""
        return np.zeros((0, len(self.parts)))

    def why_none(self, parts: Floats) -> str:
        return ""


@frozen(eq=False)
class MeasureFormula(Formula):
    measure: Measure
    plugin: str
    doing: str

    @property
    def is_exact(self) -> bool:
        return self.measure.value is quotient

    def corners(self, side: int) -> Floats:
        if self.is_exact:  # for every level from 0 up
            return np.diag([side, -side]).astype(float)
        return np.vstack([self.conditions(level, side)[:, :-1] for level in self.measure.levels])

    def value(self, parts: Floats) -> Floats:
        with blame(self.plugin, self.doing):
            values = np.asarray(self.measure.value(parts), float).reshape(len(parts))
        return tidy(np.where(np.isfinite(values), values, np.nan))

    def conditions(self, level: float, side: int) -> Floats:
        with blame(self.plugin, self.doing):
            weights = np.asarray_chkfinite(self.measure.at_least(level), float).reshape(len(self.parts))
        return np.asarray(side * np.append(weights, 0.0)[None])

    def existence(self) -> Floats:
        exists = self.measure.exists
        return np.asarray([] if exists is None else exists, float).reshape(-1, len(self.parts))

    def why_none(self, parts: Floats) -> str:
        with blame(self.plugin, self.doing):
            return str(self.measure.why_none(parts))


@frozen(eq=False)
class WorstFormula(Formula):
    """The worst of some cases: the highest if `sign` is +1. Only conditions that hold it back are linear."""

    cases: tuple[Formula, ...]
    sign: int

    @property
    def is_monotone(self) -> bool:
        return all(case.is_linear for case in self.cases)

    @property
    def is_exact(self) -> bool:
        return all(case.is_exact for case in self.cases)

    def value(self, parts: Floats) -> Floats:
        values = [case.value(own) for case, own in zip(self.cases, self._split(parts), strict=True)]
        return np.asarray(self.sign * np.max(self.sign * np.array(values), axis=0) + 0.0)

    def conditions(self, level: float, side: int) -> Floats:
        rows = [case.conditions(level, side) for case in self.cases]
        return np.column_stack(
            [_diagonal([each[:, :-1] for each in rows]), np.concatenate([each[:, -1] for each in rows])]
        )

    def corners(self, side: int) -> Floats:
        return _diagonal([case.corners(side) for case in self.cases])

    def existence(self) -> Floats:
        return _diagonal([case.existence() for case in self.cases])

    def why_none(self, parts: Floats) -> str:
        cases = zip(self.cases, self._split(parts[None]), strict=True)
        return next(f"in one scenario, {case.why_none(own[0])}" for case, own in cases if np.isnan(case.value(own)[0]))

    def _split(self, parts: Floats) -> list[Floats]:
        return np.split(parts, np.cumsum([len(case.parts) for case in self.cases])[:-1], axis=1)


def _diagonal(blocks: list[Floats]) -> Floats:
    ends = np.cumsum([block.shape[1] for block in blocks])
    return np.vstack(
        [np.pad(b, ((0, 0), (end - b.shape[1], ends[-1] - end))) for b, end in zip(blocks, ends, strict=True)]
    )


def tidy(values: Floats, digits: int = DIGITS) -> Floats:
    size = np.abs(np.nan_to_num(values))
    decimals = np.clip(digits - 1 - np.floor(np.log10(np.where(size > 0, size, 1.0))), 0, 22)
    rounded: Floats = np.round(values * 10.0**decimals) / 10.0**decimals + 0.0
    return rounded


class Formulas:
    """The formulas of one study."""

    def __init__(self, study: Study, quantities: frozenset[str] | None = None) -> None:
        """A part of a study takes the `quantities` of the whole, so that its formulas are the same."""
        self.study = study
        self.quantities = _quantity_names(study) if quantities is None else quantities
        self._traced: dict[tuple[str, str, int | None], Formula] = {}

    def of(self, name: str, scenario: str = "", after: int | None = None) -> Formula:
        """An objective's formula, in a scenario or after the work of some year. Raises DataError if data is lacking."""
        if (name, scenario, after) not in self._traced:
            objective = self.study.objective(name)
            if name.startswith(WORST):
                cases = tuple(self.of(objective.name, each, after) for each in self.study.scenarios)
                parts = tuple(part for case in cases for part in case.parts)
                formula: Formula = WorstFormula(parts, cases, 1 if objective.sense == "min" else -1)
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
            value = as_measure(function(view or self.view()))
        return Formula((value,)) if isinstance(value, Linear) else MeasureFormula(value.parts, value, plugin, doing)

    def is_yearly(self, name: str) -> bool:
        """Whether an objective is a figure "a year", so that it has a value at each date."""
        two_periods = evolve(self.study, stages={"years": (0, 1)}, economics={**self.study.economics, "years": 2})
        formula = Formulas(two_periods, self.quantities).of(name.removeprefix(WORST), after=1)
        return all(atom.slot == 1 for part in formula.parts for atom in part.terms)

    def require(self, names: Iterable[str], place: str) -> None:
        """Say what the study must add for these objectives, all at once."""
        mistakes = []
        for name in names:
            try:
                self.of(name)
            except DataError as error:
                mistakes.append(Mistake(str(self.study.path), place, f"'{name}' lacks data: {error}"))
        if mistakes:
            raise StudyError(mistakes)

    def available(self, names: Iterable[str]) -> list[str]:
        """Those of these objectives that the study has the data for."""
        found = []
        for name in names:
            try:
                self.of(name)
            except DataError:
                continue
            found.append(name)
        return found

    def _known(self, name: str) -> frozenset[str]:
        simulations = self.study.registry.simulations.values()
        if name not in self.quantities and any(s.gives(name, self.study.buildings[0]) for s in simulations):
            return self.quantities | {name}
        return self.quantities


def _quantity_names(study: Study) -> frozenset[str]:
    """The quantities of every building and kept part, and of each option in one space that takes it."""
    names: set[str] = set()
    seen: set[str] = set()
    for member in study.members:
        names.update(building_amounts(study, member))
        for space in member.spaces:
            fresh = [option for option in space.options if option.id not in seen]
            seen.update(option.id for option in fresh)
            names.update(space_amounts(study, member, space, fresh))
    return frozenset(names)
