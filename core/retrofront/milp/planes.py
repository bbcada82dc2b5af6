"""Fits the maximum, or the minimum, of a few planes to samples of a function."""

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats

_STEPS = 3
_PATIENCE = 5


@frozen(eq=False)
class Planes:
    """sign · max over the rows of `coefficients` · (inputs, 1). `sign` is −1 for a concave function."""

    coefficients: Floats
    sign: int = 1

    def __call__(self, inputs: Floats) -> Floats:
        heights = inputs[:, : self.coefficients.shape[1] - 1] @ self.coefficients[:, :-1].T + self.coefficients[:, -1]
        return np.asarray(self.sign * heights.max(axis=1))


def error_scale(values: Floats, least_scale: float) -> Floats:
    """What errors are a share of: the value, or `least_scale` where the value is smaller."""
    return np.maximum(np.abs(values), least_scale)


def relative_errors(planes: Planes, inputs: Floats, values: Floats, least_scale: float) -> Floats:
    return np.asarray(np.abs(planes(inputs) - values) / error_scale(values, least_scale))


def fit_adaptively(
    inputs: Floats, values: Floats, least_scale: float, tolerance: float, most: int, start: Planes | None = None
) -> Planes:
    """Add planes where the relative error is worst, until it is within `tolerance` or stops falling."""
    if start is not None:
        return Planes(
            _grow(inputs, start.sign * values, least_scale, tolerance, most, start.coefficients)[0], start.sign
        )
    best, error = _grow(inputs, values, least_scale, tolerance, most)
    if error > 3 * tolerance:
        concave, concave_error = _grow(inputs, -values, least_scale, tolerance, most)
        if concave_error < 0.7 * error:
            return Planes(concave, -1)
    return Planes(best)


def fit_on_intervals(inputs: Floats, values: Floats, along: int, pieces: int) -> Planes:
    """The thesis's method: ordinary least squares on equal intervals of one input."""
    design, restore = _standardised(inputs)
    edges = np.linspace(inputs[:, along].min(), inputs[:, along].max(), pieces + 1)
    piece = np.digitize(inputs[:, along], edges[1:-1])
    groups = [piece == number for number in np.unique(piece)]
    return Planes(np.array([np.linalg.lstsq(design[own], values[own])[0] for own in groups]) @ restore)


def _grow(
    inputs: Floats, values: Floats, least_scale: float, tolerance: float, most: int, start: Floats | None = None
) -> tuple[Floats, float]:
    design, restore = _standardised(inputs)
    scale = error_scale(values, least_scale)
    rows, targets = design / scale[:, None], values / scale
    outer = (rows[:, :, None] * rows[:, None, :]).reshape(len(rows), -1)
    wanted = values[None] if start is None else start[:, :-1] @ inputs[:, : start.shape[1] - 1].T + start[:, -1:]
    planes = _steps(outer, rows, np.ones(wanted.shape), wanted / scale, 1e-14)
    best, best_error, stale, allowed = planes, np.inf, 0, 0.8 * tolerance
    while True:
        for _ in range(_STEPS):
            errors = planes @ rows.T - targets
            owner, fitted = errors.argmax(axis=0), errors.max(axis=0)
            worst = float(np.abs(fitted).max())
            if worst < best_error:
                best, best_error, stale = planes[np.unique(owner)], worst, stale * (worst > 0.97 * best_error)
            if worst <= tolerance:
                return best @ restore, worst
            planes = planes + _newton(outer, rows, errors, 1.0 * (owner == np.arange(len(planes))[:, None]), allowed)
        stale += 1
        if len(planes) >= most or stale > _PATIENCE:
            return best @ restore, best_error
        # A new plane starts as a local fit around a sample that the planes fall far below.
        at = int(np.argsort(fitted)[(stale - 1) * 2 % len(fitted)])
        distance = ((design - design[at]) ** 2).sum(axis=1) + 100 * (rows[at, -1] * (values - values[at])) ** 2
        near = distance <= np.quantile(distance, max(0.03, 1 / (4 * len(planes) + 4)))
        tangent = planes[owner[at]] + _steps(outer, rows, near[None] * 1.0, -errors[None, owner[at]], 1e-5)
        owned = 5.0 * (np.arange(len(rows)) == at)[None]
        for _ in range(2 * _STEPS):
            tangent = tangent + _newton(outer, rows, tangent @ rows.T - targets, owned, allowed)
        planes = np.vstack([planes[np.unique(owner)], tangent])


def _newton(outer: Floats, rows: Floats, errors: Floats, owned: Floats, allowed: float) -> Floats:
    """A step for each plane that lowers the squares of its errors beyond `allowed`.

    A plane answers for falling below the samples that it owns, and for rising above any sample.
    """

    def pulls(errors: Floats) -> tuple[Floats, Floats]:
        beyond = errors - np.clip(errors, -allowed, allowed)
        return beyond, np.where(beyond > 0, 1.0, owned * (beyond < 0))

    def loss(errors: Floats) -> Floats:
        beyond, weights = pulls(errors)
        return np.asarray((weights * beyond * beyond).sum(axis=1))

    beyond, weights = pulls(errors)
    holding = 1e-3 * (errors > -3 * allowed) + 1e-9
    step = _steps(outer, rows, weights + holding, -beyond * weights / (weights + holding), 1e-7)
    change, lengths = step @ rows.T, np.array([0.0, 0.05, 0.3, 1.0])
    return np.asarray(step * lengths[np.argmin([loss(errors + length * change) for length in lengths], axis=0), None])


def _steps(outer: Floats, rows: Floats, weights: Floats, wanted: Floats, damping: float) -> Floats:
    """Weighted least squares for each row of `weights`. Damping holds the directions that no sample shows."""
    size = rows.shape[1]
    normal = (weights @ outer).reshape(-1, size, size)
    normal += damping * normal[:, -1:, -1:] * np.eye(size)
    return np.asarray(np.linalg.solve(normal, ((weights * wanted) @ rows)[:, :, None])[:, :, 0])


def _standardised(inputs: Floats) -> tuple[Floats, Floats]:
    """The varying inputs at unit spread with a column of ones, and the matrix that undoes that for planes."""
    mean, spread = inputs.mean(axis=0), inputs.std(axis=0)
    varying = np.flatnonzero(spread > 1e-9 * np.abs(mean))
    restore = np.zeros((len(varying) + 1, inputs.shape[1] + 1))
    restore[np.arange(len(varying)), varying] = 1 / spread[varying]
    restore[:, -1] = [*(-mean[varying] / spread[varying]), 1]
    return np.column_stack([inputs, np.ones(len(inputs))]) @ restore.T, restore
