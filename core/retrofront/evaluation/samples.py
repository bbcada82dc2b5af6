"""Seeded samples of plans, and the slopes of responses."""

from collections.abc import Sequence

import numpy as np

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.responses import Responder
from retrofront.evaluation.sums import Additive

_STEP = 1e-6  # of a total's range: so short that it almost never crosses a kink


def scattered_plans(domains: list[Ints], count: int, rng: np.random.Generator) -> Ints:
    """Plans that change anything from no space to all of them."""
    depth = np.clip(rng.uniform(-0.05, 1.15, count), 0, 1)
    columns = []
    for domain in domains:
        changed = rng.choice(domain[1:] if len(domain) > 1 else domain, count)
        columns.append(np.where(rng.random(count) < depth, changed, domain[0]))
    return np.column_stack(columns)


def corner_plans(
    totals: Additive, kinds: Sequence[str], domains: list[Ints], count: int, rng: np.random.Generator
) -> Ints:
    """Plans that push some totals to their extremes, in random directions.

    In half of them, totals of one kind all go the same way. By chance, forty surfaces would never all get panels.
    """
    low, high = totals.extremes(domains)
    directions = rng.normal(size=(len(low), count))
    first_of_kind = [list(kinds).index(kind) for kind in kinds]
    directions[:, count // 2 :] = directions[first_of_kind, count // 2 :]
    return totals.mixed(directions / np.where(high > low, high - low, 1.0)[:, None]).least_plans(domains)


def front_plans(rough: Additive, domains: list[Ints], count: int, rng: np.random.Generator) -> Ints:
    """Plans that are best, or nearly, for some weighting of the columns of `rough`."""
    low, high = rough.extremes(domains)
    weights = np.exp(rng.normal(0, 1.3, (len(low), count))) / np.where(high > low, high - low, 1.0)[:, None]
    costs = rough.mixed(weights)
    for space, table in costs.tables.items():
        gain = table - table[domains[space][0]]
        costs.tables[space] = gain + rng.normal(0, 0.25, table.shape) * np.abs(gain).mean(axis=0) * rng.random(count)
    return costs.least_plans(domains)


def rough_objectives(problem: Problem, plans: Ints) -> Additive:
    """The objectives as sums over the spaces, up to a constant: terms and pieces are planes through these plans."""
    question, terms = problem.question, problem.tabulator.terms(problem.sums, plans)
    columns = problem.sums(plans, terms)
    scores = question.score(problem.pieces(columns))[0]
    directions = np.zeros((problem.pieces.count, len(question.objectives)))
    for column, (objective, start) in enumerate(zip(question.objectives, question.starts, strict=False)):
        known = scores[np.isfinite(scores[:, column]), column]
        level = objective.sign * float(np.median(known)) if len(known) else 0.0
        weights = -objective.formula.steering(level, objective.side).rows[:, :-1].sum(axis=0)
        directions[start : start + len(weights), column] = weights
    sums = problem.sums.mixed(problem.pieces.straightened(directions, columns))
    rough = sums.plain
    for term, weight in sums.weights.items():
        if len(used := sums.plans_using(term, plans)):
            totals, values = problem.tabulator.totals(term), terms[term][used]
            rough += totals.mixed(np.outer(mean_slopes(totals(plans[used]), values), weight(plans).mean(axis=0)))
            rough += weight.mixed(np.eye(sums.width) * values.mean())
    return rough


def mean_slopes(points: Floats, values: Floats) -> Floats:
    """Those of the least-squares plane."""
    return np.asarray(np.linalg.lstsq(points - points.mean(axis=0), values - values.mean(), rcond=1e-9)[0], float)


def slopes_at(responder: Responder, names: Sequence[str], points: Floats, ranges: Floats) -> tuple[Floats, Floats]:
    """Responses as [point, name], and their slopes as [point, total, name]. A total with no range has slope 0."""
    varying = np.flatnonzero(ranges > 0)
    steps = np.vstack([np.zeros(len(ranges)), np.diag(ranges * _STEP)[varying]])
    moved = (points[:, None, :] + steps).reshape(len(points) * len(steps), len(ranges))
    values = responder(moved, names).reshape(len(points), len(steps), len(names))
    slopes = np.zeros((len(points), len(ranges), len(names)))
    slopes[:, varying] = (values[:, 1:] - values[:, :1]) / (ranges[varying, None] * _STEP)
    return values[:, 0], slopes
