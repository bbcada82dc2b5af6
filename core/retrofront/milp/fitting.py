"""Replaces each response by a fixed set of planes, and measures their error on plans they were not fitted to.

That is the thesis's linearisation, and an adaptive form of it. It serves `correct = false` and the LP file. The planes
lie on both sides of the simulation, so they give no bound: `retrofront.milp.tangents` does that.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.evaluation import samples
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import Additive, Term, side_by_side
from retrofront.milp.planes import Planes, fit_adaptively, fit_on_intervals, relative_errors

_SAMPLES = 600  # of each kind: scattered, and near the front
_ROUNDS = 5
_LEAST_SCALE = 0.02
_CLIMBS = 3
_FLAGS = 4
_MARGIN = 0.72  # fit tighter than asked, since unseen plans fare a little worse


@frozen(eq=False)
class Fit:
    """The planes of one response. Errors are shares of the simulated value, or of `least_scale` if that is larger."""

    planes: Planes
    inputs: tuple[str, ...]
    totals: tuple[Additive, ...]  # those inputs in each period
    least_scale: float
    worst_error: float
    mean_error: float
    tested_on: int
    reads_carriers: bool

    def range(self, period: int, domains: list[Ints]) -> tuple[float, float]:
        """What the planes stay within."""
        coefficients = self.planes.coefficients
        ends = self.totals[period].mixed(coefficients[:, :-1].T).extremes(domains)
        low, high = sorted(self.planes.sign * float((end + coefficients[:, -1]).max()) for end in ends)
        return low, high


class Linearisation:
    """The fits of a run, made when first needed. All periods of a response share one."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._settings = settings
        self._fits: dict[Term, Fit] = {}
        self._inherited = 0

    def reused(self) -> "Linearisation":
        """For another run on the same buildings and weather."""
        self._fits = {term: fit for term, fit in self._fits.items() if not fit.reads_carriers}
        self._inherited = len(self._fits)
        return self

    def __getitem__(self, term: Term) -> Fit:
        return self._fits[term._replace(period=0)]

    def fit_all(self, problem: Problem) -> None:
        """Fit every response that this problem needs."""
        terms = dict.fromkeys(term._replace(period=0) for term in problem.responses)
        if wanted := [term for term in terms if term not in self._fits]:
            rng = np.random.default_rng(0)
            plans = samples.scattered_plans(problem.domains, 200, rng)
            rough, least_scales = samples.rough_objectives(problem, plans), _least_scales(problem, plans)
            for term in wanted:
                self._fits[term] = self._fit(_Sampler(problem, term, least_scales[term], rough, rng))

    def evaluate(self, problem: Problem, plans: Ints) -> Floats:
        """As `Problem.evaluate`, with the planes in place of the simulations."""
        terms = {term: problem.tabulator.is_on(term, plans) for term in problem.sums.weights if term.switch}
        terms |= {term: self[term].planes(self[term].totals[term.period](plans)) for term in problem.responses}
        return problem.pieces(problem.sums(plans, terms))

    def _fit(self, sampler: "_Sampler") -> Fit:
        """Fit, test on fresh plans, and fit again with those until the test is passed."""
        tolerance, most = self._settings["tolerance"], self._settings["max_planes"]
        (inputs, values), least_scale = sampler.simulate(sampler.draw()), sampler.least_scale
        if self._settings["method"] == "thesis":
            # The first input of the model that drives the others, such as the opaque heat loss.
            names = sampler.responder.inputs
            first = next((each.inputs[0] for each in reversed(sampler.responder.behind) if each.inputs), "")
            along = names.index(first) if first in names else 0
            pieces = fit_on_intervals(inputs[:, : sampler.width], values, along, self._settings["pieces"])
            return sampler.fit(pieces, relative_errors(pieces, *sampler.test_set(pieces), least_scale))
        width = min(sampler.width + 1, inputs.shape[1])
        planes, fits = None, []
        for _ in range(_ROUNDS):
            planes = fit_adaptively(inputs[:, :width], values, least_scale, tolerance * _MARGIN, most, planes)
            fitted = relative_errors(planes, inputs, values, least_scale).max()
            unseen, truth = sampler.test_set(planes)
            errors = relative_errors(planes, unseen, truth, least_scale)
            fits.append(sampler.fit(planes, errors))
            if errors.max() <= tolerance * (1 + _MARGIN) / 2 or fitted > 3 * tolerance:
                break
            width = inputs.shape[1] if fitted > tolerance else width
            inputs, values = np.concatenate([inputs, unseen]), np.concatenate([values, truth])
        return min(fits, key=lambda fit: fit.worst_error)

    def summary(self) -> dict[str, Any]:
        """For the result: every fit, and the totals over them."""
        fits = self._fits.values()
        return {
            "method": self._settings["method"],
            "reused": self._inherited,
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
                    "error_floor": fit.least_scale,
                    "tested_on": fit.tested_on,
                    "of": "max" if fit.planes.sign > 0 else "min",
                    "inputs": [*fit.inputs, "1"],
                    "planes": (fit.planes.sign * fit.planes.coefficients).tolist(),
                }
                for term, fit in self._fits.items()
            ],
        }


