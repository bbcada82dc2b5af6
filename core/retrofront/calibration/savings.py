"""The range of a plan's saving, over the fits that meet the bills."""

import gc
import itertools
from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats
from retrofront.calibration.fitting import Fit, slopes_at
from retrofront.calibration.meters import alone
from retrofront.calibration.unknowns import WIDEST_SHIFT
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import decisions_of
from retrofront.expressions.formulas import Formula
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.records import KEEP, Building
from retrofront.study.model import Study

Work = Mapping[str, str]  # by space: an option's id
CONFIDENCE = 0.9
_DEVIATIONS = 1.645  # that hold this share of a normal distribution
_FURTHEST = WIDEST_SHIFT + 1  # a fit at the edge of what is plausible still has a range
_ROLES = ("energy", "running_cost")


@frozen
class Saving:
    """What the work `choices` saves of an objective: at the best fit, and from `low` to `high` over the others."""

    name: str
    choices: Work
    objective: str
    unit: str
    best: float
    low: float
    high: float


class Savings:
    """Of the objectives for energy and, where the study has the prices, for its cost. Or of the `last_only`."""

    def __init__(self, study: Study, building: Building, last_only: bool = False) -> None:
        self._study = study
        formulas = Formulas(Inventory(alone(study, building)))
        names = [name for role in _ROLES for name, each in study.registry.objectives.items() if each.role == role]
        names = formulas.available(names)[-1 if last_only else 0 :]
        self._formulas: dict[Hashable, Formula] = {name: formulas.of(name) for name in names}

    def of(self, building: Building, plans: Sequence[Work]) -> Floats:
        """As [objective, plan], in this version of the building."""
        gc.collect(0)  # the last version's hourly arrays are in reference cycles, and would pile up
        study = alone(self._study, building)
        decisions = decisions_of(study, study.buildings[0])
        rows = [[each.choice(plan.get(each.space.id, KEEP), 0) for each in decisions] for plan in [{}, *plans]]
        appraisal = Appraisal(Inventory(study, ask=False), self._formulas, np.array(rows, np.int64))
        values = np.array([appraisal.values(name) for name in self._formulas]).reshape(-1, len(rows))
        return np.asarray(values[:, :1] - values[:, 1:], float)

    def deepest_work(self, building: Building) -> dict[str, Work]:
        """By type of space, and for all together: the options that each save the most energy by themselves."""
        singles: list[Work] = [{space.id: option.id} for space in building.spaces for option in space.options]
        energy, *_ = self.of(building, singles)
        best: dict[str, str] = {}
        for at in (at for at in np.argsort(-energy) if energy[at] > 1e-6):
            best = {**singles[at], **best}  # a space keeps the first that it gets
        by_type: dict[str, dict[str, str]] = {}
        for space in (space for space in building.spaces if space.id in best):
            by_type.setdefault(space.type, {})[space.id] = best[space.id]
        together = {space: option for work in by_type.values() for space, option in work.items()}
        return {**by_type, **({"all of these": together} if len(by_type) > 1 else {})}

    def ranges(self, version: Callable[[Floats], Building], fit: Fit, plans: Mapping[str, Work]) -> list[Saving]:
        """`version` is the building at some shifts.

        A saving's slopes show which of the fits lead to the ends of its range, and those are then simulated.
        """

        def saved(shifts: Floats) -> Floats:
            return self.of(version(np.clip(shifts, -_FURTHEST, _FURTHEST)), list(plans.values())).ravel()

        best, found = saved(fit.shifts), []
        wanted = itertools.product(map(str, self._formulas), plans.items())
        for at, (slope, (objective, (name, work))) in enumerate(
            zip(slopes_at(saved, fit.shifts, best), wanted, strict=True)
        ):
            deviation = float(np.sqrt(max(slope @ fit.covariance @ slope, 0.0)))
            towards = _DEVIATIONS * fit.covariance @ slope / (deviation or 1.0)
            values = [float(best[at]), *(float(saved(fit.shifts + side * towards)[at]) for side in (-1, 1))]
            found.append(
                Saving(name, work, objective, self._study.unit(objective), values[0], min(values), max(values))
            )
        return found
