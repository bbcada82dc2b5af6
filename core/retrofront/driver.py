"""Runs a study from its objectives to its result: question, methods, verdict, and the plans beside the front."""

import datetime
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import evolve

from retrofront.errors import InfeasibleError, ModelError, NoPlanFoundError
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.result import Interrupted, Result, result_of
from retrofront.results.assemble import Found, assemble
from retrofront.search.answering import FINISHING, Tried, answer, new_search
from retrofront.search.conflicts import Reach, explain
from retrofront.search.naming import Naming
from retrofront.search.run import Run, Search
from retrofront.study.model import COMPLETE, Grid, Study
from retrofront.verify import Verdict


def run_study(study: Study, objectives: Sequence[str], grid: Grid, run: Run, front_only: bool) -> Result:
    formulas = Formulas(Inventory(study))
    return run_question(formulas, Question.of(formulas, objectives), grid, run, front_only)


def run_question(formulas: Formulas, question: Question, grid: Grid, run: Run, front_only: bool) -> Result:
    search = new_search(question, formulas.inventory, grid, run)
    verdict, tried = answer(search)
    if not len(verdict.plans):
        raise _no_plan(search, verdict, tried)
    facts, naming, started = _facts(search, tried), Naming(formulas, search, verdict), time.monotonic()
    named = [] if front_only else naming.plans()
    facts["seconds_for_named"] = round(time.monotonic() - started, 3)
    run.progress(FINISHING, None)
    warnings = list(dict.fromkeys([*run.warnings, *verdict.warnings]))
    found = Found(verdict.plans, verdict.floors, verdict.proof, named, facts, warnings)
    result = result_of(assemble(formulas, question, found, front_only))
    result.run["seconds"] = round(time.monotonic() - run.started, 3)
    if verdict.proof.stopped_by == "interrupt" or naming.was_interrupted:
        raise Interrupted(result)
    return result


def _facts(search: Search, tried: Tried) -> dict[str, Any]:
    """About the search for the front."""
    run, solver = search.run, search.study.settings.solver
    behind_the_claim = [method for method, evidence in tried if evidence.cover is not None or len(evidence.floors)]
    return {
        "date": datetime.date.today().isoformat(),
        "method": (behind_the_claim or [tried[-1][0]])[-1].name,
        "methods": [method.name for method, _ in tried],
        "solver": run.solver.name,
        **run.counts,
        "simulated": search.archive.simulated,
        "grid": search.grid if search.grid == COMPLETE else list(search.grid),
        "gap": solver["gap"],
        "time_limit": solver["time_limit"],
        "linearisation": run.fits.summary(),
    }


def _no_plan(search: Search, verdict: Verdict, tried: Tried) -> BaseException:
    path, proof, question = search.study.path, verdict.proof, search.question
    if proof.stopped_by == "interrupt":
        return KeyboardInterrupt()
    if proof.stopped_by:
        return ModelError(f"{path}: the time limit passed before any plan was found. Allow more time.")
    if proof.claim != "complete":
        lines = [f"{path}: {proof.method} found no plan that meets the limits and rules, but there may be one."]
        return NoPlanFoundError("\n".join([*lines, *verdict.warnings, "Loosen the limits, or try another method."]))
    assumptions = {proof.assumes}
    settings = search.run.settings
    settings = evolve(settings, search={**settings.search, "method": "auto"})

    def reach(asked: Question, members: Sequence[str] | None) -> Reach:
        inventory = (
            search.inventory.part_of(search.study.only(members), search.study.scenarios)
            if members
            else search.inventory
        )
        run = evolve(Run.of(search.study, search.run.progress, search.run.resources, timed=False), settings=settings)
        found = answer(new_search(asked, inventory, (), run))[0]
        if found.proof.stopped_by:
            raise KeyboardInterrupt
        assumptions.add(found.proof.assumes)
        if not len(found.plans):
            return Reach(None, np.inf if found.proof.claim == "complete" else -np.inf, found.proof.claim == "complete")
        return Reach(float(found.scores[0, 0]), float(found.floors[0]), False)

    text = explain(question, tried[-1][1].suspects, reach)
    return InfeasibleError(
        "\n".join([f"{path}: {text}", *(f"That holds provided that {each}." for each in assumptions if each)])
    )
