"""The best plans that have been simulated so far."""

import numpy as np

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.problem import Problem
from retrofront.pareto.dominance import lexical_order, nondominated, normalised
from retrofront.pareto.grid import grid_axes, grid_choice
from retrofront.pareto.merge import thin
from retrofront.study.model import COMPLETE, Grid

_NEAREST = 24


class Archive:
    """Feasible plans that no other dominates. Until there is one, `nearest` holds the least infeasible."""

    def __init__(self, spaces: int, objectives: int) -> None:
        self.simulated = 0
        self.nearest, self._excess = np.zeros((0, spaces), np.int64), np.zeros(0)
        # One tuple, so that an interrupt never leaves plans and scores out of step.
        self._front = self.nearest, np.zeros((0, objectives))

    @property
    def plans(self) -> Ints:
        return self._front[0]

    @property
    def scores(self) -> Floats:
        return self._front[1]

    def simulate(self, problem: Problem, plans: Ints) -> None:
        self.add(plans, *problem.score(plans))

    def add(self, plans: Ints, scores: Floats, excess: Floats) -> None:
        self.simulated += len(plans)
        if not len(self.plans):
            known, distance = np.concatenate([self.nearest, plans]), np.concatenate([self._excess, excess])
            order = np.argsort(distance, kind="stable")[:_NEAREST]
            self.nearest, self._excess = known[order], distance[order]
        plans = np.concatenate([self.plans, plans[excess == 0]])
        scores = np.concatenate([self.scores, scores[excess == 0]])
        # Of plans with equal scores, the one that changes the fewest spaces is kept.
        order = np.argsort(np.count_nonzero(plans, axis=1), kind="stable")
        best = order[nondominated(scores[order])]
        self._front = plans[best], scores[best]

    def best(self, objective: int, cell: Floats) -> Floats | None:
        """The scores of the best plan within a cell. Ties go to the better in the objectives, taken in order."""
        inside = self.scores[(self.scores <= cell).all(axis=1)]
        return inside[lexical_order(np.column_stack([inside[:, objective], inside]))[0]] if len(inside) else None


def listed(front: Floats, grid: Grid, axes: list[Floats] | None, most: int) -> Ints:
    """The numbers of the points that a result lists: the best of each cell, or else up to `most` of them all."""
    if grid == COMPLETE or not len(front):
        return thin(normalised(front), most)[0]
    return grid_choice(front, axes or grid_axes(front, grid))
