"""The search of one task as a whole: the integer program, then correction against the simulation."""

import itertools
import threading
from collections.abc import Iterator

import numpy as np
from attrs import evolve

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.appraisal import by_member
from retrofront.evaluation.problem import Task
from retrofront.expressions.question import Brief
from retrofront.milp import samples
from retrofront.pareto.dominance import normalised, spans
from retrofront.pareto.grid import Oracle, Point, even_levels, grid_choice, grid_search
from retrofront.pareto.merge import thin
from retrofront.pareto.zones import Zones
from retrofront.results.proof import MEASURED_SLOPES, RANGES, Proof
from retrofront.search import pruning
from retrofront.search.archive import Archive
from retrofront.search.exhaustive import every_plan
from retrofront.search.local import improve
from retrofront.search.run import Found, Run
from retrofront.study.model import COMPLETE, Grid

_FEW_PLANS = 30_000  # quicker to simulate than to prune
_BATCH = 30_000
_SEED_CELLS = 50
_WORST_GAP = 0.02
# For a grid, and for a complete front:
_AFFORDABLE_PLANS = (100_000, 2_000_000)
_PARTIAL_PLANS = (12_000, 60_000)
_LOCAL_BUDGET = (40_000, 1_500_000)
_POOL_PLANS = (150_000, 8000, 3000)  # for up to two objectives, for more, and with stages
_ONE_SOLVER = threading.RLock()  # GLPK is not thread-safe, and Dask runs jobs in threads


def affordable(plan_count: int, grid: Grid, brief: Brief) -> bool:
    """Whether to simulate every plan of a portfolio. Decomposition is quicker, but proves less of a nonlinear brief."""
    linear = all(each.formula.is_linear for each in brief.aims) and all(
        each.formula.is_linear for each in brief.conditions
    )
    return plan_count <= (_AFFORDABLE_PLANS[0] if linear else _AFFORDABLE_PLANS[grid == COMPLETE])


