"""The ε-constraint method: which cells to optimise, in order to span the front and to bound each listed plan."""

import itertools
from collections.abc import Callable

import numpy as np

from retrofront.arrays import Floats
from retrofront.evidence import Evidence, Reliance, relative_gaps
from retrofront.pareto.dominance import spans
from retrofront.pareto.grid import Point, cell_search, grid_axes
from retrofront.pareto.zones import Zones
from retrofront.search.cells import MANY_WAYS, Cells, Patience
from retrofront.search.run import Run
from retrofront.study.model import COMPLETE, Grid

_PATIENT = (1e-7, 1e-7, 1e-5, 1e-4, 3e-4, 5e-4, 1e-3, 2e-3, 4e-3, 1e-2, 3e-2, 0.1, 0.3)
_HURRIED = (2e-4, 1e-3, 2e-3, 4e-3, 1e-2, 3e-2, 0.1, 0.3)
_GLANCE = Patience((1e-3, 1e-3))
_BOUNDING_TRIES = 4
Report = Callable[[float], None]


class Sweep:
    """A `hurried` sweep stops short of the last tenth of a per cent, and breaks ties only at the ends of the front."""

    def __init__(self, cells: Cells, run: Run, hurried: bool = False) -> None:
        self._cells, self._archive, self._anywhere, self._hurried = cells, cells.archive, cells.anywhere, hurried
        slacks = _HURRIED if hurried else _PATIENT
        self._patience = Patience(tuple(max(slack, run.settings.solver["gap"]) for slack in slacks))
        self._floors: list[tuple[Floats, float]] = []
        self._least: dict[int, float] = {}  # by objective: the floor of all plans
        self._no_plan = cells.rules_out_every_plan()

    def evidence(self, axes: list[Floats] | None, reliance: Reliance) -> Evidence:
        if self._no_plan:
            return Evidence(cover=self._archive.scores[:0], reliance=reliance)
        cells = np.reshape([cell for cell, _ in self._floors], (-1, len(self._anywhere)))
        floors = np.array([floor for _, floor in self._floors])
        return Evidence(None, cells, floors, axes if len(cells) else None, reliance, ends=dict(self._least))

    def search(self, grid: Grid, zones: int, report: Report) -> list[Floats] | None:
        """Returns the grid's axes, which run between the ends of the front. A complete front gets `zones` questions."""
        if not len(self._archive.plans):
            return None
        ends = self._ends(report)
        if grid == COMPLETE:
            self._search_zones(ends, zones, report)
            return None
        axes = grid_axes(ends, grid)
        for _ in cell_search(self._best_without_ties, axes, Point(ends[0], None), report):
            pass
        return axes

    def gaps(self, scores: Floats) -> Floats:
        return relative_gaps(scores[:, 0], self.evidence(None, Reliance()).floors_at(scores))

    def bound(self, scores: Floats, enough: float, report: Report) -> None:
        """Find a floor for all plans, and one at each of these scores unless it has one within the share `enough`."""
        slacks = sorted([enough] * (_BOUNDING_TRIES if enough else 0) + [*self._patience.slacks])
        patience = Patience(tuple(slacks), MANY_WAYS)
        if len(scores) and not any(np.isinf(cell).all() for cell, _ in self._floors):
            self._best(0, self._anywhere, patience)
        for number in np.flatnonzero(self.gaps(scores) > enough).tolist():
            report(number / len(scores))
            self._best(0, np.append(np.inf, scores[number, 1:]), patience)

    def _best(self, objective: int, cell: Floats, patience: Patience | None = None) -> Point[None] | None:
        """The floor is kept as evidence for the first objective, and for any in the cell that holds all plans."""
        floor = self._cells.optimise(objective, cell, patience or self._patience)
        if objective == 0 and floor > -np.inf:
            self._floors.append((cell.copy(), floor))
        if np.isposinf(cell).all():
            self._least[objective] = max(floor, self._least.get(objective, -np.inf))
        scores = self._archive.best(objective, cell)
        return None if scores is None else Point(scores, None)

    def _best_without_ties(self, objective: int, cell: Floats) -> Point[None] | None:
        """Of the plans that are best in one objective, one that is not beaten in the others."""
        point = self._best(objective, cell)
        if point is None:
            return None
        # A score of 0 is often shared by many plans, such as all that never overheat.
        is_plateau = point.values[objective] == 0
        if self._hurried and np.isfinite(cell).any() and not is_plateau:
            return point
        # Otherwise a glance mostly shows that there is no tie. If it finds one, that is worth the full effort.
        efforts = [self._patience] if is_plateau else [_GLANCE, self._patience]
        for other in (other for other in range(len(cell)) if other != objective):
            for patience in efforts:
                known = point.values
                point = self._best(other, np.where(np.arange(len(cell)) == other, np.inf, known), patience) or point
                if point.values[other] == known[other]:
                    break
        return point

    def _ends(self, report: Report) -> Floats:
        """As [end, objective]: the scores of the best plan in each objective, first of all."""
        count = len(self._anywhere)
        for objective in range(count):
            report(0.0)
            self._best_without_ties(objective, self._anywhere)
        ends = [self._archive.best(objective, self._anywhere) for objective in range(count)]
        # Where the first end has no value, as in payback, the front goes on from the best plan that has one.
        for at, each in enumerate(self._cells.question.objectives):
            least = self._cells.least(at, self._anywhere)
            if np.array(ends)[0, at] == np.inf and least < np.inf:
                usual = max(each.sign * level for level in each.formula.usual_levels)
                poor = usual if usual > least else least + 10 * abs(least)
                point = self._best_without_ties(0, np.where(np.arange(count) == at, poor, np.inf))
                ends += [point.values] if point else []
        return np.array(ends)

    def _search_zones(self, ends: Floats, most: int, report: Report) -> None:
        """The widest open zones come first, so a search that runs out of questions has an even sample."""
        low, high = spans(ends)
        sizes = np.where(high > low, high - low, np.abs(low) + 1)
        asked = itertools.count(1)

        def oracle(objective: int, cell: Floats) -> Point[None] | None:
            if (number := next(asked)) > most:
                return None
            report(number / most)
            point = self._best(objective, cell)
            # Zones need numbers, so a value that does not exist becomes a very poor one.
            return point and Point(np.where(np.isinf(point.values), high + 100 * sizes, point.values), None)

        for _ in Zones(low - 1e-3 * sizes, 1e-6 * sizes).search(oracle):
            pass
