"""Everything that a result says of each of some plans."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from retrofront.arrays import Ints
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import Choices, Years, describe
from retrofront.expressions.formulas import Formula, tidy
from retrofront.expressions.tracing import Formulas
from retrofront.results.columns import row_of
from retrofront.results.details import Shown, details_of
from retrofront.results.effects import savings_of_measures
from retrofront.results.estimate import Estimates
from retrofront.results.highlights import by_role
from retrofront.results.ledger import ledger_formulas, ledgers
from retrofront.results.record import Column, Plan, Values, Work
from retrofront.results.states import States
from retrofront.study.model import WORST

_SAVED = ("energy", "running_cost")  # the roles of what a measure is said to save


class Sheet:
    """The baseline must be row 0 of `plans`. With `front_only`, states and measures are left out."""

    def __init__(self, formulas: Formulas, columns: Sequence[Column], plans: Ints, front_only: bool) -> None:
        study, names = formulas.study, [column.name for column in columns]
        self._formulas, self._study, self._columns, self._plans = formulas, study, columns, plans
        self.details, self.states = list(details_of(formulas)), States(formulas, not front_only)
        self._estimates = Estimates(formulas, not front_only)
        several, lines = study.members if len(study.members) > 1 else (), ledger_formulas(formulas)
        own = {m.id: {name: formulas.of_member(name, m.id) for name in names} for m in several}
        plain = list(dict.fromkeys(name.removeprefix(WORST) for name in names))

        # One appraisal serves all, since its tables take longer than its plans.
        wanted: dict[Hashable, Formula] = {name: formulas.of(name) for name in names}
        wanted |= {each: each.formula for each in self.details} | self.states.wanted | self._estimates.wanted
        wanted |= {(name, scenario): formulas.of(name, scenario) for scenario in study.scenarios for name in plain}
        wanted |= {formula: formula for formula in lines.values()}
        wanted |= {formula: formula for each in own.values() for formula in each.values() if formula}
        appraisal = Appraisal(formulas.inventory, wanted, plans)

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
        self._described, self._amounts = describe(study, plans), self._estimates.amounts(appraisal, len(plans))
        self._renewal_costs = self._estimates.renewal_costs(appraisal, len(plans))
        self._after = {date: self.states.at(appraisal, date, len(plans)) for date in {0, *study.work_years}}
        self._before = list(self.states.before_each_stage(plans)) if study.stages and self.states.columns else []

    @property
    def today(self) -> Values:
        return self._after[0][0]

    def plan(self, row: int, asked: Sequence[str]) -> Plan:
        """Its `values` are those of the objectives that are `asked`."""
        options, years = self._described[row]
        return Plan(
            row_of(self.values, asked, row),
            options,
            years if self._study.stages else {},
            row_of(self.values, [name for name in self.values if name not in asked], row),
            self._notes(row),
            buildings={member: row_of(each, list(each), row) for member, each in self.by_member.items()},
            roadmap=self._roadmap(row, options, years),
            scenarios=self.scenarios(row),
            details={each.about["name"]: self.detail(each, row) for each in self.details if not _is_of_stages(each)},
            ledger=self.ledgers[row],
            renewals=self._estimates.renewals(options, years, self._renewal_costs[row]),
            finished=self._after[self._study.work_years[-1]][row],
        )

    def measures(self, rows: Sequence[int]) -> dict[int, list[Work]]:
        """By row."""
        names = [column.name for role in _SAVED if (column := by_role(self._columns, role))]
        saved = savings_of_measures(self._formulas, names, self._plans[list(rows)]).round(3)
        places = (((member.id, space.id)) for member in self._study.members for space in member.spaces)
        numbers, outlay = {place: at for at, place in enumerate(places)}, by_role(self._columns, "outlay")
        measures = {}
        for row, own in zip(rows, saved, strict=True):
            spent = row_of(self.values, [outlay.name], row)[outlay.name] if outlay else None
            measures[row] = self._estimates.lines(*self._described[row], self._amounts[row], spent)
            by_name = dict(zip(names, own.T + 0.0, strict=True))
            for line in (line for line in measures[row] if line["kind"] == "measure"):
                line["saves"] = row_of(by_name, names, numbers[line["building"], line["space"]])
        return measures

    def scenarios(self, row: int) -> dict[str, Values]:
        return {scenario: row_of(values, list(values), row) for scenario, values in self._scenarios.items()}

    def detail(self, shown: Shown, row: int) -> list[float]:
        return list(self._details[shown][row])

    def _notes(self, row: int) -> dict[str, str]:
        missing = (name for name, values in self.values.items() if math.isnan(values[row]))
        return {name: self._formulas.of(name).why_none(self._sums[name][row]) for name in missing}

    def _roadmap(self, row: int, options: Choices, years: Years) -> list[dict[str, Any]]:
        figures = {each.about["name"]: tidy(self._sums[each][row]) for each in self.details if _is_of_stages(each)}
        stages = []
        for number, year in enumerate(self._study.work_years if self._study.stages else ()):
            work = {
                m: {space: options[m][space] for space, when in own.items() if when == year} for m, own in years.items()
            }
            values = {name: float(own[number]) for name, own in figures.items()}
            stage: dict[str, Any] = {"year": year, "work": {m: own for m, own in work.items() if own}, "values": values}
            if stage["work"] and self._before:
                stage |= {"before": self._before[number][row], "after": self._after[year][row]}
            stages.append(stage)
        return stages


def _is_of_stages(shown: Shown) -> bool:
    return bool(shown.about["kind"] == "stage")
