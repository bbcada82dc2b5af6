"""The ε-constraint method on a relaxation: for each cell of the grid, a plan and a floor that no plan is below.

A *relaxation* is a linear model in which every plan looks at least as good as it is. So if the model has nothing
beyond a target, no plan is beyond it. The target lies just beyond the best plan that is known. Whatever the model
finds there is simulated, and either is a better plan or teaches the model. For a ratio, that is Dinkelbach's method
(1967). If a target cannot be ruled out, an easier one is tried.

The integer program and the prices on a portfolio are both relaxations, and share everything here.
"""

import functools
import itertools
import math
from collections.abc import Callable, Collection, Sequence
from typing import Protocol

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.evidence import Evidence, Reliance, relative_gaps
from retrofront.expressions.question import Question
from retrofront.pareto.dominance import spans
from retrofront.pareto.grid import Point, cell_search, grid_axes
from retrofront.pareto.zones import Zones
from retrofront.search.archive import Archive
from retrofront.search.demands import Demand, Demands
from retrofront.search.run import Run
from retrofront.study.model import COMPLETE, Grid

# Of the best score: how far beyond it the target lies. Each try that brings little moves one step on.
PATIENT = (1e-7, 1e-7, 1e-5, 1e-4, 3e-4, 5e-4, 1e-3, 2e-3, 4e-3, 1e-2, 3e-2, 0.1, 0.3)
HURRIED = (2e-4, 1e-3, 2e-3, 4e-3, 1e-2, 3e-2, 0.1, 0.3)
_TIE_SLACKS = (1e-3,)
_FEW_WAYS, _MANY_WAYS = 4, 64  # of meeting a cell: while searching, and while bounding
_PROGRESS = 1e-3  # of the best score: a gain of less is little
_MOST_TRIES = 30
_MOST_MENDS = 4


@frozen(eq=False)
class Answer:
    """No plan that meets the rows has a cost below `floor`, unless it was an earlier answer.

    `sums` are those of `plan` by simulation, and `modelled` as the model saw them. After a `final` answer, the
    same question would bring nothing new.
    """

    floor: float
    final: bool = False
    plan: Ints | None = None
    sums: Floats | None = None
    modelled: Floats | None = None


class Relaxation(Protocol):
    def minimise(self, costs: Floats, rows: Floats, ceiling: float, tolerance: float) -> Answer:
        """Minimise the largest of `costs`, to within `tolerance`. Plans with a cost above `ceiling` are of no use.

        Costs and rows both weight (sums, 1). The plan keeps the rules.
        """

    def steps(self, row: Floats) -> Floats:
        """By how much single choices change a row."""


