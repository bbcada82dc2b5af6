"""The work on one unit, which any process can do: the plans of it that the portfolio may choose from."""

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints, distinct_rows
from retrofront.evaluation.problem import Task
from retrofront.evaluation.sums import Figures
from retrofront.evaluation.tabulator import Problem
from retrofront.expressions.algebra import Linear
from retrofront.expressions.formulas import Formula, Formulas
from retrofront.expressions.question import Aim, Brief, conditions_of
from retrofront.pareto.dominance import nondominated
from retrofront.search.portfolio.pricing import price
from retrofront.search.portfolio.units import Unit
from retrofront.search.run import Run
from retrofront.search.whole import WholeSearch


@frozen(eq=False)
class Pool:
    """Feasible plans of a unit and their parts.

    `proof` is 2 if every other plan is beaten in all keys by one of these, 1 if that rests on the measured slopes,
    and 0 if it is not known. `floors` bounds the weightings that were priced, from below.
    """

    plans: Ints
    parts: Floats
    proof: int
    floors: Floats

    def joined(self, other: "Pool") -> "Pool":
        plans = np.vstack([self.plans, other.plans])
        first = np.sort(distinct_rows(plans)[0])
        return Pool(plans[first], np.vstack([self.parts, other.parts])[first], self.proof, other.floors)


@frozen(eq=False)
class Job:
    """Find a unit's pool or, given `weights` and a plan to start from for each, its best plans under them."""

    unit: Unit
    weights: Floats | None = None
    starts: Ints | None = None

    def __call__(self) -> Pool:
        task, figures = _task(self.unit)
        proof, floors = 0, np.zeros(0)
        if self.weights is None or self.starts is None:
            plans, proof = _explore(task)
        else:
            plans, floors = price(task, figures.mixed(self.weights.T), self.starts)
        parts = figures(plans, task.problem.terms(plans, [figures]))
        if proof:
            best = nondominated(parts @ self.unit.keys.T)
            plans, parts = plans[best], parts[best]
        return Pool(plans, parts, proof, floors)


def _task(unit: Unit) -> tuple[Task, Figures]:
    study = unit.study
    problem = Problem(study, study.buildings)
    for space, choice in zip(problem.spaces_of[study.plants[0].id] if unit.case else (), unit.case, strict=True):
        problem.domains[space] = np.array([choice])
    keys = [
        sum((part * weight for part, weight in zip(unit.parts, row.tolist(), strict=True)), Linear())
        for row in unit.keys
    ]
    distinct = dict.fromkeys(tuple(key.terms.items()) for key in keys)  # a limit often repeats an objective
    aims = tuple(Aim("", Formula((Linear(dict(terms)),)), 1) for terms in distinct)
    own = conditions_of(Formulas(study, unit.quantities)) if unit.conditions else ()
    brief = Brief(aims, tuple(each for each in own if str(each) in unit.conditions), study.rules)
    return Task.of(problem, brief), problem.figures(unit.parts, study.buildings, constants=False)


def _explore(task: Task) -> tuple[Ints, int]:
    plans, proof = WholeSearch(task, "complete", Run.of(task.problem.study, timed=False)).pool()
    return plans, 0 if proof.claim != "complete" else 1 if proof.assumes else 2
