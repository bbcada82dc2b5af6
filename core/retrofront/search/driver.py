"""Runs a study from its objectives to its result."""

import time
from collections.abc import Sequence

from retrofront.model.linearise import Linearisation
from retrofront.plans.appraisal import by_member
from retrofront.plans.brief import Brief
from retrofront.plans.formulas import Formulas
from retrofront.plans.problem import Problem
from retrofront.plans.task import Task
from retrofront.results.assemble import assemble
from retrofront.results.result import Result
from retrofront.search.conflicts import explain
from retrofront.search.run import Progress, Run
from retrofront.search.whole import search
from retrofront.solvers.interface import Effort
from retrofront.study.model import COMPLETE, Grid, Study


def run_study(study: Study, objectives: Sequence[str], grid: Grid, progress: Progress) -> Result:
    started = time.perf_counter()
    solver = study.registry.solver(study.settings.solver["name"])
    run = Run(solver, Effort(), Linearisation(study.settings.linearisation), progress)
    formulas = Formulas(study)
    brief = Brief.of(formulas, objectives)
    problem = Problem(study, study.members)
    assert grid != COMPLETE
    plans = search(Task.of(problem, brief), grid, run)

    def best(question: Brief) -> float | None:
        task = Task.of(problem, question)
        found = search(task, (), run)
        return float(task.score(found)[0][0, 0]) * question.aims[0].sign if len(found) else None

    if not len(plans):
        raise explain(brief, best, str(study.path))
    facts = {
        "solver": solver.name,
        "solves": run.solves,
        "simulated": run.simulated,
        "grid": list(grid),
        "linearisation": run.fits.summary(),
    }
    result = assemble(formulas, objectives, by_member(problem, plans), facts, run.warnings)
    result.run["seconds"] = round(time.perf_counter() - started, 3)
    return result
