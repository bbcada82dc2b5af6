"""The only source of a claim.

The listed plans are simulated again, by another route than the search took, and checked against every limit and rule
of the whole study. Evidence then counts only if it passes three tests:

1. The search agrees with that check. If not, it searched something else than the study.
2. Every simulation that it relies on is declared smooth.
3. No plan that was simulated contradicts it.
"""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.appraisal import examine
from retrofront.evidence import NOISE, SOLVER_NOISE, Evidence, relative_gaps, sizes_of
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.pareto.dominance import shortfall, unbeaten
from retrofront.proof import Proof, Stop

SMOOTHNESS = "the simulation bends no more between plans than was measured, with a margin"
RANGES = "each objective's range"
_WORTH_SAYING = 0.01
_ROUNDING = 1e-13  # of a constant that a total nearly cancels, as in the distance to a target


@frozen(eq=False)
class Findings:
    """What a search hands over: the plans to list and their scores, and the scores of all its best plans.

    `evidence` has an entry for each method that ran, under the method's title. If the `whole_front` is asked
    for, it is thinned to `most_plans`.
    """

    plans: Ints
    scores: Floats
    witnesses: Floats
    evidence: Sequence[tuple[str, Evidence]]
    whole_front: bool
    most_plans: int
    stopped_by: Stop | None = None


@frozen(eq=False)
class Verdict:
    """`floors` holds for each plan what the first score cannot be below, with the others no worse.

    Some plan may have a first score below theirs by the share `beyond`.
    With no plans, the claim "complete" says that there are none.
    `trusted` is the evidence that has passed, under its method's title.
    """

    plans: Ints
    scores: Floats
    floors: Floats
    beyond: float
    proof: Proof
    warnings: list[str]
    trusted: Sequence[tuple[str, Evidence]] = ()


def verify(inventory: Inventory, question: Question, findings: Findings) -> Verdict:
    plans, scores, agrees = _checked(inventory, question, findings)
    trusted, warnings = [], []
    for title, evidence in findings.evidence:
        if doubt := _doubt(evidence, findings.witnesses, agrees):
            warnings.append(doubt)
        elif evidence.cover is not None or len(evidence.floors):
            trusted.append((title, evidence))
    proof, floors = _claim(question, findings, scores, [] if findings.stopped_by else trusted)
    if (
        findings.whole_front
        and len(plans)
        and not proof.partial
        and proof.claim != "complete"
        and proof.gap_of != RANGES
    ):
        warnings.append("The front may have more plans than these: the search could not show that it is complete.")
    beyond = _beyond(scores, [evidence for _, evidence in trusted])
    if proof.claim == "within_gap" and beyond > max(proof.gap or 0.0, _WORTH_SAYING):
        how_much = f"by up to {percent(beyond)}" if beyond < np.inf else "by any amount"
        warnings.append(
            f"The front may go on beyond these plans: {question.objectives[0].name} may be better {how_much}."
        )
    if proof.claim in ("complete", "optimal"):  # what a weaker method lacked no longer matters
        warnings = []
    proof, warnings = evolve(proof, statement=_statement(proof)), list(dict.fromkeys(warnings))
    return Verdict(plans, scores, floors, beyond, proof, warnings, () if findings.stopped_by else trusted)


def proof_of_best(verdict: Verdict, objective: int, name: str, score: float) -> Proof:
    """What the evidence says of a feasible plan with this score in one objective: how near it is to the best of all."""
    proofs = []
    for title, evidence in verdict.trusted:
        floor, noise = evidence.least(objective), NOISE * abs(score)
        gap = float(relative_gaps(np.array([score]), np.array([floor + noise]))[0])
        if gap < np.inf and score >= floor - SOLVER_NOISE * abs(floor):  # a plan below its floor refutes it
            assumes = SMOOTHNESS if evidence.reliance.smoothness else None
            proofs.append(Proof("within_gap" if gap else "optimal", title, gap, name if gap else None, assumes))
    if not proofs:
        proof = Proof("unproven", verdict.proof.method)
        return evolve(proof, statement=f"Not proven: it is the best that {proof.method} found, and better may exist.")
    proof = min(proofs, key=lambda each: (each.gap, each.assumes is not None))
    margin = f" by more than {percent(proof.gap)}" if proof.gap else ""
    return evolve(proof, statement=_sentence(proof, f"no plan within the limits is better in {name}{margin}"))


def _checked(inventory: Inventory, question: Question, findings: Findings) -> tuple[Ints, Floats, bool]:
    """The plans that are feasible, their scores, and whether the search was right about all of them."""
    if not len(findings.plans):
        return findings.plans, findings.scores, True
    scores, breaks = examine(inventory, question, findings.plans)
    feasible = np.array([not own for own in breaks])
    constants = [each.formula.sums[0].largest_constant * each.formula.is_monotone for each in question.objectives]
    noise = NOISE * sizes_of(scores) + _ROUNDING * np.array(constants)
    same = np.isclose(scores, findings.scores, rtol=100 * NOISE, atol=noise).all()
    if same and feasible.all():
        return findings.plans, findings.scores, True
    return findings.plans[feasible], scores[feasible], False


