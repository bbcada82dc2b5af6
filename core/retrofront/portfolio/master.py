"""Picks one plan from each unit's pool, so that their sum is best within some linear conditions.

The conditions are priced into the objective (Lagrangian relaxation), which separates the pools and gives a bound.
A small integer program then chooses among the plans that those prices nearly favour. Sites whose plant has several
choices are branched on.
"""

import heapq
import itertools
from collections.abc import Sequence

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats, Ints
from retrofront.search.run import Run
from retrofront.solvers.interface import Effort
from retrofront.solvers.matrices import Matrices, Row
from retrofront.solvers.program import Program

_HIGHEST_PRICE = 1e6  # all rows are scaled to a span of 1
_CONVERGED = 1e-9
_REMEMBERED = 40
_MOST_NODES = 60
_CORES = ((120, 200), (600, 3000), (3000, 20_000))  # plans and nodes of each attempt
Cases = tuple[tuple[int, ...], ...]  # for each site, the cases still allowed


@frozen(eq=False)
class Selection:
    """The case of each site, the chosen rows of the joined pools, and the sum of their parts with a last 1."""

    cases: tuple[int, ...]
    rows: Ints
    total: Floats


@frozen(eq=False)
class Relaxation:
    """`bound` is the least of `weights` · (parts, 1). `mix` holds the selections that share that least value."""

    bound: float
    weights: Floats
    mix: list[Selection]


