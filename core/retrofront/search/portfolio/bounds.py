"""Lower bounds for the portfolio that hold for all plans, and not only for those in the pools."""

import numpy as np

from retrofront.arrays import Floats
from retrofront.search.portfolio.master import Master


class Bounds:
    """Pools that are proven for `keys` bound every weighting of those. Others bound only what was priced."""

    def __init__(self, keys: Floats, valid: bool) -> None:
        self._keys, self._valid = keys, valid
        self._scale: Floats | None = None
        self._priced: list[tuple[Floats, float]] = []

    def add(self, weights: Floats, floors: Floats) -> None:
        """No plan of the portfolio has a weighted sum of its parts below these floors."""
        self._priced += zip(weights, floors.tolist(), strict=True)

    def floor(self, master: Master, costs: Floats, conditions: Floats) -> float:
        lines = np.vstack([costs, -conditions])
        if self._scale is None:
            self._scale = master.span(np.eye(lines.shape[1])[:-1])
        scale = self._scale
        if not self._valid:
            return -np.inf
        if not self._priced:
            found = [relaxation for _, relaxation in master.relaxations(costs, conditions)]
            covered = all(_mixture(self._keys * scale, each.weights[:-1] * scale) is not None for each in found)
            return found[0].bound if found and covered else -np.inf
        best = -np.inf
        for weights, floor in self._priced:
            prices = _mixture(lines[:, :-1] * scale, weights * scale)
            if prices is not None and (share := prices[: len(costs)].sum()) > 0:
                best = max(best, float(floor + prices @ lines[:, -1]) / share)
        return best


def _mixture(rows: Floats, target: Floats) -> Floats | None:
    """Weights of at least 0 that mix the rows into the target, if there are any."""
    from scipy.optimize import nnls

    norms = np.linalg.norm(rows, axis=1) + 1e-300
    weights, left = nnls((rows / norms[:, None]).T, target)
    return weights / norms if left <= 1e-10 * np.linalg.norm(target) else None
