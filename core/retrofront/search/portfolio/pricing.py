"""A unit's cheapest plan under each of many weightings of its sums, and a floor under that cost.

This is branch and bound, for all weightings at once. It starts from a *root* for each weighting and each branch of the
pieces. A root's conditions say that a plan is in that branch, and within the unit's own linear limits. A subproblem
whose floor is below the best known cost is split in the space that promises most. The floors ignore the unit's rules
and other limits, which can only make them lower.
"""

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints, distinct_rows
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import Sums
from retrofront.evidence import Reliance
from retrofront.milp.tangents import Tangents
from retrofront.search.branches import Branch, branches
from retrofront.search.enumeration import every_plan
from retrofront.search.portfolio.subproblems import Subproblems
from retrofront.search.thresholds import Thresholds

_MOST_CASES = 48
_MOST_BRANCHES = 64
_ROUNDS, _SCOUTING_ROUNDS = 24, 4
_MOST_OPEN = 4  # for each weighting, on average. Those with the highest floors are left as they are
_NOISE = 1e-9  # of the size of a cost or a condition


@frozen(eq=False)
class Weighted:
    """`costs` are rows over a problem's (sums, 1), and so are `limits`, which every feasible plan keeps at most 0."""

    problem: Problem
    costs: Floats
    limits: Floats


def price(
    unit: Problem, asked: Weighted, starts: Ints, tolerances: Floats, measured: bool, thresholds: Thresholds
) -> tuple[Ints, Floats, Reliance]:
    """Feasible plans of the unit, a floor for each of the costs, and what the floors rely on."""
    cheapest, problem = _Cheapest(unit, asked), asked.problem
    if unit.plan_count <= thresholds.few_to_price:
        for plans in every_plan(unit):
            cheapest.add(plans)
        return cheapest.plans(), cheapest.costs, Reliance()
    cheapest.add(starts)
    tangents, floors = (Tangents(problem) if measured else Tangents(problem, 0.0)), np.full(len(starts), np.inf)
    sizes = np.abs([*problem.sums.plain.extremes(problem.domains), *problem.tabulator.evaluate(problem.sums, starts)])
    roots = _Roots.of(asked, starts, sizes.max(axis=0))
    for case in problem.cases(_MOST_CASES):
        lines = [_sums_of(case, each) for each in roots.lines]
        left_open = Subproblems.roots(case, starts[roots.weightings])
        for rounds_left in reversed(range(_ROUNDS if measured else _SCOUTING_ROUNDS)):
            if not len(left_open.anchors):
                break
            cheapest.add(left_open.anchors)
            planes = tangents.under([each.columns(left_open.roots_of) for each in lines], left_open.anchors)
            left_open, gains = left_open.bounded(*planes)
            weightings = roots.weightings[left_open.roots_of]
            room = (cheapest.costs - tolerances)[weightings] - left_open.floors
            splits = (room > 0) & (sum(gain.min(axis=0) for gain in gains) < 0) & (rounds_left > 0)
            urgency = np.where(splits, room, 0.0) / (tolerances[weightings] + _NOISE * np.abs(left_open.floors) + 1e-30)
            splits[np.argsort(-urgency, kind="stable")[_MOST_OPEN * len(starts) // 2 :]] = False
            np.minimum.at(floors, weightings[~splits], left_open.floors[~splits])
            left_open = left_open.split(splits, gains)
        if not (case.has_constant_weights and roots.cover_all):
            floors[:] = -np.inf
    # A floor above a simulated plan's cost shows that the planes did not hold.
    noise = _NOISE * np.abs(asked.costs[:, :-1]) @ sizes.max(axis=0)[: problem.pieces.count]
    return cheapest.plans(), np.where(floors <= cheapest.costs + noise, floors, -np.inf), problem.reliance


@frozen(eq=False)
class _Roots:
    """For each root, its weighting. `lines[0]` holds each root's cost, and `lines[n]` its nth condition, or zeros.

    Unless they `cover_all` plans, they give no floor.
    """

    weightings: Ints
    lines: Floats
    cover_all: bool = True

    @classmethod
    def of(cls, asked: Weighted, starts: Ints, sizes: Floats) -> "_Roots":
        """`sizes` are those of the columns."""
        problem, pieces, count = asked.problem, asked.problem.pieces, len(asked.costs)

        def branches_of(rows: Floats) -> list[Branch] | None:
            return branches(pieces, problem.ranges({}), pieces.lines(rows), _MOST_BRANCHES, one_each=True)

        # With too many branches, first the limits are left out, and then the pieces are straightened.
        found = branches_of(np.vstack([asked.costs, asked.limits])) or branches_of(asked.costs)
        if found is None:
            straight = pieces.straightened(asked.costs[:, :-1].T, problem.tabulator.evaluate(problem.sums, starts))
            return cls(np.arange(count), np.pad(straight.T, ((0, 0), (0, 1)))[None], cover_all=False)
        costs, conditions = [], []
        for branch in found:
            own = np.vstack([branch.given, branch.of(count, count + len(asked.limits))])
            own[:, -1] -= _NOISE * np.abs(own[:, :-1]) @ sizes  # a plan that is exactly on a threshold meets it
            sums = _sums_of(problem, own)
            is_fixed = ~sums.entries().any(axis=0)
            if (sums.plain.constant[is_fixed] <= 0).all():
                costs.append(branch.of(0, count))
                conditions.append(own[~is_fixed])
        most = max(map(len, conditions))
        padded = np.array([np.pad(own, ((0, most - len(own)), (0, 0))) for own in conditions])  # [branch, condition]
        of_roots = np.repeat(padded, count, axis=0).transpose(1, 0, 2)
        return cls(np.tile(np.arange(count), len(costs)), np.concatenate([np.vstack(costs)[None], of_roots]))


def _sums_of(problem: Problem, lines: Floats) -> Sums:
    sums = problem.sums.mixed(lines[:, :-1].T)
    sums.plain.constant += lines[:, -1]
    return sums


class _Cheapest:
    """The least cost so far under each weighting, and every feasible plan that has been the cheapest for one."""

    def __init__(self, unit: Problem, asked: Weighted) -> None:
        self._unit, self._asked = unit, asked
        self.costs = np.full(len(asked.costs), np.inf)
        self._plans = [unit.first_plan[:0]]

    def add(self, plans: Ints) -> None:
        if self._unit.question.limits or self._unit.links:
            plans = plans[self._unit.score(plans)[1] == 0]
        if len(plans):
            costs = self._asked.problem.evaluate(plans) @ self._asked.costs[:, :-1].T
            self._plans.append(plans[costs.argmin(axis=0)[costs.min(axis=0) < self.costs]])
            self.costs = np.minimum(self.costs, costs.min(axis=0))

    def plans(self) -> Ints:
        plans = np.vstack(self._plans)
        return plans[np.sort(distinct_rows(plans)[0])]
