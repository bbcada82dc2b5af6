"""Measures the range of the responses' slopes, over all plans of a problem. Pruning rests on it."""

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.evaluation import samples
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import Additive, Term, side_by_side

_PLANS = 96  # of each kind: scattered, at the corners, and between two of those
_MARGIN = 0.2  # by which the measured range is widened


@frozen(eq=False)
class SlopeSet:
    """Every slope is a length within `scales`, times (`directions[0]` plus from −1 to 1 of each other row)."""

    directions: Floats
    scales: tuple[float, float]


class Slopes:
    """`totals` holds the distinct totals that vary, each divided by its range. Slopes are with respect to them."""

    def __init__(self, problem: Problem) -> None:
        rng, domains = np.random.default_rng(0), problem.domains
        groups = problem.simulations
        every = side_by_side(responder.totals[period] for responder, period in groups)
        low, high = every.extremes(domains)
        kinds = [kind for responder, _ in groups for kind in responder.kinds]
        plans = [
            samples.scattered_plans(domains, _PLANS, rng),
            samples.corner_plans(every, kinds, domains, _PLANS, rng),
        ]
        points, share = every(np.vstack(plans)), rng.random((_PLANS, 1))
        points = np.vstack([points, share * rng.choice(points, _PLANS) + (1 - share) * rng.choice(points, _PLANS)])
        merging, distinct = _equal_columns(every, np.flatnonzero(high > low))
        self.totals = every.mixed(np.eye(len(low))[:, distinct] / (high - low)[distinct])
        self._slopes: dict[Term, Floats] = {}  # [point, distinct total]
        start = 0
        for (responder, period), terms in groups.items():
            own = slice(start, start + len(responder.totals[period].constant))
            start, ranges = own.stop, (high - low)[own]
            slopes = samples.slopes_at(responder, [term.name for term in terms], points[:, own], ranges)[1]
            self._slopes |= {term: slopes[:, :, at] * ranges @ merging[own] for at, term in enumerate(terms)}

    def enclose(self, weights: dict[Term, float]) -> SlopeSet:
        """A set that holds the slopes of this weighted sum of responses."""
        width = len(self.totals.constant)
        slopes = sum((weight * self._slopes[term] for term, weight in weights.items()), np.zeros((1, width)))
        if not slopes.any():
            return SlopeSet(np.zeros((1, width)), (0.0, 0.0))
        # Slopes vary mostly in length. Taking that out first leaves a narrow cone.
        mean = slopes.mean(axis=0)
        lengths = slopes @ mean / (mean @ mean or 1.0)
        flat = np.abs(slopes).max(axis=1) < 1e-7 * np.abs(slopes).max()
        scales = (1.0, 1.0)
        if (lengths[~flat] > 0).all():
            slopes = slopes[~flat] / lengths[~flat, None]
            scales = (max(float(lengths.min()), 0.0) * (1 - _MARGIN), float(lengths.max()) * (1 + _MARGIN / 4))
        # What is left goes into a box along its principal axes.
        centred = slopes - slopes.mean(axis=0)
        axes = np.linalg.eigh(centred.T @ centred)[1].T[::-1]
        low, high = (slopes @ axes.T).min(axis=0), (slopes @ axes.T).max(axis=0)
        radii = (high - low) / 2 * (1 + _MARGIN)
        seen = radii > 1e-7 * np.abs(slopes).max()
        return SlopeSet(np.vstack([(low + high) / 2 @ axes, radii[seen, None] * axes[seen]]), scales)


def _equal_columns(totals: Additive, columns: Ints) -> tuple[Floats, list[int]]:
    """As [column, distinct column]: 1 where they are equal. And the first column of each distinct one."""
    equal: dict[bytes, list[int]] = {}
    for column in columns.tolist():
        equal.setdefault(b"".join(table[:, column].tobytes() for table in totals.tables.values()), []).append(column)
    merging = np.zeros((len(totals.constant), len(equal)))
    for number, own in enumerate(equal.values()):
        merging[own, number] = 1
    return merging, [own[0] for own in equal.values()]
