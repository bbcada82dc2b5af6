"""Prices the rows into the cost, which lets each pool choose by itself (Lagrangian relaxation).

For any prices of at least 0, a selection that meets the rows costs no less than the cheapest priced selection. The
best prices are found by Kelley's cutting planes (1960): a small linear program over the selections seen so far.
"""

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.plugins.solvers import Effort, Solver
from retrofront.search.portfolio.table import Allowed, Selection, Table
from retrofront.solvers.matrices import Matrices, Row
from retrofront.solvers.program import Program

_HIGHEST_PRICE = 1e6  # costs and rows are scaled to a span of 1
_CONVERGED = 1e-10
_MOST_CUTS = 400
_CLEARLY = 4  # by which a floor passes the highest cost, so that it still does for the plans outside the pools


@frozen(eq=False)
class Prices:
    """`floor` is the least of `weights` · (sums, 1) over the table. A floor above `highest` rules out every plan.

    `seen` holds selections, the cheapest at these prices first. The first `tied` of them cost the same.
    """

    weights: Floats
    floor: float
    highest: float
    seen: list[Selection]
    tied: int

    def capped(self, floor: float) -> float:
        return np.inf if floor > self.highest else floor


def find_prices(
    table: Table, allowed: Allowed, costs: Floats, rows: Floats, ceiling: float, seen: list[Selection], solver: Solver
) -> Prices:
    """For the largest of `costs`. It stops early once the floor reaches `ceiling`."""
    span = float(table.span(costs).max())
    unit, row_units = span or 1.0, np.where(table.span(rows) > 0, table.span(rows), 1.0)
    lines = np.vstack([costs / unit, -rows / row_units[:, None]])
    seen = list(seen) or [table.cheapest(costs.sum(axis=0), allowed)]
    highest = float((costs @ seen[0].total).max() + span) / unit + 1e-6
    floor, weights, loaded = -np.inf, lines[0], 0
    with Program(_dual_program(len(costs), len(rows)), solver, exact=False) as program:
        for _ in range(_MOST_CUTS):
            for each in seen[loaded:]:
                program.set_bounds(program.add_row(np.append(lines @ each.total, -1.0)), lower=-1e-12)
            loaded = len(seen)
            x = program.minimise(np.append(np.zeros(len(lines)), -1.0), Effort()).x
            if x is None:  # any prices give a floor, so a failed solve only leaves it lower
                x = np.concatenate([np.ones(len(costs)), np.zeros(len(rows)), [np.inf]])
            prices, hoped = x[:-1].clip(0) / x[: len(costs)].clip(0).sum(), x[-1]
            seen.append(table.cheapest(prices @ lines, allowed))
            if (reached := float(prices @ lines @ seen[-1].total)) > floor:
                floor, weights = reached, prices @ lines
            noise = _CONVERGED * (1 + prices.sum())
            repeated = any(np.array_equal(seen[-1].entries, each.entries) for each in seen[:-1])
            hopeless = floor >= min(ceiling / unit, highest + _CLEARLY)
            if repeated or hopeless or hoped - floor <= noise:
                break
    seen.sort(key=lambda each: float(weights @ each.total))
    seen = list({each.entries.tobytes(): each for each in seen}.values())
    tied = sum(weights @ each.total <= floor + 1e3 * noise for each in seen[: 2 * len(lines) + 2])
    return Prices(weights * unit, floor * unit, highest * unit, seen, max(int(tied), 1))


def _dual_program(costs: int, rows: int) -> Matrices:
    """Its columns: a share of each cost, which sum to 1; a price for each row; and the floor."""
    lower = np.append(np.zeros(costs + rows), -np.inf)
    upper = np.concatenate([np.ones(costs), np.full(rows, _HIGHEST_PRICE), [np.inf]])
    whole = Row(np.arange(costs), np.ones(costs), 1.0, 1.0)
    return Matrices([], lower, upper, np.zeros(len(lower), bool), [whole], np.zeros(0))
