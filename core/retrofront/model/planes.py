"""Fits the maximum, or the minimum, of a few planes to samples of a function."""

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats

_FLOOR = 0.02  # of the largest value: below it, errors count as if the value were this large
_REFITS = 6
_PATIENCE = 5


@frozen(eq=False)
class Planes:
    """sign · max over the rows of `coefficients` · (inputs, 1). `sign` is −1 for a concave function."""

    coefficients: Floats
    sign: int = 1

    def __call__(self, inputs: Floats) -> Floats:
        heights = inputs @ self.coefficients[:, :-1].T + self.coefficients[:, -1]
        return np.asarray(self.sign * heights.max(axis=1))


def error_scale(values: Floats) -> Floats:
    return np.maximum(np.abs(values), _FLOOR * np.abs(values).max() or 1.0)


def relative_errors(planes: Planes, inputs: Floats, values: Floats) -> Floats:
    return np.abs(planes(inputs) - values) / error_scale(values)


def fit_adaptively(inputs: Floats, values: Floats, tolerance: float, most: int) -> Planes:
    """Add planes where the relative error is worst, until it is within `tolerance` or stops falling."""
    best, error = _grow(inputs, values, tolerance, most)
    if error > tolerance:
        concave, concave_error = _grow(inputs, -values, tolerance, most)
        if concave_error < 0.7 * error:
            return Planes(concave, -1)
    return Planes(best)


def _grow(inputs: Floats, values: Floats, tolerance: float, most: int) -> tuple[Floats, float]:
    design, restore = _standardised(inputs)
    scale = error_scale(values)
    rows, targets = design / scale[:, None], values / scale
    emphasis = np.ones(len(values))
    planes = _least_squares(rows, targets, emphasis)[None]
    best, best_error, stale = planes, np.inf, 0
    while True:
        stale += 1
        for _ in range(_REFITS):
            heights = planes @ rows.T
            errors = heights.max(axis=0) - targets
            worst = float(np.abs(errors).max())
            if worst < best_error:
                best, best_error, stale = planes, worst, stale * (worst > 0.97 * best_error)
            if worst <= tolerance:
                return best @ restore, worst
            # Lawson's reweighting turns least squares towards the smallest worst error.
            emphasis = 0.05 + 0.95 * _unit_mean(emphasis * (np.abs(errors) / worst + 0.05))
            owner = heights.argmax(axis=0)
            groups = [(plane, np.flatnonzero(owner == k)) for k, plane in enumerate(planes)]
            planes = np.array([_refit(p, rows[g], targets[g], emphasis[g]) for p, g in groups if len(g)])
        if len(planes) >= most or stale >= _PATIENCE:
            return best @ restore, best_error
        heights = planes @ rows.T
        errors = heights.max(axis=0) - targets
        at = int(np.argmin(errors) if stale % 2 == 0 else np.argmax(np.abs(errors)))
        distance = ((design - design[at]) ** 2).sum(axis=1) + 16 * ((values - values[at]) / values.std()) ** 2
        near = np.argsort(distance)[: max(6 * design.shape[1], len(values) // 40)]
        tangent = _refit(planes[heights[:, at].argmax()], rows[near], targets[near], np.ones(len(near)))
        planes = np.vstack([planes, tangent])


def _standardised(inputs: Floats) -> tuple[Floats, Floats]:
    """The varying inputs at unit spread with a column of ones, and the matrix that undoes that for planes."""
    mean, spread = inputs.mean(axis=0), inputs.std(axis=0)
    varying = np.flatnonzero(spread > 1e-9 * np.abs(mean))
    restore = np.zeros((len(varying) + 1, inputs.shape[1] + 1))
    restore[np.arange(len(varying)), varying] = 1 / spread[varying]
    restore[:, -1] = [*(-mean[varying] / spread[varying]), 1]
    return np.column_stack([inputs, np.ones(len(inputs))]) @ restore.T, restore


def _refit(plane: Floats, rows: Floats, targets: Floats, emphasis: Floats) -> Floats:
    """Directions that the samples do not show stay as they were."""
    return plane + _least_squares(rows, targets - rows @ plane, emphasis, damping=1e-5)


def _least_squares(rows: Floats, targets: Floats, emphasis: Floats, damping: float = 1e-13) -> Floats:
    weighted = rows.T * emphasis
    normal = weighted @ rows
    normal.flat[:: len(normal) + 1] += damping * normal[-1, -1]
    return np.asarray(np.linalg.solve(normal, weighted @ targets), float)


def _unit_mean(weights: Floats) -> Floats:
    return weights / float(weights.mean())
