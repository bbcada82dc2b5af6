"""What a run asks for, as formulas: the aims, and the conditions that every plan must meet."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.errors import DataError, mistake
from retrofront.expressions.formulas import Formula, Formulas, tidy
from retrofront.plugins.objectives import Constraint
from retrofront.study.model import WORST, Rule


@frozen(eq=False)
class Aim:
    name: str
    formula: Formula
    sign: int  # +1 to minimise, −1 to maximise
    building: str | None = None

    def ranked(self, values: Floats) -> Floats:
        """Lower is better, and a value that does not exist comes last."""
        return np.where(np.isnan(values), np.inf, self.sign * values + 0.0)


@frozen(eq=False)
class Condition:
    """A value that must be at least (`side` +1) or at most (−1) `level`, in all or in one `building`."""

    name: str
    formula: Formula
    side: int
    level: float
    unit: str = ""
    building: str | None = None
    per: float = 1.0  # values are shown divided by this

    def excess(self, values: Floats) -> Floats:
        """0 where it holds, and otherwise up to 1, growing with the distance."""
        level = tidy(np.array([self.level]))[0]
        short = np.maximum(self.side * (level - values), 0.0)
        return np.asarray(np.nan_to_num(short / (short + (abs(level) or 1.0)), nan=1.0))

    def holds(self, value: float) -> bool:
        return not self.excess(np.array([value]))[0]

    def __str__(self) -> str:
        where = f" in {self.building}" if self.building else ""
        return f"{self.name}{where} at {'least' if self.side > 0 else 'most'} {self.amount(self.level)}"

    def amount(self, value: float) -> str:
        value /= self.per
        return f"{value:,.8g} {self.unit}".strip() if abs(value) < 1e8 else f"{value:,.0f} {self.unit}".strip()


@frozen(eq=False)
class Brief:
    aims: tuple[Aim, ...]
    conditions: tuple[Condition, ...]
    rules: tuple[Rule, ...] = ()

    @classmethod
    def of(cls, formulas: Formulas, objectives: Sequence[str]) -> "Brief":
        formulas.require(objectives, "objectives")
        return cls(tuple(aim_of(formulas, name) for name in objectives), conditions_of(formulas), formulas.study.rules)

    @property
    def shared_conditions(self) -> tuple[Condition, ...]:
        """Those on the sum over all buildings."""
        return tuple(condition for condition in self.conditions if condition.building is None)


def conditions_of(formulas: Formulas) -> tuple[Condition, ...]:
    formulas.require(dict.fromkeys(limit.objective for limit in formulas.study.limits), "limits")
    return (*_limits(formulas), *_constraints(formulas))


def aim_of(formulas: Formulas, name: str) -> Aim:
    return Aim(name, formulas.of(name), 1 if formulas.study.objective(name).sense == "min" else -1)


def _limits(formulas: Formulas) -> Iterator[Condition]:
    study = formulas.study
    areas: dict[str | None, float] = {building.id: building["floor_area"] for building in study.buildings}
    areas[None] = sum(areas.values())
    for limit in study.limits:
        name, per = limit.objective, areas[limit.building] if limit.per_m2 else 1.0
        unit = study.unit(name) + " per m²" * limit.per_m2
        if limit.by_year is not None and not formulas.is_yearly(name):
            raise mistake(
                study.path, f"limits.{name}", "`by_year` needs a figure for a year, and this one spans all years."
            )
        dates = (
            [None] if limit.by_year is None else [limit.by_year, *(t for t in study.work_years if t > limit.by_year)]
        )
        for (side, level), date in itertools.product(_sides(limit.min, limit.max), dates):
            if name.startswith(WORST) and side == aim_of(formulas, name).sign:
                raise mistake(study.path, f"limits.{name}", "a worst case can only be limited from getting worse.")
            label = name if date is None else f"{name} after the work of year {date}"
            yield Condition(label, formulas.of(name, after=date), side, level * per, unit, limit.building, per)


def _constraints(formulas: Formulas) -> Iterator[Condition]:
    study = formulas.study
    try:
        for plugin, each in study.registry.gather("retrofront_constraints", Constraint, study=study):
            formula = formulas.trace(each.value, plugin, f"the constraint '{each.name}'")
            for building in [b.id for b in study.buildings] if each.each_building else [None]:
                for side, level in _sides(each.min, each.max):
                    yield Condition(each.name, formula, side, level, building=building)
    except DataError as error:
        raise mistake(study.path, "", f"a plugin's constraint lacks data: {error}") from error


def _sides(low: float | None, high: float | None) -> list[tuple[int, float]]:
    return [(side, float(level)) for side, level in ((1, low), (-1, high)) if level is not None]
