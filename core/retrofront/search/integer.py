"""The integer program as a method: the Pyomo model of each case, loaded into the solver once, and swept.

`solve_with_tangents` adds planes that touch the simulation at each answer. They stay on the hopeful side of it, so
the solver's bound holds for the simulated building. `solve_as_fitted` is the thesis's way, and gives no evidence.
"""

import collections
import contextlib
import functools
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from attrs import evolve

from retrofront.arrays import Floats, Ints, row_hashes
from retrofront.evaluation import samples
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import Additive
from retrofront.evidence import Evidence
from retrofront.milp.tangents import Tangents
from retrofront.search.archive import Archive, listed
from retrofront.search.cells import Answer, Cells
from retrofront.search.run import Run
from retrofront.search.sweep import Sweep
from retrofront.solvers.matrices import compile_model
from retrofront.solvers.program import Program
from retrofront.study.model import Grid

if TYPE_CHECKING:
    from retrofront.milp.model import Model

_Loaded = TypeVar("_Loaded", bound="IntegerProgram")
_SOLVING = "Solving the grid"
_MOST_CASES, _MOST_FINE_CASES = 16, 12
_MARGINS = (1.5, 4.0, 12.0)  # on the measured allowance. If a plane turns out to cut into a plan, the next is taken
_NODES = (300, 2000)  # of a solve, and of a second one if that finds nothing where much may be gained
_DUST = 1e-8  # of a row's largest coefficient
_TESTED_PLANES = 64
_LATEST_ANSWERS = 24
_PLANE_ENTRIES = 20_000  # coefficients of planes that a model holds at a time
_ONE_SOLVER = threading.RLock()  # GLPK is not thread-safe, and Dask runs jobs in threads


def solve_with_tangents(problem: Problem, archive: Archive, run: Run, grid: Grid, zones: int = 0) -> Evidence:
    """A complete front gets at most `zones` questions."""
    is_large, cases = sum(map(len, problem.domains)) > run.thresholds.few_choices, _cases(problem, run)
    for margin in _MARGINS:
        with _loaded(cases, run, functools.partial(TangentProgram, margin=margin)) as programs:
            archive.simulate(problem, np.vstack([program.first_anchors for program in programs]))
            sweep = Sweep(Cells(problem.question, programs, archive), run, hurried=is_large)
            axes = sweep.search(grid, zones, functools.partial(run.step, _SOLVING))
            scores = archive.scores[:0]
            for _ in range(3):  # bounding a plan can turn up a better one
                known, scores = scores, archive.scores[listed(archive.scores, grid, axes, zones)]
                fresh = scores[~np.isin(row_hashes(scores), row_hashes(known))]
                sweep.bound(fresh, 4e-3 if is_large else 5e-4, functools.partial(run.step, "Bounding the plans"))
        planes_held = not any(program.cut_into_a_plan for program in programs)
        if planes_held or problem.reliance.unsmooth:
            break
    return evolve(sweep.evidence(axes, problem.reliance), contradicted=not planes_held)


def solve_as_fitted(problem: Problem, archive: Archive, run: Run, grid: Grid) -> Evidence:
    run.step("Fitting planes")
    run.fits.fit_all(problem)
    linearised = Archive(len(problem.domains), len(problem.question.objectives))
    with _loaded(problem.cases(_MOST_CASES), run, FittedProgram) as programs:
        try:
            sweep = Sweep(Cells(problem.question, programs, linearised), run)
            sweep.search(grid, 3 * run.settings.search["max_plans"], functools.partial(run.step, _SOLVING))
        finally:
            archive.simulate(problem, linearised.plans)
    return Evidence()


def _cases(problem: Problem, run: Run) -> list[Problem]:
    """A model each. With many spaces, those that move the responses most are fixed too, such as ventilation.

    The responses bend far less within such a case, so the planes lie closer. In few spaces, new planes do as well.
    """
    cases = problem.cases(_MOST_CASES)
    if len(problem.domains) <= run.thresholds.few_spaces:
        return cases
    domains, pull = problem.domains, np.zeros((len(problem.domains), problem.sums.width))  # on each sum, by space
    anchors = samples.scattered_plans(domains, 4, np.random.default_rng(0))
    for (term, _), plane in Tangents(problem, 0.0).planes(anchors, [(term, 1) for term in problem.responses]).items():
        moves = [np.ptp(plane.table(space, domain), axis=0).max() for space, domain in enumerate(domains)]
        pull += np.outer(moves, np.abs(problem.sums.weights[term].extremes(domains)).max(axis=0))
    shares = (pull / (pull.sum(axis=0) + 1e-300)).sum(axis=1)
    spaces, room = np.argsort(-shares)[:3].tolist(), _MOST_FINE_CASES // len(cases)
    return [fine for case in cases for fine in case.split({s: list(case.domains[s][:, None]) for s in spaces}, room)]


