"""The best plans simulated so far."""

import numpy as np

from retrofront.arrays import Floats, Ints, row_hashes
from retrofront.evaluation.problem import Task
from retrofront.pareto.dominance import nondominated

_NEAREST = 24


class Archive:
    """Feasible plans that no other dominates. Until there is one, `nearest` holds the least infeasible."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.simulated = 0
        self.nearest = np.zeros((0, len(task.domains)), np.int64)
        self._excess = np.zeros(0)
        self._seen = np.zeros(0, np.uint64)
        # One tuple, so that an interrupt never leaves plans and values out of step.
        self._front = self.nearest, np.zeros((0, len(task.goals)))

    @property
    def plans(self) -> Ints:
        return self._front[0]

    @property
    def values(self) -> Floats:
        return self._front[1]

    def add_new(self, plans: Ints) -> None:
        """Add those that this method has not been given before."""
        hashes, first = np.unique(row_hashes(plans), return_index=True)
        fresh = ~np.isin(hashes, self._seen, assume_unique=True)
        self._seen = np.concatenate([self._seen, hashes[fresh]])
        self.add(plans[np.sort(first[fresh])])

    def add(self, plans: Ints) -> None:
        if not len(plans):
            return
        values, excess = self.task.score(plans)
        self.simulated += len(plans)
        if not len(self.plans):
            nearest, self._excess = (
                np.concatenate([self.nearest, plans]),
                np.concatenate([self._excess, excess]),
            )
            order = np.argsort(self._excess, kind="stable")[:_NEAREST]
            self.nearest, self._excess = nearest[order], self._excess[order]
        self._keep_best(plans[excess == 0], values[excess == 0])

    def absorb(self, other: "Archive") -> None:
        self.simulated += other.simulated
        self._keep_best(other.plans, other.values)

    def _keep_best(self, plans: Ints, values: Floats) -> None:
        plans, values = np.concatenate([self.plans, plans]), np.concatenate([self.values, values])
        # Of plans with equal values, the one that changes the fewest spaces is kept.
        order = np.argsort(np.count_nonzero(plans, axis=1), kind="stable")
        best = order[nondominated(values[order])]
        self._front = plans[best], values[best]
