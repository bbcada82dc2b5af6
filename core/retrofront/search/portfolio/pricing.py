"""For a unit whose whole front is out of reach: its best plan under given weights, and a bound on that.

Each response is replaced by its tangent at the best plan, which makes the spaces independent. The bound is the
least that the tangent model reaches, less the most by which that model was seen to lie above the simulation.
"""

import numpy as np
from attrs import evolve

from retrofront.arrays import Floats, Ints, distinct_rows
from retrofront.evaluation.problem import Task
from retrofront.evaluation.sums import Additive, Figures, Term
from retrofront.milp import samples
from retrofront.milp.slopes import MARGIN
from retrofront.search.pruning import cases_of

_DESCENTS = 6
_STEP = 1e-3  # of an input's range
_FAR, _NEAR = 500, 24  # plans on which a tangent is tested: anywhere, and among those that it cannot rule out


def price(task: Task, costs: Figures, starts: Ints) -> tuple[Ints, Floats]:
    """Good feasible plans, and for each column of `costs` a value that no plan is below."""
    cases = cases_of(task, costs)
    found, floors = [starts], []
    for domains in cases or [task.domains]:
        pricer = _Pricer(evolve(task, domains=domains), costs)
        inside = [
            np.where(np.isin(column, domain), column, domain[0])
            for column, domain in zip(starts.T, domains, strict=True)
        ]
        best = pricer.descend(np.column_stack(inside))
        floor, others = pricer.bound(best)
        found += [best, others]
        floors.append(floor if cases else np.full(costs.width, -np.inf))
    plans = np.vstack(found)
    plans = plans[np.sort(distinct_rows(plans)[0])]
    return plans[task.excess(plans) == 0], np.min(floors, axis=0)


class _Pricer:
    """Column j of the costs belongs to row j of every array of plans."""

    def __init__(self, task: Task, costs: Figures) -> None:
        self._task, self._costs, self._problem = task, costs, task.problem
        self._own, self._rng = np.arange(costs.width), np.random.default_rng(0)

    def descend(self, plans: Ints) -> Ints:
        """Try the tangent model's best plan, and each of its changes alone, while that helps."""
        for _ in range(_DESCENTS):
            jump = samples.best_plans(self._tangent(plans), self._task.domains)
            single = [np.where(np.arange(plans.shape[1]) == space, jump, plans) for space in range(plans.shape[1])]
            halves = [np.where(self._rng.random(plans.shape) < 0.5, jump, plans) for _ in range(4)]
            best = self._best_of(np.array([plans, jump, *single, *halves]))[0]
            if (best == plans).all():
                break
            plans = best
        return plans

    def bound(self, best: Ints) -> tuple[Floats, Ints]:
        task, rng = self._task, self._rng
        tangent, reached = self._tangent(best), self._true(best[None])[0]
        least = tangent.extremes(task.domains)[0]
        far = np.vstack([samples.scattered_plans(task, _FAR, rng), best, samples.best_plans(tangent, task.domains)])
        above = (tangent(far) - self._costs(far, self._problem.terms(far, [self._costs]))).max(axis=0)
        # A choice that costs more than the gap in the tangent model is in no better plan. Among the others, the
        # model is much closer.
        gap = reached - least + above.clip(0) * (1 + MARGIN)
        near = np.tile(best, (_NEAR, 1, 1))
        for space, table in tangent.tables.items():
            extra = table[task.domains[space]] - table[task.domains[space]].min(axis=0)
            noise = rng.random((_NEAR, *extra.shape)) * gap * rng.random((_NEAR, 1, 1))
            near[:, :, space] = task.domains[space][np.where(extra <= gap, extra - noise, np.inf).argmin(axis=1)]
        others, true = self._best_of(near)
        model = tangent.constant + sum(table[near[:, :, space], self._own] for space, table in tangent.tables.items())
        return np.minimum(least - (model - true).max(axis=0).clip(0) * (1 + MARGIN), reached), others

    def _best_of(self, plans: Ints) -> tuple[Ints, Floats]:
        true = self._true(plans)
        excess = self._task.excess(plans.reshape(-1, plans.shape[2])).reshape(true.shape)
        return plans[np.where(excess <= excess[0], true, np.inf).argmin(axis=0), self._own], true

    def _true(self, plans: Ints) -> Floats:
        """The simulated cost of [batch, column] plans."""
        flat = plans.reshape(-1, plans.shape[2])
        terms = self._problem.terms(flat, [self._costs])
        weighted = (self._at(w, plans) * terms[t].reshape(plans.shape[:2]) for t, w in self._costs.weights.items())
        return np.asarray(sum(weighted, self._at(self._costs.plain, plans)))

    def _at(self, sums: Additive, plans: Ints) -> Floats:
        zero = np.zeros(plans.shape[:2])
        return sum((table[plans[:, :, space], self._own] for space, table in sums.tables.items()), zero + sums.constant)

    def _tangent(self, plans: Ints) -> Additive:
        model = self._costs.plain.mixed(np.eye(len(plans)))
        for term, weight in self._costs.weights.items():
            factor = self._at(weight, plans[None])[0]
            if factor.any():
                piece = self._switch(term, factor) if term.any else self._slope(term, factor, plans)
                model.constant += piece.constant
                for space, table in piece.tables.items():
                    model.add(space, table)
        return model

    def _switch(self, term: Term, factor: Floats) -> Additive:
        """A switch is no less than its share of the spaces that turn it on, and no more than 1."""
        total = self._problem.switch(term)
        if total.extremes(self._task.domains)[0][0] > 0:
            return Additive(factor)
        tables = {space: (table > 0) * factor.clip(0) / len(total.tables) for space, table in total.tables.items()}
        return Additive(factor.clip(None, 0), tables)

    def _slope(self, term: Term, factor: Floats, plans: Ints) -> Additive:
        responder = self._problem.responder(term)
        totals = responder.inputs[term.period]
        low, high = totals.extremes(self._task.domains)
        points, steps = totals(plans), (high - low) * _STEP
        moved = points + np.vstack([0 * steps, np.diag(steps)])[:, None, :]
        values = responder(moved.reshape(len(moved) * len(points), len(steps)), [term.name]).reshape(moved.shape[:2])
        slopes = (values[1:] - values[0]) / np.where(steps > 0, steps, 1.0)[:, None]
        piece = totals.mixed(slopes * factor)
        piece.constant += factor * (values[0] - (slopes * points.T).sum(axis=0))
        return piece
