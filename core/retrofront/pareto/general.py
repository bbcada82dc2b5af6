"""The Pareto front of any linear Pyomo model."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, Self

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.errors import InfeasibleError, ModelError
from retrofront.pareto.dominance import lexical_order, nondominated, normalised, spans
from retrofront.pareto.grid import Point, cell_search, grid_axes
from retrofront.pareto.merge import thin
from retrofront.pareto.program_oracle import OutOfTime, ProgramOracle
from retrofront.pareto.zones import Zones
from retrofront.plugins.solvers import Effort, Solver
from retrofront.solvers.matrices import compile_model, with_one_and_count
from retrofront.solvers.presolve import presolve
from retrofront.solvers.program import Program

Status = Literal["complete", "thinned", "grid", "gap", "time_limit"]


class FrontPoint(tuple[float, ...]):
    """A tuple of the objectives' values. `variables` maps each variable's name to its value."""

    variables: dict[str, float]

    def __new__(cls, values: Sequence[float], variables: dict[str, float] | None = None) -> Self:
        point = super().__new__(cls, values)
        point.variables = variables or {}
        return point

    @property
    def values(self) -> tuple[float, ...]:
        return tuple(self)


@frozen
class Front:
    """Points of which none dominates another, with the best in the first objective first.

    `status` says what they are:
    - "complete": the whole front;
    - "thinned": every point left out is better than a listed one by at most `tolerance` of each objective's range;
    - "grid": points of the front, one for each cell;
    - "gap" or "time_limit": what was found within that limit. They may be dominated by points not found.
    """

    points: list[FrontPoint]
    solves: int
    status: Status
    tolerance: float = 0.0

    @property
    def complete(self) -> bool:
        return self.status == "complete"


def general_front(
    model: Any, objectives: Any, levels: Sequence[int] | None, solver: Solver, effort: Effort, most: int
) -> Front:
    """`levels` is None for the complete front."""
    import pyomo.environ as pyo

    names = [f"The objective '{objective.name}'" for objective in objectives]
    written = compile_model(model, [(name, each.expr) for name, each in zip(names, objectives, strict=True)])
    signs = np.array([1.0 if objective.is_minimizing() else -1.0 for objective in objectives])
    presolved = presolve(written, signs)
    matrices = with_one_and_count(presolved.matrices)
    found: list[Floats] = []
    status: Status = "gap" if effort.gap else "complete" if levels is None else "grid"
    tolerance = 0.0
    with Program(matrices, solver) as program:
        oracle = ProgramOracle(matrices, program, matrices.expressions * signs[:, None], names, effort)
        search = _Search(oracle, most)
        try:
            for point in search.complete() if levels is None else search.grid(levels):
                presolved.check(point.solution)
                found.append(point.solution)
        except OutOfTime as late:
            found += [] if late.x is None else [late.x]
            status = "time_limit"
    solutions = np.array(found).reshape(-1, len(matrices.integer))
    ranks = solutions @ oracle.costs.T
    keep = nondominated(search.snapped(ranks))
    if levels is None and len(keep):
        kept, slack = thin(normalised(ranks[keep]), most)
        low, high = spans(ranks[keep])
        keep, tolerance = keep[kept], slack + float(np.max(search.skipped / np.where(high > low, high - low, np.inf)))
        status = "thinned" if tolerance and status == "complete" else status
    fixed = {v.name: v.value for v in model.component_data_objects(pyo.Var, active=True) if v.fixed}
    labels = [variable.name for variable in matrices.variables]
    points = []
    for x in map(presolved.restored, solutions[keep[lexical_order(ranks[keep])]]):
        values = written.expressions @ np.append(x, 1.0)
        points.append(FrontPoint(values.tolist(), fixed | dict(zip(labels, x.tolist(), strict=True))))
    return Front(points, program.solves, status, tolerance)


def listed_objectives(objectives: Any) -> list[Any]:
    """The single objectives in a list of Pyomo objectives, which may be indexed."""
    import pyomo.environ as pyo

    found = []
    for each in [objectives] if hasattr(objectives, "ctype") else objectives:
        if getattr(each, "ctype", None) is not pyo.Objective:
            raise ModelError(f"Each objective must be a Pyomo Objective, with its sense, not a {type(each).__name__}.")
        if not each.parent_component().is_constructed():
            raise ModelError(f"The objective '{each.name}' is not part of a concrete model.")
        found += list(each.values()) if each.is_indexed() else [each]
    if not found:
        raise ModelError("Give at least one objective.")
    return found


class _Search:
    def __init__(self, oracle: ProgramOracle, most: int) -> None:
        self._oracle, self._most = oracle, most
        self._ends: list[Point[Floats]] = []
        self._steps = np.zeros(len(oracle.costs))
        self.skipped = np.zeros(len(oracle.costs))

    def grid(self, levels: Sequence[int]) -> Iterator[Point[Floats]]:
        yield from self._find_ends()
        axes = grid_axes(np.array([point.values for point in self._ends]), levels)
        yield from cell_search(self._oracle, axes, self._ends[0])

    def complete(self) -> Iterator[Point[Floats]]:
        oracle = self._oracle
        # A second solve to break ties is wasted unless ties prove common: the search finds the better point.
        oracle.break_ties = bool(oracle.continuous.any())
        yield from self._find_ends()
        points = np.array([point.values for point in self._ends])
        zones, ties = Zones(points.min(axis=0), self._steps), 0
        for point in self._ends:
            oracle.require_isolated(point, self._steps)
            zones.exclude(point.values)
        for point in zones.search(oracle):
            oracle.require_isolated(point, self._steps)
            yield point
            ties += bool((point.values <= points).all(axis=1).any())
            points = np.vstack([points, point.values])
            oracle.break_ties |= ties > 10 + len(points) / 2
            if len(points) - ties > self._most and not self.skipped.any():
                self.skipped = np.ptp(points, axis=0) * self._most ** (-1 / max(points.shape[1] - 1, 1))
                zones.coarsen(self.skipped + self._steps)
                self.skipped += self._steps

    def snapped(self, ranks: Floats) -> Floats:
        """Values that differ by rounding alone, made equal."""
        snapped = ranks.copy()
        for column, step in zip(snapped.T, self._steps, strict=True):
            order = np.argsort(column)
            ordered = column[order]
            fresh = np.diff(ordered, prepend=-np.inf) > step / 10
            column[order] = ordered[fresh][np.cumsum(fresh) - 1]
        return snapped

    def _find_ends(self) -> Iterator[Point[Floats]]:
        count = len(self._oracle.costs)
        for objective in range(count):
            point = self._oracle(objective, np.full(count, np.inf))
            if point is None:
                raise InfeasibleError("The model is infeasible: no values of its variables meet all constraints.")
            self._ends.append(point)
            yield point
        self._steps = self._oracle.steps(self._ends)