class WholeSearch:
    """After `run`, or when it is cut short, `outcome` gives what was found."""

    def __init__(self, task: Task, grid: Grid, run: Run) -> None:
        self._task, self._grid, self._run = task, grid, run
        self._complete = grid == COMPLETE
        self._archive = Archive(task)
        self._unsimulated: list[Ints] = [np.array([domain[0] for domain in task.domains])]
        self._proof = Proof("unproven", "the linearised model")

    def run(self) -> None:
        task, run = self._task, self._run
        if not run.settings.search["correct"]:
            self._solve(self._grid)
            return
        constrained = len(task.goals) - 1
        self._solve((1,) * constrained if self._complete else self._grid)
        # With stages, partial plans differ in so many ways that thinning them is hopeless.
        staged = task.problem.timeline.periods > 1
        if self._prove(
            _PARTIAL_PLANS[self._complete], 0.0 if staged else _WORST_GAP, _AFFORDABLE_PLANS[self._complete]
        ):
            return
        if self._complete and constrained:
            self._solve(even_levels(_SEED_CELLS, len(task.goals)))
        wanted = (lambda values: np.zeros(0, np.int64)) if self._complete else self._wanted
        for share in improve(self._archive, wanted, _LOCAL_BUDGET[self._complete]):
            run.step("Improving against the simulation", share)
        if self._proof.claim == "unproven":
            self._proof = Proof("unproven", "the integer program and a local search")

    def pool(self) -> tuple[Ints, Proof]:
        """For a portfolio: the whole front if it can be proven cheaply, and otherwise a rough one to start from."""
        task, rng = self._task, np.random.default_rng(0)
        rough = samples.additive_goals(task, samples.scattered_plans(task, 100, rng))
        self._unsimulated += list(samples.front_plans(task, rough, 150, rng))
        self._simulate()
        most = _POOL_PLANS[2 if task.problem.timeline.periods > 1 else len(task.goals) > 2]
        if not self._prove(most, 0.0, _AFFORDABLE_PLANS[0]) and (task.bounds or task.pairings):
            self._solve((3,) * min(len(task.goals) - 1, 2) + (1,) * (len(task.goals) - 3))
            list(improve(self._archive, lambda values: np.zeros(0, np.int64), _LOCAL_BUDGET[0]))
        return self._archive.plans, self._proof

    def outcome(self) -> Found:
        self._simulate()
        archive, proof = self._archive, self._proof
        self._run.count("simulated", archive.simulated)
        if not len(archive.plans):
            return Found({}, proof)
        if self._complete:
            kept, slack = thin(normalised(archive.values), self._run.settings.search["max_plans"])
        else:
            kept, slack = self._wanted(archive.values), 0.0
        bounds = archive.values[kept, 0] if proof.claim in ("complete", "optimal") else None
        if slack and proof.claim != "unproven":
            proof = evolve(proof, claim="within_gap", gap=(proof.gap or 0.0) + slack, gap_of=RANGES)
        return Found(by_member(self._task.problem, archive.plans[kept]), evolve(proof, thinned=slack), bounds)

    def _wanted(self, values: Floats) -> Ints:
        assert self._grid != COMPLETE
        return grid_choice(values, self._grid)

    def _simulate(self) -> None:
        if self._unsimulated:
            self._archive.add_new(np.array(self._unsimulated))
            self._unsimulated = []

    def _solve(self, grid: Grid) -> None:
        from retrofront.milp.oracle import PlanOracle  # a worker that never needs Pyomo never imports it

        run = self._run
        run.step("Fitting planes")
        run.fits.cover(self._task)
        with _ONE_SOLVER, PlanOracle(self._task, run.fits, run.solver, run.effort) as oracle:
            try:
                # A limit close to the best possible can be met in the simulation and not by the planes.
                for room in (0.0, 0.01, 0.05):
                    oracle.loosen(room)
                    for point in self._points(oracle, grid):
                        self._unsimulated.append(point.solution)
                    answered = len(self._unsimulated) > 1
                    self._simulate()
                    if answered or len(self._archive.plans):
                        break
            finally:
                run.solves += oracle.program.solves

    def _points(self, oracle: Oracle[Ints], grid: Grid) -> Iterator[Point[Ints]]:
        step = self._run.step
        if grid != COMPLETE:
            yield from grid_search(oracle, grid, lambda share: step("Solving the grid", share))
            return
        ends = list(grid_search(oracle, (1,) * (len(self._task.goals) - 1)))
        yield from ends
        if ends:
            low, high = spans(np.array([point.values for point in ends]))
            zones = Zones(low, 1e-6 * np.where(high > low, high - low, np.abs(low) + 1))
            for point in itertools.islice(zones.search(oracle), self._run.settings.search["max_plans"]):
                step("Solving the linearised front")
                yield point

    def _prove(self, partial_plans: int, worst_gap: float, all_plans: int) -> bool:
        """Simulate every plan that could be on the front, if that is affordable. Returns whether none is left."""
        task = self._task
        if task.plan_count > _FEW_PLANS and self._prune(partial_plans, worst_gap):
            return True
        if task.plan_count > all_plans:
            return False
        for done, plans in every_plan(task):
            self._run.step("Simulating every plan", done)
            self._archive.add(plans)
        self._proof = Proof("complete" if self._complete else "optimal", "simulating every plan", 0.0)
        return True

    def _prune(self, partial_plans: int, worst_gap: float) -> bool:
        task, run, archive = self._task, self._run, self._archive
        scattered = task.score(samples.scattered_plans(task, 64, np.random.default_rng(0)))[0]
        known = archive.values if len(archive.values) > 1 else scattered
        keys, own_spans = pruning.keys_of(task, known, scattered)
        found = pruning.candidates(task, keys, partial_plans, worst_gap, run.step)
        if found is None:
            return False
        witnesses, survivors = archive.values, Archive(task)
        for start in range(0, len(found.plans), _BATCH):
            run.step("Simulating the candidates", start / len(found.plans))
            survivors.add(found.plans[start : start + _BATCH])
        archive.absorb(survivors)
        if own_spans is None:
            return False
        # The solver's plans came by another route. If one of them beats the candidates, the assumption is wrong.
        error = found.gap * own_spans
        if not all((survivors.values <= each + error + 1e-9 * np.abs(each)).all(axis=1).any() for each in witnesses):
            return False
        assumes = MEASURED_SLOPES if any(not term.any for term in keys.figures.weights) else None
        if not found.gap:
            self._proof = Proof("complete" if self._complete else "optimal", "pruned enumeration", 0.0, None, assumes)
            return True
        low, high = spans(archive.values)
        gap = float(np.max(error / np.where(high > low, high - low, np.maximum(np.abs(low), error))))
        self._proof = Proof("within_gap", "pruned enumeration", gap, RANGES, assumes)
        return False
