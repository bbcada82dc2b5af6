"""Rewrites a model as people write it into one that a solver's tolerances cannot spoil.

A solver takes a row as met when it is off by a millionth of its largest coefficient. That goes wrong where a total of
millions is held in a variable, or a switch has a "big M". The steps are those of Achterberg and others, "Presolve
reductions in mixed integer programming" (2020). None changes the front.
"""

import collections
import math
from fractions import Fraction

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats
from retrofront.errors import ModelError
from retrofront.solvers.big_m import tighten_big_m
from retrofront.solvers.matrices import Matrices, Row

_WIDEST = 1e8  # between the coefficients of a row with continuous variables
_TOLERANCE = 1e-6


@frozen(eq=False)
class Presolved:
    """`matrices` has the model's columns. One that was replaced by its definition is fixed at 0.

    Each of the `definitions` is a column, and the equation that gives it. `scales` is the unit of each column.
    """

    matrices: Matrices
    definitions: list[tuple[int, Row]]
    scales: Floats

    def restored(self, solution: Floats) -> Floats:
        """The values of the model's own variables."""
        x = solution[: len(self.scales)] * self.scales
        for column, row in reversed(self.definitions):
            x[column] = (row.lower - math.fsum(row.values * x[row.columns])) / row.values[row.columns == column][0]
        return np.asarray(x + 0.0)

    def check(self, solution: Floats) -> None:
        """Raise ModelError unless a solution meets the rows with continuous variables. `Program` checks the others."""
        for row in self.matrices.rows:
            if not (continuous := ~self.matrices.integer[row.columns]).any():
                continue
            terms = row.values * solution[row.columns]
            # The error allowed is a share of the continuous terms, and not of a big M. Near 0, a thousandth of a
            # column's unit stands in for their size. The rest is rounding.
            size = np.abs(terms[continuous]).max() + 1e-3 * np.abs(row.values[continuous]).max()
            room = _TOLERANCE * size + 1e-14 * np.abs(terms).sum() + row.noise
            if not row.lower - room <= math.fsum(terms) <= row.upper + room:
                raise _too_wide(row)


def presolve(matrices: Matrices, signs: Floats) -> Presolved:
    """`signs` is +1 for each expression that is minimised, and −1 for each that is maximised."""
    matrices, definitions = _without_totals(matrices)
    matrices = tighten_big_m(matrices, matrices.expressions[:, :-1] * signs[:, None])
    scales = _column_scales(matrices)
    rows = [_on_its_lattice(evolve(row, values=row.values * scales[row.columns]), matrices) for row in matrices.rows]
    for row in rows:
        continuous = np.abs(row.values[~matrices.integer[row.columns]])
        if len(continuous) and np.abs(row.values).max() > _WIDEST * continuous.max():
            raise _too_wide(row)
    lower, upper, expressions = matrices.lower / scales, matrices.upper / scales, matrices.expressions * [*scales, 1]
    scaled = evolve(matrices, lower=lower, upper=upper, rows=rows, expressions=expressions)
    return Presolved(scaled, definitions, scales)


def _too_wide(row: Row) -> ModelError:
    return ModelError(
        f"{row.name} has coefficients too far apart for the solver to keep it, as with a very big M. "
        "Make M smaller, or give the variables in it tighter bounds."
    )


def _without_totals(matrices: Matrices) -> tuple[Matrices, list[tuple[int, Row]]]:
    """Replace each variable that an equation gives from integers. Rows of integers alone can be checked exactly."""
    rows, expressions, definitions = list(matrices.rows), matrices.expressions.copy(), []
    lower, upper, integer = matrices.lower.copy(), matrices.upper.copy(), matrices.integer.copy()
    rows_with: dict[int, set[int]] = collections.defaultdict(set)
    for index, row in enumerate(rows):
        for column in row.columns.tolist():
            rows_with[column].add(index)
    waiting = collections.deque(range(len(rows)))
    while waiting:
        index = waiting.popleft()
        equation = rows[index]
        if (total := _total_of(equation, integer, upper - lower)) is None:
            continue
        definitions.append((total, equation))
        own = equation.values[equation.columns == total][0]
        factors = expressions[:, total] / own
        expressions[:, equation.columns] -= np.outer(factors, equation.values)
        expressions[:, -1] += factors * equation.lower
        # The equation's place goes to the total's own bounds.
        rows[index] = Row(np.array([total]), np.ones(1), lower[total], upper[total], equation.name)
        for other in sorted(rows_with.pop(total)):
            rows[other] = _substituted(rows[other], total, equation)
            waiting.append(other)
            for column in rows[other].columns.tolist():
                rows_with[column].add(other)
        # Fixed at 0 and called integer, the column is passed over by every later step.
        lower[total], upper[total], integer[total], expressions[:, total] = 0, 0, True, 0
    rows = [row for row in rows if math.isfinite(row.lower) or math.isfinite(row.upper)]
    return Matrices(matrices.variables, lower, upper, integer, rows, expressions), definitions


