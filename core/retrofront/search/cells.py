"""Optimises one objective within one cell, on relaxations: it finds a plan, and a floor that no plan is below.

A *relaxation* is a linear model in which every plan looks at least as good as it is. So if the model has nothing
beyond a target, no plan is beyond it. The target lies just beyond the best plan that is known. Whatever the model
finds there is simulated, and either is a better plan or teaches the model. For a ratio, that is Dinkelbach's method
(1967). If a target cannot be ruled out, an easier one is tried.

The integer program and the prices on a portfolio are both relaxations, and share everything here.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats, Ints
from retrofront.expressions.question import Question
from retrofront.search.archive import Archive
from retrofront.search.demands import Demand, Demands

MANY_WAYS = 64
_PROGRESS = 1e-3  # of the best score: a gain of less is little
_RESOLUTION = 1e-6  # of the size of a score or of a row: what a solver can tell from 0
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


@frozen
class Patience:
    """`slacks` say how far beyond the best score the target lies, as a share of it: each try that brings little takes
    the next. A cell that can be met in over `most_ways` is only steered to, and gives no floor.
    """

    slacks: tuple[float, ...]
    most_ways: int = 4


@frozen(eq=False)
class _Request:
    """One question to a relaxation. If its plan turns out to miss the `cell` or a limit, `mend` asks for another."""

    relaxation: Relaxation
    demand: Demand
    cell: Floats
    ceiling: float = math.inf
    tolerance: float = 0.0
    mend: bool = False


class Cells:
    """Each plan of the question belongs to one of the `relaxations`. Their answers go into `archive`."""

    def __init__(self, question: Question, relaxations: Sequence[Relaxation], archive: Archive) -> None:
        self.question, self.archive, self._relaxations = question, archive, list(relaxations)
        self.anywhere = np.full(len(question.objectives), np.inf)
        self._grains: dict[bytes, float] = {}
        self._met: dict[bytes, bool] = {}
        self._demands = Demands(question, self._grain, self._can_meet)

    def rules_out_every_plan(self) -> bool:
        """Look for a feasible plan, unless the archive has one. True only if there is shown to be none."""
        demands, exhaustive = self._demands.within(self.anywhere, MANY_WAYS)
        no_costs, floors = np.zeros((1, len(self.question.sums) + 1)), []
        for relaxation, demand in itertools.product(self._relaxations, demands):
            answer = Answer(-math.inf)
            for _ in range(2 * _MOST_TRIES):
                if len(self.archive.plans) or answer.floor == math.inf or answer.final:
                    break
                answer = self._ask(_Request(relaxation, demand, self.anywhere, mend=True), no_costs)
            floors.append(answer.floor)
        return exhaustive and not len(self.archive.plans) and all(floor == math.inf for floor in floors)

    def optimise(self, objective: int, cell: Floats, patience: Patience) -> float:
        """Returns a score that no feasible plan within the cell is below."""
        demands, exhaustive = self._demands.within(cell, patience.most_ways)
        floor = math.inf
        for relaxation, demand in itertools.product(list(self._relaxations), demands):
            before = self.least(objective, cell)
            floor = min(floor, self._narrow_gap(_Request(relaxation, demand, cell), objective, patience))
            if self.least(objective, cell) < before:  # it is likely to win the next cell too, and so spare the others
                self._relaxations.remove(relaxation)
                self._relaxations.insert(0, relaxation)
        # A relaxation's floor leaves out its earlier answers, and those are in the archive.
        return min(floor, self.least(objective, cell)) if exhaustive else -math.inf

    def least(self, objective: int, cell: Floats) -> float:
        scores = self.archive.best(objective, cell)
        return math.inf if scores is None else float(scores[objective])

    def _narrow_gap(self, request: _Request, objective: int, patience: Patience) -> float:
        """Improve on the best plan of a cell until a target beyond it is ruled out. Returns the floor."""
        cell, is_monotone = request.cell, self.question.objectives[objective].formula.is_monotone
        floor, failures = -math.inf, 0
        for _ in range(_MOST_TRIES):
            best, size = self.least(objective, cell), self._size(objective, cell)
            if failures == len(patience.slacks) or floor >= best - (slack := patience.slacks[failures] * size):
                break
            # A model that learns soon finds a plan within the cell by itself, so mending waits until that has failed.
            request = evolve(request, mend=failures > 1 and best - floor > 10 * slack)
            if is_monotone:
                answer = self._aim_at_sum(evolve(request, tolerance=slack), objective, best - slack)
                floor = max(floor, answer.floor)
                if answer.final:
                    break
            elif self._rules_out_ratio(request, objective, best - slack):
                floor = best - slack
            failures += self.least(objective, cell) >= best - _PROGRESS * size
        # A gap is a share of the score, so at a score of 0 the solver's tolerance would show as 100 %.
        at_zero = self.least(objective, cell) == 0 and floor >= -_RESOLUTION * self._size(objective, cell)
        return 0.0 if at_zero else floor

    def _aim_at_sum(self, request: _Request, objective: int, target: float) -> Answer:
        """For a monotone objective, the cost is the score less a level. The answer's floor is a score again."""
        level, ceiling = (target, 0.0) if target < math.inf else (0.0, math.inf)
        (way,), _ = self._demands.ways(objective, self.question.objectives[objective].sign * level, 1)
        answer = self._ask(evolve(request, ceiling=ceiling), -way.rows)
        return evolve(answer, floor=answer.floor + level)

    def _rules_out_ratio(self, request: _Request, objective: int, target: float) -> bool:
        """For a ratio or a rate, a plan is beyond the target only where the cost of some way to reach it is below 0."""
        if target < math.inf:
            level, ceiling = self.question.objectives[objective].sign * target, 0.0
            ways, exhaustive = self._demands.ways(objective, level, MANY_WAYS)
        else:
            ways, exhaustive, ceiling = self._demands.ways_to_exist(objective), True, math.inf
        floors = [
            self._ask(
                evolve(request, demand=request.demand & self._demands.conditions(way), ceiling=ceiling), -way.rows
            ).floor
            for way in ways
        ]
        return exhaustive and all(floor >= ceiling for floor in floors)

    def _ask(self, request: _Request, costs: Floats) -> Answer:
        """Mending tightens the rows, which leaves out plans. So only the first answer's floor holds."""
        rows = request.demand.rows
        first = answer = request.relaxation.minimise(costs, rows, request.ceiling, request.tolerance)
        for attempt in range(_MOST_MENDS + 1):
            if self._keep(answer, request.cell) or attempt == _MOST_MENDS or not (request.mend or answer.final):
                break
            rows = _tightened(rows, request.demand, answer, attempt)
            answer = request.relaxation.minimise(costs, rows, request.ceiling, request.tolerance)
        return first

    def _keep(self, answer: Answer, cell: Floats) -> bool:
        """Put an answer's plan into the archive. Returns False if it has one that misses the cell or a limit."""
        if answer.plan is None or answer.sums is None:
            return True
        scores, excess = self.question.score(answer.sums[None])
        self.archive.add(answer.plan[None], scores, excess)
        return bool(excess[0] == 0 and (scores[0] <= cell).all())

    def _size(self, objective: int, cell: Floats) -> float:
        """What slacks are a share of: the best score in a cell or, if that is 0 or missing, the largest anywhere."""
        scores = np.abs([self.least(objective, cell), *np.sort(-np.abs(self.archive.scores[:, objective])), 1.0])
        return float(scores[(scores > 0) & (scores < math.inf)][0])

    def _grain(self, row: Floats) -> float:
        """A denominator below this counts as 0: it is less than any one choice gives, and than a solver can see."""
        if row.tobytes() not in self._grains:
            steps = np.abs(np.concatenate([each.steps(row) for each in self._relaxations]))
            real = steps[steps > 1e-9 * steps.max(initial=0.0)]
            self._grains[row.tobytes()] = min(real.min() / 2, _RESOLUTION * real.max()) if len(real) else 1e-9
        return self._grains[row.tobytes()]

    def _can_meet(self, rows: Floats) -> bool:
        if rows.tobytes() not in self._met:
            requests = (_Request(each, self._demands.nothing, self.anywhere) for each in self._relaxations)
            self._met[rows.tobytes()] = any(self._ask(request, -rows).floor <= 0 for request in requests)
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
