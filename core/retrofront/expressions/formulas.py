"""Formulas: an objective's value as a function of linear sums, and the linear rows that hold it at a level.

A *row* has a weight for each sum and then a constant. It is met where row · (sums, 1) ≥ 0.
A `side` is +1 for "at least" and −1 for "at most".
"""

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.expressions.algebra import Linear
from retrofront.expressions.measure import Measure
from retrofront.plugins.calling import blame

DIGITS = 11  # values are rounded to this many, so that floating-point noise never tells two plans apart


@frozen(eq=False)
class Way:
    """One way for a value to reach a level. `rows` are met, and with room to spare where it is beyond the level.

    `given` rows are met as well, and `positive` rows are above 0.
    """

    rows: Floats
    given: Floats
    positive: Floats

    def moved(self, start: int, width: int) -> "Way":
        """The same among `width` sums, of which its own begin at `start`."""
        return Way(*(widened(rows, start, width) for rows in (self.rows, self.given, self.positive)))


# A plan that reaches a level does so in at least one of the ways in each of these lists.
Clauses = list[list[Way]]


@frozen(eq=False)
class Formula:
    """This base class is the linear case, with one sum."""

    sums: tuple[Linear, ...]

    @property
    def is_linear(self) -> bool:
        return type(self) is Formula

    @property
    def is_monotone(self) -> bool:
        """Whether the value is the worst of its sums. Its rows then measure the distance to the level."""
        return self.is_linear

    @property
    def holds_code(self) -> bool:
        """Whether a plugin's function is part of it. It can then be neither hashed nor sent to another process."""
        return False

    @property
    def usual_levels(self) -> tuple[float, ...]:
        return (0.0,)

    def value(self, sums: Floats) -> Floats:
        """From [plan, sum], a value for each plan: NaN where there is none."""
        return tidy(sums[:, 0])

    def steering(self, level: float, side: int) -> Way:
        """A way that leads a search to plans at this level. Some plans may reach the level and not meet it."""
        rows = side * np.array([[1.0, -level]])
        return Way(rows, rows[:0], rows[:0])

    def clauses(self, level: float, side: int) -> Clauses | None:
        """What every plan at this level meets, so that a bound may rely on it. None if nothing is known."""
        return [[self.steering(level, side)]]

    def directions(self, side: int) -> Floats:
        """Weights for the sums, of which the rows at any usual level are a mixture."""
        return np.vstack([self.steering(level, side).rows[:, :-1] for level in self.usual_levels])

    def why_none(self, sums: Floats) -> str:
        return ""


@frozen(eq=False)
class RatioFormula(Formula):
    """The first sum over the second."""

    def value(self, sums: Floats) -> Floats:
        above, below = sums.T
        return tidy(np.divide(above, below, out=np.full(len(sums), np.nan), where=below != 0))

    def steering(self, level: float, side: int) -> Way:
        rows = side * np.array([[1.0, -level, 0.0]])
        return Way(rows, rows[:0], np.array([[0.0, 1.0, 0.0]]))

    def clauses(self, level: float, side: int) -> Clauses:
        usual = self.steering(level, side)
        negative_denominator = Way(-usual.rows, usual.given, -usual.positive)
        return [[usual, negative_denominator]]

    def directions(self, side: int) -> Floats:
        return np.diag([side, -side]).astype(float)  # for every level from 0 up

    def why_none(self, sums: Floats) -> str:
        return "it is a ratio over 0"


