"""What a shared plant adds by itself, beyond what its buildings account for."""

from collections.abc import Sequence

import numpy as np

from retrofront.arrays import Floats
from retrofront.evaluation.appraisal import Plans
from retrofront.evaluation.sums import Additive, Figures
from retrofront.evaluation.tabulator import Problem
from retrofront.expressions.algebra import Linear
from retrofront.plugins.records import Building
from retrofront.study.model import Study


class PlantShare:
    """The plant's own parts: a `fixed` amount for each case, and an `excess` that depends on all its buildings."""

    def __init__(self, study: Study, plant: Building, parts: Sequence[Linear]) -> None:
        self._plant = plant
        self._problem = Problem(study, [plant], lambda member, space: space.options if member is plant else ())
        figures = self._problem.figures(parts, [plant], constants=False)
        self._fixed = Figures(figures.plain, {term: weight for term, weight in figures.weights.items() if term.any})
        self._excess = Figures(Additive.zero(len(parts)), {t: w for t, w in figures.weights.items() if not t.any})
        if self._excess.weights:
            self._problem = Problem(study, [plant])  # the plant's spaces keep their places, and their choices

    @property
    def separates(self) -> bool:
        return not self._excess.weights

    def only_harms(self, keys: Floats) -> bool:
        """Whether leaving the excess out can only make these keys lower, as a bound needs."""
        weights = self._excess.mixed(keys.T).weights.values()
        return all((weight.extremes(self._problem.domains)[0] >= -1e-9).all() for weight in weights)

    def fixed(self, case: tuple[int, ...]) -> Floats:
        plan = self._problem.baseline
        plan[0, self._problem.spaces_of[self._plant.id]] = case
        return self._fixed(plan, self._problem.terms(plan, [self._fixed]))

    def excess(self, plans: Plans) -> Floats:
        joined = np.hstack([plans[member] for member in self._problem.spaces_of])
        return self._excess(joined, self._problem.terms(joined, [self._excess]))
