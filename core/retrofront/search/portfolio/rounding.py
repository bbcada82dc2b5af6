"""From a relaxation's prices to a real selection: by single swaps, and by a small integer program."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve

from retrofront.arrays import Floats, Ints
from retrofront.search.portfolio.selections import Pooled, Relaxation, Selection
from retrofront.search.run import Run
from retrofront.solvers.matrices import Matrices, Row
from retrofront.solvers.program import Program

_CORES = ((120, 200), (400, 1500), (3000, 20_000))  # plans and nodes of each attempt; the last only to find any
_CLOSE_ENOUGH = 5e-4
_SWAPPABLE = 20_000
_SWAPS = 60


class Rounding:
    """Minimises the largest of `costs`, within `conditions`, among the plans that the prices nearly favour."""

    def __init__(self, pooled: Pooled, costs: Floats, conditions: Floats, run: Run) -> None:
        self._pooled, self._costs, self._conditions, self._run = pooled, costs, conditions, run

    def best(self, relaxation: Relaxation, near: Sequence[Selection]) -> Selection | None:
        """`near` are known selections with the same cases, the best for the prices first."""
        pooled, base = self._pooled, near[0]
        values = pooled.parts @ relaxation.weights[:-1]
        extra = values - np.minimum.reduceat(values, pooled.starts[:-1])[pooled.pool_of]
        in_use = np.zeros(len(pooled.starts), bool)
        in_use[pooled.pools(base.cases)] = True
        rows = np.flatnonzero(in_use[pooled.pool_of])
        rows = rows[np.argpartition(extra[rows], min(_SWAPPABLE, len(rows) - 1))[:_SWAPPABLE]]
        rows = rows[np.lexsort((rows, extra[rows]))]
        known = np.concatenate([each.rows for each in near])
        swappable = np.union1d(rows, known)
        starts = [
            self._repair(base, swappable, relaxation.weights),
            *(each for each in near if each.meets(self._conditions)),
        ]
        best = min((each for each in starts if each is not None), key=self._value, default=None)
        for attempt, (size, nodes) in enumerate(_CORES):
            if (
                best is not None
                and attempt
                and (attempt > 1 or self._value(best) - relaxation.bound <= _CLOSE_ENOUGH * abs(relaxation.bound))
            ):
                break
            best = best and self._fill(best, swappable)
            core = np.concatenate([rows[: size + len(base.rows)], known, (best or base).rows])
            best = self._solve(base, np.setdiff1d(core, base.rows), best, nodes)
        return best and self._fill(best, swappable)

    def _value(self, selection: Selection) -> float:
        return float((self._costs @ selection.total).max())

    def _repair(self, selection: Selection, rows: Ints, weights: Floats) -> Selection | None:
        """Make it feasible, each time by the swap that costs least for what it mends."""
        sizes = np.abs(self._conditions) @ np.abs(selection.total) + 1e-300
        for _ in range(_SWAPS):
            if selection.meets(self._conditions):
                return selection
            slots, changes = self._pooled.changes(selection, rows)
            room, moves = selection.room(self._conditions) / sizes, changes @ self._conditions[:, :-1].T / sizes
            mended = (room + moves).clip(None, 0).sum(axis=1) - room.clip(None, 0).sum()
            # The prices give credit for room beyond what is needed, which the true cost does not.
            loss = np.maximum(changes @ weights[:-1], (changes @ self._costs[:, :-1].T).max(axis=1))
            if mended.max() <= 0:
                return None
            at = np.atleast_1d(np.where(mended > 0, loss / np.maximum(mended, 1e-300), np.inf).argmin())
            selection = self._pooled.swapped(selection, slots[at], rows[at])
        return None

    def _fill(self, selection: Selection, rows: Ints) -> Selection:
        """Use up the room that is left."""
        for _ in range(_SWAPS):
            slots, changes = self._pooled.changes(selection, rows)
            fits = (self._conditions @ selection.total + changes @ self._conditions[:, :-1].T >= 0).all(axis=1)
            reached = np.where(
                fits, (self._costs @ selection.total + changes @ self._costs[:, :-1].T).max(axis=1), np.inf
            )
            at = np.atleast_1d(reached.argmin())
            if not reached[at[0]] < self._value(selection) - 1e-9 * abs(self._value(selection)):
                break
            selection = self._pooled.swapped(selection, slots[at], rows[at])
        return selection

    def _solve(self, base: Selection, core: Ints, start: Selection | None, nodes: int) -> Selection | None:
        """A binary for each plan that could take the base's place in its pool, and a last column for the cost."""
        slots, changes = self._pooled.changes(base, core)
        costs, count, columns = changes @ self._costs[:, :-1].T, len(core), np.arange(len(core) + 1)
        scale = float(np.abs(costs).max(initial=0.0)) or 1.0
        rivals = (np.flatnonzero(slots == slot) for slot in np.unique(slots))
        rows = [Row(own, np.ones(len(own)), -np.inf, 1.0) for own in rivals if len(own) > 1]
        for line, room in zip(self._conditions, base.room(self._conditions).tolist(), strict=True):
            rows.append(Row(columns[:-1], changes @ line[:-1], -room, np.inf))
        for cost, behind in zip(costs.T, (self._value(base) - self._costs @ base.total).tolist(), strict=True):
            rows.append(Row(columns, np.append(cost / scale, -1.0), -np.inf, behind / scale))
        lower, upper = np.append(np.zeros(count), -np.inf), np.append(np.ones(count), np.inf)
        hint = (
            None
            if start is None
            else np.append(np.isin(core, start.rows), (self._value(start) - self._value(base)) / scale)
        )
        with Program(Matrices([], lower, upper, columns < count, rows, np.zeros(0)), self._run.solver) as program:
            x = program.minimise(1.0 * (columns == count), evolve(self._run.effort(), nodes=nodes), hint).x
            self._run.solves += program.solves
        if x is None:
            return start
        found = self._pooled.swapped(base, slots[x[:-1] > 0.5], core[x[:-1] > 0.5])
        return min(found, start or found, key=self._value)
