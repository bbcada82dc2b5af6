"""A problem with its objectives and conditions: what every search method works on."""

import math
from collections.abc import Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.links import Pairing, pairings
from retrofront.evaluation.sums import Figures, Term
from retrofront.evaluation.tabulator import Problem
from retrofront.expressions.formulas import Formula
from retrofront.expressions.question import Aim, Brief, Condition

_CHUNK = 1 << 21  # numbers per array: bounds the memory of a large batch


@frozen(eq=False)
class Gauge:
    """A formula, compiled for a problem."""

    formula: Formula
    figures: Figures

    def values(self, plans: Ints, terms: dict[Term, Floats]) -> Floats:
        return self.formula.value(self.figures(plans, terms))


@frozen(eq=False)
class Task:
    problem: Problem
    goals: tuple[tuple[Aim, Gauge], ...]
    bounds: tuple[tuple[Condition, Gauge], ...]
    pairings: tuple[Pairing, ...]
    domains: list[Ints]

    @classmethod
    def of(cls, problem: Problem, brief: Brief) -> "Task":
        def gauge(formula: Formula, only: str | None = None) -> Gauge:
            members = [member for member in problem.members if only in (None, member.id)]
            return Gauge(formula, problem.figures(formula.parts, members, constants=True))

        goals = tuple((aim, gauge(aim.formula, aim.building)) for aim in brief.aims)
        bounds = tuple((each, gauge(each.formula, each.building)) for each in brief.conditions)
        return cls(problem, goals, bounds, pairings(problem, brief.rules), problem.domains)

    @property
    def gauges(self) -> list[Gauge]:
        return [gauge for _, gauge in (*self.goals, *self.bounds)]

    @property
    def plan_count(self) -> int:
        return math.prod(len(domain) for domain in self.domains)

    def score(self, plans: Ints) -> tuple[Floats, Floats]:
        """Simulate. Returns the objectives, all to be minimised, and how far each plan is from feasible."""
        users = [gauge.figures for gauge in self.gauges]
        step = max(256, _CHUNK // max(32, *(figures.width for figures in users)))
        scores = [self._score(plans[at : at + step], users) for at in range(0, max(len(plans), 1), step)]
        return np.concatenate([values for values, _ in scores]), np.concatenate([e for _, e in scores])

    def _score(self, plans: Ints, users: Sequence[Figures]) -> tuple[Floats, Floats]:
        terms = self.problem.terms(plans, users)
        values = np.column_stack([aim.ranked(gauge.values(plans, terms)) for aim, gauge in self.goals])
        return values, self._excess(plans, terms)

    def excess(self, plans: Ints) -> Floats:
        """0 for each feasible plan."""
        return self._excess(plans, self.problem.terms(plans, [gauge.figures for _, gauge in self.bounds]))

    def _excess(self, plans: Ints, terms: dict[Term, Floats]) -> Floats:
        excess = np.zeros(len(plans))
        for condition, gauge in self.bounds:
            excess += condition.excess(gauge.values(plans, terms))
        for each in self.pairings:
            excess += ~each.allowed[plans[:, each.first], plans[:, each.second]]
        return excess
