"""Turns levels of the objectives, and the limits, into linear rows over the question's sums.

A ratio or a rate can reach a level in more than one way. Each combination of ways is then a demand of its own.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np
from attrs import frozen

from retrofront.arrays import Flags, Floats
from retrofront.expressions.formulas import Way, all_of, loosened
from retrofront.expressions.question import Question


@frozen(eq=False)
class Demand:
    """Rows that must be met. A plan may meet the `loose` ones, and still miss the level that they stand for."""

    rows: Floats
    loose: Flags

    def __and__(self, other: "Demand") -> "Demand":
        return Demand(np.vstack([self.rows, other.rows]), np.append(self.loose, other.loose))


class Demands:
    """`grain(row)` is the least by which a row can be above 0, and `can_meet(rows)` false if no plan does."""

    def __init__(self, question: Question, grain: Callable[[Floats], float], can_meet: Callable[[Floats], bool]):
        self._question, self._grain, self._can_meet = question, grain, can_meet
        self.nothing = Demand(np.zeros((0, len(question.sums) + 1)), np.zeros(0, bool))

    def within(self, cell: Floats, most: int) -> tuple[list[Demand], bool]:
        """At most so many, for the limits and a cell's levels. And whether each such plan is sure to meet one."""
        objectives = self._question.objectives
        levels = {at: objectives[at].sign * score for at, score in enumerate(cell.tolist()) if score < math.inf}
        levels |= {at: limit.level for at, limit in enumerate(self._question.limits, len(objectives))}
        demands, exhaustive = [self.nothing], True
        for at, level in levels.items():
            asked = self._question.asked[at]
            ways, known = self.ways(at, loosened(level, asked.side), most // max(len(demands), 1))
            loose = not asked.formula.is_monotone
            own = [Demand(way.rows, np.full(len(way.rows), loose)) & self.conditions(way) for way in ways]
            demands, exhaustive = [one & other for one in demands for other in own], exhaustive and known
        return demands, exhaustive

    def ways(self, at: int, level: float, most: int) -> tuple[list[Way], bool]:
        """For `question.asked[at]` to reach a level. And whether they are exhaustive, or only steer."""
        asked = self._question.asked[at]
        clauses = asked.formula.clauses(level, asked.side)
        if clauses is not None:
            placed = [[self._placed(at, way) for way in ways] for ways in clauses]
            possible = [[*ways[:1], *(way for way in ways[1:] if self._is_possible(way, ways[0]))] for ways in placed]
            if math.prod(map(len, possible)) <= most:
                return [all_of(list(ways)) for ways in itertools.product(*possible)], True
        return [self._placed(at, asked.formula.steering(level, asked.side))], False

    def ways_to_exist(self, at: int) -> list[Way]:
        """For an objective to have a value at all. They steer towards the worst of its usual levels."""
        objective = self._question.objectives[at]
        level = max(objective.formula.usual_levels, key=lambda level: objective.sign * level)
        ways = [*self.ways(at, level, 1 << 12)[0], self._placed(at, objective.formula.steering(level, objective.side))]
        return list({way.positive.tobytes(): way for way in ways}.values())

    def conditions(self, way: Way) -> Demand:
        """What a way needs besides its rows."""
        positive = way.positive.copy()
        positive[:, -1] -= [self._grain(row) for row in way.positive]
        return Demand(np.vstack([way.given, positive]), np.zeros(len(way.given) + len(positive), bool))

    def _is_possible(self, way: Way, usual: Way) -> bool:
        """A negative denominator, say, is ruled out once and for all."""
        return np.array_equal(way.positive, usual.positive) or self._can_meet(self.conditions(way).rows)

    def _placed(self, at: int, way: Way) -> Way:
        return way.moved(self._question.starts[at], len(self._question.sums))
