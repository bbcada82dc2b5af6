"""Planes that touch a response at one plan, the *anchor*, and stay on one side of it at every other plan.

A tangent does that for a convex function, as in outer approximation (Duran and Grossmann, 1986). Heat is not quite
convex, so each tangent is tilted away from the response by an *allowance* for every step from the anchor:

    response(plan) ≥ response(anchor) + Σ slope · step − Σ allowance · |step|

The steps are those of the totals, space by space. So the right side is a sum over the spaces, which is linear in
the binaries, and it is exact at the anchor. Planes above the response are made in the same way.

The allowance is a share of how much each slope varies. With a share of 1 the inequality holds for any function whose
slopes stay in that range. The share that is needed is measured by looking for the pair of plans that needs the most,
and a margin is added. That is why these planes assume a smooth response.
"""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints, distinct_rows
from retrofront.evaluation import samples
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.responses import Responder
from retrofront.evaluation.sums import Additive, Sums, Term

_ANCHORS = 32
_PROBES = 256  # in each round
_ROUNDS = 4
_LEAST_SHARE = 0.007
_NOISE = 1e-6  # of a slope, from the finite differences


@frozen(eq=False)
class _Survey:
    """What was seen of one response: its `values` at some `points`, and its lowest and highest slope in each total.

    `share[side]` is the most that any pair of plans needed. `extremes` are plans with a low and a high value.
    """

    points: Floats
    values: Floats
    slopes: tuple[Floats, Floats]
    share: dict[int, float]
    extremes: Ints

    def variation(self, slopes: Floats) -> Floats:
        """As [anchor, total]: the range of the slopes, with each anchor's own among them."""
        return np.asarray(np.maximum(self.slopes[1], slopes) - np.minimum(self.slopes[0], slopes))

    def needed(self, points: Floats, values: Floats, slopes: Floats) -> Floats:
        """As [anchor, point]: the share that puts each anchor's plane under each point. If negative, above it."""
        steps = self.points - points[:, None, :]
        above = values[:, None] + (steps @ slopes[:, :, None])[:, :, 0] - self.values
        above[np.abs(above) <= 1e-12 * np.abs(self.values)] = 0.0
        return np.asarray(above / np.maximum((np.abs(steps) @ self.variation(slopes)[:, :, None])[:, :, 0], 1e-100))

    def allowance(self, side: int, margin: float, points: Floats, values: Floats, slopes: Floats) -> Floats:
        """As [anchor, total]. An anchor that is unlike those surveyed may need more than they did."""
        share = np.maximum(self.share[side], (side * self.needed(points, values, slopes)).max(axis=1))
        return np.asarray((margin * (share[:, None] + _LEAST_SHARE)) * self.variation(slopes))


@frozen(eq=False)
class _Totals:
    """What some responses depend on: the range of each total, and for each space the totals that it moves."""

    additive: Additive
    ranges: Floats
    moved: dict[int, Ints]

    @classmethod
    def of(cls, totals: Additive, domains: list[Ints]) -> "_Totals":
        totals = totals.within(domains)
        low, high = totals.extremes(domains)
        return cls(totals, high - low, {s: np.flatnonzero(np.ptp(table, axis=0)) for s, table in totals.tables.items()})


class Tangents:
    """A `side` of +1 gives planes under the response, and −1 above it.

    The measured allowance is multiplied by `margin`. With 0 nothing is measured, and they are plain tangents.
    """

    def __init__(self, problem: Problem, margin: float = 1.5) -> None:
        self._problem, self._margin = problem, margin
        self._groups = problem.simulations
        self._totals = {key: _Totals.of(key[0].totals[key[1]], problem.domains) for key in self._groups}
        self._surveys: dict[Term, _Survey] = {}
        for key, terms in self._groups.items() if margin else ():
            found = _survey(key[0], self._totals[key], [term.name for term in terms], problem.domains)
            self._surveys.update(zip(terms, found, strict=True))

    def under(self, costs: Sequence[Sums], anchors: Ints) -> list[Additive]:
        """For each column of each of the costs, a sum over the spaces that is nowhere above it, and meets it at its
        anchor. The weights of the terms must be constant.
        """
        weights = [(term, weight.constant) for each in costs for term, weight in each.weights.items()]
        wanted = {(term, side): None for term, weight in weights for side in (1, -1) if (side * weight > 0).any()}
        totals = [each.plain for each in costs]
        for (term, side), plane in self.planes(anchors, list(wanted)).items():
            for at, weight in (
                (at, each.weights[term].constant) for at, each in enumerate(costs) if term in each.weights
            ):
                totals[at] += plane.times(np.where(side * weight > 0, weight, 0.0))
        return totals

    def planes(self, anchors: Ints, wanted: Sequence[tuple[Term, int]]) -> dict[tuple[Term, int], Additive]:
        """For each wanted term and side, a plane with a column for each anchor."""
        planes = {(term, side): self._switch(term, anchors, side) for term, side in wanted if term.switch}
        for (responder, period), group in self._groups.items():
            if not (terms := [term for term in group if (term, 1) in wanted or (term, -1) in wanted]):
                continue
            totals, names = self._totals[responder, period], [term.name for term in terms]
            points = totals.additive(anchors)
            values, slopes = samples.slopes_at(responder, names, points, totals.ranges)
            for term, side in (pair for pair in wanted if pair[0] in terms):
                own = values[:, terms.index(term)], slopes[:, :, terms.index(term)]
                allowance = (
                    self._surveys[term].allowance(side, self._margin, points, *own) if self._surveys else 0 * points
                )
                planes[term, side] = _tilted(totals, anchors, *own, side * allowance)
        return planes

    def extreme_plans(self, wanted: Sequence[tuple[Term, int]]) -> Ints:
        """For each wanted response, a plan at the end that its planes guard. It may be flat everywhere else."""
        plans = [self._surveys[term].extremes[int(side < 0)] for term, side in wanted]
        return np.unique(np.vstack([self._problem.first_plan, *plans]), axis=0)

    def ranges(self) -> dict[Term, tuple[float, float]]:
        """What each response stays within: no plane under it reaches lower, and none above it higher."""
        domains, terms = self._problem.domains, self._problem.responses
        wanted = [(term, side) for term in terms for side in (1, -1)]
        planes = self.planes(self.extreme_plans(wanted), wanted)
        ranges = {}
        for term in terms:
            low = float(planes[term, 1].extremes(domains)[0].max())
            high = float(planes[term, -1].extremes(domains)[1].min())
            cut_off_at_zero = self._surveys[term].values.min() == 0  # as surplus and overheating are
            ranges[term] = (max(low, 0.0) if cut_off_at_zero else low), high
        return ranges

    def _switch(self, term: Term, anchors: Ints, side: int) -> Additive:
        """A switch is no less than the mean of any of its causes, and no more than 1 or than their sum."""
        total = self._problem.tabulator.totals(term)
        if not total.is_never_negative():
            return Additive(np.full(len(anchors), float(side < 0)))
        if total.constant[0] > 0:
            return Additive(np.ones(len(anchors)))
        causes = {space: 1.0 * (table > 0) for space, table in total.tables.items()}  # [choice, 1]
        on = total(anchors)[:, 0] > 0
        if side < 0:
            return Additive(on.astype(float), {space: cause * ~on for space, cause in causes.items()})
        counted = {space: np.where(on, cause[anchors[:, space], 0], 1.0) for space, cause in causes.items()}
        count = sum(counted.values())
        return Additive(np.zeros(len(anchors)), {s: cause * counted[s] / count for s, cause in causes.items()})


