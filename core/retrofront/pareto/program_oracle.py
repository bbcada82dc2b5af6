"""Answers ε-constraint questions exactly, on an integer program with linear objectives."""

import math
import time
from collections.abc import Sequence

import numpy as np
from attrs import evolve

from retrofront.arrays import Floats
from retrofront.errors import ModelError
from retrofront.pareto.grid import Point
from retrofront.pareto.starts import Starts
from retrofront.plugins.solvers import Effort
from retrofront.solvers.matrices import ONE, Matrices
from retrofront.solvers.presolve import lattice
from retrofront.solvers.program import Program

_RESOLUTION_WHOLE = 1e-10  # of an objective's size: smaller differences are ties
_RESOLUTION_CONTINUOUS = 1e-6


class OutOfTime(Exception):
    """The time limit has passed. `x` is the best answer of the last solve, if it had one."""

    def __init__(self, x: Floats | None = None) -> None:
        self.x = x


class ProgramOracle:
    """`objectives` has a row of costs for each, all minimised, with its constant last.

    Values are in units of `units`, without the constants. The columns end with those of `with_one_and_count`.
    """

    def __init__(
        self, matrices: Matrices, program: Program, objectives: Floats, names: Sequence[str], effort: Effort
    ) -> None:
        objectives, constants = objectives[:, :-1], objectives[:, -1]
        self._program, self._names, self._effort = program, names, effort
        self._deadline = math.inf if effort.seconds is None else time.monotonic() + effort.seconds
        self.continuous = np.asarray((objectives[:, ~program.integer] != 0).any(axis=1))
        lattices = [None if mixed else lattice(row) for row, mixed in zip(objectives, self.continuous, strict=True)]
        self.whole = np.array([step is not None for step in lattices])
        self.units = np.array([step or 1.0 for step in lattices])
        scaled = objectives / self.units[:, None]
        self.costs = np.where(self.whole[:, None], np.round(scaled), scaled)
        # A gap is a share of the whole objective, so then the solver must see its constant.
        self._goals = self.costs.copy()
        self._goals[:, ONE] = constants / self.units if effort.gap else 0.0
        self._rows = [program.add_row(row) for row in self.costs]
        self._starts = Starts(matrices, self.costs)
        self.break_ties = True

    def __call__(self, objective: int, bounds: Floats) -> Point[Floats] | None:
        bounds = np.where(self.whole, np.floor(bounds + 1e-6), bounds + 1e-14 * np.abs(bounds))
        x = self._minimise(self._goals[objective], bounds, self._names[objective], self._starts.best(objective, bounds))
        if x is not None and self.break_ties and len(bounds) > 1:
            bounds[objective] = self.costs[objective] @ x
            others = np.delete(self.costs, objective, axis=0)
            if not self.whole.all():
                others = others / np.maximum(np.abs(others).max(axis=1, keepdims=True), 1e-300)
            try:
                tidied = self._minimise(others.sum(axis=0), bounds, "One of the objectives", x)
            except OutOfTime as late:
                raise OutOfTime(x) from late
            x = x if tidied is None else tidied
        if x is None:
            return None
        self._starts.add(x)
        return Point(self.costs @ x, x)

    def steps(self, points: Sequence[Point[Floats]]) -> Floats:
        """The least gain in each objective that is more than rounding."""
        sizes = np.max([np.abs(self.costs) @ np.abs(point.solution) for point in points], axis=0)
        sizes = np.maximum(sizes, np.abs(self.costs).max(axis=1))
        fine = sizes * np.where(self.continuous, _RESOLUTION_CONTINUOUS, _RESOLUTION_WHOLE)
        return np.where(self.whole, 1.0, fine)

    def require_isolated(self, point: Point[Floats], steps: Floats) -> None:
        """If the continuous variables alone can improve an objective here, the front goes on as a line."""
        for objective in np.flatnonzero(self.continuous).tolist():
            with self._program.integers_fixed(point.solution):
                x = self._minimise(self.costs[objective], np.full(len(steps), np.inf), self._names[objective])
            if x is not None and self.costs[objective] @ x < point.values[objective] - steps[objective] / 2:
                raise ModelError(
                    "The front is not finite: continuous variables trade one objective against another, so it "
                    "cannot be listed completely. Give `grid` a number of levels instead."
                )

    def _minimise(self, costs: Floats, bounds: Floats, name: str, start: Floats | None = None) -> Floats | None:
        for row, bound in zip(self._rows, bounds.tolist(), strict=True):
            self._program.set_bounds(row, upper=bound)
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise OutOfTime
        effort = evolve(self._effort, seconds=None if math.isinf(left) else left)
        outcome = self._program.minimise(costs, effort, start)
        if outcome.status == "unbounded":  # of the relaxation, so there may be no integer solution at all
            outcome = self._program.minimise(0 * costs, effort)
            if outcome.x is not None:
                raise ModelError(f"{name} is unbounded: it can be improved without end. Bound the variables.")
        if outcome.status == "stopped":
            raise OutOfTime(outcome.x)
        return outcome.x
