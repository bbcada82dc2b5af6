"""Runs a study from its objectives to its result."""

import time
from collections.abc import Sequence

from attrs import evolve

from retrofront.errors import Interrupted, ModelError
from retrofront.front.program_oracle import OutOfTime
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
from retrofront.search.whole import WholeSearch
from retrofront.study.model import COMPLETE, Grid, Study


def run_study(study: Study, objectives: Sequence[str], grid: Grid, progress: Progress) -> Result:
    started = time.perf_counter()
    run, fits = Run.of(study, progress), Linearisation(study.settings.linearisation)
    formulas = Formulas(study)
    brief = Brief.of(formulas, objectives)
    problem = Problem(study, study.members)
    search = WholeSearch(Task.of(problem, brief), grid, run, fits)
    stopped_by = None
    try:
        search.run()
    except (OutOfTime, KeyboardInterrupt) as stop:
        stopped_by = "time limit" if isinstance(stop, OutOfTime) else "interrupt"
    plans, proof = search.outcome()

    def best(question: Brief) -> float | None:
        task = Task.of(problem, question)
        helper = WholeSearch(task, (), evolve(run, deadline=float("inf")), fits)
        helper.run()
        found = helper.outcome()[0]
        return float(task.score(found)[0][0, 0]) * question.aims[0].sign if len(found) else None

    if not len(plans):
        if stopped_by == "interrupt":
            raise KeyboardInterrupt
        if stopped_by:
            raise ModelError(f"{study.path}: the time limit passed before any plan met the limits. Allow more time.")
        raise explain(brief, best, str(study.path))
    if stopped_by:
        proof = evolve(proof, claim="unproven", gap=None, partial=True, stopped_by=stopped_by)  # type: ignore[arg-type]
    facts = {
        "solver": run.solver.name,
        "solves": run.solves,
        "simulated": run.simulated,
        "grid": grid if grid == COMPLETE else list(grid),
        "gap": study.settings.solver["gap"],
        "time_limit": study.settings.solver["time_limit"],
        "linearisation": fits.summary(),
    }
    result = assemble(formulas, objectives, by_member(problem, plans), proof, facts, run.warnings)
    result.run["seconds"] = round(time.perf_counter() - started, 3)
    if stopped_by == "interrupt":
        raise Interrupted(result)
    return result
