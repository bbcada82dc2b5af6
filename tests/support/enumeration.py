"""Fronts by brute force: every plan is evaluated, and compared with the others by plain loops."""

import numpy as np

from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import decisions_of
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.tracing import Formulas


class Everything:
    """Every plan of a study. No search code takes part."""

    def __init__(self, study):
        self.study = study
        self.decisions = [d for member in study.members for d in decisions_of(study, member)]
        axes = [np.arange(int(d.space["must_replace"]), d.size) for d in self.decisions]
        self.rows = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
        self._formulas, self._appraisals = Formulas(Inventory(study)), {}

    def values(self, name, member=None):
        if (formula := self._formulas.of(name, member=member)) not in self._appraisals:
            self._appraisals[formula] = Appraisal(self._formulas.inventory, {name: formula}, self.rows)
        return self._appraisals[formula].values(name, member)

    def options(self, member, space):
        """The id of the option in that space, for each plan."""
        return self._meanings(member, space, lambda option, year: option)

    def years(self, member, space):
        return self._meanings(member, space, lambda option, year: -1 if year is None else year)

    def number_of(self, plan):
        choices = [
            d.choice(plan.choices[d.member.id][d.space.id], plan.years.get(d.member.id, {}).get(d.space.id, 0))
            for d in self.decisions
        ]
        return int(np.flatnonzero((self.rows == choices).all(axis=1))[0])

    def _meanings(self, member, space, pick):
        at = next(i for i, d in enumerate(self.decisions) if (d.member.id, d.space.id) == (member, space))
        decision = self.decisions[at]
        return np.array([pick(*decision.meaning(choice)) for choice in range(decision.size)])[self.rows[:, at]]

    def ranks(self, names):
        return ranks(self.study, names, np.column_stack([self.values(name) for name in names]))

    def front(self, names, feasible=slice(None)):
        return brute_front(self.ranks(names)[feasible])


def ranks(study, names, values):
    signs = [1 if study.objective(name).sense == "min" else -1 for name in names]
    return np.nan_to_num(np.array(values, float).reshape(-1, len(names)) * signs, nan=1e300)


def found(study, result):
    names = [column.name for column in result.objectives]
    return ranks(study, names, [[plan.values[name] for name in names] for plan in result.plans])


def brute_front(points):
    rest, front = points[np.lexsort(points.T[::-1])], []
    while len(rest):
        front.append(rest[0])
        rest = rest[~(rest >= rest[0]).all(axis=1)]
    return np.array(front).reshape(-1, points.shape[1])


def assert_on_front(points, front, tolerance=1e-9):
    for point in points:
        assert np.isclose(front, point, rtol=tolerance, atol=1e-6).all(axis=1).any(), f"{point} is not on the front"


def assert_same_front(points, front, tolerance=1e-9):
    assert len(points) == len(front)
    assert_on_front(points, front, tolerance)
    assert_on_front(front, points, tolerance)