@contextlib.contextmanager
def _loaded(cases: list[Problem], run: Run, load: Callable[[Problem, Run], _Loaded]) -> Iterator[list[_Loaded]]:
    with _ONE_SOLVER, contextlib.ExitStack() as stack:
        programs: list[_Loaded] = []
        for case in cases:
            run.step("Building the integer program", len(programs) / len(cases))
            programs.append(load(case, run))
            stack.enter_context(programs[-1].program)
        yield programs


class IntegerProgram:
    """A model as a relaxation. `evaluate` gives the sums that an answer is held to.

    A *line* is a row over the model's variables and then 1. The choices are the first variables.
    """

    def __init__(self, model: "Model", run: Run, evaluate: Callable[[Ints], Floats]) -> None:
        import pyomo.core as pyo

        self._run, self._evaluate = run, evaluate
        pyomo = model.pyomo
        pyomo.cost, pyomo.one = pyo.Var(), pyo.Var(bounds=(1, 1))
        values = [term.value for term in model.terms.values()]
        matrices = compile_model(pyomo, [("A sum", each) for each in (*model.sums, *values, pyomo.cost, pyomo.one)])
        sums, terms, (self._cost, self._one) = np.split(matrices.expressions, [len(model.sums), -2])
        self._constant = np.append(np.zeros(len(matrices.integer)), 1.0)
        self._sums, self._terms = np.vstack([sums, self._constant]), dict(zip(model.terms, terms, strict=True))
        self._choices = np.array(list(pyomo.choose))  # [variable, (space, choice)]
        self.program = Program(matrices, run.solver, exact=False)
        self._held: dict[tuple[object, int], tuple[int, Floats]] = {}

    def steps(self, row: Floats) -> Floats:
        return np.asarray(row @ self._sums)[:-1]

    def minimise(self, costs: Floats, rows: Floats, ceiling: float, tolerance: float) -> Answer:
        cost_lines = costs @ self._sums
        unit = float(np.abs(cost_lines[:, :-1]).max()) or 1.0
        self._hold("rows", rows @ self._sums)
        self._hold("costs", self._cost - cost_lines / unit)
        self._hold("ceiling", [ceiling / unit * self._constant - self._cost] if ceiling < math.inf else [])
        # A solver's gap is a share of its objective. An offset far above any cost makes it a fixed amount.
        offset = 10 * float(np.abs(cost_lines).sum(axis=1).max()) / unit + 1
        for nodes in _NODES:
            effort = self._run.effort(nodes, gap=tolerance / unit / offset)
            outcome = self.program.minimise((self._cost + offset * self._one)[:-1], effort)
            if outcome.status == "infeasible":
                return Answer(ceiling)  # nothing meets the rows at a cost of use
            floor = -math.inf if outcome.bound is None else (outcome.bound - offset) * unit
            target = float(np.abs(costs[:, -1]).max())  # a sum's cost is its score less this. A ratio's has none
            much_to_gain = ceiling == math.inf or (target > 0 and ceiling - floor > 0.1 * target)
            if outcome.x is not None or not much_to_gain:
                break
        if outcome.x is None:
            return Answer(floor, final=True)
        plan = self._choices[outcome.x[: len(self._choices)] > 0.5, 1]
        modelled = self._sums[:-1] @ np.append(outcome.x, 1.0)
        return Answer(floor, False, plan, self._evaluate(plan[None])[0], modelled)

    def _chosen(self, plan: Ints) -> Floats:
        """The line that counts the spaces in which this plan's choice is made."""
        line = np.zeros(len(self._constant))
        line[: len(self._choices)] = plan[self._choices[:, 0]] == self._choices[:, 1]
        return line

    def _other_than(self, plan: Ints) -> Floats:
        return np.asarray((len(plan) - 1) * self._constant - self._chosen(plan))

    def _hold(self, purpose: object, lines: Floats | Sequence[Floats]) -> None:
        """Require each line to be at least 0, in place of those that were held for this purpose."""
        for number, line in enumerate(map(_without_dust, lines)):
            row, loaded = self._held.get((purpose, number)) or (self.program.add_row(), np.zeros(0))
            if not np.array_equal(loaded, line[:-1]):  # for a linear objective, only the bound moves
                self.program.set_row(row, line[:-1])
                self._held[purpose, number] = row, line[:-1]
            self.program.set_bounds(row, lower=-float(line[-1]))
        for (own, number), (row, _) in self._held.items():
            if own == purpose and number >= len(lines):
                self.program.set_bounds(row)


