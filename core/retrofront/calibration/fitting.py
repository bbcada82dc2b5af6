"""Finds the most likely shifts of the unknowns, given the bills, and how sure those are. It knows no buildings.

Before the bills, each shift is taken as normal around 0, with a standard deviation of 1. The most likely shifts then
minimise Σ shift² + Σ (miss / its noise)², so each unknown moves by as much as it is uncertain. The method is that of
Gauss and Newton, and the spread of the fits is that of the linearised problem (Laplace's approximation).
"""

from collections.abc import Callable

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.calibration.unknowns import WIDEST_SHIFT

_STEP = 0.05  # of a shift, for slopes
_MOST_ROUNDS = 8
_SETTLED = 0.01  # of a shift
_SLOPES_HOLD = 0.4  # for shifts that have moved less than this since they were measured


@frozen(eq=False)
class Fit:
    """`covariance` is [unknown, unknown], of the shifts that meet the bills."""

    shifts: Floats
    covariance: Floats


def slopes_at(function: Callable[[Floats], Floats], shifts: Floats, values: Floats) -> Floats:
    """As [value, unknown]. `values` are the function's at these shifts."""
    columns = [(function(shifts + step) - values) / _STEP for step in _STEP * np.eye(len(shifts))]
    return np.array(columns).reshape(len(shifts), len(values)).T


def fit(misses: Callable[[Floats], Floats], count: int) -> Fit:
    """`misses` gives, for the `count` shifts, how far each bill is missed, in units of its noise."""
    shifts, measured_at, slopes = np.zeros(count), np.full(count, np.inf), np.zeros((0, count))
    for _ in range(_MOST_ROUNDS if count else 0):
        missed = misses(shifts)
        if np.abs(shifts - measured_at).max() > _SLOPES_HOLD:
            slopes, measured_at = slopes_at(misses, shifts, missed), shifts
        before, shifts = shifts, _least_squares(slopes, slopes @ shifts - missed)
        if np.abs(shifts - before).max() < _SETTLED:
            break
    return Fit(shifts, np.linalg.inv(np.eye(count) + slopes.T @ slopes).astype(float))


def _least_squares(slopes: Floats, wanted: Floats) -> Floats:
    """The plausible shifts that minimise |slopes · shifts − wanted|² + |shifts|²."""
    count = slopes.shape[1]
    shifts = np.linalg.solve(np.eye(count) + slopes.T @ slopes, slopes.T @ wanted)
    if np.abs(shifts).max() <= WIDEST_SHIFT:
        return np.asarray(shifts, float)
    from scipy.optimize import lsq_linear

    rows, targets = np.vstack([slopes, np.eye(count)]), np.append(wanted, np.zeros(count))
    return np.asarray(lsq_linear(rows, targets, (-WIDEST_SHIFT, WIDEST_SHIFT), method="bvls").x, float)
