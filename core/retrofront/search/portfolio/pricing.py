"""A unit's cheapest plan under each of many weightings of its sums, and a floor under that cost.

This is branch and bound, for all weightings at once. A *node* is a weighting with some choices ruled out. The planes
at its anchor make the cost a sum over the spaces, and the least of that sum is the node's floor. A node whose floor is
below the best known cost is split in the space that promises most. The floors ignore the unit's own limits and rules,
which can only make them lower.
"""

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Flags, Floats, Ints, distinct_rows
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import Additive
from retrofront.evidence import Reliance
from retrofront.milp.tangents import Tangents
from retrofront.search.enumeration import every_plan
from retrofront.search.thresholds import Thresholds

_MOST_CASES = 48
_ROUNDS, _SCOUTING_ROUNDS = 24, 4
_OPEN_NODES = 4  # for each weighting, on average. Those with the highest floors are left as they are


def price(
    problem: Problem, costs: Problem, starts: Ints, tolerances: Floats, measured: bool, thresholds: Thresholds
) -> tuple[Ints, Floats, Reliance]:
    """Feasible plans, a floor for each of the sums of `costs`, and what the floors rely on."""
    cheapest = _Cheapest(problem, costs)
    if problem.plan_count <= thresholds.few_to_price:
        for plans in every_plan(problem):
            cheapest.add(plans)
        return cheapest.plans(), cheapest.costs, Reliance()
    cheapest.add(starts)
    tangents, floors = (Tangents(costs) if measured else Tangents(costs, 0.0)), np.full(len(starts), np.inf)
    for case in costs.cases(_MOST_CASES):
        nodes = _Nodes.roots(case, starts)
        for left in reversed(range(_ROUNDS if measured else _SCOUTING_ROUNDS)):
            if not len(nodes.owners):
                break
            cheapest.add(nodes.anchors)
            nodes, gains = nodes.bounded(tangents.under(case.sums.columns(nodes.owners), nodes.anchors))
            room = (cheapest.costs - tolerances)[nodes.owners] - nodes.floors
            splits = (room > 0) & (sum(gain.min(axis=0) for gain in gains) < 0) & (left > 0)
            urgency = np.where(splits, room, 0.0) / (tolerances[nodes.owners] + 1e-9 * np.abs(nodes.floors) + 1e-30)
            splits[np.argsort(-urgency, kind="stable")[_OPEN_NODES * len(starts) // 2 :]] = False
            np.minimum.at(floors, nodes.owners[~splits], nodes.floors[~splits])
            nodes = nodes.split(splits, gains)
        if not case.has_constant_weights:
            floors[:] = -np.inf
    # A floor above a simulated plan's cost shows that the planes did not hold.
    held = floors <= cheapest.costs + 1e-9 * np.abs(costs.sums.plain.extremes(costs.domains)).max(axis=0)
    return cheapest.plans(), np.where(held, floors, -np.inf), costs.reliance


class _Cheapest:
    """The least cost so far under each weighting, and every feasible plan that has been the cheapest for one."""

    def __init__(self, problem: Problem, costs: Problem) -> None:
        self._problem, self._priced = problem, costs
        self.costs = np.full(costs.sums.width, np.inf)
        self._plans = [problem.first_plan[:0]]

    def add(self, plans: Ints) -> None:
        if self._problem.question.limits or self._problem.links:
            plans = plans[self._problem.score(plans)[1] == 0]
        if len(plans):
            costs = self._priced.evaluate(plans)
            self._plans.append(plans[costs.argmin(axis=0)[costs.min(axis=0) < self.costs]])
            self.costs = np.minimum(self.costs, costs.min(axis=0))

    def plans(self) -> Ints:
        plans = np.vstack(self._plans)
        return plans[np.sort(distinct_rows(plans)[0])]


@frozen(eq=False)
class _Nodes:
    """By node: its weighting, its anchor and its floor. `allowed` is [choice, node] for each space."""

    owners: Ints
    anchors: Ints
    floors: Floats
    allowed: list[Flags]

    @classmethod
    def roots(cls, case: Problem, starts: Ints) -> "_Nodes":
        anchors, allowed = case.nearest(starts), []
        for domain, decision in zip(case.domains, case.tabulator.decisions, strict=True):
            allowed.append(np.repeat(np.isin(np.arange(decision.size), domain)[:, None], len(starts), axis=1))
        return cls(np.arange(len(starts)), anchors, np.full(len(starts), -np.inf), allowed)

    def bounded(self, planes: Additive) -> tuple["_Nodes", list[Floats]]:
        """With new floors. And for each space, as [choice, node], what a choice adds to the anchor's cost."""
        nodes, floors, gains = np.arange(len(self.owners)), planes.constant.copy(), []
        for space, allowed in enumerate(self.allowed):
            table = np.where(allowed, planes.tables.get(space, 0.0), np.inf)
            floors += table.min(axis=0)
            gains.append(table - table[self.anchors[:, space], nodes])
        return evolve(self, floors=np.maximum(self.floors, floors)), gains

    def split(self, splits: Flags, gains: list[Floats]) -> "_Nodes":
        """Two children of each: one keeps its anchor, and one takes the most promising choices and moves there."""
        gains = [gain[:, splits] for gain in gains]
        most = np.array([gain.min(axis=0) for gain in gains])  # [space, node]
        anchors = self.anchors[splits]
        moved = np.where(most.T < 0, np.column_stack([gain.argmin(axis=0) for gain in gains]), anchors)
        allowed = []
        for space, gain in enumerate(gains):
            own = np.isfinite(gain)
            here, promising = most.argmin(axis=0) == space, gain < most[space] / 4
            allowed.append(np.hstack([own & ~(here & promising), own & (~here | promising)]))
        return _Nodes(
            np.tile(self.owners[splits], 2), np.vstack([anchors, moved]), np.tile(self.floors[splits], 2), allowed
        )
