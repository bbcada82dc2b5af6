"""Enumeration that drops a partial plan as soon as another beats it, whatever is added to both.

Two partial plans differ by a known step in the totals. However they are completed, their responses then differ by
that step times some slope (the mean value theorem). If one is better for every slope that occurs, the other is of no
use. That needs no convexity, only the range of the slopes, which is measured: so it assumes smooth responses.
The plans that are left are simulated, and their front covers all plans. Pieces only add to what is compared.
"""

from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Flags, Floats, Ints, distinct_rows
from retrofront.evaluation import samples
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import Additive, Sums, Term, side_by_side
from retrofront.evidence import Evidence
from retrofront.expressions.algebra import Kind
from retrofront.expressions.formulas import loosened
from retrofront.milp.tangents import Tangents
from retrofront.pareto.dominance import nondominated
from retrofront.pareto.merge import Criteria, Labeller, merge
from retrofront.search.archive import Archive
from retrofront.search.branches import keys_for
from retrofront.search.run import Run
from retrofront.search.slopes import Slopes

_MOST_CASES = 48
_MOST_ADDED_KEYS = 120
_BATCH = 30_000


@frozen(eq=False)
class _Keys:
    """What is compared: `weights` is [column, key], and each key is wanted low.

    `spans` is the size of each, `soft` marks those that may be thinned, and no key may pass its ceiling.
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
    if (compared := _keys(problem, np.vstack([problem.first_plan, rough]))) is None:
        return None
    keys, spans = compared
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


def _keys(problem: Problem, plans: Ints) -> tuple[_Keys, Floats] | None:
    """The keys, sized by some plans, and for each objective the largest span of its keys. None if they are too many."""
    question, count = problem.question, len(problem.question.objectives)
    keys = keys_for(
        problem.pieces, problem.ranges(_ranges_that_matter(problem)), question.directions(), _MOST_ADDED_KEYS
    )
    if keys is None:
        return None
    values = problem.tabulator.evaluate(problem.sums, plans) @ keys.weights.T
    spans = np.array([np.ptp(column) or np.abs(column).max() or 1.0 for column in values.T])
    # A monotone formula has one direction for each of its sums.
    owners = np.repeat(np.arange(len(question.asked)), np.diff(question.starts))[keys.origins]
    levels = [np.inf] * count + [-limit.side * loosened(limit.level, limit.side) for limit in question.limits]
    is_alone = np.bincount(keys.origins)[keys.origins] == 1  # otherwise a key is not the limit's own value
    ceilings, soft = np.where(is_alone, np.array(levels)[owners], np.inf), (owners < count) & ~keys.steps
    of_objectives = np.array([spans[soft & (owners == objective)].max() for objective in range(count)])
    kept = np.flatnonzero(~_say_nothing_new(problem.sums.mixed(keys.weights.T), soft, ceilings))
    return _Keys(keys.weights[kept].T, spans[kept], soft[kept].astype(float), ceilings[kept]), of_objectives


def _ranges_that_matter(problem: Problem) -> dict[Term, tuple[float, float]]:
    """Those of the responses, if the direction of a step depends on them. Finding them takes some time."""
    ranges = problem.ranges({})
    stepping = (node for node in problem.pieces.nodes if node.kind is not Kind.MAXIMUM)
    in_doubt = any(len(ranges.steps(node)) > 1 and np.isinf(ranges.of_value(node)).any() for node in stepping)
    return Tangents(problem).ranges() if in_doubt else {}


def _say_nothing_new(keys: Sums, soft: Flags, ceilings: Floats) -> Flags:
    """The keys that are the same in all plans, or a multiple of an earlier key that is held as strictly."""
    entries = keys.entries()
    shapes = entries / (np.abs(entries).max(axis=0) + 1e-300)
    idle = np.asarray(~entries.any(axis=0))
    for key in range(keys.width):
        alike = np.abs(shapes[:, :key] - shapes[:, key, None]).max(axis=0) < 1e-13
        idle[key] |= (alike & ~soft[:key]).any()
    return np.asarray(idle & np.isinf(ceilings) & (np.arange(keys.width) > 0))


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
