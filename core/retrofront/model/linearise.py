"""Replaces each simulated response by planes, and measures their error on plans they were not fitted to."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.model import samples
from retrofront.model.planes import Planes, fit_adaptively, relative_errors
from retrofront.plans.sums import Additive, Term
from retrofront.plans.task import Task

_SAMPLES = 600  # of each kind: scattered, and near the front
_ROUNDS = 4
_CLIMBS = 3
_MARGIN = 0.8  # fit tighter than asked, since unseen plans fare a little worse


@frozen(eq=False)
class Fit:
    """The planes of one response. Errors are shares of the simulated value."""

    planes: Planes
    inputs: tuple[str, ...]
    worst_error: float
    mean_error: float
    tested_on: int


class Linearisation:
    """The fits of a run, made when first needed. All periods of a response share one."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._settings = settings
        self._fits: dict[Term, Fit] = {}

    def __getitem__(self, term: Term) -> Fit:
        return self._fits[term._replace(period=0)]

    def cover(self, task: Task) -> None:
        """Fit every response that this task needs."""
        terms = {t._replace(period=0): None for gauge in task.gauges for t in gauge.figures.weights if not t.any}
        if wanted := [term for term in terms if term not in self._fits]:
            rng = np.random.default_rng(0)
            rough = samples.additive_goals(task, samples.scattered_plans(task, 200, rng))
            for term in wanted:
                self._fits[term] = self._fit(_Sampler(task, term, rough, rng))

    def _fit(self, sampler: "_Sampler") -> Fit:
        """Fit, test on fresh plans, and fit again with those until the test is passed."""
        tolerance = self._settings["tolerance"]
        inputs, values = sampler.simulate(sampler.draw())
        for round_number in range(1, _ROUNDS + 1):
            planes = fit_adaptively(inputs, values, tolerance * _MARGIN**round_number, self._settings["max_planes"])
            out_of_reach = relative_errors(planes, inputs, values).max() > tolerance
            unseen, truth = sampler.test_set(planes)
            errors = relative_errors(planes, unseen, truth)
            if errors.max() <= tolerance or out_of_reach:
                break
            inputs, values = np.concatenate([inputs, unseen]), np.concatenate([values, truth])
        return Fit(planes, sampler.responder.names, float(errors.max()), float(errors.mean()), len(errors))

    def summary(self) -> dict[str, Any]:
        """For the result: every fit, and the totals over them."""
        fits = self._fits.values()
        return {
            "tolerance": self._settings["tolerance"],
            "planes": sum(len(fit.planes.coefficients) for fit in fits),
            "worst_error": max((fit.worst_error for fit in fits), default=0.0),
            "mean_error": max((fit.mean_error for fit in fits), default=0.0),
            "responses": [
                {
                    "building": term.member,
                    "response": term.name,
                    "worst_error": fit.worst_error,
                    "mean_error": fit.mean_error,
                    "tested_on": fit.tested_on,
                    "of": "max" if fit.planes.sign > 0 else "min",
                    "inputs": [*fit.inputs, "1"],
                    "planes": (fit.planes.sign * fit.planes.coefficients).tolist(),
                }
                for term, fit in self._fits.items()
            ],
        }


class _Sampler:
    """Draws plans for one response, and simulates them."""

    def __init__(self, task: Task, term: Term, rough: Additive, rng: np.random.Generator) -> None:
        self._task, self._name, self._rough, self._rng = task, term.name, rough, rng
        self.responder = task.problem.responder(term)

    def draw(self) -> Ints:
        task, rng = self._task, self._rng
        scattered = samples.scattered_plans(task, _SAMPLES, rng)
        corners = samples.corner_plans(self.responder.inputs[-1], task.domains, _SAMPLES // 4, rng)
        return np.concatenate([scattered, corners, samples.front_plans(task, self._rough, _SAMPLES, rng)])

    def simulate(self, plans: Ints) -> tuple[Floats, Floats]:
        """Half of the plans as they end up, and the others as they stand in an earlier period."""
        *earlier, last = self.responder.inputs
        inputs = last(plans)
        for period, totals in enumerate(earlier):
            rows = slice(2 * period, None, 2 * len(earlier))
            inputs[rows] = totals(plans[rows])
        return inputs, self.responder(inputs, [self._name])[:, 0]

    def test_set(self, planes: Planes) -> tuple[Floats, Floats]:
        """Fresh plans, and variants of those that the planes fit worst, since the worst errors hide in corners."""
        plans = self.draw()
        inputs, values = self.simulate(plans)
        spaces = np.array(list(self.responder.inputs[-1].tables))
        for _ in range(_CLIMBS if len(spaces) else 0):
            worst = plans[np.argsort(relative_errors(planes, inputs, values))[-12:]]
            variants = samples.varied_plans(self._task, np.repeat(worst, 20, axis=0), spaces, self._rng)
            more, truth = self.simulate(variants)
            plans, inputs, values = np.vstack([plans, variants]), np.vstack([inputs, more]), np.append(values, truth)
        return inputs, values