def _total_of(row: Row, integer: np.ndarray, ranges: Floats) -> int | None:
    """The column that an equation defines: its only continuous one, or an unbounded integer that it keeps whole."""
    if row.lower != row.upper:
        return None
    if len(continuous := row.columns[~integer[row.columns]]):
        return int(continuous[0]) if len(continuous) == 1 else None
    is_whole = (row.values == np.round(row.values)).all() and row.lower == round(row.lower)
    free = row.columns[(np.abs(row.values) == 1) & np.isinf(ranges[row.columns])]
    return int(free[0]) if is_whole and len(free) else None


def _substituted(row: Row, column: int, equation: Row) -> Row:
    terms = dict(zip(row.columns.tolist(), row.values.tolist(), strict=True))
    factor = terms.get(column, 0.0) / float(equation.values[equation.columns == column][0])
    for other, value in zip(equation.columns.tolist(), equation.values.tolist(), strict=True):
        before = terms.get(other, 0.0)
        after = before - factor * value
        terms[other] = 0.0 if other == column or abs(after) < 1e-14 * abs(before) else after
    kept = {other: value for other, value in terms.items() if value}
    shift = factor * equation.lower
    noise = row.noise + abs(factor) * equation.noise + Row.noise_of(shift)
    columns, values = np.array(list(kept), np.int64), np.array(list(kept.values()), float)
    return Row(columns, values, row.lower - shift, row.upper - shift, row.name, noise)


def _column_scales(matrices: Matrices) -> Floats:
    """For each continuous column, the least size that a row suggests for it, as a power of two."""
    sizes = np.where(matrices.integer, 1.0, np.inf)
    mixed = [row for row in matrices.rows if not matrices.integer[row.columns].all()]
    for _ in range(10):  # each round reaches the columns that are one more row away from a known size
        known = np.where(np.isfinite(sizes), sizes, 0.0)
        for row in mixed:
            sides = [abs(side) for side in (row.lower, row.upper) if math.isfinite(side)]
            if size := max([*sides, *(np.abs(row.values) * known[row.columns])]):
                unknown = known[row.columns] == 0
                np.minimum.at(sizes, row.columns[unknown], size / np.abs(row.values[unknown]))
        if np.array_equal(known > 0, np.isfinite(sizes)):
            break
    bounds = np.maximum(np.abs(matrices.lower), np.abs(matrices.upper))
    sizes = np.where(np.isfinite(sizes) & ~matrices.integer & (bounds > 0), np.minimum(sizes, bounds), 1.0)
    return np.asarray(2.0 ** np.round(np.log2(sizes.clip(1e-15, 1e15))))


def _on_its_lattice(row: Row, matrices: Matrices) -> Row:
    """A sum of prices in cents is a whole number of cents. A limit that misses one by rounding alone is moved to it."""
    if not matrices.integer[row.columns].all() or (step := lattice(row.values)) is None:
        return row

    def moved(side: float) -> float:
        nearest = round(side / step) * step if math.isfinite(side) else math.nan
        return nearest if abs(nearest - side) <= 1e-6 * step + row.noise else side

    return evolve(row, lower=moved(row.lower), upper=moved(row.upper), noise=0.0)


def lattice(costs: Floats) -> float | None:
    """The largest number of which every cost is a modest whole multiple, if there is one."""
    values = np.unique(np.abs(costs[costs != 0])).tolist()
    common = 1
    for value in values:
        fraction = Fraction(value * common).limit_denominator(10**6)
        common *= fraction.denominator
        if common > 10**9:
            return None
    multiples = [round(value * common) for value in values]
    if any(abs(whole - value * common) > 1e-15 * whole for whole, value in zip(multiples, values, strict=True)):
        return None
    divisor = math.gcd(*multiples) or 1
    return divisor / common if sum(multiples) / divisor < 1e11 else None
