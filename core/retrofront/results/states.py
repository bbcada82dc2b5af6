"""The plugins' figures for the buildings as they stand in one year: today, around each stage, and when finished."""

import contextlib
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from retrofront.arrays import Ints
from retrofront.errors import DataError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import without_work_from
from retrofront.expressions.formulas import Formula
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.calling import blame
from retrofront.plugins.details import Detail
from retrofront.results.columns import row_of
from retrofront.results.record import State, Values


class States:
    """`wanted` holds a formula for each state and date. A date is a year whose work is done."""

    def __init__(self, formulas: Formulas, is_wanted: bool) -> None:
        self._formulas, study = formulas, formulas.study
        self.columns: list[State] = []
        self.limits: list[dict[str, Any]] = []
        self.wanted: dict[Hashable, Formula] = {}
        for plugin, detail in study.registry.hooks.gather("retrofront_details", Detail):
            if is_wanted and detail.kind == "state" and all(each.name != detail.name for each in self.columns):
                with contextlib.suppress(DataError):
                    self._add(plugin, detail)

    def at(self, appraisal: Appraisal, date: int, plans: int) -> list[Values]:
        """For each plan of an appraisal that has `wanted`."""
        values = {each.name: appraisal.values((each, date)) for each in self.columns}
        return [row_of(values, list(values), row) for row in range(plans)]

    def before_each_stage(self, plans: Ints) -> Iterator[list[Values]]:
        """By stage and plan: without its work and that of later ones, but at its own date.

        So a cleaner grid or a higher price never counts as an effect of the work.
        """
        study, count = self._formulas.study, len(plans)
        earlier = np.vstack([without_work_from(study, plans, year) for year in study.work_years])
        appraisal = Appraisal(self._formulas.inventory, self.wanted, earlier)
        for stage, year in enumerate(study.work_years):
            yield self.at(appraisal, year, len(earlier))[stage * count : (stage + 1) * count]

    def _add(self, plugin: str, detail: Detail) -> None:
        formulas, study, doing = self._formulas, self._formulas.study, f"the detail '{detail.name}'"
        dates = {0, *study.work_years}
        traced = {date: formulas.trace(detail.value, plugin, doing, formulas.view(after=date)) for date in dates}
        with blame(plugin, doing):
            grades = tuple(map(str, detail.grades(study)))
            levels = {str(label): float(level) for label, level in detail.limits(study).items()}
        self.columns.append(column := State(detail.name, study.spelt(detail.unit), "min", detail.label, grades=grades))
        self.limits += [
            {"of": detail.name, "is_state": True, "level": level, "label": label} for label, level in levels.items()
        ]
        self.wanted |= {(column, date): formula for date, formula in traced.items()}
