"""Runs a study from its objectives to its result: question, methods, verdict."""

import time
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve

from retrofront.errors import InfeasibleError, ModelError, NoPlanFoundError
from retrofront.evaluation.appraisal import examine
from retrofront.evaluation.decisions import decisions_of
from retrofront.evidence import Evidence, relative_gaps
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.pareto.program_oracle import OutOfTime
from retrofront.proof import Proof, Stop
from retrofront.result import Interrupted, Result, result_of
from retrofront.results.assemble import assemble
from retrofront.search import methods
from retrofront.search.archive import Archive, listed
from retrofront.search.conflicts import Reach, explain
from retrofront.search.methods import Method
from retrofront.search.run import Run, Search
from retrofront.study.model import COMPLETE, Grid, Study
from retrofront.verify import RANGES, Findings, Verdict, verify

FINISHING = "Writing the result"
Tried = list[tuple[Method, Evidence]]


def run_study(study: Study, objectives: Sequence[str], grid: Grid, run: Run) -> Result:
    formulas = Formulas(Inventory(study))
    return run_question(formulas, Question.of(formulas, objectives), grid, run)


def run_question(formulas: Formulas, question: Question, grid: Grid, run: Run) -> Result:
    study = formulas.study
    search = _new_search(question, formulas.inventory, grid, run)
    verdict, tried = _answer(search)
    if not len(verdict.plans):
        raise _no_plan(search, verdict, tried)
    run.progress(FINISHING, None)
    behind_the_claim = [method for method, evidence in tried if evidence.cover is not None or len(evidence.floors)]
    facts = {
        "method": (behind_the_claim or [tried[-1][0]])[-1].name,
        "methods": [method.name for method, _ in tried],
        "solver": run.solver.name,
        **run.counts,
        "simulated": search.archive.simulated,
        "grid": grid if grid == COMPLETE else list(grid),
        "gap": study.settings.solver["gap"],
        "time_limit": study.settings.solver["time_limit"],
        "linearisation": run.fits.summary(),
    }
    warnings = list(dict.fromkeys([*run.warnings, *verdict.warnings]))
    result = result_of(assemble(formulas, question, verdict.plans, verdict.floors, verdict.proof, facts, warnings))
    result.run["seconds"] = round(time.monotonic() - run.started, 3)
    if verdict.proof.stopped_by == "interrupt":
        raise Interrupted(result)
    return result


def _new_search(question: Question, inventory: Inventory, grid: Grid, run: Run) -> Search:
    spaces = sum(len(member.spaces) for member in inventory.study.members)
    return Search(question, inventory, grid, run, Archive(spaces, len(question.objectives)))


def _answer(search: Search) -> tuple[Verdict, Tried]:
    """Try the methods in turn, until the front is known or none is left."""
    tried: Tried = []
    verdict = None
    try:
        for method in _methods(search):
            tried.append((method, Evidence()))  # if it is stopped, its plans still count
            if (evidence := method.search(search)) is None:
                tried.pop()
                continue
            tried[-1] = method, evidence
            if evidence.axes or evidence.cover is not None:  # the grid is then laid over the cover's own range
                search.axes = evidence.axes
            search.run.progress(FINISHING, None)
            verdict = _verdict(search, tried)
            if _is_known(verdict.proof, search.run.thresholds.thinning):
                break
            search.gap = np.inf if search.grid == COMPLETE else min(search.gap, _open_gap(verdict))
    except (OutOfTime, KeyboardInterrupt) as stop:
        search.run.progress(FINISHING, None)
        return _verdict(search, tried, "time limit" if isinstance(stop, OutOfTime) else "interrupt"), tried
    if verdict is None:
        raise ModelError(f"{search.study.path}: the method '{method.name}' needs {method.needs}. Use 'auto'.")
    return verdict, tried


def _methods(search: Search) -> Iterator[Method]:
    settings = search.run.settings.search
    if not settings["correct"]:
        yield methods.THESIS
    elif settings["method"] != "auto":
        yield methods.BY_NAME[settings["method"]]
    else:
        yield from (method for method, suits in methods.AUTO if suits(search))


def _verdict(search: Search, tried: Tried, stopped_by: Stop | None = None) -> Verdict:
    archive, most = search.archive, search.run.settings.search["max_plans"]
    if stopped_by == "time limit" and not len(archive.plans):  # doing the least is better than no answer
        least = np.array([[each.domain[0] for m in search.study.members for each in decisions_of(search.study, m)]])
        scores, breaks = examine(search.inventory, search.question, least)
        archive.add(least, scores, np.array([len(breaks[0])], float))
    kept = listed(archive.scores, search.grid, search.axes, most)
    evidence = [(method.title, evidence) for method, evidence in tried]
    findings = Findings(
        archive.plans[kept], archive.scores[kept], archive.scores, evidence, search.grid == COMPLETE, most, stopped_by
    )
    return verify(search.inventory, search.question, findings)


def _is_known(proof: Proof, thinning: float) -> bool:
    nearly = proof.gap_of == RANGES and (proof.thinned > 0 or (proof.gap or 0.0) <= thinning)
    return nearly or proof.claim in ("complete", "optimal")


def _open_gap(verdict: Verdict) -> float:
    """The gap of nine plans in ten, or else that beyond them all."""
    if verdict.proof.claim != "within_gap":
        return np.inf
    gaps = relative_gaps(verdict.scores[:, 0], verdict.floors)
    return max(float(np.quantile(gaps, 0.9, method="inverted_cdf")), verdict.beyond)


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
        found = _answer(_new_search(asked, inventory, (), run))[0]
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
