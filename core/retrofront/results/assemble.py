"""Puts a result together: the front, the named plans, the owner's packages, and what they rest on."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.appraisal import Appraisal, examine
from retrofront.evaluation.choosing import package_plans
from retrofront.evaluation.decisions import baseline_of
from retrofront.evidence import relative_gaps
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.pareto.dominance import lexical_order, nondominated, normalised, spread
from retrofront.proof import Proof
from retrofront.results.columns import asked_names, headline_names, row_of, shown_columns
from retrofront.results.highlights import beating, by_role
from retrofront.results.provenance import describe_study, versions
from retrofront.results.record import Column, Named, OwnPlan, Plan, Record, Values
from retrofront.results.sheet import Sheet
from retrofront.results.trust import Trust, trust_in
from retrofront.study.fingerprint import input_hash
from retrofront.study.goals import objective_names
from retrofront.study.model import Study

MOST_MEASURES = 100_000  # lines in all plans of the front together


@frozen(eq=False)
class Pick:
    """A plan to name, as a row of choices. See `Named`."""

    title: str
    objective: str
    plan: Ints
    proof: Proof | None


@frozen(eq=False)
class Found:
    """The verified front with its floors and proof, the plans to name, and what the run has to say."""

    plans: Ints
    floors: Floats
    proof: Proof
    named: Sequence[Pick]
    facts: dict[str, Any]
    warnings: Sequence[str]


def assemble(formulas: Formulas, question: Question, found: Found, front_only: bool) -> Record:
    study, chosen = formulas.study, [each.name for each in question.objectives]
    asked, columns, packages = asked_names(study, chosen), shown_columns(formulas, chosen), package_plans(study)
    beside = np.vstack([packages, *(pick.plan for pick in found.named)])
    rows = np.vstack([baseline_of(study), found.plans, beside])
    sheet = Sheet(formulas, columns, rows, front_only)
    scores = np.column_stack([each.score(sheet.values[each.name]) for each in question.objectives])
    front = 1 + nondominated(scores[1 : 1 + len(found.plans)])
    front = front[lexical_order(scores[front])].tolist()

    # A plan beside the front may be on it too. It is then made just once, from its row in the front.
    row_of_plan = {rows[row].tobytes(): row for row in (*range(1 + len(found.plans), len(rows)), *front)}
    featured = {row_of_plan[each.tobytes()] for each in beside}
    needed = sorted({*front, *featured})
    measures = {} if front_only else sheet.measures(sorted({*featured, *_with_measures(rows, scores, front)}))
    trust = Trust() if front_only else trust_in(formulas, beside)
    plans = {}  # by row
    for row, breaks in zip(needed, _breaks_in_scenarios(formulas, question, rows[needed]), strict=True):
        saving = trust.savings.get(rows[row].tobytes(), {})
        plans[row] = evolve(sheet.plan(row, asked), breaks=breaks, measures=measures.get(row, []), saving=saving)
    for row in front:
        plans[row] = evolve(plans[row], **_bound(question.objectives[0].sign, scores[row, 0], found.floors[row - 1]))
    listed = [plans[row] for row in front]

    def named(pick: Pick) -> Named:
        row = row_of_plan[pick.plan.tobytes()]
        return Named(pick.title, pick.objective, plans[row], front.index(row) if row in front else None, pick.proof)

    own_plans = [plans[row_of_plan[each.tobytes()]] for each in packages]
    used = {option for plan in plans.values() for own in plan.choices.values() for option in own.values()}
    return Record(
        study=describe_study(study, used),
        input_hash=input_hash(study),
        versions=versions(study),
        conditions=[*map(str, question.limits), *(rule.name for rule in question.rules)],
        objectives=columns[: len(chosen)],
        figures=columns[len(chosen) :],
        baseline=row_of(sheet.values, list(sheet.values), 0),
        buildings=_buildings(study, sheet),
        plans=listed,
        details=[each.about | {"baseline": sheet.detail(each, 0)} for each in sheet.details],
        scenarios=sheet.scenarios(0),
        proof=found.proof,
        run=found.facts,
        warnings=[
            *study.warnings,
            *_unused_needs(study, asked),
            *formulas.omissions(headline_names(study, asked)),
            *_about_breaks([each.breaks for each in listed]),
            *found.warnings,
            *trust.warnings,
        ],
        ledger=sheet.ledgers[0],
        discount=formulas.view().discount.tolist(),
        named=list(map(named, found.named)),
        packages=_packages(formulas, question, packages, own_plans, listed, columns),
        states=sheet.states.columns,
        today=sheet.today,
        limits=_levels(study, question, columns) + sheet.states.limits,
        trust=trust.facts,
    )


def values_of(formulas: Formulas, plans: Ints) -> list[Values]:
    """For each plan, every objective that the study has the data for."""
    study = formulas.study
    names = formulas.available(objective_names(study.registry, bool(study.scenarios)))
    appraisal = Appraisal(formulas.inventory, {name: formulas.of(name) for name in names}, plans)
    values = {name: appraisal.values(name) for name in names}
    return [row_of(values, names, row) for row in range(len(plans))]


def _with_measures(rows: Ints, scores: Floats, front: list[int]) -> list[int]:
    """All rows of the front or, if their measures are too many to store, some that lie far apart."""
    most = max(1, int(MOST_MEASURES * len(front) / max(int(np.count_nonzero(rows[front])), 1)))
    return front if len(front) <= most else [front[at] for at in spread(normalised(scores[front]), most)]


def _buildings(study: Study, sheet: Sheet) -> dict[str, dict[str, Any]]:
    return {
        member.id: {
            "floor_area": member.get("floor_area"),
            "baseline": row_of(sheet.by_member.get(member.id, sheet.values), list(sheet.values), 0),
        }
        for member in study.members
    }


def _packages(
    formulas: Formulas, question: Question, rows: Ints, plans: list[Plan], front: list[Plan], columns: list[Column]
) -> dict[str, OwnPlan]:
    breaks = examine(formulas.inventory, question, rows)[1] if len(rows) else []
    objectives, outlay = columns[: len(question.objectives)], by_role(columns, "outlay")
    return {
        name: OwnPlan(package.label, plan, broken, beating(front, plan, objectives, outlay))
        for (name, package), plan, broken in zip(formulas.study.packages.items(), plans, breaks, strict=True)
    }


def _levels(study: Study, question: Question, columns: list[Column]) -> list[dict[str, Any]]:
    """The limits that hold for the very figure that a plan shows, and so can be drawn."""
    labels = {column.name: column.label for column in columns}
    whole = (each for each in question.limits if each.building is None or len(study.members) == 1)
    return [
        {
            "of": each.name,
            "is_state": False,
            "level": each.level,
            "label": labels[each.name] + str(each).removeprefix(each.name),
        }
        for each in whole
        if each.name in labels
    ]


def _bound(sign: int, value: float, bound: float) -> dict[str, Any]:
    if not math.isfinite(value) or not math.isfinite(bound):
        return {}
    bound = min(bound, value)
    return {"bound": float(sign * bound + 0.0), "gap": float(relative_gaps(np.array([value]), np.array([bound]))[0])}


def _breaks_in_scenarios(formulas: Formulas, question: Question, plans: Ints) -> list[dict[str, list[str]]]:
    """For each plan: by scenario, the limits and budgets that it breaks there."""
    breaks: list[dict[str, list[str]]] = [{} for _ in plans]
    for name in formulas.study.scenarios if question.limits and len(plans) else ():
        inventory = formulas.inventory.in_scenario(name)
        found = examine(inventory, Question.of_scenario(Formulas(inventory)), plans)[1]
        for own, broken in zip(breaks, found, strict=True):
            own.update({name: broken} if broken else {})
    return breaks


def _about_breaks(breaks: list[dict[str, list[str]]]) -> list[str]:
    warnings = []
    for name in dict.fromkeys(name for own in breaks for name in own):
        numbers = [number for number, own in enumerate(breaks, 1) if name in own]
        example = f"Plan {numbers[0]} breaks {breaks[numbers[0] - 1][name][0]}."
        warnings.append(f"In the scenario '{name}', {len(numbers)} of the plans break a limit or budget. {example}")
    return warnings


def _unused_needs(study: Study, names: Sequence[str]) -> list[str]:
    return [
        f"No option has the key '{key}', which '{name}' needs, so it counts as 0. Add it to the options."
        for name in names
        for key in study.objective(name).needs
        if not any(option.get(key) for option in study.options)
    ]
