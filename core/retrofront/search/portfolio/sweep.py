"""Asks the master the ε-constraint questions, and bounds each answer."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from retrofront.arrays import Floats, distinct_rows
from retrofront.expressions.question import Brief
from retrofront.pareto.grid import Point, cell_search, grid_axes
from retrofront.search.portfolio.master import Master
from retrofront.search.portfolio.selections import Selection

_TIE_WEIGHT = 1e-7
_CLIMBS = 15
_RATIO_GAPS = (1e-8, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1, 0.3, 1.0)
# A lower bound on the largest of some costs, under some conditions. Minus infinity if there is none.
Floor = Callable[[Floats, Floats], float]


class Sweep:
    """`extra(selection)` is what the pools leave out of the parts: the plants' excess over separable peaks."""

    def __init__(self, master: Master, brief: Brief, extra: Callable[[Selection], Floats]) -> None:
        self.master, self._brief, self._extra = master, brief, extra
        self._formulas = [each.formula for each in brief.aims] + [each.formula for each in brief.shared_conditions]
        self._starts = np.cumsum([0, *(len(formula.parts) for formula in self._formulas)]).tolist()

    def answers(self, levels: Sequence[int], report: Callable[[float], None]) -> Iterator[Point[Selection]]:
        ends = []
        for objective in range(len(levels) + 1):
            if (point := self._best(objective, np.full(len(levels) + 1, np.inf))) is None:
                return
            ends.append(point)
        yield ends[0]
        yield from cell_search(self._best, grid_axes(np.array([end.values for end in ends]), levels), ends[0], report)

    def prices(self, levels: Sequence[int], tick: Callable[[], None]) -> Floats:
        """The weights of the parts at which each objective's best, and the best of each cell, balance."""
        free, aims = np.full(len(levels) + 1, np.inf), self._brief.aims
        ends = [self._best(objective, free) for objective in range(len(aims))]
        reached = np.array([end.values for end in ends if end is not None]).reshape(-1, len(aims))
        best = np.nan_to_num(reached.min(axis=0, initial=np.inf), posinf=0.0)
        questions = [(objective, free) for objective in range(len(aims))]
        if len(reached):
            questions += [(0, np.array([np.inf, *cell])) for cell in itertools.product(*grid_axes(reached, levels))]
        weights = []
        for objective, cell in questions:
            tick()
            costs, conditions = self._costs(objective, aims[objective].sign * best[objective]), self._conditions(cell)
            found = [each.weights for _, each in self.master.relaxations(costs, conditions)[:1]]
            # Where the pools cannot meet the conditions yet, each of them shows what to look for.
            weights += found or [*(-conditions), -(conditions / self.master.span(conditions)[:, None]).sum(axis=0)]
        rows = np.array(weights)[:, :-1]
        return rows[np.sort(distinct_rows(rows)[0])]

    def values(self, totals: Floats) -> tuple[Floats, Floats]:
        """As `Task.score`, from rows of summed parts."""
        count = len(self._brief.aims)
        values = [
            formula.value(totals[:, start : start + len(formula.parts)])
            for formula, start in zip(self._formulas, self._starts, strict=False)
        ]
        ranks = np.column_stack([aim.ranked(each) for aim, each in zip(self._brief.aims, values, strict=False)])
        excesses = (
            each.excess(value) for each, value in zip(self._brief.shared_conditions, values[count:], strict=True)
        )
        return ranks, sum(excesses, np.zeros(len(totals)))

    def bound(self, point: Point[Selection], floor: Floor) -> float:
        """What the first objective, minimised, cannot be below while the others are no worse than the point's."""
        for level, costs, conditions in self._questions(point):
            if level is None:
                return min(floor(costs, conditions), float(point.values[0]))
            # No plan has a surplus over this level, so none has a better value.
            if floor(costs, conditions) >= -1e-12 * self.master.span(costs).max():
                return level
        return -math.inf

    def bound_prices(self, points: Sequence[Point[Selection]]) -> Floats:
        """The weights of the parts that `bound` needs floors for."""
        questions = [each[1:] for point in points for each in list(self._questions(point))[::-2]]
        found = [each.weights[:-1] for question in questions for _, each in self.master.relaxations(*question)[:1]]
        return np.array(found).reshape(-1, self._starts[-1])

    def _questions(self, point: Point[Selection]) -> Iterator[tuple[float | None, Floats, Floats]]:
        """Costs and conditions whose floor bounds the point. A ratio has one for each of some levels beyond it."""
        aim, value = self._brief.aims[0], float(point.values[0])
        conditions = self._conditions(np.append(np.inf, point.values[1:]), exact_only=True)
        if aim.formula.is_monotone:
            yield None, self._costs(0, 0.0), conditions
        elif aim.formula.is_exact and math.isfinite(value):
            for level in (value - gap * abs(value) for gap in _RATIO_GAPS):
                yield level, self._costs(0, aim.sign * level), conditions

    def _best(self, objective: int, cell: Floats) -> Point[Selection] | None:
        aim, best, level = self._brief.aims[objective], None, 0.0
        conditions = np.vstack([self._conditions(cell), *(self._exists(i) for i in self._bounded(cell))])
        if not aim.formula.is_monotone:
            conditions, level = np.vstack([conditions, self._exists(objective)]), self._first_level(objective)
        for _ in range(1 if aim.formula.is_monotone else _CLIMBS):
            point = self._attempt(self._costs(objective, level), conditions, cell)
            if point is None or (best is not None and point.values[objective] >= best.values[objective]):
                break
            best, level = point, aim.sign * float(point.values[objective])
            if not math.isfinite(level):
                break
        if best is None and not aim.formula.is_monotone:  # no plan here has a value, so any will do
            return self._attempt(
                0 * self._costs(objective, 0.0), conditions[: -len(self._exists(objective)) or None], cell
            )
        return best

    def _attempt(self, costs: Floats, conditions: Floats, cell: Floats) -> Point[Selection] | None:
        """Solve, and again with tighter rows while the exact values break what the rows stand for."""
        scale = self.master.span(costs).max()
        for index, aim in enumerate(self._brief.aims):
            if aim.formula.is_monotone:
                other = self._costs(index, 0.0)[:1]
                costs = costs + _TIE_WEIGHT * scale * other / self.master.span(other)
        rows = conditions.copy()
        for attempt in range(5):
            if (selection := self.master.solve(costs, rows)) is None:
                return None
            total = selection.total + np.append(self._extra(selection), 0.0)
            values, excess = self.values(total[None, :-1])
            if not excess[0] and (values[0] <= cell + 1e-10 * np.abs(cell)).all():
                return Point(values[0], selection)
            short = (-conditions @ total).clip(0)
            margin = 1e-3 * 4**attempt * self.master.span(rows) * self._approximate(cell, len(rows))
            rows[:, -1] -= (short > 0) * (rows @ selection.total + short * (1 + attempt)) + margin * (not short.any())
        return None

    def _bounded(self, cell: Floats) -> list[int]:
        return [*np.flatnonzero(np.isfinite(cell)).tolist(), *range(len(cell), len(self._formulas))]

    def _levels(self, cell: Floats) -> list[tuple[int, float, int]]:
        aims, shared = self._brief.aims, self._brief.shared_conditions
        ends = [
            (aims[i].sign * cell[i], -aims[i].sign)
            if i < len(cell)
            else (shared[i - len(cell)].level, shared[i - len(cell)].side)
            for i in self._bounded(cell)
        ]
        return [
            (i, level - side * 1e-11 * abs(level), side)
            for i, (level, side) in zip(self._bounded(cell), ends, strict=True)
        ]

    def _conditions(self, cell: Floats, exact_only: bool = False) -> Floats:
        wanted = [
            (i, level, side) for i, level, side in self._levels(cell) if self._formulas[i].is_exact or not exact_only
        ]
        return np.vstack(
            [
                np.zeros((0, self._starts[-1] + 1)),
                *(self._wide(i, self._formulas[i].conditions(level, side)) for i, level, side in wanted),
            ]
        )

    def _approximate(self, cell: Floats, count: int) -> Floats:
        """1 for each row that only approximates its condition."""
        flags = [
            not self._formulas[i].is_exact
            for i, level, side in self._levels(cell)
            for _ in self._formulas[i].conditions(level, side)
        ]
        return np.pad(np.array(flags, float), (0, count - len(flags)))

    def _costs(self, objective: int, level: float) -> Floats:
        return -self._wide(objective, self._formulas[objective].conditions(level, -self._brief.aims[objective].sign))

    def _exists(self, index: int) -> Floats:
        rows = self._wide(index, np.pad(self._formulas[index].existence(), ((0, 0), (0, 1))))
        values = self.master.pooled.parts @ rows[:, :-1].T
        rows[:, -1] = -0.5 * np.where((values > 0).any(axis=0), np.where(values > 0, values, np.inf).min(axis=0), 1.0)
        return rows

    def _first_level(self, index: int) -> float:
        """The middle of the values that single buildings reach."""
        parts = self.master.pooled.parts[
            :: len(self.master.pooled.parts) // 2000 + 1, self._starts[index] : self._starts[index + 1]
        ]
        values = self._formulas[index].value(parts)
        return float(np.nanmedian(values)) if np.isfinite(values).any() else 0.0

    def _wide(self, index: int, rows: Floats) -> Floats:
        wide = np.zeros((len(rows), self._starts[-1] + 1))
        wide[:, self._starts[index] : self._starts[index + 1]], wide[:, -1] = rows[:, :-1], rows[:, -1]
        return wide
