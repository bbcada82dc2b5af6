"""What a run asks: its objectives and limits as formulas, and its rules."""

import functools
import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.errors import DataError, mistake
from retrofront.expressions.algebra import Linear
from retrofront.expressions.formulas import Formula, tidy
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.objectives import Constraint
from retrofront.study.model import WORST, Limit, Rule


@frozen(eq=False)
class TracedObjective:
    """An objective with its formula: of the whole study, or of one `building`."""

    name: str
    formula: Formula
    sign: int  # +1 to minimise, −1 to maximise
    building: str | None = None

    @property
    def side(self) -> int:
        """The side of a level on which the better values lie."""
        return -self.sign

    def score(self, values: Floats) -> Floats:
        """Lower is better, and a value that does not exist comes last."""
        return np.where(np.isnan(values), np.inf, self.sign * values + 0.0)


@frozen(eq=False)
class TracedLimit:
    """A value that must be at least (`side` +1) or at most (−1) `level`, in all or in one `building`.

    The study's limits, its budgets and the plugins' constraints all become these.
    """

    name: str
    formula: Formula
    side: int
    level: float
    unit: str = ""
    building: str | None = None
    per: float = 1.0  # values are shown divided by this
    grades: tuple[str, ...] = ()

    def excess(self, values: Floats) -> Floats:
        """0 where it holds, and otherwise up to 1, growing with the distance."""
        level = tidy(np.array([self.level]))[0]
        short = np.clip(self.side * (level - values), 0.0, 1e300)
        return np.asarray(np.nan_to_num(short / (short + (abs(level) or 1.0)), nan=1.0))

    def holds(self, value: float) -> bool:
        return not self.excess(np.array([value]))[0]

    def __str__(self) -> str:
        where = f" in {self.building}" if self.building else ""
        return f"{self.name}{where} at {'least' if self.side > 0 else 'most'} {self.amount(self.level)}"

    def amount(self, value: float) -> str:
        value /= self.per
        if value in range(1, len(self.grades) + 1):
            return self.grades[int(value) - 1]
        return f"{value:,.8g} {self.unit}".strip() if abs(value) < 1e8 else f"{value:,.0f} {self.unit}".strip()


@frozen(eq=False, slots=False)
class Question:
    """Its `sums` are those of each objective's formula and then of each limit's, side by side."""

    objectives: tuple[TracedObjective, ...]
    limits: tuple[TracedLimit, ...] = ()
    rules: tuple[Rule, ...] = ()

    @classmethod
    def of(cls, formulas: Formulas, objectives: Sequence[str]) -> "Question":
        study = formulas.study
        formulas.require(objectives, "objectives")
        formulas.require(dict.fromkeys(limit.objective for limit in study.limits), "limits")
        traced = tuple(traced_objective(formulas, name) for name in objectives)
        return cls(traced, (*_limits(formulas, study.limits), *_constraints(formulas)), study.rules)

    @classmethod
    def of_scenario(cls, formulas: Formulas) -> "Question":
        """Only the limits that can hold or break within a single scenario."""
        limits = [limit for limit in formulas.study.limits if not limit.objective.startswith(WORST)]
        return cls((), (*_limits(formulas, limits), *_constraints(formulas)))

    @property
    def asked(self) -> tuple[TracedObjective | TracedLimit, ...]:
        return (*self.objectives, *self.limits)

    @property
    def is_monotone(self) -> bool:
        return all(each.formula.is_monotone for each in self.asked)

    @functools.cached_property
    def sums(self) -> tuple[Linear, ...]:
        return tuple(expression for each in self.asked for expression in each.formula.sums)

    @functools.cached_property
    def starts(self) -> list[int]:
        """Where the sums of each of `asked` begin, and last their number."""
        return [0, *itertools.accumulate(len(each.formula.sums) for each in self.asked)]

    def shared(self) -> "Question":
        """What is asked of the sum over all buildings."""
        return Question(self.objectives, tuple(limit for limit in self.limits if limit.building is None))

    def score(self, sums: Floats) -> tuple[Floats, Floats]:
        """From [plan, sum]: the scores as [plan, objective], and each plan's excess, which is 0 within the limits."""
        own_sums = (sums[:, start:stop] for start, stop in itertools.pairwise(self.starts))
        values = [each.formula.value(own) for each, own in zip(self.asked, own_sums, strict=True)]
        scores = [objective.score(own) for objective, own in zip(self.objectives, values, strict=False)]
        excess = np.zeros(len(sums))
        for limit, own in zip(self.limits, values[len(scores) :], strict=True):
            excess += limit.excess(own)
        return np.column_stack(scores), excess

    def directions(self) -> Floats:
        """As [direction, sum]: weightings of the sums that the question wants low.

        In a monotone question, a plan that is no higher than another in all of them is as good in every respect.
        """
        blocks = []
        for start, each in zip(self.starts, self.asked, strict=False):
            if isinstance(each, TracedLimit):
                own = each.formula.steering(each.level, each.side).rows[:, :-1]
            else:
                own = each.formula.directions(each.side)
            blocks.append(np.pad(-own, ((0, 0), (start, len(self.sums) - start - own.shape[1]))))
        return np.vstack(blocks)


def traced_objective(formulas: Formulas, name: str) -> TracedObjective:
    return TracedObjective(name, formulas.of(name), 1 if formulas.study.objective(name).sense == "min" else -1)


def _limits(formulas: Formulas, limits: Sequence[Limit]) -> Iterator[TracedLimit]:
    study = formulas.study
    areas: dict[str | None, float] = {building.id: building["floor_area"] for building in study.buildings}
    areas[None] = sum(areas.values())
    is_yearly = functools.cache(formulas.is_yearly)
    for limit in limits:
        name, per = limit.objective, areas[limit.building] if limit.per_m2 else 1.0
        unit = study.unit(name) + " per m²" * limit.per_m2
        dates: list[int | None] = [None]
        if limit.by_year is not None:
            if not is_yearly(name):
                cause = "`by_year` needs a figure for a year, and this one spans all years."
                raise mistake(study.path, f"limits.{name}", cause)
            dates = [limit.by_year, *(year for year in study.work_years if year > limit.by_year)]
        for (side, level), date in itertools.product(study.levels(limit), dates):
            if name.startswith(WORST) and side != traced_objective(formulas, name).side:
                raise mistake(study.path, f"limits.{name}", "a worst case can only be limited from getting worse.")
            label = name if date is None else f"{name} after the work of year {date}"
            try:
                formula = formulas.of(name, after=date, member=limit.building)
            except DataError as error:
                raise mistake(
                    study.path, limit.place, f"'{name}' has no value in '{limit.building}': {error}"
                ) from error
            yield TracedLimit(label, formula, side, level * per, unit, limit.building, per, study.grades(name))


def _constraints(formulas: Formulas) -> Iterator[TracedLimit]:
    study = formulas.study
    try:
        for plugin, each in study.registry.hooks.gather("retrofront_constraints", Constraint, study=study):
            buildings = [building.id for building in study.buildings] if each.each_building else [None]
            traced = formulas.trace_for(buildings, each.value, plugin, f"the constraint '{each.name}'")
            for building, formula in zip(buildings, traced, strict=True):
                for side, level in study.levels(Limit("", each.min, each.max)):
                    yield TracedLimit(each.name, formula, side, level, building=building)
    except DataError as error:
        raise mistake(study.path, "", f"a plugin's constraint lacks data: {error}") from error