class Sweep:
    """Each plan of the question belongs to one of the `relaxations`. Their answers go into `archive`.

    In the objectives that are `untied`, different plans are not expected to have the same score.
    """

    def __init__(
        self,
        question: Question,
        relaxations: Sequence[Relaxation],
        archive: Archive,
        run: Run,
        slacks: Sequence[float] = PATIENT,
        untied: Collection[int] = (),
    ) -> None:
        self._untied, self._most_ways = untied, _FEW_WAYS
        self._question, self._relaxations, self._archive, self._run = question, list(relaxations), archive, run
        self._anywhere = np.full(len(question.objectives), np.inf)
        self._slacks = tuple(max(slack, run.settings.solver["gap"]) for slack in slacks)
        self._floors: list[tuple[Floats, float]] = []
        self._no_plan = False
        self._grains: dict[bytes, float] = {}
        self._met: dict[bytes, bool] = {}
        self._demands = Demands(question, self._grain, self._can_meet)

    def evidence(self, axes: list[Floats] | None, reliance: Reliance) -> Evidence:
        if self._no_plan:
            return Evidence(cover=self._archive.scores[:0], reliance=reliance)
        cells = np.reshape([cell for cell, _ in self._floors], (-1, len(self._anywhere)))
        return Evidence(None, cells, np.array([floor for _, floor in self._floors]), axes, reliance)

    def find_any(self) -> bool:
        """Whether there is a feasible plan in the archive, after looking for one."""
        demands, certain = self._demands.within(self._anywhere, _MANY_WAYS)
        no_costs = np.zeros((1, len(self._question.sums) + 1))
        for relaxation, demand in itertools.product(self._relaxations, demands):
            answer = Answer(-math.inf)
            for _ in range(2 * _MOST_TRIES):
                if len(self._archive.plans) or answer.floor == math.inf or answer.final:
                    break
                answer = self._solve(relaxation, no_costs, demand, self._anywhere, math.inf, 0.0, mend=True)
            certain &= answer.floor == math.inf
        self._no_plan = certain and not len(self._archive.plans)
        return bool(len(self._archive.plans))

    def search(self, grid: Grid, zones: int, report: Callable[[float], None]) -> list[Floats] | None:
        """Returns the grid's axes, which run between the ends of the front. A complete front gets `zones` questions."""
        if not self.find_any():
            return None
        ends = self._ends(report)
        if grid == COMPLETE:
            self._search_zones(ends, zones, report)
            return None
        axes = grid_axes(ends, grid)
        for _ in cell_search(self._best_without_ties, axes, Point(ends[0], None), report):
            pass
        return axes

    def bound(self, scores: Floats, enough: float, tries: int, report: Callable[[float], None]) -> None:
        """Find a floor at each of these plans' own scores, unless it has one within the share `enough`.

        That share gets so many more `tries` than usual.
        """
        self._most_ways = _MANY_WAYS
        if len(scores) and not any(np.isinf(cell).all() and floor > -math.inf for cell, floor in self._floors):
            self.best(0, self._anywhere)
        gaps = relative_gaps(scores[:, 0], self.evidence(None, Reliance()).floors_at(scores))
        for number in np.flatnonzero(gaps > enough).tolist():
            report(number / len(scores))
            self.best(0, np.append(np.inf, scores[number, 1:]), sorted([enough] * tries + [*self._slacks]))

    def best(
        self, objective: int, cell: Floats, slacks: Sequence[float] = (), is_evidence: bool = True
    ) -> Point[None] | None:
        """Optimise one objective within a cell. For the first objective, the floor is kept as evidence."""
        demands, certain = self._demands.within(cell, self._most_ways)
        floor = math.inf
        for relaxation, demand in itertools.product(list(self._relaxations), demands):
            before = self._least(objective, cell)
            floor = min(floor, self._close(relaxation, demand, objective, cell, slacks or self._slacks))
            if self._least(objective, cell) < before:  # it is likely to win the next cell too, and so spare the others
                self._relaxations.remove(relaxation)
                self._relaxations.insert(0, relaxation)
        if objective == 0 and certain and is_evidence:
            self._floors.append((cell.copy(), min(floor, self._least(objective, cell))))
        scores = self._archive.best(objective, cell)
        return None if scores is None else Point(scores, None)

    def _ends(self, report: Callable[[float], None]) -> Floats:
        """As [end, objective]: the scores of the best plan in each objective, first of all."""
        count = len(self._anywhere)
        for objective in range(count):
            report(0.0)
            self._best_without_ties(objective, self._anywhere)
        ends = [self._archive.best(objective, self._anywhere) for objective in range(count)]
        # Where the first end has no value, as in payback, the front goes on from the best plan that has one.
        for at, each in enumerate(self._question.objectives):
            if at and np.array(ends)[0, at] == np.inf > (least := self._least(at, self._anywhere)):
                usual = max(each.sign * level for level in each.formula.usual_levels)
                poor = usual if usual > least else least + 10 * abs(least)
                point = self._best_without_ties(0, np.where(np.arange(count) == at, poor, np.inf))
                ends += [point.values] if point else []
        return np.array(ends)

    def _search_zones(self, ends: Floats, most: int, report: Callable[[float], None]) -> None:
        """The widest open zones come first, so a search that runs out of questions has an even sample."""
        low, high = spans(ends)
        sizes = np.where(high > low, high - low, np.abs(low) + 1)
        asked = itertools.count(1)

        def oracle(objective: int, cell: Floats) -> Point[None] | None:
            if (number := next(asked)) > most:
                return None
            report(number / most)
            point = self.best(objective, cell)
            # Zones need numbers, so a value that does not exist becomes a very poor one.
            return point and Point(np.where(np.isinf(point.values), high + 100 * sizes, point.values), None)

        for _ in Zones(low - 1e-3 * sizes, 1e-6 * sizes).search(oracle):
            pass

    def _best_without_ties(self, objective: int, cell: Floats) -> Point[None] | None:
        """Of the plans that are best in one objective, one that is not beaten in the others."""
        point = self.best(objective, cell)
        if point is not None and objective in self._untied and point.values[objective] != 0:
            return point
        for other in (other for other in range(len(cell)) if other != objective):
            # One quick look usually shows that there is no tie. If it finds one, it is worth the full effort.
            for slacks in (_TIE_SLACKS, self._slacks):
                if (known := point) is not None:
                    as_good = np.where(np.arange(len(cell)) == other, np.inf, known.values)
                    point = self.best(other, as_good, slacks, is_evidence=False)
                if point is None or known is None or point.values[other] == known.values[other]:
                    break
        return point

    def _close(
        self, relaxation: Relaxation, demand: Demand, objective: int, cell: Floats, slacks: Sequence[float]
    ) -> float:
        """Improve on the best plan of a cell until a target beyond it is ruled out. Returns the floor."""
        is_monotone = self._question.objectives[objective].formula.is_monotone
        floor, rung = -math.inf, 0
        for _ in range(_MOST_TRIES):
            best, size = self._least(objective, cell), self._size(objective, cell)
            if rung == len(slacks) or floor >= (target := best - slacks[rung] * size):
                break
            # A model that learns soon finds a plan within the cell by itself, so mending waits until that has failed.
            slack = slacks[rung] * size
            mend = rung > 1 and best - floor > 10 * slack
            found, final = self._aim(relaxation, demand, objective, cell, target, slack, mend)
            floor = max(floor, found)
            if final and is_monotone:
                break
            rung += self._least(objective, cell) >= best - _PROGRESS * size
        # A gap is a share of the score, so at a score of 0 the solver's tolerance would show as 100 %.
        at_zero = self._least(objective, cell) == 0 and floor >= -1e-5 * self._size(objective, cell)
        return 0.0 if at_zero else floor

    def _aim(
        self,
        relaxation: Relaxation,
        demand: Demand,
        objective: int,
        cell: Floats,
        target: float,
        slack: float,
        mend: bool,
    ) -> tuple[float, bool]:
        """Look for plans with a score below the target. Returns a floor, and whether the answers were final."""
        asked = self._question.objectives[objective]
        if target == math.inf:
            ways, certain, ceiling = self._demands.ways_to_exist(objective), True, math.inf
        else:
            (ways, certain), ceiling = self._demands.ways(objective, asked.sign * target, self._most_ways), 0.0
        least, final = math.inf, True
        for way in ways:
            tolerance = slack if asked.formula.is_monotone else 0.0
            both = demand & self._demands.conditions(way)
            answer = self._solve(relaxation, -way.rows, both, cell, ceiling, tolerance, mend)
            least, final = min(least, answer.floor), final and answer.final
        if asked.formula.is_monotone:  # the cost is the score less the target, or less 0 if there is none
            return least + (target if target < math.inf else 0.0), final
        return (target if certain and least >= ceiling else -math.inf), final

    def _solve(
        self,
        relaxation: Relaxation,
        costs: Floats,
        demand: Demand,
        cell: Floats,
        ceiling: float,
        tolerance: float,
        mend: bool,
    ) -> Answer:
        """Ask once. If the plan turns out to miss the cell or a limit, `mend` asks again with tighter rows.

        Tighter rows leave out plans, so only the first answer's floor holds.
        """
        first = answer = relaxation.minimise(costs, demand.rows, ceiling, tolerance)
        rows = demand.rows
        for attempt in range(_MOST_MENDS + 1):
            if self._keep(answer, cell) or attempt == _MOST_MENDS or not (mend or answer.final):
                break
            rows = _tightened(rows, demand, answer, attempt)
            answer = relaxation.minimise(costs, rows, ceiling, tolerance)
        return first

    def _keep(self, answer: Answer, cell: Floats) -> bool:
        """Put an answer's plan into the archive. Returns False if it has one that misses the cell or a limit."""
        if answer.plan is None or answer.sums is None:
            return True
        scores, excess = self._question.score(answer.sums[None])
        self._archive.add(answer.plan[None], scores, excess)
        return bool(excess[0] == 0 and (scores[0] <= cell).all())

    def _least(self, objective: int, cell: Floats) -> float:
        scores = self._archive.best(objective, cell)
        return math.inf if scores is None else float(scores[objective])

    def _size(self, objective: int, cell: Floats) -> float:
        """What slacks are a share of: the best score in a cell or, if that is 0 or missing, the largest anywhere."""
        scores = np.abs([self._least(objective, cell), *np.sort(-np.abs(self._archive.scores[:, objective])), 1.0])
        return float(scores[(scores > 0) & (scores < math.inf)][0])

    def _grain(self, row: Floats) -> float:
        if row.tobytes() not in self._grains:
            steps = np.abs(np.concatenate([each.steps(row) for each in self._relaxations]))
            real = steps[steps > 1e-9 * steps.max(initial=0.0)]
            self._grains[row.tobytes()] = 0.01 * float(real.min()) if len(real) else 1e-9
        return self._grains[row.tobytes()]

    def _can_meet(self, rows: Floats) -> bool:
        if rows.tobytes() not in self._met:
            nothing = Demand(rows[:0], np.zeros(0, bool))
            ask = functools.partial(self._solve, costs=-rows, demand=nothing, cell=self._anywhere, mend=False)
            floors = (ask(each, ceiling=math.inf, tolerance=0.0).floor for each in self._relaxations)
            self._met[rows.tobytes()] = any(floor <= 0 for floor in floors)
        return self._met[rows.tobytes()]


def _tightened(rows: Floats, demand: Demand, answer: Answer, attempt: int) -> Floats:
    """Rows that this answer does not meet, with the more to spare the later the attempt."""
    assert answer.sums is not None
    assert answer.modelled is not None
    sums, modelled = np.append(answer.sums, 1.0), np.append(answer.modelled, 1.0)
    shortfall = np.maximum(-demand.rows @ sums, 0.0) * (1 + attempt)
    if not shortfall.any():  # every row is met, so it is a loose one that let the plan through
        shortfall = demand.loose * (np.abs(demand.rows) @ np.abs(sums)) * 1e-3 * 4**attempt
    tighter = rows.copy()
    tighter[:, -1] -= np.where(shortfall > 0, rows @ modelled + shortfall, 0.0)
    return tighter
