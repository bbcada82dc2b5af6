"""Picks one plan from each unit's pool, so that their sum is best within some linear conditions.

The conditions are priced into the objective (Lagrangian relaxation), which separates the pools and gives a bound.
A small integer program then chooses among the plans that those prices nearly favour. Sites whose plant has several
choices are branched on.
"""

import heapq
import itertools
from collections.abc import Sequence

import numpy as np

from retrofront.arrays import Floats
from retrofront.plugins.solvers import Effort
from retrofront.search.portfolio.rounding import Rounding
from retrofront.search.portfolio.selections import Pooled, Relaxation, Selection
from retrofront.search.run import Run
from retrofront.solvers.matrices import Matrices, Row
from retrofront.solvers.program import Program

_HIGHEST_PRICE = 1e6  # all rows are scaled to a span of 1
_CONVERGED = 1e-9
_REMEMBERED = 40
_MOST_NODES = 60
Cases = tuple[tuple[int, ...], ...]  # for each site, the cases still allowed


class Master:
    """`pools[site][case]` lists the parts of each pool. Rows weight (parts, 1), and conditions are row ≥ 0."""

    def __init__(self, pools: Sequence[Sequence[Sequence[Floats]]], constant: Floats, run: Run) -> None:
        self.pooled, self._run = Pooled(pools, constant), run
        self._everything: Cases = tuple(tuple(range(len(site))) for site in pools)
        self._recent: list[Selection] = []
        self._answers: list[Selection] = []

    def span(self, rows: Floats) -> Floats:
        """How much each row can vary, roughly."""
        values = self.pooled.parts @ rows[:, :-1].T
        high, low = (each.reduceat(values, self.pooled.starts[:-1]) for each in (np.maximum, np.minimum))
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

        best = min((each for each in self._answers if each.meets(conditions)), key=value, default=None)
        for _, relaxation in self.relaxations(costs, conditions)[:8]:
            if best is None or relaxation.bound < value(best):
                for cases in dict.fromkeys(each.cases for each in relaxation.mix):
                    near = [each for each in (*relaxation.mix, *self._recent[:6], best) if each and each.cases == cases]
                    found = Rounding(self.pooled, costs, conditions, self._run).best(relaxation, near)
                    best = min((each for each in (best, found) if each is not None), key=value, default=None)
        if best is not None and best not in self._answers:
            self._answers.append(best)
        return best

    def _cheapest(self, weights: Floats, allowed: Cases) -> Selection:
        values = self.pooled.parts @ weights[:-1]
        rows = np.array(
            [start + values[start:stop].argmin() for start, stop in itertools.pairwise(self.pooled.starts.tolist())]
        )
        least = values[rows]
        cases = tuple(
            own[0] if len(own) == 1 else min(own, key=lambda case: least[site[case]].sum())
            for site, own in zip(self.pooled.members, allowed, strict=True)
        )
        return self.pooled.select(cases, rows[self.pooled.pools(cases)])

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
