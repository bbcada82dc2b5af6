"""The work on one unit, which any process can do: finding the plans of it that the portfolio may choose from."""

from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from retrofront.arrays import Floats, Ints, distinct_rows
from retrofront.evaluation.piecewise import tabulated
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.tabulator import Tabulator
from retrofront.evidence import Evidence, Reliance
from retrofront.expressions.algebra import Linear
from retrofront.expressions.formulas import Formula, loosened
from retrofront.expressions.question import Question, TracedObjective
from retrofront.search.archive import Archive
from retrofront.search.enumeration import enumerate_plans
from retrofront.search.integer import solve_with_tangents
from retrofront.search.portfolio.pricing import Weighted, price
from retrofront.search.portfolio.units import Unit
from retrofront.search.pruning import prune
from retrofront.search.run import Run
from retrofront.search.thresholds import Thresholds


@frozen(eq=False)
class Pool:
    """Feasible plans of a unit, and their sums as [plan, sum].

    It is `complete` if every other plan is beaten in all directions by one of these. After pricing, `floors` holds for
    each weighting a cost that no plan is below. Both rest on `reliance`.
    """

    plans: Ints
    sums: Floats
    complete: bool = False
    reliance: Reliance = field(factory=Reliance)
    floors: Floats = field(factory=lambda: np.zeros(0))

    def to_arrays(self) -> dict[str, Any]:
        unsmooth, flags = np.array(sorted(self.reliance.unsmooth), str), [self.complete, self.reliance.smoothness]
        return {
            "plans": self.plans.astype(np.int32),
            "sums": self.sums,
            "floors": self.floors,
            "flags": flags,
            "unsmooth": unsmooth,
        }

    @classmethod
    def of(cls, arrays: dict[str, Any]) -> "Pool":
        complete, smoothness = arrays["flags"].tolist()
        reliance = Reliance(smoothness, frozenset(arrays["unsmooth"].tolist()))
        return cls(arrays["plans"].astype(np.int64), arrays["sums"], complete, reliance, arrays["floors"])

    def joined(self, other: "Pool") -> "Pool":
        plans, sums = np.vstack([self.plans, other.plans]), np.vstack([self.sums, other.sums])
        first = np.sort(distinct_rows(plans)[0])
        return Pool(plans[first], sums[first], self.complete, self.reliance | other.reliance)


@frozen(eq=False)
class PriceRequest:
    """As [weighting, sum], by weighting, and as [weighting, space]. Only `measured` floors are evidence."""

    weights: Floats
    tolerances: Floats
    starts: Ints
    measured: bool


@frozen(eq=False)
class Job:
    """Find a unit's pool, or its best plans at some prices."""

    unit: Unit
    thresholds: Thresholds
    pricing: PriceRequest | None = None

    def __call__(self) -> Pool:
        problem = _problem(self.unit)
        wanted, limits = _wanted(problem, self.unit)
        if (asked := self.pricing) is None:
            plans, evidence = _explore(problem, self.thresholds)
            complete, reliance, floors = evidence.cover is not None, evidence.reliance, np.zeros(0)
        else:
            costs = np.pad(asked.weights, ((0, 0), (0, len(limits) + 1)))
            request = Weighted(wanted, costs, limits), asked.starts, asked.tolerances, asked.measured
            complete, (plans, floors, reliance) = False, price(problem, *request, self.thresholds)
        return Pool(plans, wanted.evaluate(plans)[:, : len(self.unit.sums)], complete, reliance, floors)


def _problem(unit: Unit) -> Problem:
    """Its objectives are the directions."""
    study = unit.inventory.study
    weighted = [sum(map(Linear.__mul__, unit.sums, row), Linear()) for row in unit.directions.tolist()]
    distinct = {each.key: each for each in weighted if each.terms}  # a limit often repeats an objective
    objectives = tuple(TracedObjective("", Formula((each,)), 1) for each in list(distinct.values()) or [Linear()])
    problem = Problem.of(Tabulator(unit.inventory, study.buildings), Question(objectives, unit.limits, study.rules))
    own = len(problem.domains) - len(unit.case)  # the plant's spaces come last
    return problem.within([*problem.domains[:own], *(np.array([choice]) for choice in unit.case)])


def _wanted(problem: Problem, unit: Unit) -> tuple[Problem, Floats]:
    """The problem with the unit's sums and then those of its linear limits. And rows that those keep at most 0."""
    tabulator, limits = problem.tabulator, [limit for limit in unit.limits if limit.formula.is_linear]
    blocks = [(each.formula.sums, [tabulator.study.member(each.building or "")]) for each in limits]
    sums, pieces = tabulated(tabulator, [(unit.sums, tabulator.members), *blocks])
    rows = np.zeros((len(limits), pieces.count + 1))
    for at, limit in enumerate(limits):
        rows[at, [len(unit.sums) + at, -1]] = -limit.side, limit.side * loosened(limit.level, limit.side)
    return evolve(problem, sums=sums.within(problem.domains), pieces=pieces), rows


def _explore(problem: Problem, thresholds: Thresholds) -> tuple[Ints, Evidence]:
    """The whole front if that is cheap, and otherwise some plans to start pricing from."""
    count = len(problem.question.objectives)
    archive, run = Archive(len(problem.domains), count), Run.of(problem.tabulator.study, timed=False)
    archive.simulate(problem, problem.first_plan)
    evidence = None
    if problem.plan_count > thresholds.few_plans and problem.question.is_monotone:
        simple = count <= 2 and problem.tabulator.timeline.periods == 1 and not problem.pieces.nodes
        evidence = prune(problem, archive, run, thresholds.simple_pool if simple else thresholds.other_pool)
    if evidence is None and problem.plan_count <= thresholds.affordable_pool:
        evidence = enumerate_plans(problem, archive, run)
    if evidence is None and (problem.question.limits or problem.links):  # pricing alone may never meet them
        evidence = solve_with_tangents(problem, archive, run, tuple(3 if at < 2 else 1 for at in range(count - 1)))
    return archive.plans, evidence if evidence and evidence.holds_for(archive.scores) else Evidence()
