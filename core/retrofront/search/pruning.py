"""Enumeration that drops a partial plan as soon as another beats it whatever is added to both.

That needs no convexity, only the range of each response's slopes, which is measured. The spaces whose choice
scales a response, such as the heating system, are taken case by case.
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats, Ints, distinct_rows
from retrofront.evaluation.links import both_ways
from retrofront.evaluation.problem import Task
from retrofront.evaluation.sums import Additive, Figures, joined, side_by_side
from retrofront.milp import samples
from retrofront.milp.slopes import Slopes
from retrofront.pareto.merge import Criteria, Labeller, merge

_MOST_CASES = 48


@frozen(eq=False)
class Keys:
    """Figures to keep low. `spans` is the size of each, and `soft` is 1 for an objective and 0 for a condition.

    A plan is infeasible if a figure is above its ceiling.
    """

    figures: Figures
    spans: Floats
    soft: Floats
    ceilings: Floats


@frozen(eq=False)
class Candidates:
    """Every plan of the task is within `gap` spans of being beaten, in all keys, by one of these."""

    plans: Ints
    gap: float


def keys_of(task: Task, front: Floats, scattered: Floats) -> tuple[Keys, Floats | None]:
    """The keys of a task, given some scores on its front and some anywhere, and the span of each
    objective if the keys are exact.

    A nonlinear objective has no exact key. Its linear form at a few levels still finds most of its front.
    """
    blocks, spans, soft, ceilings = [], [], [], []
    own_spans = np.zeros(len(task.goals))
    for column, (aim, gauge) in enumerate(task.goals):
        values = front[np.isfinite(front[:, column]), column]
        levels = (
            np.quantile(values, [0.0, 0.5, 1.0]) * aim.sign if len(values) and not aim.formula.is_monotone else [0.0]
        )
        for row in np.unique(np.vstack([aim.formula.conditions(level, -aim.sign) for level in levels]), axis=0):
            blocks.append(gauge.figures.mixed(-row[:-1, None]))
            ranges = [np.ptp(each[:, column]) if aim.formula.is_monotone else 0.0 for each in (front, scattered)]
            spans.append(ranges[0] or ranges[1] or _size(task, blocks[-1]))
            own_spans[column] = max(own_spans[column], spans[-1])
            soft.append(1.0)
            ceilings.append(np.inf)
    for condition, gauge in task.bounds:
        for row in condition.formula.conditions(condition.level, condition.side):
            blocks.append(gauge.figures.mixed(-row[:-1, None]))
            spans.append(_size(task, blocks[-1]))
            soft.append(0.0)
            ceilings.append(row[-1])
    exact = all(aim.formula.is_monotone for aim, _ in task.goals) and all(c.formula.is_monotone for c, _ in task.bounds)
    return Keys(joined(blocks), np.array(spans), np.array(soft), np.array(ceilings)), own_spans if exact else None


def _size(task: Task, figures: Figures) -> float:
    plans = samples.scattered_plans(task, 32, np.random.default_rng(0))
    values = figures(plans, task.problem.terms(plans, [figures]))
    return float(np.ptp(values) or np.abs(values).max() or 1.0)


def candidates(
    task: Task, keys: Keys, most: int, worst_gap: float, step: Callable[[str, float], None]
) -> Candidates | None:
    """None if the task is too large to be done with `most` partial plans a case and that gap."""
    if (cases := cases_of(task, keys.figures)) is None:
        return None
    found: list[Candidates] = []
    for domains in cases:
        each = _one_case(
            evolve(task, domains=domains), keys, most, worst_gap, lambda: step("Pruning plans", len(found) / len(cases))
        )
        if each is None:
            return None
        found.append(each)
    return Candidates(np.concatenate([each.plans for each in found]), max(each.gap for each in found))


def cases_of(task: Task, figures: Figures) -> list[list[Ints]] | None:
    """Narrowed domains, in each of which every term has a constant weight. None if there are too many."""
    scaling = sorted({space for weight in figures.weights.values() for space in weight.tables})
    choices = [_alike_choices(task, figures, space) for space in scaling]
    if math.prod(map(len, choices)) > _MOST_CASES:
        return None
    narrowed = (dict(zip(scaling, case, strict=True)) for case in itertools.product(*choices))
    return [[own.get(space, domain) for space, domain in enumerate(task.domains)] for own in narrowed]


def _alike_choices(task: Task, figures: Figures, space: int) -> list[Ints]:
    domain = task.domains[space]
    rows = np.hstack([weight.tables[space][domain] for weight in figures.weights.values() if space in weight.tables])
    kinds = np.unique(rows, axis=0, return_inverse=True)[1].ravel()
    return [domain[kinds == kind] for kind in range(kinds.max() + 1)]


def _one_case(task: Task, keys: Keys, most: int, worst_gap: float, tick: Callable[[], None]) -> Candidates | None:
    figures, first = keys.figures, np.array([[domain[0] for domain in task.domains]])
    weights = {term: row for term, weight in figures.weights.items() if (row := weight(first)[0]).any()}
    responses = [term for term in weights if not term.any]
    slopes = Slopes(task, responses)
    blocks, scales = [], []
    for column in range(figures.width):
        enclosure = slopes.enclose({term: weights[term][column] for term in responses})
        blocks.append(figures.plain.mixed(np.eye(figures.width)[:, [column]]))
        blocks.append(slopes.inputs.mixed(enclosure.directions.T))
        scales.append(enclosure.scales)
    columns = side_by_side(blocks)
    starts = np.cumsum([0, *(len(block.constant) for block in blocks)])[::2].copy()
    additive = ~np.any([*weights.values(), np.zeros(figures.width)], axis=0)
    ceilings = np.where(additive, keys.ceilings - figures.plain.constant, np.inf)
    criteria = Criteria(starts, np.array(scales), keys.spans, keys.soft, ceilings)
    tables = [
        columns.tables[space][domain] if space in columns.tables else np.zeros((len(domain), starts[-1]))
        for space, domain in enumerate(task.domains)
    ]
    order = _merge_order(task, slopes.inputs)
    switches = side_by_side(task.problem.switch(term) for term in weights if term.any)
    merged = merge(
        [tables[space] for space in order], criteria, most, worst_gap, _labeller(task, order, switches), tick
    )
    if merged is None:
        return None
    plans = np.empty_like(merged.picks)
    for step, space in enumerate(order):
        plans[:, space] = task.domains[space][merged.picks[:, step]]
    return Candidates(plans, merged.gap)


def _merge_order(task: Task, inputs: Additive) -> list[int]:
    """Spaces that move the same inputs come together: their sums are compared without any doubt about slopes."""

    def moved(space: int) -> tuple[int, ...]:
        table = inputs.tables.get(space, np.zeros((1, 0)))
        return tuple(np.flatnonzero(np.ptp(table, axis=0)).tolist())

    kinds = [moved(space) for space in range(len(task.domains))]
    return sorted(
        range(len(kinds)), key=lambda s: (len(task.domains[s]) > 1, -kinds.count(kinds[s]), -len(kinds[s]), kinds[s])
    )


def _labeller(task: Task, order: Sequence[int], switches: Additive) -> Labeller | None:
    """Partial plans are compared only if the same switches are on, and rules leave them the same choices."""
    if not switches.tables and not task.pairings:
        return None
    sides = both_ways(task.pairings)
    kinds = [np.unique(allowed, axis=0, return_inverse=True)[1].ravel() for _, _, allowed in sides]

    def label(picks: Ints) -> Ints:
        done = {space: task.domains[space][picks[:, step]] for step, space in enumerate(order) if picks[0, step] >= 0}
        totals = np.tile(switches.constant, (len(picks), 1))
        for space, table in switches.tables.items():
            if space in done:
                totals += table[done[space]]
        state, possible = [np.zeros(len(picks), np.int64), *(totals > 0).T], np.ones(len(picks), bool)
        for (own, other, allowed), kind in zip(sides, kinds, strict=True):
            if own in done and other in done:
                possible &= allowed[done[own], done[other]]
            elif own in done:
                state.append(kind[done[own]])
        return np.where(possible, distinct_rows(np.column_stack(state))[1], -1)

    return label
