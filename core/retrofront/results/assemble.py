"""Simulates the plans that a search found once more, and makes the result of them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from retrofront.arrays import Floats
from retrofront.front.dominance import lexical_order, nondominated
from retrofront.plans.appraisal import Appraisal, Plans, describe
from retrofront.plans.brief import aim_of
from retrofront.plans.formulas import Formulas
from retrofront.results.proof import Proof
from retrofront.results.result import Column, Plan, Result, Values


def assemble(
    formulas: Formulas,
    objectives: Sequence[str],
    found: Plans,
    proof: Proof,
    bounds: Floats | None,
    run: dict[str, Any],
    warnings: Sequence[str],
) -> Result:
    study = formulas.study
    asked = list(dict.fromkeys([*objectives, *(limit.objective for limit in study.limits)]))
    headline = [name for name, each in study.registry.objectives.items() if each.headline and name not in asked]
    extra = formulas.available(headline)
    with_baseline = {member: np.vstack([np.zeros_like(rows[:1]), rows]) for member, rows in found.items()}
    appraisal = Appraisal.of(study, {name: formulas.of(name) for name in asked + extra}, with_baseline)
    values = {name: appraisal.values(name) for name in asked + extra}
    ranks = np.column_stack([aim_of(formulas, name).ranked(values[name][1:]) for name in objectives])
    front = nondominated(ranks)
    order = front[lexical_order(ranks[front])] + 1
    notes = _notes(appraisal, values)
    described = describe(study, {member: rows[order] for member, rows in with_baseline.items()})
    own = {
        member.id: {name: appraisal.values(name, member.id) for name in values}
        for member in study.members
        if len(study.members) > 1
    }
    sign = aim_of(formulas, objectives[0]).sign
    plans = [
        Plan(
            row_of(values, asked, at),
            options,
            row_of(values, extra, at),
            notes.get(at, {}),
            *_bound(sign, ranks[at - 1, 0], -math.inf if bounds is None else bounds[at - 1]),
            buildings={member: row_of(each, list(each), at) for member, each in own.items()},
        )
        for at, (options, _) in zip(order.tolist(), described, strict=True)
    ]
    return Result(
        study={"name": study.name, "file": study.path.name, "currency": study.currency},
        objectives=[column_of(formulas, name) for name in objectives],
        figures=[column_of(formulas, name) for name in (asked + extra)[len(objectives) :]],
        baseline=row_of(values, asked + extra, 0),
        buildings={
            m.id: {"floor_area": m.get("floor_area"), "baseline": row_of(own.get(m.id, values), list(values), 0)}
            for m in study.members
        },
        plans=plans,
        proof=proof,
        run=run,
        warnings=[*study.warnings, *_unused_needs(formulas, asked), *warnings],
    )


def _bound(sign: int, value: float, bound: float) -> tuple[float | None, float | None]:
    if not math.isfinite(value) or not math.isfinite(bound):
        return None, None
    bound = min(bound, value)
    return float(sign * bound + 0.0), float((value - bound) / (max(abs(value), abs(bound)) or 1.0))


def row_of(values: Mapping[str, Floats], names: Sequence[str], row: int) -> Values:
    return {name: None if math.isnan(value := float(values[name][row])) else value for name in names}


def column_of(formulas: Formulas, name: str) -> Column:
    objective = formulas.objective(name)
    label = objective.label or name.replace("_", " ").capitalize()
    return Column(name, formulas.study.unit(name), objective.sense, label, objective.meaning)


def _notes(appraisal: Appraisal, values: Mapping[str, Floats]) -> dict[int, dict[str, str]]:
    notes: dict[int, dict[str, str]] = {}
    for name, column in values.items():
        parts = appraisal.parts(name)
        for row in np.flatnonzero(np.isnan(column)).tolist():
            notes.setdefault(row, {})[name] = appraisal.formulas[name].why_none(parts[row])
    return notes


def _unused_needs(formulas: Formulas, names: Sequence[str]) -> list[str]:
    return [
        f"No option has the key '{key}', which '{name}' needs, so it counts as 0. Add it to the options."
        for name in names
        for key in formulas.objective(name).needs
        if not any(option.get(key) for option in formulas.study.options)
    ]