def _tilted(totals: _Totals, anchors: Ints, values: Floats, slopes: Floats, allowance: Floats) -> Additive:
    """`values` is by anchor, and `slopes` and `allowance` by [anchor, total]."""
    plane = Additive(values.copy())
    for space, moved in totals.moved.items():
        own = totals.additive.tables[space][:, moved]
        steps = own[:, None, :] - own[anchors[:, space]]  # [choice, anchor, total]
        plane.tables[space] = (steps * slopes[:, moved] - np.abs(steps) * allowance[:, moved]).sum(axis=2)
    return plane


def _survey(responder: Responder, totals: _Totals, names: list[str], domains: list[Ints]) -> list[_Survey]:
    """Hold the tangents at some anchors against other plans, and vary the plans that need the largest share."""
    rng, half = np.random.default_rng(0), _PROBES // 2
    plans = np.vstack(
        [
            samples.scattered_plans(domains, half, rng),
            samples.corner_plans(totals.additive, responder.kinds, domains, half, rng),
        ]
    )
    first = responder(totals.additive(plans), names)
    extremes = plans[np.array([first.argmin(axis=0), first.argmax(axis=0)]).T]  # [name, lowest or highest, space]
    anchors = np.vstack([plans[:: _PROBES // _ANCHORS], *extremes])
    at_anchors = totals.additive(anchors)
    values, slopes = samples.slopes_at(responder, names, at_anchors, totals.ranges)
    noise = _NOISE * np.abs(slopes).max(axis=0)
    noise += _NOISE * (np.abs(values).max(axis=0) + 1e-9) / np.where(totals.ranges > 0, totals.ranges, np.inf)[:, None]
    lowest, highest = (slopes.min(axis=0) - noise).T, (slopes.max(axis=0) + noise).T
    shares, points, responses = np.zeros((len(names), 2)), [], []
    probes = np.vstack([plans, _crossed(rng.choice(anchors, _PROBES), plans, totals, rng)])
    for _ in range(_ROUNDS):
        points.append(totals.additive(probes))
        responses.append(responder(points[-1], names).T)
        worst = []
        for at, own in enumerate(responses[-1]):
            survey = _Survey(points[-1], own, (lowest[at], highest[at]), {}, extremes[at])
            needed = survey.needed(at_anchors, values[:, at], slopes[:, :, at])
            by_side = np.array([needed.max(axis=0), -needed.min(axis=0)])
            shares[at] = np.maximum(shares[at], by_side.max(axis=1))
            worst.append(np.argsort(-by_side, axis=1)[:, :8])
        probes = _crossed(probes[rng.choice(np.unique(worst), _PROBES)], plans, totals, rng)
    every_point = np.vstack(points)
    distinct = distinct_rows(every_point)[0]
    return [
        _Survey(
            every_point[distinct],
            own[distinct],
            (lowest[at], highest[at]),
            {1: shares[at, 0], -1: shares[at, 1]},
            extremes[at],
        )
        for at, own in enumerate(np.hstack(responses))
    ]


def _crossed(plans: Ints, donors: Ints, totals: _Totals, rng: np.random.Generator) -> Ints:
    """Each plan with a donor's choices in some of the spaces that move one total. Bends show along such moves."""
    if not totals.moved:
        return plans
    moves = np.zeros((plans.shape[1], len(totals.ranges)), bool)
    for space, own in totals.moved.items():
        moves[space, own] = True
    spaces, moved = np.nonzero(moves)
    picked = rng.integers(len(spaces), size=len(plans))
    taken = moves[:, moved[picked]].T & (rng.random(plans.shape) < rng.uniform(-0.3, 1.3, (len(plans), 1)))
    taken[np.arange(len(plans)), spaces[picked]] = True
    return np.where(taken, rng.choice(donors, len(plans)), plans)