class Master:
    """`pools[site][case]` lists the parts of each pool. Rows weight (parts, 1), and conditions are row ≥ 0."""

    def __init__(self, pools: Sequence[Sequence[Sequence[Floats]]], constant: Floats, run: Run) -> None:
        flat = [parts for site in pools for case in site for parts in case]
        self._run, self._constant = run, constant
        self.parts = np.asfortranarray(np.vstack(flat))
        self.starts = np.cumsum([0, *map(len, flat)])
        self._pool_of = np.repeat(np.arange(len(flat)), np.diff(self.starts))
        numbers = itertools.count()
        self.members = [[np.array([next(numbers) for _ in case]) for case in site] for site in pools]
        self._everything: Cases = tuple(tuple(range(len(site))) for site in pools)
        self._recent: list[Selection] = []
        self._answers: list[Selection] = []

    def span(self, rows: Floats) -> Floats:
        """How much each row can vary, roughly."""
        values = self.parts @ rows[:, :-1].T
        high, low = (each.reduceat(values, self.starts[:-1]) for each in (np.maximum, np.minimum))
        spans = np.maximum((high - low).sum(axis=0), np.abs(high).max(axis=0))
        return np.where(spans > 0, spans, 1.0)

    def relaxations(self, costs: Floats, conditions: Floats) -> list[tuple[Cases, Relaxation]]:
        """Relaxations that together cover all cases, best first. The least bound holds for the largest of `costs`."""
        scale = float(self.span(costs).max())
        rows = conditions / self.span(conditions)[:, None] if len(conditions) else conditions
        ticket, leaves = itertools.count(), list[tuple[Cases, Relaxation]]()
        queue: list[tuple[float, int, Cases, Relaxation]] = []

        def push(cases: Cases) -> None:
            if (found := self._relax(costs / scale, rows, cases)) is not None:
                heapq.heappush(
                    queue,
                    (
                        found.bound,
                        next(ticket),
                        cases,
                        Relaxation(found.bound * scale, found.weights * scale, found.mix),
                    ),
                )

        push(self._everything)
        while queue:
            _, number, cases, found = heapq.heappop(queue)
            split = next(
                (site for site in range(len(cases)) if len({each.cases[site] for each in found.mix}) > 1), None
            )
            if split is None or number > _MOST_NODES or len(leaves) > 3:
                leaves.append((cases, found))
            else:
                for case in cases[split]:
                    push((*cases[:split], (case,), *cases[split + 1 :]))
        return leaves

    def solve(self, costs: Floats, conditions: Floats) -> Selection | None:
        """The selection with the least largest cost that was found."""

        def value(selection: Selection) -> float:
            return float((costs @ selection.total).max())

        best = min((each for each in self._answers if self._meets(each, conditions)), key=value, default=None)
        for _, relaxation in self.relaxations(costs, conditions)[:8]:
            if best is None or relaxation.bound < value(best):
                for cases in dict.fromkeys(each.cases for each in relaxation.mix):
                    found = self._round(costs, conditions, relaxation, cases, best)
                    best = min((each for each in (best, found) if each is not None), key=value, default=None)
        if best is not None and best not in self._answers:
            self._answers.append(best)
        return best

    def _meets(self, selection: Selection, conditions: Floats) -> bool:
        return bool((conditions @ selection.total >= -1e-13 * (np.abs(conditions) @ np.abs(selection.total))).all())

    def select(self, cases: tuple[int, ...], rows: Ints) -> Selection:
        return Selection(cases, rows, np.append(self.parts[rows].sum(axis=0) + self._constant, 1.0))

    def _cheapest(self, weights: Floats, allowed: Cases) -> Selection:
        values = self.parts @ weights[:-1]
        rows = np.array(
            [start + values[start:stop].argmin() for start, stop in itertools.pairwise(self.starts.tolist())]
        )
        least = values[rows]
        cases = tuple(
            own[0] if len(own) == 1 else min(own, key=lambda case: least[site[case]].sum())
            for site, own in zip(self.members, allowed, strict=True)
        )
        return self.select(cases, rows[self.pools(cases)])

    def pools(self, cases: tuple[int, ...]) -> Ints:
        return np.concatenate([site[case] for site, case in zip(self.members, cases, strict=True)])

    def _relax(self, costs: Floats, conditions: Floats, allowed: Cases) -> Relaxation | None:
        """Kelley's cutting planes, over shares of the costs and prices of the conditions. None if infeasible."""
        lines, shares = np.vstack([costs, -conditions]), len(costs)
        size = len(lines)
        upper = np.r_[np.ones(shares), np.full(len(conditions), _HIGHEST_PRICE), np.inf]
        whole = Row(np.arange(shares), np.ones(shares), 1.0, 1.0)
        matrices = Matrices([], np.r_[np.zeros(size), -np.inf], upper, np.zeros(size + 1, bool), [whole], np.zeros(0))
        cuts = [
            each
            for each in self._recent
            if allowed is self._everything or all(map(tuple.__contains__, allowed, each.cases))
        ]
        cuts = cuts or [self._cheapest(costs.sum(axis=0), allowed)]
        best, best_weights, loaded = -np.inf, lines[0], 0
        with Program(matrices, self._run.solver) as program:
            for _ in range(400):
                for cut in cuts[loaded:]:
                    program.set_bounds(program.add_row(np.append(lines @ cut.total, -1.0)), lower=-1e-12)
                loaded = len(cuts)
                x = program.minimise(np.append(np.zeros(size), -1.0), Effort()).x
                assert x is not None
                prices = x[:-1].clip(0) / x[:shares].clip(0).sum()
                weights = prices @ lines
                cuts.append(self._cheapest(weights, allowed))
                if (value := float(weights @ cuts[-1].total)) > best:
                    best, best_weights = value, weights
                if best > (costs @ cuts[0].total).max() + 4:  # above any cost, which only an empty set allows
                    return None
                if x[-1] - best <= _CONVERGED * (1 + prices.sum()) or any(
                    np.array_equal(cuts[-1].rows, c.rows) for c in cuts[:-1]
                ):
                    break
        cuts.sort(key=lambda cut: float(best_weights @ cut.total))
        cuts = list({cut.rows.tobytes(): cut for cut in cuts}.values())
        self._recent = cuts[:_REMEMBERED]
        close = [cut for cut in cuts if best_weights @ cut.total <= best + 1e3 * _CONVERGED * (1 + prices.sum())]
        return Relaxation(best, best_weights, (close or cuts[:1])[: 2 * size + 2])

    def _round(
        self, costs: Floats, conditions: Floats, relaxation: Relaxation, cases: tuple[int, ...], known: Selection | None
    ) -> Selection | None:
        values = self.parts @ relaxation.weights[:-1]
        extra = values - np.minimum.reduceat(values, self.starts[:-1])[self._pool_of]
        open_rows = (
            np.flatnonzero(np.isin(self._pool_of, self.pools(cases)))
            if any(len(s) > 1 for s in self.members)
            else np.arange(len(extra))
        )
        near = [
            each for each in (*relaxation.mix, *self._recent[:6], known) if each is not None and each.cases == cases
        ]
        start = min(
            (e for e in near if self._meets(e, conditions)), key=lambda e: (costs @ e.total).max(), default=None
        )
        for size, nodes in _CORES:
            cheap = open_rows[np.argpartition(extra[open_rows], min(size + len(near[0].rows), len(open_rows) - 1))]
            core = np.unique(np.concatenate([cheap[: size + len(near[0].rows)], *(each.rows for each in near)]))
            found = self._solve_core(costs, conditions, near[0], core, start, nodes)
            if found is not None:
                return self._fill(costs, conditions, found, open_rows)
        return None

    def _solve_core(
        self, costs: Floats, conditions: Floats, base: Selection, core: Ints, start: Selection | None, nodes: int
    ) -> Selection | None:
        """A binary for each plan that could take the place of the base's plan in its pool."""
        core = np.setdiff1d(core, base.rows)
        slot = np.searchsorted(self._pool_of[base.rows], self._pool_of[core])
        changes, count = self.parts[core] - self.parts[base.rows[slot]], len(core)
        columns, scale = np.arange(count + 1), float(np.abs(changes @ costs[:, :-1].T).max(initial=0.0)) or 1.0
        rows = [
            Row(own, np.ones(len(own)), -np.inf, 1.0)
            for each in np.unique(slot)
            if len(own := np.flatnonzero(slot == each)) > 1
        ]
        for line in conditions:
            room = 1e-13 * float(np.abs(line) @ np.abs(base.total))
            rows.append(Row(columns[:-1], changes @ line[:-1], -float(line @ base.total) - room, np.inf))
        behind = (costs @ base.total).max() - costs @ base.total
        rows += [
            Row(columns, np.append(changes @ c[:-1] / scale, -1.0), -np.inf, b / scale)
            for c, b in zip(costs, behind, strict=True)
        ]
        matrices = Matrices(
            [], np.r_[np.zeros(count), -np.inf], np.r_[np.ones(count), np.inf], columns < count, rows, np.zeros(0)
        )
        hint = (
            None
            if start is None
            else np.append(np.isin(core, start.rows), (costs @ start.total - (costs @ base.total).max()).max() / scale)
        )
        with Program(matrices, self._run.solver) as program:
            x = program.minimise(1.0 * (columns == count), evolve(self._run.effort(), nodes=nodes), hint).x
            self._run.solves += program.solves
        if x is None:
            return start
        chosen, picked = x[:-1] > 0.5, base.rows.copy()
        picked[slot[chosen]] = core[chosen]
        return self.select(base.cases, picked)

    def _fill(self, costs: Floats, conditions: Floats, selection: Selection, open_rows: Ints) -> Selection:
        """Use up the room that is left, one pool at a time, with any of its plans."""
        lines = np.vstack([costs, conditions])
        values = lines[:, :-1] @ self.parts.T
        slot = np.searchsorted(self._pool_of[selection.rows], self._pool_of[open_rows])
        for _ in range(3):
            totals = (lines @ selection.total)[:, None] + values[:, open_rows] - values[:, selection.rows][:, slot]
            reached = np.where((totals[len(costs) :] >= 0).all(axis=0), totals[: len(costs)].max(axis=0), np.inf)
            best = int(reached.argmin())
            if reached[best] >= (costs @ selection.total).max() - 1e-12 * abs(reached[best]):
                break
            rows = selection.rows.copy()
            rows[slot[best]] = open_rows[best]
            selection = self.select(selection.cases, rows)
        return selection
