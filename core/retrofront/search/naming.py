"""Finds the plans that a result names, such as that of the lowest life-cycle cost.

A grid over the chosen objectives can miss the best plan in another, or lie near it. So each gets a search of its own
under the same limits, unless the evidence for the front already shows that a listed plan is the best.
"""

import gc
import time

import numpy as np
from attrs import evolve

from retrofront.arrays import Ints
from retrofront.errors import ModelError
from retrofront.evaluation.appraisal import Appraisal, examine
from retrofront.evaluation.choosing import package_plans
from retrofront.expressions.question import TracedObjective, traced_objective
from retrofront.expressions.tracing import Formulas
from retrofront.proof import Proof
from retrofront.results.assemble import Pick
from retrofront.results.columns import shown_columns
from retrofront.results.highlights import (
    BALANCE,
    balanced,
    by_role,
    is_always_named,
    is_as_good_as_best,
    title_of,
    worth_naming,
)
from retrofront.results.record import Column
from retrofront.results.wording import in_sentence
from retrofront.search.answering import FINISHING, answer, new_search
from retrofront.search.cheapest import cheapest_tie
from retrofront.search.methods import DECOMPOSITION, MILP
from retrofront.search.run import Run, Search
from retrofront.study import keys
from retrofront.verify import Verdict, proof_of_best


class Naming:
    """For a search of the front, and its verdict. After Ctrl-C or the time limit, it searches no more."""

    def __init__(self, formulas: Formulas, search: Search, verdict: Verdict) -> None:
        self._formulas, self._search, self._verdict = formulas, search, verdict
        self._chosen = [each.name for each in search.question.objectives]
        self.was_interrupted = False

    def plans(self) -> list[Pick]:
        columns = shown_columns(self._formulas, self._chosen)
        wanted, spending = worth_naming(columns, self._chosen), by_role(columns, "outlay")
        outlay = traced_objective(self._formulas, spending.name) if spending else None
        objectives = [traced_objective(self._formulas, column.name) for column in wanted]
        picks = []
        for column, objective, start in zip(wanted, objectives, self._best_known(objectives, outlay), strict=True):
            plan, proof = self._best(column, objective, start)
            if outlay is not None and column.role != "lifetime_cost":
                plan = cheapest_tie(self._search.inventory, self._search.question, objective, outlay, plan)
            if plan.any() or is_always_named(column):
                picks.append(Pick(title_of(column, proof), column.name, plan, proof))
        knee = balanced(self._verdict.scores)
        if knee is not None and self._verdict.plans[knee].any():
            picks.insert(1, Pick(BALANCE, "", self._verdict.plans[knee], None))
        return picks

    def _best_known(self, objectives: list[TracedObjective], outlay: TracedObjective | None) -> list[Ints]:
        """For each objective: the best of the listed plans, and of the owner's packages that keep the limits."""
        inventory, known = self._search.inventory, self._verdict.plans
        if len(packages := package_plans(inventory.study)):
            breaks = examine(inventory, self._search.question, packages)[1]
            known = np.vstack([known, packages[[not own for own in breaks]]])
        asked = [*objectives, *filter(None, [outlay])]
        appraisal = Appraisal(inventory, {each: each.formula for each in asked}, known)
        spent = appraisal.values(outlay) if outlay else np.zeros(len(known))
        return [known[np.lexsort((spent, each.score(appraisal.values(each))))[0]] for each in objectives]

    def _best(self, column: Column, objective: TracedObjective, start: Ints) -> tuple[Ints, Proof]:
        """A plan that is at least as good as `start`, and what is known of it."""
        inventory, label = self._search.inventory, in_sentence(column.label)
        question = evolve(self._search.question, objectives=(objective,))
        scores = Appraisal(inventory, {objective: objective.formula}, start[None]).values(objective)
        score = float(objective.score(scores)[0])
        if objective.name in self._chosen:
            known = proof_of_best(self._verdict, self._chosen.index(objective.name), label, score)
        else:
            known = proof_of_best(evolve(self._verdict, trusted=()), 0, label, score)
        out_of_time = self._verdict.proof.partial or time.monotonic() > self._search.run.deadline
        if _is_settled(known) or out_of_time or self.was_interrupted:
            return start, known
        if self._search.was_split:
            gc.collect()  # the last search's copies of every building refer to each other, and are large
        search = new_search(question, inventory, (), self._run_for(column, known))
        search.archive.add(start[None], np.array([[score]]), np.zeros(1))
        try:
            verdict = answer(search)[0]
        except ModelError:  # the method that the user has chosen cannot take this objective
            return start, known
        self.was_interrupted = verdict.proof.stopped_by == "interrupt"
        if not len(verdict.plans):
            return start, known
        found = proof_of_best(verdict, 0, label, float(verdict.scores[0, 0]))
        return verdict.plans[0], min(found, known, key=_gap)

    def _run_for(self, column: Column, known: Proof) -> Run:
        """With counters of its own, and the rest of the time limit. The thesis's way finds no optimum, so it is off."""
        run = self._search.run
        # Where the integer program has nearly found this end of the front, pruning has given up on it before.
        goes_on = known.method == MILP.title and _gap(known) <= run.thresholds.poor_gap
        search = {**run.settings.search, "correct": True} | ({"method": MILP.name} if goes_on else {})

        def progress(step: str, share: float | None) -> None:
            run.progress(step if step == FINISHING else f"{column.label}: {step}", share)

        usual = {key.name: key.default for key in keys.LINEARISATION}
        settings = evolve(run.settings, search=search, linearisation=usual)
        return evolve(run, settings=settings, progress=progress, counts={"solves": 0})


def _is_settled(known: Proof) -> bool:
    """These two methods have already sought each end of the front, and would leave the same small gap again."""
    was_sought = known.method in (MILP.title, DECOMPOSITION.title)
    return known.claim == "optimal" or (was_sought and is_as_good_as_best(known))


def _gap(proof: Proof) -> float:
    return np.inf if proof.gap is None else proof.gap
