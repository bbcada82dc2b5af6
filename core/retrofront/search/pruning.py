"""Enumeration that drops a partial plan as soon as another beats it, whatever is added to both.

Two partial plans differ by a known step in the totals. However they are completed, their responses then differ by
that step times some slope (the mean value theorem). If one is better for every slope that occurs, the other is of no
use. That needs no convexity, only the range of the slopes, which is measured: so it assumes smooth responses.
The plans that are left are simulated, and their front covers all plans.
"""

from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints, distinct_rows
from retrofront.evaluation import samples
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import Additive, side_by_side
from retrofront.evidence import Evidence
from retrofront.expressions.formulas import loosened
from retrofront.pareto.dominance import nondominated
from retrofront.pareto.merge import Criteria, Labeller, merge
from retrofront.search.archive import Archive
from retrofront.search.run import Run
from retrofront.search.slopes import Slopes

_MOST_CASES = 48
_BATCH = 30_000


@frozen(eq=False)
class _Keys:
    """What is compared: `weights` is [sum, key], and each key is wanted low.

    `spans` is the size of each, `soft` marks those of objectives, and a limit's key must not pass its ceiling.
    """

    weights: Floats
    spans: Floats
    soft: Floats
    ceilings: Floats


def prune(problem: Problem, archive: Archive, run: Run, most: int, worst_gap: float = 0.0) -> Evidence | None:
    """For a monotone question. None if that takes over `most` partial plans, even within `worst_gap` of the spans."""
    cases = problem.cases(_MOST_CASES)
    if not all(case.has_constant_weights for case in cases):
        return None
    # These plans come by another route, so they also test the cover: none may beat it.
    rng = np.random.default_rng(0)
    scattered = samples.scattered_plans(problem.domains, 100, rng)
    rough = samples.front_plans(samples.rough_objectives(problem, scattered), problem.domains, 150, rng)
    archive.simulate(problem, rough)
    keys, spans = _keys(problem, problem.evaluate(np.vstack([problem.first_plan, rough])))
    left, gap = list[Ints](), 0.0
    for case in cases:
        found = _survivors(case, keys, most, worst_gap, lambda: run.step("Pruning plans", len(left) / len(cases)))
        if found is None:
            return None
        left.append(found[0])
        gap = max(gap, found[1])
    plans, cover = np.concatenate(left), archive.scores[:0]
    for start in range(0, len(plans), _BATCH):
        run.step("Simulating the candidates", start / len(plans))
        scores, excess = problem.score(plans[start : start + _BATCH])
        archive.add(plans[start : start + _BATCH], scores, excess)
        cover = np.vstack([cover, scores[excess == 0]])
    return Evidence(cover=cover[nondominated(cover)] - gap * spans, reliance=problem.reliance)


def _keys(problem: Problem, sums: Floats) -> tuple[_Keys, Floats]:
    """From the sums of some plans: the keys, and for each objective the largest span of its keys."""
    question = problem.question
    weights = question.directions().T
    values = sums @ weights
    spans = np.array([np.ptp(column) or np.abs(column).max() or 1.0 for column in values.T])
    # A monotone formula has one key for each of its sums.
    owners = np.repeat(np.arange(len(question.asked)), np.diff(question.starts))
    ceilings = np.full(len(question.asked), np.inf)
    ceilings[len(question.objectives) :] = [
        -limit.side * loosened(limit.level, limit.side) for limit in question.limits
    ]
    keys = _Keys(weights, spans, (owners < len(question.objectives)).astype(float), ceilings[owners])
    return keys, np.array([spans[owners == objective].max() for objective in range(len(question.objectives))])


def _survivors(
    case: Problem, keys: _Keys, most: int, worst_gap: float, tick: Callable[[], None]
) -> tuple[Ints, float] | None:
    """The plans of one case that are left, and the share of the spans by which others may be better."""
    sums, slopes = case.sums.mixed(keys.weights), Slopes(case)
    weights = {term: weight.constant for term, weight in sums.weights.items()}
    blocks, scales = [], []
    for key in range(sums.width):
        enclosure = slopes.enclose({term: own[key] for term, own in weights.items() if not term.switch})
        blocks.append(side_by_side([sums.plain.columns(np.array([key])), slopes.totals.mixed(enclosure.directions.T)]))
        scales.append(enclosure.scales)
    # A key's block is its plain part, and then the totals along each direction of the slopes: see `pareto.sieve`.
    columns, starts = side_by_side(blocks), np.cumsum([0, *(len(block.constant) for block in blocks)])
    has_terms = np.any([*weights.values(), np.zeros(sums.width)], axis=0)
    ceilings = np.where(has_terms, np.inf, keys.ceilings - sums.plain.constant)
    criteria = Criteria(starts, np.array(scales), keys.spans, keys.soft, ceilings)
    order = _merge_order(case, slopes.totals)
    tables = [columns.table(space, case.domains[space]) for space in order]
    switches = [case.tabulator.totals(term) for term in weights if term.switch]
    merged = merge(tables, criteria, most, worst_gap, _labeller(case, order, switches), tick)
    if merged is None:
        return None
    plans = np.empty_like(merged.picks)
    for step, space in enumerate(order):
        plans[:, space] = case.domains[space][merged.picks[:, step]]
    return plans, merged.gap


def _merge_order(problem: Problem, totals: Additive) -> list[int]:
    """Spaces that move the same totals come together: their sums are compared without any doubt about slopes."""
    tables = (totals.tables.get(space, np.zeros((1, 0))) for space in range(len(problem.domains)))
    moved = [tuple(np.flatnonzero(np.ptp(table, axis=0)).tolist()) for table in tables]

    def rank(space: int) -> tuple[object, ...]:
        is_free, alike = len(problem.domains[space]) > 1, moved.count(moved[space])
        return is_free, -alike, -len(moved[space]), moved[space]

    return sorted(range(len(moved)), key=rank)


def _labeller(problem: Problem, order: Sequence[int], switches: list[Additive]) -> Labeller | None:
    """Partial plans are compared only if the same switches will be on, and rules leave them the same choices."""
    if not switches and not problem.links:
        return None
    links = problem.links_both_ways
    freedoms = [np.unique(link.allowed, axis=0, return_inverse=True)[1].ravel() for link in links]

    def label(picks: Ints) -> Ints:
        done = {space: problem.domains[space][picks[:, at]] for at, space in enumerate(order) if picks[0, at] >= 0}
        state: list[np.ndarray] = [np.zeros(len(picks))]
        possible = np.ones(len(picks), bool)
        for switch in switches:
            entries = (table[done[space], 0] for space, table in switch.tables.items() if space in done)
            total = sum(entries, state[0] + switch.constant[0])
            state.append(total > 0 if switch.is_never_negative() else total)
        for link, freedom in zip(links, freedoms, strict=True):
            if link.first in done and link.second in done:
                possible &= link.allowed[done[link.first], done[link.second]]
            elif link.first in done:
                state.append(freedom[done[link.first]])
        return np.where(possible, distinct_rows(np.column_stack(state))[1], -1)

    return label