def _doubt(evidence: Evidence, witnesses: Floats, agrees: bool) -> str | None:
    """Why some evidence does not count."""
    if not agrees:
        return (
            "Simulated again, some plans had other values or broke a limit, so nothing is claimed. "
            "A plugin must give the same answer every time."
        )
    if evidence.reliance.unsmooth:
        names = ", ".join(f"'{name}'" for name in sorted(evidence.reliance.unsmooth))
        return (
            f"Plans that were not simulated cannot be ruled out, since the simulation {names} may have steps. "
            "If it has none, its plugin can declare `smooth=True`."
        )
    if not evidence.holds_for(witnesses):
        return (
            "A simulated plan was better than a bound allowed, so that bound is not used. A simulation may have steps."
        )
    return None


def _claim(
    question: Question, findings: Findings, scores: Floats, trusted: list[tuple[str, Evidence]]
) -> tuple[Proof, Floats]:
    """The strongest claim that the evidence gives, and each plan's floor."""
    # A cover says more than floors do, and evidence that assumes nothing comes first.
    covers = sorted(
        (each for each in trusted if each[1].cover is not None), key=lambda each: each[1].reliance.smoothness
    )
    for title, evidence in covers:
        assert evidence.cover is not None
        assumes = SMOOTHNESS if evidence.reliance.smoothness else None
        on_front = bool(unbeaten(scores, evidence.cover).all())
        floors = scores[:, 0] if on_front else np.full(len(scores), -np.inf)
        if not len(evidence.cover):
            return Proof("complete", title, 0.0, None, assumes), floors
        if len(scores) and findings.whole_front:
            if missed := _missed(scores, evidence.cover):
                too_many = max(len(evidence.cover), len(findings.witnesses)) > findings.most_plans
                return Proof("within_gap", title, missed, RANGES, assumes, thinned=missed * too_many), floors
            return Proof("complete", title, 0.0, None, assumes), floors
        if len(scores) and on_front:
            return Proof("optimal", title, 0.0, None, assumes), floors
    floors = np.max([np.full(len(scores), -np.inf), *(each.floors_at(scores) for _, each in trusted)], axis=0)
    floors = np.minimum(floors, scores[:, 0])
    gap = float(relative_gaps(scores[:, 0], floors).max(initial=0.0))
    if len(scores) and gap < np.inf:
        assumes = SMOOTHNESS if any(each.reliance.smoothness for _, each in trusted) else None
        others = ", at the same level of the others" if len(question.objectives) > 1 else ""
        return Proof("within_gap", _titles(trusted), gap, question.objectives[0].name + others, assumes), floors
    stop = findings.stopped_by
    return Proof("unproven", _titles(findings.evidence), partial=stop is not None, stopped_by=stop), floors


def _beyond(scores: Floats, trusted: list[Evidence]) -> float:
    """Small gaps at the listed plans mean little if far better plans may lie beyond them all."""
    anywhere, least = np.full((1, scores.shape[1]), np.inf), scores[:, 0].min(keepdims=True, initial=np.inf)
    return min((float(relative_gaps(least, each.floors_at(anywhere))[0]) for each in trusted), default=np.inf)


def _missed(scores: Floats, cover: Floats) -> float:
    """The share of the listed plans' ranges by which a point of the cover may be better than all of them."""
    finite = np.where(np.isfinite(scores), scores, np.nan)
    ranges = np.nan_to_num(np.fmax.reduce(finite) - np.fmin.reduce(finite))
    units = np.where(ranges > 0, ranges, sizes_of(scores))
    return max(shortfall(scores / units, cover / units), 0.0)


def _titles(evidence: Sequence[tuple[str, Evidence]]) -> str:
    *others, last = dict.fromkeys(title for title, _ in evidence) or ["the search"]
    return f"{', '.join(others)} and {last}" if others else last


def _statement(proof: Proof) -> str:
    if proof.partial:
        return f"Partial: the {proof.stopped_by} ended the search. The plans are simulated, but better may exist."
    if proof.claim == "unproven":
        return f"Not proven: these are the best plans that {proof.method} found, and better may exist."
    claim = {
        "complete": "this is the complete front",
        "optimal": "every plan lies on the true front",
        "within_gap": f"no plan is better by more than {percent(proof.gap or 0)} of {proof.gap_of}",
    }[proof.claim]
    text = _sentence(proof, claim)
    return f"{text} The front was too large to list, and is thinned." if proof.thinned else text


def _sentence(proof: Proof, claim: str) -> str:
    if proof.assumes:
        return f"Shown by {proof.method}: {claim}, provided that {proof.assumes}."
    return f"Proven by {proof.method}: {claim}."


def percent(share: float) -> str:
    """Two digits, never rounded down."""
    shown = float(f"{share * 100:.2g}")
    shown = shown if shown >= share * 100 else float(f"{shown * 1.06:.2g}")
    return f"{max(shown, 1e-10 * (shown > 0)):.10f}".rstrip("0").rstrip(".") + " %"
