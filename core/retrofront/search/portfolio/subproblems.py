"""The open subproblems of a branch and bound, all held in arrays at once: their floors, and how they are split.

A *subproblem* is a cost and some *conditions*, which must be at most 0, with some choices ruled out. The planes at its
anchor make each of them a sum over the spaces. Each condition is added to the cost at a price of at least 0, and the
least of that sum is the floor (Lagrangian relaxation).
"""

from collections.abc import Iterable

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Flags, Floats, Ints
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import Additive

_PRICE_STEPS = 5


@frozen(eq=False)
class Subproblems:
    """By subproblem: its root, its anchor and its floor. `allowed` is [choice, subproblem] for each space."""

    roots_of: Ints
    anchors: Ints
    floors: Floats
    allowed: list[Flags]

    @classmethod
    def roots(cls, case: Problem, starts: Ints) -> "Subproblems":
        anchors, allowed = case.nearest(starts), []
        for domain, decision in zip(case.domains, case.tabulator.decisions, strict=True):
            allowed.append(np.repeat(np.isin(np.arange(decision.size), domain)[:, None], len(starts), axis=1))
        return cls(np.arange(len(starts)), anchors, np.full(len(starts), -np.inf), allowed)

    def bounded(self, costs: Additive, *conditions: Additive) -> tuple["Subproblems", list[Floats]]:
        """With new floors. And by space, as [choice, subproblem], what a choice adds to the anchor's priced cost."""
        priced, prices = costs, np.zeros((len(conditions), len(self.floors)))
        passes = 2 if len(conditions) > 1 else 1  # the best price of one depends on those of the others
        for at in list(range(len(conditions))) * passes:
            rest = priced + conditions[at].times(-prices[at])
            prices[at] = _best_prices(self._tables(rest), conditions[at])
            priced = rest + conditions[at].times(prices[at])
        tables = self._tables(priced)
        floors = priced.constant + sum(table.min(axis=0) for table in tables)
        gains = self._gains(tables)
        # At the best prices two plans tie, and the anchor may be one. Slightly other prices show the second.
        for share in (-0.05, 0.05) if prices.any() else ():
            moved = sum((each.times(share * own) for each, own in zip(conditions, prices, strict=True)), priced)
            gains = list(map(np.minimum, gains, self._gains(self._tables(moved))))
        return evolve(self, floors=np.maximum(self.floors, floors)), gains

    def _tables(self, planes: Additive) -> list[Floats]:
        return [np.where(allowed, planes.tables.get(space, 0.0), np.inf) for space, allowed in enumerate(self.allowed)]

    def _gains(self, tables: list[Floats]) -> list[Floats]:
        return [
            table - table[anchor, np.arange(len(anchor))] for table, anchor in zip(tables, self.anchors.T, strict=True)
        ]

    def split(self, splits: Flags, gains: list[Floats]) -> "Subproblems":
        """Two children of each: one keeps its anchor, and one takes the most promising choices and moves there."""
        gains = [gain[:, splits] for gain in gains]
        most = np.array([gain.min(axis=0) for gain in gains])  # [space, subproblem]
        anchors = self.anchors[splits]
        moved = np.where(most.T < 0, np.column_stack([gain.argmin(axis=0) for gain in gains]), anchors)
        allowed = []
        for space, gain in enumerate(gains):
            own = np.isfinite(gain)
            here, promising = most.argmin(axis=0) == space, gain < most[space] / 4
            allowed.append(np.hstack([own & ~(here & promising), own & (~here | promising)]))
        return Subproblems(
            np.tile(self.roots_of[splits], 2), np.vstack([anchors, moved]), np.tile(self.floors[splits], 2), allowed
        )


def _best_prices(costs: list[Floats], condition: Additive) -> Floats:
    """For each subproblem, the price that lifts its floor most. `costs` are [choice, subproblem] for each space.

    Each plan's priced cost is a line in the price, and the floor is the lowest of them. So the next price to try is
    where the lines of two plans cross: one that breaks the condition, and one that meets it.
    """
    prices, spaces = np.zeros(len(condition.constant)), list(condition.tables)
    cheapest = (table[costs[space].argmin(axis=0), np.arange(len(prices))] for space, table in condition.tables.items())
    if not spaces or not len(broken := np.flatnonzero(sum(cheapest, condition.constant) > 0)):
        return prices
    pairs = [
        (costs[space].T[broken], condition.tables[space].T[broken]) for space in spaces
    ]  # each as [subproblem, choice]

    def line_of(priced: Iterable[Floats]) -> Floats:
        """The cost and the condition of the plan that is lowest in these tables."""
        picks = [(np.arange(len(broken)), table.argmin(axis=1)) for table in priced]
        cost, excess = (sum(pair[side][pick] for pair, pick in zip(pairs, picks, strict=True)) for side in (0, 1))
        return np.array([cost, excess + condition.constant[broken]])

    breaking = line_of(cost for cost, _ in pairs)
    meeting = line_of(np.where(np.isinf(cost), np.inf, excess) for cost, excess in pairs)
    is_hopeless, best = meeting[1] > 0, breaking[0]
    for _ in range(_PRICE_STEPS):
        crossing = (meeting[0] - breaking[0]).clip(0) / np.maximum(breaking[1] - meeting[1], 1e-12 * breaking[1])
        # Where no plan meets the condition, a high price lifts the floor out of the way.
        tried = np.where(is_hopeless, 1e3 * crossing + 10 * np.abs(breaking[0]) / breaking[1], crossing)
        line = line_of(cost + tried[:, None] * excess for cost, excess in pairs)
        floor, breaks = line[0] + tried * line[1], line[1] > 0
        prices[broken], best = np.where(floor > best, tried, prices[broken]), np.maximum(floor, best)
        breaking, meeting = np.where(breaks & ~is_hopeless, line, breaking), np.where(breaks, meeting, line)
    return prices
