"""The search of one task as a whole: the integer program, then correction against the simulation."""

import numpy as np

from retrofront.arrays import Floats, Ints
from retrofront.front.grid import grid_choice, grid_search
from retrofront.model.oracle import PlanOracle
from retrofront.plans.task import Task
from retrofront.search.archive import Archive
from retrofront.search.exhaustive import every_plan
from retrofront.search.local import improve
from retrofront.search.run import Run

_LOCAL_BUDGET = 40_000
_FEW_PLANS = 30_000


def search(task: Task, levels: tuple[int, ...], run: Run) -> Ints:
    archive = Archive(task)
    run.progress("Fitting planes", None)
    run.fits.cover(task)
    with PlanOracle(task, run.fits, run.solver, run.effort) as oracle:
        points = list(grid_search(oracle, levels, lambda share: run.progress("Solving the grid", share)))
        run.solves += oracle.program.solves
    archive.add_new(np.array([[domain[0] for domain in task.domains], *(point.solution for point in points)]))

    def wanted(values: Floats) -> Ints:
        return grid_choice(values, levels)

    run.progress("Checking against the simulation", None)
    if task.plan_count <= _FEW_PLANS:
        for plans in every_plan(task):
            archive.add(plans)
    else:
        improve(archive, wanted, _LOCAL_BUDGET)
    run.simulated += archive.simulated
    return archive.plans[wanted(archive.values)] if len(archive.plans) else archive.plans
