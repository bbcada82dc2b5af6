"""Answers one question: tries the methods in turn, and has what they find verified."""

from collections.abc import Iterator

import numpy as np

from retrofront.errors import ModelError
from retrofront.evaluation.appraisal import examine
from retrofront.evaluation.decisions import decisions_of
from retrofront.evidence import Evidence, relative_gaps
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.pareto.program_oracle import OutOfTime
from retrofront.proof import Proof, Stop
from retrofront.search import methods
from retrofront.search.archive import Archive, listed
from retrofront.search.methods import Method
from retrofront.search.run import Run, Search
from retrofront.study.model import COMPLETE, Grid
from retrofront.verify import RANGES, Findings, Verdict, verify

FINISHING = "Writing the result"
Tried = list[tuple[Method, Evidence]]


def new_search(question: Question, inventory: Inventory, grid: Grid, run: Run) -> Search:
    spaces = sum(len(member.spaces) for member in inventory.study.members)
    return Search(question, inventory, grid, run, Archive(spaces, len(question.objectives)))


def answer(search: Search) -> tuple[Verdict, Tried]:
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
