"""Seeded samples of plans: anywhere, and near the front."""

import numpy as np

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.problem import Task
from retrofront.evaluation.sums import Additive


def scattered_plans(task: Task, count: int, rng: np.random.Generator) -> Ints:
    """Plans that change anything from no space to all of them."""
    depth = np.clip(rng.uniform(-0.05, 1.15, count), 0, 1)
    columns = []
    for domain in task.domains:
        changed = rng.choice(domain[1:] if len(domain) > 1 else domain, count)
        columns.append(np.where(rng.random(count) < depth, changed, domain[0]))
    return np.column_stack(columns)


def varied_plans(task: Task, plans: Ints, spaces: Ints, rng: np.random.Generator) -> Ints:
    """Each plan with another choice in one of these spaces."""
    varied, picked = plans.copy(), rng.choice(spaces, len(plans))
    for space in np.unique(picked).tolist():
        varied[picked == space, space] = rng.choice(task.domains[space], (picked == space).sum())
    return varied


def corner_plans(totals: Additive, domains: list[Ints], count: int, rng: np.random.Generator) -> Ints:
    """Plans that push a simulation's inputs to their extremes, in random directions."""
    low, high = totals.extremes(domains)
    directions = rng.normal(size=(len(low), count)) / np.where(high > low, high - low, 1.0)[:, None]
    return best_plans(totals.mixed(directions), domains)


def best_plans(costs: Additive, domains: list[Ints]) -> Ints:
    """For each column, the plan that minimises it."""
    plans = np.tile([domain[0] for domain in domains], (len(costs.constant), 1))
    for space, table in costs.tables.items():
        plans[:, space] = domains[space][table[domains[space]].argmin(axis=0)]
    return plans


def additive_goals(task: Task, plans: Ints) -> Additive:
    """A rough model of the objectives as sums over the spaces: each term is one plane through these plans."""
    problem = task.problem
    terms = problem.terms(plans, [gauge.figures for _, gauge in task.goals])
    rough = Additive.zero(len(task.goals))
    for column, (aim, gauge) in enumerate(task.goals):
        values = gauge.values(plans, terms)
        level = float(np.nanmedian(values)) if np.isfinite(values).any() else 0.0
        direction = np.zeros((gauge.figures.width, len(task.goals)))
        direction[:, column] = -gauge.formula.conditions(level, -aim.sign)[:, :-1].sum(axis=0)
        figures = gauge.figures.mixed(direction)
        pieces = [figures.plain]
        for term, weight in figures.weights.items():
            used = np.flatnonzero(weight(plans)[:, column])
            if len(used):
                totals = problem.switch(term) if term.any else problem.responder(term).inputs[term.period]
                rates = slopes(totals(plans[used]), terms[term][used])
                pieces.append(totals.mixed(np.outer(rates, weight(plans).mean(axis=0))))
                pieces.append(weight.mixed(np.eye(len(task.goals)) * terms[term][used].mean()))
        for piece in pieces:
            for space, table in piece.tables.items():
                rough.add(space, table)
    return rough


def front_plans(task: Task, rough: Additive, count: int, rng: np.random.Generator) -> Ints:
    """Plans that are best, or nearly, for some weighting of the objectives."""
    low, high = rough.extremes(task.domains)
    weights = np.exp(rng.normal(0, 1.3, (len(low), count))) / np.where(high > low, high - low, 1.0)[:, None]
    costs = rough.mixed(weights)
    for space, table in costs.tables.items():
        gain = table - table[task.domains[space][0]]
        costs.tables[space] = gain + rng.normal(0, 0.25, table.shape) * np.abs(gain).mean(axis=0) * rng.random(count)
    return best_plans(costs, task.domains)


def slopes(inputs: Floats, values: Floats) -> Floats:
    return np.asarray(
        np.linalg.lstsq(inputs - inputs.mean(axis=0), values - values.mean(), rcond=1e-9)[0].astype(float)
    )
