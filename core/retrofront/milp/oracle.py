"""Answers ε-constraint questions on the linearised model, which stays loaded in the solver."""

import math
from collections.abc import Callable
from typing import Self

import numpy as np
import pyomo.environ as pyo

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.problem import Task
from retrofront.expressions.formulas import Formula
from retrofront.milp.linearise import Linearisation
from retrofront.milp.milp import Milp
from retrofront.milp.samples import scattered_plans
from retrofront.pareto.grid import Point
from retrofront.plugins.solvers import Effort, Solver
from retrofront.solvers.matrices import compile_model
from retrofront.solvers.program import Program

_TIE_WEIGHT = 1e-7  # of the other objectives, so that ties go to a plan that is not dominated
_EXISTS = 1e-6  # of its largest coefficient: the least that a denominator may be
_STEPS = 12


class PlanOracle:
    """Use it in a `with` block. Its points hold the linearised values, all minimised, and the plan."""

    def __init__(self, task: Task, fits: Linearisation, solver: Solver, effort: Callable[[], Effort]) -> None:
        self._task, self._effort = task, effort
        milp = Milp(task, fits)
        milp.model.surplus = pyo.Var()
        parts = [milp.parts(gauge.figures) for gauge in task.gauges]
        flat = [("A part", part) for each in parts for part in each]
        matrices = compile_model(milp.model, [*flat, ("The surplus", milp.model.surplus)])
        *self._parts, surplus = np.split(matrices.expressions, np.cumsum([len(each) for each in parts]))
        self._surplus = surplus[0, :-1]
        self._choices = np.array(list(milp.model.choose))  # these are the first columns
        self.program = Program(matrices, solver)
        self._rows: dict[tuple[str, int, int], tuple[int, Floats]] = {}
        self._first_levels = _first_levels(task)
        self.loosen(0.0)

    def loosen(self, share: float) -> None:
        """Hold the conditions, with this much room for the error of the planes."""
        for index, (condition, gauge) in enumerate(self._task.bounds, len(self._task.goals)):
            room = abs(condition.level) * (share if gauge.figures.weights else 0.0) + 1e-10 * abs(condition.level)
            self._require(index, condition.formula, condition.level - condition.side * room, condition.side)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.program.__exit__()

    def __call__(self, objective: int, bounds: Floats) -> Point[Ints] | None:
        for index, (aim, _) in enumerate(self._task.goals):
            bound = float(bounds[index])
            self._require(index, aim.formula, aim.sign * (bound + 1e-10 * abs(bound)), -aim.sign)
        aim = self._task.goals[objective][0]
        x = self._solve(aim.sign * self._parts[objective][0, :-1]) if aim.formula.is_linear else self._climb(objective)
        if x is None:
            return None
        plan = self._choices[x[: len(self._choices)] > 0.5, 1]
        return Point(np.array([self._value(index, x) for index in range(len(bounds))]), plan)

    def _value(self, index: int, x: Floats) -> float:
        aim, parts = self._task.goals[index][0], self._parts[index]
        sums = parts[:, :-1] @ x + parts[:, -1]
        sums[np.abs(sums) < 1e-9 * np.abs(parts).max(axis=1)] = 0.0
        return float(aim.ranked(aim.formula.value(sums[None]))[0])

    def _solve(self, costs: Floats) -> Floats | None:
        costs = _unit(costs)
        for (aim, _), parts in zip(self._task.goals, self._parts, strict=False):
            if aim.formula.is_linear:
                costs = costs + _TIE_WEIGHT * aim.sign * _unit(parts[0, :-1])
        return self.program.minimise(costs, self._effort()).x

    def _climb(self, index: int) -> Floats | None:
        """Dinkelbach's method: maximise the surplus over the best value so far, until there is none."""
        aim = self._task.goals[index][0]
        best, best_value, level = None, math.inf, self._first_levels[index]
        exists = self._existence(index, aim.formula)
        self._hold("climb-exists", index, exists)
        for _ in range(_STEPS):
            lines = self._lines(index, aim.formula.conditions(level, -aim.sign))
            if len(lines) > 1:
                lines /= np.abs(lines[:, :-1]).max() or 1.0
                self._hold("climb", index, lines - np.append(self._surplus, 0.0))
            x = self._solve(-self._surplus if len(lines) > 1 else -lines[0, :-1])
            value = math.inf if x is None else self._value(index, x)
            if best is not None and value >= best_value - 1e-9 * abs(best_value):
                break
            best, best_value, level = x, value, aim.sign * value
            if not math.isfinite(value):
                break
        self._hold("climb-exists", index, exists[:0])
        self._hold("climb", index, exists[:0])
        return self._solve(np.zeros(len(self._surplus))) if best is None else best

    def _require(self, index: int, formula: Formula, level: float, side: int) -> None:
        lines = self._parts[index][:0]
        if math.isfinite(level):
            lines = np.vstack([self._lines(index, formula.conditions(level, side)), self._existence(index, formula)])
        self._hold("bound", index, lines)

    def _lines(self, index: int, conditions: Floats) -> Floats:
        lines = conditions[:, :-1] @ self._parts[index]
        lines[:, -1] += conditions[:, -1]
        return lines

    def _existence(self, index: int, formula: Formula) -> Floats:
        lines = formula.existence() @ self._parts[index]
        lines[:, -1] -= _EXISTS * np.abs(lines[:, :-1]).max(axis=1, initial=0.0)
        return lines

    def _hold(self, purpose: str, index: int, lines: Floats) -> None:
        """Require line · (x, 1) ≥ 0 of each line, in place of what was held for this purpose before."""
        for number, line in enumerate(lines):
            key = (purpose, index, number)
            row, loaded = self._rows.get(key) or (self.program.add_row(), np.zeros(0))
            if not np.array_equal(loaded, line[:-1]):  # a linear objective changes only its bound
                self.program.set_row(row, line[:-1])
                self._rows[key] = row, line[:-1]
            self.program.set_bounds(row, lower=-float(line[-1]))
        for key, (row, _) in self._rows.items():
            if key[:2] == (purpose, index) and key[2] >= len(lines):
                self.program.set_bounds(row)


def _unit(costs: Floats) -> Floats:
    return costs / (float(np.abs(costs).max()) or 1.0)


def _first_levels(task: Task) -> list[float]:
    """For each nonlinear objective, a good value to start climbing from."""
    if all(aim.formula.is_linear for aim, _ in task.goals):
        return [0.0] * len(task.goals)
    best = task.score(scattered_plans(task, 200, np.random.default_rng(0)))[0].min(axis=0)
    return [
        aim.sign * value if math.isfinite(value) else 0.0
        for (aim, _), value in zip(task.goals, best.tolist(), strict=True)
    ]
