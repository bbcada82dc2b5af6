"""An integer program, loaded once. It scales what goes into a solver and checks what comes out."""

import contextlib
import math
from collections.abc import Iterator
from typing import Self

import numpy as np
from attrs import evolve

from retrofront.arrays import Floats
from retrofront.errors import ModelError
from retrofront.plugins.solvers import Effort, Outcome, Solver
from retrofront.solvers.matrices import INFINITE, Matrices, Row

_ROUNDING = 1e-13  # of a row's terms: what floating point can lose, as opposed to a solver's tolerance
_ROUGH = 1e-4  # of a row's largest coefficient
_NEGLIGIBLE = 1e-14  # of a row's largest coefficient
_MOST_CUTS = 200
_UNSEEN = "The solver keeps breaking a constraint by less than it can see. Scale the model."


class Program:
    """Use it in a `with` block. `solves` counts the solver's runs.

    Unless it is `exact`, an answer may break a row by the solver's tolerance: for callers that check answers anyway.
    A solve that fails then only counts as stopped.
    """

    def __init__(self, matrices: Matrices, solver: Solver, exact: bool = True) -> None:
        self._exact = exact
        self.integer = matrices.integer
        self.lower = np.where(self.integer, np.ceil(matrices.lower - 1e-9), matrices.lower)
        self.upper = np.where(self.integer, np.floor(matrices.upper + 1e-9), matrices.upper)
        self.solves = 0
        self._rows: list[Row] = []
        self._scales: list[float] = []
        self._impossible: set[int] = set()
        self._spare: list[int] = []
        self._checked: tuple[Floats, np.ndarray, np.ndarray, np.ndarray] | None = None
        self._session = solver.open(self.integer)
        if (self.lower > self.upper).any():
            self._impossible.add(-1)
        for column in np.flatnonzero(self.lower <= self.upper).tolist():
            self._session.set_column_bounds(column, float(self.lower[column]), float(self.upper[column]))
        for row in matrices.rows:
            self._load(self._new_row(), row)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._session.close()

    def add_row(self, values: Floats | None = None) -> int:
        """A new row with no bounds, from a coefficient for each column."""
        index = self._new_row()
        if values is not None:
            self.set_row(index, values)
        return index

    def set_row(self, index: int, values: Floats, lower: float = -math.inf, upper: float = math.inf) -> None:
        columns = np.flatnonzero(values)
        self._load(index, Row(columns, values[columns], lower, upper))

    def set_bounds(self, index: int, lower: float = -math.inf, upper: float = math.inf) -> None:
        if math.isnan(lower) or math.isnan(upper):
            raise ModelError("A bound is NaN.")
        self._rows[index] = Row(self._rows[index].columns, self._rows[index].values, lower, upper)
        lower, upper = float(lower) * self._scales[index], float(upper) * self._scales[index]
        if lower > upper or lower >= INFINITE or upper <= -INFINITE:
            self._impossible.add(index)
            return
        self._impossible.discard(index)
        lower, upper = (
            (-math.inf if lower <= -INFINITE else lower),
            (math.inf if upper >= INFINITE else upper),
        )
        self._session.set_row_bounds(index, lower, upper)

    def minimise(self, costs: Floats, effort: Effort, start: Floats | None = None) -> Outcome:
        """Solve. A returned `x` is whole where it must be, and meets every all-integer row exactly."""
        if not np.isfinite(costs).all():
            raise ModelError("An objective has a coefficient that is NaN or infinite.")
        if self._impossible:
            return Outcome("infeasible")
        # Solvers prune faster on whole costs, so those are left as they are.
        whole = (costs == np.round(costs)).all() and np.abs(costs).max() < 2**50
        scale = 1.0 if whole else _scale(costs) * 1024
        costs = costs * scale
        cuts: list[int] = []
        try:
            outcome = self._solve_exactly(
                costs, effort, cuts, None if start is None or self._broken_row(start) else start
            )
        except RecursionError as error:  # each split moves a general integer by only 1
            raise ModelError(_UNSEEN) from error
        finally:
            for cut in cuts:
                self.set_row(cut, np.zeros(len(costs)))
            self._spare += cuts
        bound = outcome.bound
        if bound is None and outcome.status == "optimal" and outcome.x is not None:
            bound = float(costs @ outcome.x) - effort.gap * abs(float(costs @ outcome.x))
        return evolve(outcome, bound=None if bound is None else bound / scale)

    @contextlib.contextmanager
    def integers_fixed(self, x: Floats) -> Iterator[None]:
        saved = [(j, self.lower[j], self.upper[j]) for j in np.flatnonzero(self.integer).tolist()]
        try:
            for column, _, _ in saved:
                self._bound_column(column, x[column], x[column])
            yield
        finally:
            for bounds in saved:
                self._bound_column(*bounds)

    def _solve_exactly(self, costs: Floats, effort: Effort, cuts: list[int], start: Floats | None = None) -> Outcome:
        """Solve, and cut off each answer that only the solver's tolerance let through."""
        for _ in range(_MOST_CUTS):
            self.solves += 1
            try:
                outcome = self._session.solve(costs, effort, start)
            except ModelError:
                if self._exact:
                    raise
                return Outcome("stopped")
            if outcome.x is None:
                return outcome
            x = np.where(self.integer, np.round(outcome.x), outcome.x) + 0.0
            if not self._exact:  # a solver that has lost its footing shows nothing
                return evolve(outcome, x=x) if self._roughly_meets(x) else Outcome("stopped")
            broken = self._broken_row(x)
            if broken is None:
                return evolve(outcome, x=x)
            row, direction = broken
            # To mend the row, some variable must move against it.
            moves = -np.sign(row.values) * direction
            room = np.where(moves > 0, self.upper[row.columns], self.lower[row.columns]) != x[row.columns]
            columns, moves = row.columns[room], moves[room]
            if (np.where(moves > 0, self.lower[columns], self.upper[columns]) != x[columns]).any():
                return self._split(costs, effort, cuts, x, columns, moves)
            cut = np.zeros(len(x))
            cut[columns] = moves
            cuts.append(self._spare.pop() if self._spare else self._new_row())
            self.set_row(cuts[-1], cut, lower=float(cut @ x) + 1)
        raise ModelError(_UNSEEN)

    def _split(
        self, costs: Floats, effort: Effort, cuts: list[int], x: Floats, columns: np.ndarray, moves: Floats
    ) -> Outcome:
        """No linear cut excludes a point inside the bounds of general integers, so try each move in turn."""
        saved = self.lower.copy(), self.upper.copy()
        outcomes = []
        try:
            for column, move in zip(columns.tolist(), moves.tolist(), strict=True):
                low, high, at = saved[0][column], saved[1][column], x[column]
                self._bound_column(column, *((at + 1, high) if move > 0 else (low, at - 1)))
                own: list[int] = []
                outcomes.append(self._solve_exactly(costs, effort, own))
                for cut in own:  # they hold only inside this branch
                    self.set_bounds(cut)
                cuts += own
                self._bound_column(column, *((low, at) if move > 0 else (at, high)))
        finally:
            for column in columns.tolist():
                self._bound_column(column, saved[0][column], saved[1][column])
        best = min((o.x for o in outcomes if o.x is not None), key=lambda x: float(costs @ x), default=None)
        if any(outcome.status == "stopped" for outcome in outcomes):
            return Outcome("stopped", best)
        return Outcome("infeasible") if best is None else Outcome("optimal", best)

    def _bound_column(self, column: int, lower: float, upper: float) -> None:
        self.lower[column], self.upper[column] = lower, upper
        self._session.set_column_bounds(column, float(lower), float(upper))

    def _roughly_meets(self, x: Floats) -> bool:
        totals = (
            (row, float(row.values @ x[row.columns]), _ROUGH / scale)
            for row, scale in zip(self._rows, self._scales, strict=True)
        )
        return all(row.lower - room <= total <= row.upper + room for row, total, room in totals)

    def _broken_row(self, x: Floats) -> tuple[Row, int] | None:
        """An all-integer row that `x` breaks, with +1 if it is too high and −1 if too low."""
        if self._checked is None:
            exact = np.array([i for i, r in enumerate(self._rows) if self.integer[r.columns].all()], np.int64)
            rows = [self._rows[index] for index in exact]
            self._checked = (
                np.concatenate([[], *(row.values for row in rows)]),
                np.concatenate([[], *(row.columns for row in rows)]).astype(np.int64),
                np.repeat(np.arange(len(rows)), [len(row.columns) for row in rows]),
                exact,
            )
        values, columns, owner, exact = self._checked
        terms = values * x[columns]
        sums = np.bincount(owner, terms, len(exact)).tolist()
        slack = (_ROUNDING * np.bincount(owner, np.abs(terms), len(exact))).tolist()
        for index, total, room in zip(exact.tolist(), sums, slack, strict=True):
            row = self._rows[index]
            if not row.lower - room <= total <= row.upper + room:
                return row, 1 if total > row.upper else -1
        return None

    def _new_row(self) -> int:
        self._session.add_row()
        self._rows.append(Row(np.zeros(0, np.int64), np.zeros(0), -math.inf, math.inf))
        self._scales.append(1.0)
        return len(self._rows) - 1

    def _load(self, index: int, row: Row) -> None:
        if not np.isfinite(row.values).all():
            raise ModelError("A constraint has a coefficient that is NaN or infinite.")
        # Beside a switch's large coefficient, the solver's tolerance would hide a row's continuous variables.
        continuous = row.values[~self.integer[row.columns]] if self._exact else row.values[:0]
        self._scales[index] = scale = _scale(continuous if continuous.any() else row.values)
        self._rows[index], self._checked = row, None
        seen = np.abs(row.values * scale) > _NEGLIGIBLE
        self._session.set_row(index, row.columns[seen], row.values[seen] * scale)
        noise = row.noise if self._exact and not continuous.any() else 0.0
        self.set_bounds(index, row.lower - noise, row.upper + noise)
        if row.lower == row.upper and self.integer[row.columns].all() and not _divisible(row):
            self._impossible.add(index)


def _scale(values: Floats) -> float:
    """The power of two, which loses no digits, that brings the largest value near 1."""
    largest = float(np.abs(values).max(initial=0.0))
    return math.ldexp(1.0, 1 - math.frexp(largest)[1]) if largest > 1e-200 else 1.0


def _divisible(row: Row) -> bool:
    """False for an equation such as 2x − 2y = 1, on which a search over unbounded integers would never end."""
    if not (row.values == np.round(row.values)).all():
        return True
    quotient = row.lower / (math.gcd(*map(int, row.values)) or 1)
    return abs(quotient - round(quotient)) < 1e-6
