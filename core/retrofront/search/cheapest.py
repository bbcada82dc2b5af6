"""Of the plans that tie in one objective, finds a cheap one.

Two roofs with the same wool save the same heat, and a search for the least heat takes either. So each chosen option is
swapped for each other one, wherever it is chosen. Swaps that save money and lose nothing are then taken together.
"""

from collections.abc import Iterator

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Flags, Floats, Ints
from retrofront.evaluation.appraisal import Appraisal, examine
from retrofront.evaluation.decisions import decisions_of
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question, TracedObjective
from retrofront.plugins.records import KEEP
from retrofront.study.model import Study

_MOST_ENTRIES = 20_000_000  # choices in all trials together, which bounds the memory
_TIE = 1e-10  # of the score


@frozen
class _Swap:
    """`choices` holds the new choice in each space that has the option `old`."""

    old: str
    choices: dict[int, int]


def cheapest_tie(
    inventory: Inventory, question: Question, objective: TracedObjective, outlay: TracedObjective, plan: Ints
) -> Ints:
    """A plan that is as good in `objective`, keeps the question's limits and rules, and costs no more."""
    swaps = list(_swaps(inventory.study, plan))[: _MOST_ENTRIES // len(plan)]
    trials = np.repeat(plan[None], 1 + len(swaps), axis=0)  # the first is the plan itself
    for trial, swap in enumerate(swaps, 1):
        trials[trial] = _swapped(plan, swap)
    appraisal = Appraisal(inventory, {each: each.formula for each in (objective, outlay)}, trials)
    scores = np.column_stack([each.score(appraisal.values(each)) for each in (objective, outlay)])
    most = scores[0] + [_TIE * abs(scores[0, 0]), 0.0]

    def gains(scores: Floats) -> Flags:
        return np.asarray((scores[:, 0] <= most[0]) & (scores[:, 1] < most[1]))

    def are_better(plans: Ints) -> Flags:
        scores, breaks = examine(inventory, evolve(question, objectives=(objective, outlay)), plans)
        return np.asarray(gains(scores) & np.array([not own for own in breaks]))

    promising = np.flatnonzero(gains(scores))
    if not len(promising):
        return plan
    allowed, steps, swapped = promising[are_better(trials[promising])], [plan], set()
    for trial in allowed[np.argsort(scores[allowed, 1], kind="stable")]:
        if (swap := swaps[trial - 1]).old not in swapped:
            swapped.add(swap.old)
            steps.append(_swapped(steps[-1], swap))
    # Swaps that are harmless one by one may not be so together.
    return steps[int(np.flatnonzero(are_better(np.array(steps))).max(initial=0))]


def _swaps(study: Study, plan: Ints) -> Iterator[_Swap]:
    """Those that leave an option out come first."""
    decisions = [each for member in study.members for each in decisions_of(study, member)]
    by_options: dict[tuple[str, str], dict[int, int]] = {}
    for space, (decision, choice) in enumerate(zip(decisions, plan.tolist(), strict=True)):
        old, year = decision.meaning(choice)
        if year is None:
            continue
        for other in decision.domain.tolist():
            new, its_year = decision.meaning(other)
            if new != old and its_year in (None, year):
                by_options.setdefault((old, new), {})[space] = other
    for old, new in sorted(by_options, key=lambda pair: pair[1] != KEEP):
        yield _Swap(old, by_options[old, new])


def _swapped(plan: Ints, swap: _Swap) -> Ints:
    changed = plan.copy()
    changed[list(swap.choices)] = list(swap.choices.values())
    return changed
