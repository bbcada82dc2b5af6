"""From prices to a selection that meets the rows: by single swaps, and by a small integer program.

Good selections use few plans that the prices do not nearly favour, so only a *core* of those is considered (Balas and
Zemel, 1980). This finds plans, and proves nothing.
"""

from collections.abc import Sequence

import numpy as np

from retrofront.arrays import Floats, Ints
from retrofront.search.portfolio.prices import Prices
from retrofront.search.portfolio.table import Selection, Table
from retrofront.search.run import Run
from retrofront.solvers.matrices import Matrices, Row
from retrofront.solvers.program import Program

_CORES = ((120, 200), (400, 1500))  # plans and nodes of each attempt
_LAST_RESORT = (3000, 20_000)  # when any selection will do
_CLOSE_ENOUGH = 5e-4
_SWAPPABLE = 20_000
_SWAPS = 60


class Rounding:
    """Minimises the largest of `costs` within `rows`."""

    def __init__(self, table: Table, costs: Floats, rows: Floats, run: Run) -> None:
        self._table, self._costs, self._rows, self._run = table, costs, rows, run

    def cost(self, selection: Selection) -> float:
        return float((self._costs @ selection.total).max())

    def best(self, prices: Prices, near: Sequence[Selection], thorough: bool) -> Selection | None:
        """`near` are known selections with the same cases, the cheapest at the prices first."""
        base, known = near[0], np.concatenate([each.entries for each in near])
        favoured = self._favoured(base, prices.weights)
        swappable = np.union1d(favoured, known)
        starts = [self._repaired(base, swappable, prices.weights), next((s for s in near if s.meets(self._rows)), None)]
        best = min((self._filled(each, swappable) for each in starts if each), key=self.cost, default=None)
        enough = prices.floor + _CLOSE_ENOUGH * abs(float((self._costs[:, :-1] @ base.total[:-1]).max()))
        cores = (*_CORES, _LAST_RESORT) if not self._costs.any() else _CORES[: None if thorough else 1]
        for attempt, (size, nodes) in enumerate(cores):
            if best and (not thorough or (attempt and self.cost(best) <= enough)):
                break
            core = np.concatenate([favoured[: size + len(base.entries)], known, (best or base).entries])
            best = self._solved(base, np.setdiff1d(core, base.entries), best, nodes)
            best = best and self._filled(best, swappable)
        return best

    def _favoured(self, base: Selection, weights: Floats) -> Ints:
        """Entries of the pools in use, by how much more they cost than their pool's cheapest."""
        table = self._table
        costs = table.costs(weights)
        extra = costs - np.minimum.reduceat(costs, table.starts[:-1])[table.pool_of]
        in_use = np.isin(np.arange(len(table.starts)), table.pools(base.cases))
        entries = np.flatnonzero(in_use[table.pool_of])
        entries = entries[np.argpartition(extra[entries], min(_SWAPPABLE, len(entries) - 1))[:_SWAPPABLE]]
        return entries[np.lexsort((entries, extra[entries]))]

    def _repaired(self, selection: Selection, entries: Ints, weights: Floats) -> Selection | None:
        """Make it meet the rows, each time by the swap that costs least for what it mends."""
        sizes = np.abs(self._rows) @ np.abs(selection.total) + 1e-30
        for _ in range(_SWAPS):
            if selection.meets(self._rows):
                return selection
            places, changes = self._table.changes(selection, entries)
            room, moves = selection.room(self._rows) / sizes, changes @ self._rows[:, :-1].T / sizes
            mended = np.minimum(room + moves, 0).sum(axis=1) - np.minimum(room, 0).sum()
            if mended.max() <= 0:
                return None
            # The prices give credit for room beyond what is needed, which the true cost does not.
            loss = np.maximum(changes @ weights[:-1], (changes @ self._costs[:, :-1].T).max(axis=1))
            at = [np.divide(loss, mended, out=np.full(len(loss), np.inf), where=mended > 0).argmin()]
            selection = self._table.swapped(selection, places[at], entries[at])
        return None

    def _filled(self, selection: Selection, entries: Ints) -> Selection:
        """Use up the room that is left."""
        for _ in range(_SWAPS):
            places, changes = self._table.changes(selection, entries)
            fits = (self._rows @ selection.total + changes @ self._rows[:, :-1].T >= 0).all(axis=1)
            costs = (self._costs @ selection.total + changes @ self._costs[:, :-1].T).max(axis=1)
            costs = np.where(fits, costs, np.inf)
            at = [costs.argmin()]
            noise = 1e-9 * float((np.abs(self._costs) @ np.abs(selection.total)).max())
            if costs.min() >= self.cost(selection) - noise:
                break
            selection = self._table.swapped(selection, places[at], entries[at])
        return selection

    def _solved(self, base: Selection, core: Ints, start: Selection | None, nodes: int) -> Selection | None:
        """A binary for each plan that could take the base's place in its pool, and a last column for the cost."""
        places, changes = self._table.changes(base, core)
        costs, count, columns = changes @ self._costs[:, :-1].T, len(core), np.arange(len(core) + 1)
        unit = float(np.abs(costs).max(initial=0.0)) or 1.0
        rivals = (np.flatnonzero(places == place) for place in np.unique(places))
        rows = [Row(own, np.ones(len(own)), -np.inf, 1.0) for own in rivals if len(own) > 1]
        for row, room in zip(self._rows, base.room(self._rows).tolist(), strict=True):
            rows.append(Row(columns[:-1], changes @ row[:-1], -room, np.inf))
        for cost, behind in zip(costs.T, (self.cost(base) - self._costs @ base.total).tolist(), strict=True):
            rows.append(Row(columns, np.append(cost / unit, -1.0), -np.inf, behind / unit))
        lower, upper = np.append(np.zeros(count), -np.inf), np.append(np.ones(count), np.inf)
        hint = (
            None
            if start is None
            else np.append(np.isin(core, start.entries), (self.cost(start) - self.cost(base)) / unit)
        )
        matrices = Matrices([], lower, upper, columns < count, rows, np.zeros(0))
        with Program(matrices, self._run.solver, exact=False) as program:
            x = program.minimise(1.0 * (columns == count), self._run.effort(nodes, 0.0), hint).x
        if x is None:
            return start
        found = self._table.swapped(base, places[x[:-1] > 0.5], core[x[:-1] > 0.5])
        return min(found, start or found, key=self.cost)
