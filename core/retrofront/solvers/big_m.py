"""Shrinks each "big M", a huge coefficient by which a binary switches a row off, to what the row needs.

If other rows keep `heat` below 4e5, then `heat ≤ 1e9 · pump` becomes `heat ≤ 4e5 · pump`, give or take a margin.
"""

import math

import numpy as np
from attrs import evolve

from retrofront.arrays import Flags, Floats
from retrofront.solvers.matrices import Matrices, Row

_BIG = 1e3  # times the row's smallest coefficient
_ROUNDS = 6
_MARGIN = 1e-3  # on a bound that is worked out, so that rounding cuts off no solution


def tighten_big_m(matrices: Matrices, costs: Floats) -> Matrices:
    """`costs` is [objective, column], all minimised."""
    binary = matrices.integer & (matrices.lower == 0) & (matrices.upper == 1)
    if not any(len(_switches(row, binary)) for row in matrices.rows):
        return matrices
    lower, upper = _bounds(matrices, costs)
    rows = [_tightened(row, binary, lower, upper) for row in matrices.rows]
    return evolve(matrices, lower=lower, upper=upper, rows=rows)


def _switches(row: Row, binary: Flags) -> list[int]:
    """The places in a one-sided row of the binaries with a big coefficient."""
    if math.isfinite(row.lower) == math.isfinite(row.upper) or not len(row.columns):
        return []
    sizes = np.abs(row.values)
    return np.flatnonzero(binary[row.columns] & (sizes > _BIG * sizes.min())).tolist()


def _halves(row: Row) -> list[tuple[Floats, float]]:
    """The row as inequalities values · x ≤ limit."""
    return [(sign * row.values, sign * side) for sign, side in ((1, row.upper), (-1, row.lower)) if math.isfinite(side)]


def _of_the_others(terms: Floats) -> Floats:
    """For each term, the sum of the others. Subtracting it from the total would lose them beside a huge one."""
    before, after = np.cumsum(terms)[:-1], np.cumsum(terms[::-1])[::-1][1:]
    return np.asarray(np.append(0.0, before) + np.append(after, 0.0))


def _bounds(matrices: Matrices, costs: Floats) -> tuple[Floats, Floats]:
    """Bounds within which the whole front is reached.

    A row *allows* a variable no more than is left when its other terms are at their least. And a variable that no
    objective rewards *needs* no more than meets its rows when their other terms are at their worst.
    """
    lower, upper = matrices.lower.copy(), matrices.upper.copy()
    unrewarded = (costs >= 0).all(axis=0) & np.isfinite(lower)
    for _ in range(_ROUNDS):
        allowed_low, allowed_high, needed = lower.copy(), upper.copy(), lower.copy()
        for row in (row for row in matrices.rows if len(row.columns)):
            for values, limit in _halves(row):
                ends = np.array([values * lower[row.columns], values * upper[row.columns]])
                allowed = (limit + row.noise - _of_the_others(ends.min(axis=0))) / values
                need = (limit - row.noise - _of_the_others(ends.max(axis=0))) / values
                np.minimum.at(allowed_high, row.columns[values > 0], allowed[values > 0])
                np.maximum.at(allowed_low, row.columns[values < 0], allowed[values < 0])
                np.maximum.at(needed, row.columns[values < 0], need[values < 0])
        high = np.minimum(allowed_high, np.where(unrewarded, np.maximum(needed, allowed_low), np.inf))
        # Only a bound that is far too wide is worth changing.
        high, low = high + _MARGIN * (np.abs(high) + 1e-6), allowed_low - _MARGIN * (np.abs(allowed_low) + 1e-6)
        high, low = np.where(matrices.integer, np.ceil(high), high), np.where(matrices.integer, np.floor(low), low)
        upper = np.where((high < upper) & (np.abs(high) < np.abs(upper) / 2), high, upper)
        lower = np.where((low > lower) & (np.abs(low) < np.abs(lower) / 2), low, lower)
    return lower, upper


def _tightened(row: Row, binary: Flags, lower: Floats, upper: Floats) -> Row:
    """Where a switch leaves the row far more room than the other terms can use, it is left just enough."""
    if not (switches := _switches(row, binary)):
        return row
    ((values, limit),) = _halves(row)
    for at in switches:
        highest = np.maximum(values * lower[row.columns], values * upper[row.columns])
        others = np.delete(highest, at)
        when_binding = limit - max(values[at], 0)  # the limit on the other terms, with the switch at its worst
        enough = max(others.sum() - when_binding, 0) + _MARGIN * np.abs(others).sum()
        if 0 < enough < abs(values[at]) / 2:
            limit = when_binding + enough if values[at] > 0 else limit
            values[at] = math.copysign(enough, values[at])
    return evolve(row, values=values, lower=-math.inf, upper=limit)
