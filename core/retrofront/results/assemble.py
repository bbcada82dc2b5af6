"""Works out everything that a result says about the verified plans."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.appraisal import Appraisal, examine
from retrofront.evaluation.decisions import baseline_of, describe
from retrofront.evidence import relative_gaps
from retrofront.expressions.formulas import Formula, tidy
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.pareto.dominance import lexical_order, nondominated
from retrofront.proof import Proof
from retrofront.results.details import Shown, details_of
from retrofront.results.ledger import ledger_formulas, ledgers
from retrofront.results.provenance import describe_study, versions
from retrofront.results.record import Column, Plan, Record, Values
from retrofront.study.fingerprint import input_hash
from retrofront.study.goals import objective_names
from retrofront.study.model import WORST, Study


def assemble(
    formulas: Formulas,
    question: Question,
    found: Ints,
    floors: Floats,
    proof: Proof,
    run: dict[str, Any],
    warnings: Sequence[str],
) -> Record:
    study, objectives = formulas.study, [each.name for each in question.objectives]
    asked = list(dict.fromkeys([*objectives, *(limit.objective for limit in study.limits)]))
    shown = (each for each in study.registry.objectives.values() if each.role and each.name not in asked)
    headline = [each.name for each in shown if not each.shown_with or study.get(each.shown_with)]
    extra = formulas.available(headline)
    plans = np.vstack([baseline_of(study), found])
    sheet = _Sheet(formulas, asked + extra, plans)
    scores = np.column_stack([each.score(sheet.values[each.name][1:]) for each in question.objectives])
    front = nondominated(scores)
    order = front[lexical_order(scores[front])] + 1
    described = describe(study, plans[order])
    breaks = _breaks_in_scenarios(formulas, question, plans[order])
    sign = question.objectives[0].sign
    listed = [
        Plan(
            row_of(sheet.values, asked, at),
            options,
            years if study.stages else {},
            row_of(sheet.values, extra, at),
            sheet.notes(at),
            *_bound(sign, scores[at - 1, 0], floors[at - 1]),
            buildings={member: row_of(each, list(each), at) for member, each in sheet.by_member.items()},
            roadmap=sheet.roadmap(at, options, years),
            scenarios=sheet.scenarios(at),
            details=sheet.charts(at),
            breaks=broken,
            ledger=sheet.ledgers[at],
        )
        for at, (options, years), broken in zip(order.tolist(), described, breaks, strict=True)
    ]
    members = {
        member.id: {
            "floor_area": member.get("floor_area"),
            "baseline": row_of(sheet.by_member.get(member.id, sheet.values), asked + extra, 0),
        }
        for member in study.members
    }
    return Record(
        study=describe_study(study),
        input_hash=input_hash(study),
        versions=versions(study),
        conditions=[*map(str, question.limits), *(rule.name for rule in question.rules)],
        objectives=[column_of(study, name) for name in objectives],
        figures=[column_of(study, name) for name in (asked + extra)[len(objectives) :]],
        baseline=row_of(sheet.values, asked + extra, 0),
        buildings=members,
        plans=listed,
        details=[each.about | {"baseline": sheet.detail(each, 0)} for each in sheet.details],
        scenarios=sheet.scenarios(0),
        proof=proof,
        run=run,
        warnings=[
            *study.warnings,
            *_unused_needs(study, asked),
            *formulas.omissions(headline),
            *_about_breaks(breaks),
            *warnings,
        ],
        ledger=sheet.ledgers[0],
        discount=formulas.view().discount.tolist(),
    )


class _Sheet:
    """Everything that is reported, for the baseline in row 0 and then each plan."""

    def __init__(self, formulas: Formulas, names: Sequence[str], plans: Ints) -> None:
        study = self._study = formulas.study
        self.details = list(details_of(formulas))
        wanted: dict[Hashable, Formula] = {name: formulas.of(name) for name in names}
        wanted |= {each: each.formula for each in self.details}
        plain = list(dict.fromkeys(name.removeprefix(WORST) for name in names))
        wanted |= {(name, scenario): formulas.of(name, scenario) for scenario in study.scenarios for name in plain}
        several, lines = study.members if len(study.members) > 1 else (), ledger_formulas(formulas)
        wanted |= {formula: formula for formula in lines.values()}
        own = {m.id: {name: formulas.of_member(name, m.id) for name in names} for m in several}
        wanted |= {formula: formula for each in own.values() for formula in each.values() if formula}
        self._formulas, appraisal = formulas, Appraisal(formulas.inventory, wanted, plans)
        self.values = {name: appraisal.values(name) for name in names}
        self.ledgers = list(ledgers(appraisal, lines, len(plans)))
        none = np.full(len(plans), np.nan)
        self.by_member = {
            member: {name: appraisal.values(formula, member) if formula else none for name, formula in each.items()}
            for member, each in own.items()
        }
        self._scenarios = {s: {name: appraisal.values((name, s)) for name in plain} for s in study.scenarios}
        self._sums = {key: appraisal.sums(key) for key in (*names, *self.details)}
        self._details = {each: tidy(self._sums[each], 7).tolist() for each in self.details}

    def notes(self, row: int) -> dict[str, str]:
        missing = (name for name, values in self.values.items() if math.isnan(values[row]))
        return {name: self._formulas.of(name).why_none(self._sums[name][row]) for name in missing}

    def scenarios(self, row: int) -> dict[str, Values]:
        return {scenario: row_of(values, list(values), row) for scenario, values in self._scenarios.items()}

    def detail(self, shown: Shown, row: int) -> list[float]:
        return list(self._details[shown][row])

    def charts(self, row: int) -> dict[str, list[float]]:
        return {each.about["name"]: self.detail(each, row) for each in self.details if each.about["kind"] != "stage"}

    def roadmap(
        self, row: int, options: Mapping[str, Mapping[str, str]], years: Mapping[str, Mapping[str, int]]
    ) -> list[dict[str, Any]]:
        figures = {
            each.about["name"]: tidy(self._sums[each][row]) for each in self.details if each.about["kind"] == "stage"
        }
        stages = []
        for number, year in enumerate(self._study.work_years if self._study.stages else ()):
            work = {
                m: {space: options[m][space] for space, when in own.items() if when == year} for m, own in years.items()
            }
            values = {name: float(own[number]) for name, own in figures.items()}
            stages.append({"year": year, "work": {m: own for m, own in work.items() if own}, "values": values})
        return stages


def values_of(formulas: Formulas, plans: Ints) -> list[Values]:
    """For each plan, every objective that the study has the data for."""
    study = formulas.study
    names = formulas.available(objective_names(study.registry, bool(study.scenarios)))
    appraisal = Appraisal(formulas.inventory, {name: formulas.of(name) for name in names}, plans)
    values = {name: appraisal.values(name) for name in names}
    return [row_of(values, names, row) for row in range(len(plans))]


def row_of(values: Mapping[str, Floats], names: Sequence[str], row: int) -> Values:
    return {name: None if math.isnan(value := float(values[name][row])) else value for name in names}


def column_of(study: Study, name: str) -> Column:
    objective, worst = study.objective(name), name.startswith(WORST)
    label = objective.label or objective.name.replace("_", " ").capitalize()
    role = "" if worst else objective.role or ""
    label += ", worst case" * worst
    return Column(name, study.unit(name), objective.sense, label, objective.meaning, role, study.grades(name))


def _bound(sign: int, value: float, bound: float) -> tuple[float | None, float | None]:
    if not math.isfinite(value) or not math.isfinite(bound):
        return None, None
    bound = min(bound, value)
    return float(sign * bound + 0.0), float(relative_gaps(np.array([value]), np.array([bound]))[0])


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