def _without_dust(line: Floats) -> Floats:
    """Tiny coefficients upset solvers. Their variables lie from 0 to 1, so the constant can take their best case."""
    dust = np.abs(line[:-1]) < _DUST * np.abs(line[:-1]).max()
    return np.append(np.where(dust, 0.0, line[:-1]), line[-1] + line[:-1][dust].clip(0).sum())


class FittedProgram(IntegerProgram):
    """It rules out an answer that only the solver's tolerance let through, or that would hide the plans beyond it."""

    def __init__(self, problem: Problem, run: Run) -> None:
        from retrofront.milp.model import Model  # importing Pyomo takes long, and many runs never need it

        super().__init__(Model.fitted(problem, run.fits), run, functools.partial(run.fits.evaluate, problem))
        self._latest = collections.deque[Floats](maxlen=_LATEST_ANSWERS)

    def minimise(self, costs: Floats, rows: Floats, ceiling: float, tolerance: float) -> Answer:
        answer = super().minimise(costs, rows, ceiling, tolerance)
        if answer.plan is not None and answer.sums is not None and (rows @ np.append(answer.sums, 1.0) < 0).any():
            self._latest.append(self._other_than(answer.plan))
            self._hold("answers", self._latest)
        return answer


class TangentProgram(IntegerProgram):
    """It holds planes at its latest answers, and rules those answers out meanwhile, since the archive has them."""

    def __init__(self, problem: Problem, run: Run, margin: float) -> None:
        from retrofront.milp.model import Model

        self._domains, self._tangents = problem.domains, Tangents(problem, margin)
        self._planes = collections.deque[Floats](maxlen=_TESTED_PLANES)  # for each anchor, a line by term and side
        self.cut_into_a_plan = False
        ranges = self._tangents.ranges()
        super().__init__(Model(problem, ranges), run, problem.evaluate)
        self._sides = [(term, side) for term, sides in problem.sides(ranges).items() for side in sides]
        room = int(np.clip(_PLANE_ENTRIES // (len(self._choices) * max(len(self._sides), 1)), 4, _LATEST_ANSWERS))
        self._slots = collections.deque(range(room))
        self.first_anchors = self._tangents.extreme_plans(self._sides)
        for anchor in self.first_anchors[-room:]:
            self._touch(anchor, rule_out=False)

    def minimise(self, costs: Floats, rows: Floats, ceiling: float, tolerance: float) -> Answer:
        answer = super().minimise(costs, rows, ceiling, tolerance)
        if answer.plan is not None:
            self._touch(answer.plan, rule_out=True)
        return answer

    def _touch(self, anchor: Ints, rule_out: bool) -> None:
        """Put the planes at an anchor in the place of the oldest, and test the recent ones against it."""
        planes = self._tangents.planes(anchor[None], self._sides)
        chosen = self._chosen(anchor)
        # With its side's sign, every plane is at most the response, and the anchor's own plane equals it.
        signed = np.reshape([side * self._line(planes[term, side]) for term, side in self._sides], (-1, len(chosen)))
        self._planes.append(signed)
        heights = np.array(self._planes) @ (chosen + self._constant)
        self.cut_into_a_plan |= bool((heights - heights[-1] > 1e-6 * np.abs(heights).max(axis=0) + 1e-9).any())
        lines = [side * self._terms[term] - plane for (term, side), plane in zip(self._sides, signed, strict=True)]
        if rule_out:
            lines.append(self._other_than(anchor))
        self._hold(("planes", self._slots[0]), lines)
        self._slots.rotate(-1)
        self._run.count("planes", len(signed))

    def _line(self, plane: Additive) -> Floats:
        line = plane.constant[0] * self._constant
        by_space = [plane.table(space, domain)[:, 0] for space, domain in enumerate(self._domains)]
        line[: len(self._choices)] = np.concatenate(by_space)
        return np.asarray(line)
