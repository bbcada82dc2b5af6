"""The complete front, by searching the zones that the points found so far leave open.

Each solve minimises one objective with bounds on the others only. Its answer is a new point, or shows
that a whole column of zones is empty, so the number of solves follows the number of points (Tamby and
Vanderpooten).
"""

from collections.abc import Iterator

import numpy as np

from retrofront.arrays import Floats
from retrofront.pareto.dominance import nondominated
from retrofront.pareto.grid import Oracle, Point, Solution


class Zones:
    """Each open zone is everything at or below its corner. `steps` is the least gain that counts as better."""

    def __init__(self, ideal: Floats, steps: Floats) -> None:
        self._ideal, self.steps = ideal, steps
        self._corners = np.full((1, len(ideal)), np.inf)
        self._points = np.zeros((0, len(ideal)))
        self._empty = np.zeros((0, len(ideal)))  # corners of zones that are known to hold nothing

    def search(self, oracle: Oracle[Solution]) -> Iterator[Point[Solution]]:
        """Points until no zone is open. A later point may dominate an earlier one that it ties with."""
        while len(self._corners):
            objective, bounds = self._widest()
            point = oracle(objective, bounds.copy())
            bounds[objective] = np.inf if point is None else point.values[objective] - self.steps[objective] / 2
            self._empty = np.vstack([self._empty, bounds])
            if point is not None and self.exclude(point.values):
                yield point
            self._corners = _outside(self._corners, bounds[None])

    def exclude(self, point: Floats) -> bool:
        """Split the zones that reach into what this point dominates. Returns whether there were any."""
        edge = point - self.steps
        hit = np.asarray((edge + self.steps * 1e-3 < self._corners).all(axis=1))
        if not hit.any():
            return False
        self._points = np.vstack([self._points, point])
        count = len(point)
        children = np.where(np.eye(count, dtype=bool), edge, self._corners[hit, None, :]).reshape(-1, count)
        children = _outside(children[(children >= self._ideal - self.steps / 2).all(axis=1)], self._empty)
        corners = np.vstack([self._corners[~hit], children])
        self._corners = corners[nondominated(-np.minimum(corners, 1e300))]
        return True

    def coarsen(self, steps: Floats) -> None:
        """From now on, leave out the points within these steps of a known one."""
        self.steps = np.maximum(self.steps, steps)
        for point in self._points:
            self.exclude(point)

    def _widest(self) -> tuple[int, Floats]:
        """The objective to minimise and the bounds on the others, for the zone with the largest such side."""
        span = np.maximum(self._points.max(axis=0, initial=-np.inf) - self._ideal, 0.0) + self.steps
        sides = np.log(np.minimum(self._corners - self._ideal + self.steps, 2 * span) / span)
        faces = sides.sum(axis=1, keepdims=True) - sides
        zone, objective = divmod(int(faces.argmax()), len(span))
        return objective, np.where(np.arange(len(span)) == objective, np.inf, self._corners[zone])


def _outside(corners: Floats, empty: Floats) -> Floats:
    return np.asarray(corners[~np.any((corners[:, None, :] <= empty).all(axis=2), axis=1)])
