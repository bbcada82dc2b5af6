"""Runs a study from its objectives to its result."""

import time
from collections.abc import Sequence

import numpy as np
from attrs import evolve

from retrofront.errors import InfeasibleError, ModelError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.problem import Task
from retrofront.evaluation.tabulator import Problem
from retrofront.expressions.formulas import Formulas
from retrofront.expressions.question import Brief
from retrofront.pareto.program_oracle import OutOfTime
from retrofront.result import Interrupted, Result, result_of
from retrofront.results.assemble import assemble
from retrofront.search.conflicts import Item, explain
from retrofront.search.portfolio.search import PortfolioSearch
from retrofront.search.portfolio.units import Splitter, sites_of
from retrofront.search.run import Found, Run
from retrofront.search.whole import WholeSearch, affordable
from retrofront.study.model import COMPLETE, Grid, Study

FINISHING = "Writing the result"


def run_study(study: Study, objectives: Sequence[str], grid: Grid, run: Run) -> Result:
    started = time.perf_counter()
    formulas = Formulas(study)
    brief = Brief.of(formulas, objectives)
    search = _search(formulas, brief, grid, run)
    stopped_by = None
    try:
        search.run()
    except (OutOfTime, KeyboardInterrupt) as stop:
        stopped_by = "time limit" if isinstance(stop, OutOfTime) else "interrupt"
    run.progress(FINISHING, None)
    found = search.outcome()
    if stopped_by:
        proof = evolve(found.proof, claim="unproven", gap=None, partial=True, stopped_by=stopped_by)  # type: ignore[arg-type]
        found = evolve(found, proof=proof)
    if not found.plans:
        if stopped_by == "interrupt":
            raise KeyboardInterrupt
        if stopped_by:
            raise ModelError(f"{study.path}: the time limit passed before any plan was found. Allow more time.")
        raise InfeasibleError(f"{study.path}: {_why_infeasible(formulas, brief, found, run)}")
    facts = {
        "solver": run.solver.name,
        "solves": run.solves,
        **run.counts,
        "grid": grid if grid == COMPLETE else list(grid),
        "gap": study.settings.solver["gap"],
        "time_limit": study.settings.solver["time_limit"],
        "linearisation": run.fits.summary(),
    }
    result = result_of(assemble(formulas, brief, found.plans, found.proof, found.bounds, facts, run.warnings))
    result.run["seconds"] = round(time.perf_counter() - started, 3)
    if stopped_by == "interrupt":
        raise Interrupted(result)
    return result


def _search(formulas: Formulas, brief: Brief, grid: Grid, run: Run) -> WholeSearch | PortfolioSearch:
    study = formulas.study
    sites = sites_of(study, brief.rules)
    separates = sites is not None and sum(len(site.groups) for site in sites) > 1 and not brief.aims[0].building
    few = affordable(study.plan_count, grid, brief) and run.resources.scheduler is None
    if sites is not None and separates and not few and study.settings.search["correct"]:
        return PortfolioSearch(formulas, brief, sites, grid, run)
    return WholeSearch(Task.of(Problem(study, study.members), brief), grid, run)


def _why_infeasible(formulas: Formulas, brief: Brief, found: Found, run: Run) -> str:
    study = formulas.study
    suspects: list[Item] = [*brief.rules, *brief.conditions]
    given: list[Item] = []
    if found.suspects:  # some buildings have no plan, whatever the others do
        splitter, group = Splitter(study, brief), [each for each in study.buildings if each.id in found.suspects]
        study = splitter.study(group)
        suspects = [*study.rules, *splitter.conditions(group)]
    elif "computed" in run.counts:  # each building has plans
        suspects = list(brief.shared_conditions)
        given = [*brief.rules, *(each for each in brief.conditions if each.building)]

    def best(question: Brief) -> float | None:
        search = _search(
            Formulas(study, formulas.quantities), question, (), Run.of(study, run.progress, run.resources, timed=False)
        )
        search.run()
        if not (plans := search.outcome().plans):
            return None
        aim = question.aims[0]
        return float(np.ravel(Appraisal.of(study, {"": aim.formula}, plans).values("", aim.building))[0])

    return explain(suspects, given, best)
