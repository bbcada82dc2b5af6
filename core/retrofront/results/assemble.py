"""Simulates the plans that a search found once more, and makes the result of them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from retrofront.arrays import Floats
from retrofront.evaluation.appraisal import Appraisal, Plans, describe
from retrofront.expressions.formulas import Formulas, tidy
from retrofront.expressions.question import Brief
from retrofront.pareto.dominance import lexical_order, nondominated
from retrofront.results.details import Shown, details_of
from retrofront.results.proof import Proof, relative_gap
from retrofront.results.provenance import describe_study, versions
from retrofront.results.record import Column, Plan, Record, Values
from retrofront.study.fingerprint import input_hash
from retrofront.study.model import WORST, Study


def assemble(
    formulas: Formulas,
    brief: Brief,
    found: Plans,
    proof: Proof,
    bounds: Floats | None,
    run: dict[str, Any],
    warnings: Sequence[str],
) -> Record:
    study, objectives = formulas.study, [aim.name for aim in brief.aims]
    asked = list(dict.fromkeys([*objectives, *(limit.objective for limit in study.limits)]))
    headline = [name for name, each in study.registry.objectives.items() if each.role and name not in asked]
    extra = formulas.available(headline)
    plans = {member: np.vstack([np.zeros_like(rows[:1]), rows]) for member, rows in found.items()}
    sheet = _Sheet(formulas, asked + extra, plans)
    ranks = np.column_stack([aim.ranked(sheet.values[aim.name][1:]) for aim in brief.aims])
    front = nondominated(ranks)
    order = front[lexical_order(ranks[front])] + 1
    described = describe(study, {member: rows[order] for member, rows in plans.items()})
    sign = brief.aims[0].sign
    listed = [
        Plan(
            row_of(sheet.values, asked, at),
            options,
            years if study.stages else {},
            row_of(sheet.values, extra, at),
            sheet.notes(at),
            *_bound(sign, ranks[at - 1, 0], -math.inf if bounds is None else bounds[at - 1]),
            buildings={member: row_of(each, list(each), at) for member, each in sheet.by_member.items()},
            roadmap=sheet.roadmap(at, options, years),
            scenarios=sheet.scenarios(at),
            details=sheet.charts(at),
        )
        for at, (options, years) in zip(order.tolist(), described, strict=True)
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
        conditions=[*map(str, brief.conditions), *(rule.name for rule in brief.rules)],
        objectives=[column_of(study, name) for name in objectives],
        figures=[column_of(study, name) for name in (asked + extra)[len(objectives) :]],
        baseline=row_of(sheet.values, asked + extra, 0),
        buildings=members,
        plans=listed,
        details=[each.about | {"baseline": sheet.detail(each, 0)} for each in sheet.details],
        scenarios=sheet.scenarios(0),
        proof=proof,
        run=run,
        warnings=[*study.warnings, *_unused_needs(study, asked), *warnings],
    )


class _Sheet:
    """Everything that is reported, for the baseline in row 0 and then each plan."""

    def __init__(self, formulas: Formulas, names: Sequence[str], plans: Plans) -> None:
        study = self._study = formulas.study
        self.details = list(details_of(formulas))
        wanted = {name: formulas.of(name) for name in names}
        wanted |= {f"/{each.about['name']}": each.formula for each in self.details}
        plain = list(dict.fromkeys(name.removeprefix(WORST) for name in names))
        wanted |= {f"{name}/{scenario}": formulas.of(name, scenario) for scenario in study.scenarios for name in plain}
        self._appraisal = appraisal = Appraisal.of(study, wanted, plans)
        self.values = {name: appraisal.values(name) for name in names}
        several = study.members if len(study.members) > 1 else ()
        self.by_member = {m.id: {name: appraisal.values(name, m.id) for name in names} for m in several}
        self._scenarios = {s: {name: appraisal.values(f"{name}/{s}") for name in plain} for s in study.scenarios}
        self._parts = {name: appraisal.parts(name) for name in wanted if "/" not in name[1:]}
        self._details = {
            each.about["name"]: tidy(self._parts[f"/{each.about['name']}"], 7).tolist() for each in self.details
        }

    def notes(self, row: int) -> dict[str, str]:
        missing = (name for name, values in self.values.items() if math.isnan(values[row]))
        return {name: self._appraisal.formulas[name].why_none(self._parts[name][row]) for name in missing}

    def scenarios(self, row: int) -> dict[str, Values]:
        return {scenario: row_of(values, list(values), row) for scenario, values in self._scenarios.items()}

    def detail(self, shown: Shown, row: int) -> list[float]:
        return list(self._details[shown.about["name"]][row])

    def charts(self, row: int) -> dict[str, list[float]]:
        return {each.about["name"]: self.detail(each, row) for each in self.details if each.about["kind"] != "stage"}

    def roadmap(
        self, row: int, options: Mapping[str, Mapping[str, str]], years: Mapping[str, Mapping[str, int]]
    ) -> list[dict[str, Any]]:
        names = [each.about["name"] for each in self.details if each.about["kind"] == "stage"]
        stages = []
        for number, year in enumerate(self._study.work_years if self._study.stages else ()):
            work = {
                m: {space: options[m][space] for space, when in own.items() if when == year} for m, own in years.items()
            }
            values = {name: float(tidy(self._parts[f"/{name}"][row])[number]) for name in names}
            stages.append({"year": year, "work": {m: own for m, own in work.items() if own}, "values": values})
        return stages


def row_of(values: Mapping[str, Floats], names: Sequence[str], row: int) -> Values:
    return {name: None if math.isnan(value := float(values[name][row])) else value for name in names}


def column_of(study: Study, name: str) -> Column:
    objective, worst = study.objective(name), name.startswith(WORST)
    label = objective.label or objective.name.replace("_", " ").capitalize()
    role = "" if worst else objective.role or ""
    return Column(name, study.unit(name), objective.sense, label + ", worst case" * worst, objective.meaning, role)


def _bound(sign: int, value: float, bound: float) -> tuple[float | None, float | None]:
    if not math.isfinite(value) or not math.isfinite(bound):
        return None, None
    bound = min(bound, value)
    return float(sign * bound + 0.0), relative_gap(value, bound)


def _unused_needs(study: Study, names: Sequence[str]) -> list[str]:
    return [
        f"No option has the key '{key}', which '{name}' needs, so it counts as 0. Add it to the options."
        for name in names
        for key in study.objective(name).needs
        if not any(option.get(key) for option in study.options)
    ]