@frozen(eq=False)
class MeasureFormula(Formula):
    """A plugin's own function. `plugin` and `doing` name it if it fails."""

    measure: Measure
    plugin: str
    doing: str

    @property
    def holds_code(self) -> bool:
        return True

    @property
    def usual_levels(self) -> tuple[float, ...]:
        return self.measure.levels

    def value(self, sums: Floats) -> Floats:
        with blame(self.plugin, self.doing):
            values = np.asarray(self.measure.value(sums), float).reshape(len(sums))
        return tidy(np.where(np.isfinite(values), values, np.nan))

    def steering(self, level: float, side: int) -> Way:
        with blame(self.plugin, self.doing):
            return self._way(side * self._rows(self.measure.at_least(level)))

    def clauses(self, level: float, side: int) -> Clauses | None:
        with blame(self.plugin, self.doing):
            cases = self.measure.implies(level, side)
            return None if cases is None else [[self._way(self._rows(case)) for case in cases]]

    def why_none(self, sums: Floats) -> str:
        with blame(self.plugin, self.doing):
            return str(self.measure.why_none(sums))

    def _way(self, rows: Floats) -> Way:
        exists = self.measure.exists
        return Way(rows[:1], rows[1:], self._rows([] if exists is None else exists))

    def _rows(self, weights: object) -> Floats:
        rows = np.asarray_chkfinite(weights, float).reshape(-1, len(self.sums))
        return np.column_stack([rows, np.zeros(len(rows))])


@frozen(eq=False)
class WorstFormula(Formula):
    """The worst over the scenarios: the highest if `sign` is +1. It can only be held from getting worse."""

    scenarios: tuple[Formula, ...]
    sign: int

    @property
    def is_monotone(self) -> bool:
        return all(each.is_linear for each in self.scenarios)

    @property
    def holds_code(self) -> bool:
        return any(each.holds_code for each in self.scenarios)

    @property
    def usual_levels(self) -> tuple[float, ...]:
        return self.scenarios[0].usual_levels

    def value(self, sums: Floats) -> Floats:
        values = [each.value(sums[:, start : start + len(each.sums)]) for start, each in self._placed()]
        return np.asarray(self.sign * np.max(self.sign * np.array(values), axis=0) + 0.0)

    def steering(self, level: float, side: int) -> Way:
        return all_of([each.steering(level, side).moved(start, len(self.sums)) for start, each in self._placed()])

    def clauses(self, level: float, side: int) -> Clauses | None:
        clauses: Clauses = []
        for start, each in self._placed():
            if (own := each.clauses(level, side)) is None:
                return None
            clauses += [[way.moved(start, len(self.sums)) for way in ways] for ways in own]
        return clauses

    def directions(self, side: int) -> Floats:
        blocks = [(start, each.directions(side)) for start, each in self._placed()]
        return np.vstack([np.pad(own, ((0, 0), (at, len(self.sums) - at - own.shape[1]))) for at, own in blocks])

    def why_none(self, sums: Floats) -> str:
        for start, each in self._placed():
            own = sums[start : start + len(each.sums)]
            if np.isnan(each.value(own[None])[0]):
                return f"in one scenario, {each.why_none(own)}"
        return ""

    def _placed(self) -> list[tuple[int, Formula]]:
        """Each scenario's formula, with the place where its sums begin."""
        starts = np.cumsum([0, *(len(each.sums) for each in self.scenarios)]).tolist()
        return list(zip(starts, self.scenarios, strict=False))


def all_of(ways: list[Way]) -> Way:
    return Way(*(np.vstack([getattr(way, kind) for way in ways]) for kind in ("rows", "given", "positive")))


def widened(rows: Floats, start: int, width: int) -> Floats:
    """Rows over some sums, as rows over `width` sums among which those begin at `start`."""
    wide = np.zeros((len(rows), width + 1))
    wide[:, start : start + rows.shape[1] - 1] = rows[:, :-1]
    wide[:, -1] = rows[:, -1]
    return wide


def loosened(level: float, side: int) -> float:
    """The level that sums must reach for their value to reach `level`, since values are rounded and sums are not."""
    return level - side * 10.0 ** (1 - DIGITS) * abs(level)


def tidy(values: Floats, digits: int = DIGITS) -> Floats:
    size = np.abs(values)
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.where(size > 0, size, 1.0)))).clip(0, 22)
    rounded: Floats = np.rint(values * scale) / scale + 0.0
    return rounded