class _Sampler:
    """Draws plans for one response, and simulates them.

    A response is not quite convex in its inputs, so planes alone stall at some error. The planes therefore
    also see whether each of the most influential spaces is changed, which lets each such case have its own.
    """

    def __init__(
        self, problem: Problem, term: Term, least_scale: float, rough: Additive, rng: np.random.Generator
    ) -> None:
        self.least_scale = least_scale
        self._problem, self._name, self._rough, self._rng = problem, term.name, rough, rng
        self.responder = responder = problem.tabulator.responder(term)
        final = responder.totals[-1]
        self.width = len(final.constant)
        inputs = final(samples.scattered_plans(problem.domains, 100, rng))
        slopes = samples.mean_slopes(inputs, responder(inputs, [term.name])[:, 0])
        effects = {space: float(np.abs((table - table[0]) @ slopes).mean()) for space, table in final.tables.items()}
        self._flagged = sorted(effects, key=lambda space: -effects[space])[:_FLAGS]
        self._totals = [
            side_by_side([totals, *(_changed(totals, s) for s in self._flagged)]) for totals in responder.totals
        ]

    def fit(self, planes: Planes, errors: Floats) -> Fit:
        width, decisions = planes.coefficients.shape[1] - 1, self._problem.tabulator.decisions
        fed = (f"fed:{number}" for number in range(self.width - len(self.responder.inputs)))
        names = (*self.responder.inputs, *fed, *(f"changed:{decisions[space].space.id}" for space in self._flagged))
        totals = tuple(each.mixed(np.eye(len(names), width)) for each in self._totals)
        worst, mean = float(errors.max()), float(errors.mean())
        priced = any(each.reads_carriers for each in self.responder.behind)
        return Fit(planes, names[:width], totals, self.least_scale, worst, mean, len(errors), priced)

    def draw(self) -> Ints:
        domains, rng = self._problem.domains, self._rng
        scattered = samples.scattered_plans(domains, _SAMPLES, rng)
        corners = samples.corner_plans(self.responder.totals[-1], self.responder.kinds, domains, _SAMPLES // 4, rng)
        return np.concatenate([scattered, corners, samples.front_plans(self._rough, domains, _SAMPLES, rng)])

    def simulate(self, plans: Ints) -> tuple[Floats, Floats]:
        """Half of the plans as they end up, and the others as they stand in an earlier period."""
        *earlier, last = self._totals
        inputs = last(plans)
        for period, totals in enumerate(earlier):
            rows = slice(2 * period, None, 2 * len(earlier))
            inputs[rows] = totals(plans[rows])
        return inputs, self.responder(inputs[:, : self.width], [self._name])[:, 0]

    def test_set(self, planes: Planes) -> tuple[Floats, Floats]:
        """Fresh plans, and variants of those that the planes fit worst, since the worst errors hide in corners."""
        plans = self.draw()
        inputs, values = self.simulate(plans)
        spaces = np.array(list(self.responder.totals[-1].tables))
        for _ in range(_CLIMBS if len(spaces) else 0):
            errors = relative_errors(planes, inputs, values, self.least_scale).round(12)
            worst = plans[np.unique(errors, return_index=True)[1][-40:]]
            variants = np.repeat(worst, 10, axis=0)
            picked = self._rng.choice(spaces, len(variants))
            for space in np.unique(picked).tolist():
                variants[picked == space, space] = self._rng.choice(self._problem.domains[space], sum(picked == space))
            more, truth = self.simulate(variants)
            plans, inputs, values = np.vstack([plans, variants]), np.vstack([inputs, more]), np.append(values, truth)
        return inputs, values


def _changed(totals: Additive, space: int) -> Additive:
    table = totals.tables.get(space)
    return Additive(np.zeros(1), {} if table is None else {space: 1.0 * (table != table[0]).any(axis=1)[:, None]})


def _least_scales(problem: Problem, plans: Ints) -> dict[Term, float]:
    """For each response, the value below which its error no longer matters in proportion.

    That is 2 % of its largest value or, for a small item in every objective, as much of it as would make up half
    the smallest value of one of them.
    """
    terms = problem.tabulator.terms(problem.sums, plans)
    sizes = np.abs(problem.sums(plans, terms))
    sizes = np.maximum(sizes.min(axis=0), _LEAST_SCALE * sizes.max(axis=0)) + 1e-300
    least_scales = {}
    for first in dict.fromkeys(term._replace(period=0) for term in problem.responses):
        periods = [term for term in problem.responses if term._replace(period=0) == first]
        weights = (
            np.abs([problem.sums.weights[term].extremes(problem.domains) for term in periods]).max(axis=1).sum(axis=0)
        )
        half_of_a_sum = 0.5 * sizes[weights > 0] / weights[weights > 0]
        largest = max(float(np.abs(terms[term]).max()) for term in periods)
        # A response that was 0 in every plan has no size of its own.
        least_scales[first] = max(_LEAST_SCALE * largest, float(half_of_a_sum.min(initial=1e9))) if largest else 1.0
    return least_scales
