"""The complete front, by searching the zones that the points found so far leave open.

Each solve minimises the first objective with bounds on the others only. Its answer is a new point, or shows
that a whole column of zones is empty, so the number of solves follows the number of points (Tamby and
Vanderpooten, 2021).
"""

from collections.abc import Iterator

import numpy as np

from retrofront.arrays import Floats
from retrofront.front.dominance import nondominated
from retrofront.front.grid import Oracle, Point, Solution


class Zones:
    """Each open zone is everything at or below its corner. `steps` is the least gain that counts as better."""

    def __init__(self, ideal: Floats, steps: Floats) -> None:
        self._ideal, self.steps = ideal, steps
        self._corners = np.full((1, len(ideal)), np.inf)
        self._points = np.zeros((0, len(ideal)))
        # Nothing lies below the first coordinate of one of these and at or below its others.
        self._empty = np.zeros((0, len(ideal)))

    def search(self, oracle: Oracle[Solution]) -> Iterator[Point[Solution]]:
        """Points until no zone is open. A later point may dominate an earlier one that it ties with."""
        while len(self._corners):
            corner = self._widest()
            point = oracle(0, np.append(np.inf, corner[1:]))
            floor = np.append(np.inf if point is None else point.values[0], corner[1:])
            self._empty = np.vstack([self._empty, floor])
            if point is not None and self.exclude(point.values):
                yield point
            self._corners = self._open(self._corners, floor[None])

    def exclude(self, point: Floats) -> bool:
        """Split the zones that reach into what this point dominates. Returns whether there were any."""
        edge = point - self.steps
        hit = np.asarray((edge + self.steps * 1e-3 < self._corners).all(axis=1))
        if not hit.any():
            return False
        self._points = np.vstack([self._points, point])
        count = len(point)
        children = np.where(np.eye(count, dtype=bool), edge, self._corners[hit, None, :]).reshape(-1, count)
        children = self._open(children[(children >= self._ideal - self.steps / 2).all(axis=1)], self._empty)
        corners = np.vstack([self._corners[~hit], children])
        self._corners = corners[nondominated(-np.minimum(corners, 1e300))]
        return True

    def coarsen(self, steps: Floats) -> None:
        """From now on, leave out the points within these steps of a known one."""
        self.steps = np.maximum(self.steps, steps)
        for point in self._points:
            self.exclude(point)

    def _widest(self) -> Floats:
        ceiling = self._points.max(axis=0, initial=-np.inf)
        sides = np.minimum(self._corners, np.maximum(2 * ceiling - self._ideal, self._ideal)) - self._ideal
        return np.asarray(self._corners[np.argmax(np.prod(sides[:, 1:] + self.steps[1:], axis=1))])

    def _open(self, corners: Floats, empty: Floats) -> Floats:
        inside = (corners[:, None, 1:] <= empty[:, 1:]).all(axis=2)
        below = (corners[:, None, 0] < empty[:, 0] - self.steps[0] * 1e-3) | np.isinf(empty[:, 0])
        return np.asarray(corners[~(inside & below).any(axis=1)])
