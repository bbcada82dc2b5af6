"""Good solutions to start a solve from: the next point of a front is usually one exchange from a known one."""

import numpy as np

from retrofront.arrays import Floats
from retrofront.pareto.dominance import nondominated
from retrofront.solvers.matrices import Matrices

_MOST_WORK = 8_000_000  # numbers per neighbourhood, beyond which a start costs more than it saves
_CLIMBS = 8


class Starts:
    """Feasible solutions that no other known one dominates. Only pure integer programs get any.

    The last column and row are those that `with_one_and_count` adds for the count.
    """

    def __init__(self, matrices: Matrices, costs: Floats) -> None:
        size = len(matrices.integer)
        self._matrices, self._costs = matrices, costs
        self._useful = matrices.integer.all() and (len(matrices.rows) + len(costs)) * size**2 <= _MOST_WORK
        self._rows = np.zeros((len(matrices.rows) if self._useful else 0, size))
        for line, row in zip(self._rows, matrices.rows, strict=False):
            line[row.columns] = row.values
        self._solutions, self._values = np.zeros((0, size)), np.zeros((0, len(costs)))
        self._expanded: set[bytes] = set()

    def best(self, objective: int, bounds: Floats) -> Floats | None:
        """The best known solution within the bounds, after climbing from it while that helps."""
        best = None
        for _ in range(_CLIMBS):
            values = np.where((self._values <= bounds).all(axis=1), self._values[:, objective], np.inf)
            if not np.isfinite(values).any() or not self.add(best := self._solutions[values.argmin()]):
                break
        return best

    def add(self, x: Floats) -> bool:
        """Add a solution and all that raise one variable by 1, lower one, or both. False if that was done before."""
        if not self._useful or x.tobytes() in self._expanded:
            return False
        self._expanded.add(x.tobytes())
        up = np.append(np.flatnonzero((x + 1 <= self._matrices.upper)[:-1]), -1)
        down = np.append(np.flatnonzero((x - 1 >= self._matrices.lower)[:-1]), -1)
        feasible = np.ones((len(up), len(down)), bool)
        for line, row in zip(self._rows[:-1], self._matrices.rows, strict=False):
            padded = np.append(line, 0.0)
            total = line @ x + padded[up, None] - padded[down]
            feasible &= (total >= row.lower) & (total <= row.upper)
        raised, lowered = np.nonzero(feasible)
        costs = np.vstack([self._costs.T, np.zeros(len(self._costs))])
        values = np.vstack([self._values, self._costs @ x + costs[up[raised]] - costs[down[lowered]]])
        keep = nondominated(values)
        old, new = keep[keep < len(self._values)], keep[keep >= len(self._values)] - len(self._values)
        moved = np.tile(np.append(x, 0.0), (len(new), 1))
        moved[np.arange(len(new)), up[raised[new]]] += 1
        moved[np.arange(len(new)), down[lowered[new]]] -= 1
        moved[:, -2] += moved[:, :-1] @ self._rows[-1]
        self._solutions, self._values = np.vstack([self._solutions[old], moved[:, :-1]]), values[keep]
        return True
