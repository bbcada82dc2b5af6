"""Measures how steeply the responses change with their inputs, over all plans of a task."""

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.problem import Task
from retrofront.evaluation.responses import Responder
from retrofront.evaluation.sums import Additive, Term, side_by_side
from retrofront.milp import samples

_PLANS = 96  # of each kind: scattered, at the corners, and between two of those
_STEP = 1e-3  # of each input's range
MARGIN = 0.2  # by which the measured range of slopes is widened


@frozen(eq=False)
class SlopeSet:
    """Every slope is a length within `scales`, times (`directions[0]` plus from −1 to 1 of each other row)."""

    directions: Floats
    scales: tuple[float, float]


class Slopes:
    """`inputs` holds the varying inputs of these terms, each over its range. `of(term)` has a row per sample."""

    def __init__(self, task: Task, terms: list[Term]) -> None:
        rng, problem = np.random.default_rng(0), task.problem
        groups: dict[tuple[Responder, int], list[Term]] = {}
        for term in terms:
            groups.setdefault((problem.responder(term), term.period), []).append(term)
        raw = side_by_side(responder.inputs[period] for responder, period in groups)
        low, high = raw.extremes(task.domains)
        plans = np.vstack(
            [samples.scattered_plans(task, _PLANS, rng), samples.corner_plans(raw, task.domains, _PLANS, rng)]
        )
        points = raw(plans)
        share = rng.random((_PLANS, 1))
        points = np.vstack([points, share * rng.choice(points, _PLANS) + (1 - share) * rng.choice(points, _PLANS)])
        varying = np.flatnonzero(high > low)
        shared, distinct = _distinct_columns(raw, varying)
        self.inputs = raw.mixed(np.eye(len(low))[:, distinct] / (high - low)[distinct])
        self._slopes: dict[Term, Floats] = {}
        start = 0
        for (responder, _), group in groups.items():
            own = slice(start, start + len(responder.names))
            start = own.stop
            moved = varying[(varying >= own.start) & (varying < own.stop)]
            steps = np.vstack([0 * low, np.eye(len(low))[moved] * (high - low) * _STEP])[:, own]
            inputs = (points[None, :, own] + steps[:, None, :]).reshape(len(steps) * len(points), len(responder.names))
            values = responder(inputs, [term.name for term in group]).reshape(len(steps), len(points), -1)
            for column, term in enumerate(group):
                self._slopes[term] = np.zeros((len(points), len(distinct)))
                np.add.at(self._slopes[term].T, shared[moved], (values[1:, :, column] - values[0, :, column]) / _STEP)

    def enclose(self, weights: dict[Term, float]) -> SlopeSet:
        """A set that holds the slopes of this weighted sum of terms."""
        width = len(self.inputs.constant)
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
            scales = (max(float(lengths.min()), 0.0) * (1 - MARGIN), float(lengths.max()) * (1 + MARGIN / 4))
        centred = slopes - slopes.mean(axis=0)
        axes = np.linalg.eigh(centred.T @ centred)[1].T[::-1]
        low, high = (slopes @ axes.T).min(axis=0), (slopes @ axes.T).max(axis=0)
        radii = (high - low) / 2 * (1 + MARGIN)
        seen = radii > 1e-9 * np.abs(slopes).max()
        return SlopeSet(np.vstack([(low + high) / 2 @ axes, radii[seen, None] * axes[seen]]), scales)


def _distinct_columns(inputs: Additive, columns: Ints) -> tuple[Ints, Ints]:
    """For each column, the number of the first that equals it, and those first columns."""
    numbers: dict[bytes, int] = {}
    shared, distinct = np.zeros(len(inputs.constant), np.int64), list[int]()
    for column in columns.tolist():
        key = b"".join(table[:, column].tobytes() for table in inputs.tables.values())
        shared[column] = numbers.setdefault(key, len(numbers))
        if len(numbers) > len(distinct):
            distinct.append(column)
    return shared, np.array(distinct, np.int64)
