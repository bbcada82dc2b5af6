"""Builds a front of sums one decision at a time, dropping the partial sums that cannot be part of it."""

from collections.abc import Callable, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints

_NOISE = 1e-12  # of a criterion's span
_FIRST_SLACK = 3e-6
_MOST_SUMS = 8_000_000  # in one step: bounds its memory, and the time for which Ctrl-C waits
_EFFORT = 200  # comparisons per candidate, beyond which thinning is the cheaper way


@frozen(eq=False)
class Criteria:
    """The layout of the columns, as `retrofront.pareto.sieve` describes it.

    `spans` is the size of each criterion. Only the `soft` ones may be thinned. A sum whose additive part is
    above its `ceiling` is dropped.
    """

    starts: Ints
    scales: Floats
    spans: Floats
    soft: Floats
    ceilings: Floats

    @classmethod
    def plain(cls, spans: Floats, soft: Floats | None = None, ceilings: Floats | None = None) -> "Criteria":
        count = len(spans)
        soft, ceilings = (
            np.ones(count) if soft is None else soft,
            np.full(count, np.inf) if ceilings is None else ceilings,
        )
        return cls(2 * np.arange(count + 1), np.zeros((count, 2)), spans, soft, ceilings)

    def centres(self, rows: Floats) -> Floats:
        return np.asarray(rows[:, self.starts[:-1]] + rows[:, self.starts[:-1] + 1] * self.scales.mean(axis=1))


def plain_columns(points: Floats) -> Floats:
    """Points in the layout of `Criteria.plain`."""
    return np.stack([points, np.zeros_like(points)], axis=2).reshape(len(points), -1)


@frozen(eq=False)
class Merged:
    """`picks` holds a row of each table. Any combination is within `gap` spans of being beaten by one of them."""

    picks: Ints
    gap: float


# Given partial picks, with −1 for the tables still to come: a label for each, or −1 where it is forbidden.
# Only picks with the same label are compared.
Labeller = Callable[[Ints], Ints]


def merge(
    tables: Sequence[Floats],
    criteria: Criteria,
    most: int,
    worst_gap: float,
    label: Labeller | None = None,
    tick: Callable[[], None] = lambda: None,
) -> Merged | None:
    """Keeps at most `most` sums at each step, thinning if it must. None if that takes more than `worst_gap`.

    This is the dynamic program of Nemhauser and Ullmann (1969): if one partial sum beats another, it still does when
    the same rows are added to both. Fronts grow with each table, so the first half of the steps get less room, and
    a merge that would fail at the end fails early.
    """
    if not most:
        return None
    rows, labels = np.zeros((1, tables[0].shape[1])), np.zeros(1, np.int64)
    additive = criteria.starts[:-1]
    still_to_come = sum(table[:, additive].min(axis=0) for table in tables)
    history: list[tuple[Ints, Ints]] = []
    gap = slack = 0.0
    for step, table in enumerate(tables):
        tick()
        still_to_come = still_to_come - table[:, additive].min(axis=0)
        transitions = np.zeros((1, len(table)), np.int64)
        if label is not None:
            _, examples, labels = np.unique(labels, return_index=True, return_inverse=True)
            if len(examples) * len(table) * len(tables) > 400 * most:
                return None
            partial = np.full((len(examples), len(table), len(tables)), -1)
            partial[:, :, :step] = _trace_back(history, examples)[:, None, :]
            partial[:, :, step] = np.arange(len(table))
            transitions = label(partial.reshape(-1, len(tables))).reshape(-1, len(table))
        useful = _useful_rows(table, criteria, transitions)
        if len(rows) * len(useful) > _MOST_SUMS:
            return None
        table, candidates = table[useful], transitions[np.ix_(labels, useful)]  # the label of each [sum, row]
        for c in np.flatnonzero(np.isfinite(criteria.ceilings)):
            sums = rows[:, additive[c], None] + table[:, additive[c]] + still_to_come[c]
            candidates = np.where(sums > criteria.ceilings[c] + 1e-9 * criteria.spans[c], -1, candidates)
        order = _order(rows, table, criteria, candidates)
        if not len(order):
            return Merged(np.zeros((0, len(tables)), np.int64), gap)
        ordered_labels = candidates.ravel()[order]
        room = most if worst_gap else min(most, 2 * most * (step + 1) // len(tables) + 1)
        while not len(kept := _sieve(rows, table, order, ordered_labels, criteria, slack, room)):
            tick()
            slack = max(2 * slack, _FIRST_SLACK)
            if gap + slack > worst_gap:
                return None
        gap += slack
        parents, choices = np.divmod(kept, len(table))
        rows, labels = rows[parents] + table[choices], candidates.ravel()[kept]
        history.append((parents, useful[choices]))
    return Merged(_trace_back(history, np.arange(len(rows))), gap)


def thin(points: Floats, most: int) -> tuple[Ints, float]:
    """At most `most` of these points, which run from 0 to 1, and how much better any other is than one of them."""
    if len(points) <= most:
        return np.arange(len(points)), 0.0
    criteria, rows = Criteria.plain(np.ones(points.shape[1])), plain_columns(points)
    order, ends = np.lexsort(points.T[::-1]), np.unique(points.argmin(axis=0))
    slack, room = 1e-6, max(most - len(ends), 1)
    while not len(kept := _sieve(rows, 0 * rows[:1], order, 0 * order, criteria, slack, room, 10**6)):
        slack *= 1.3
    return np.union1d(kept, ends), slack


def _useful_rows(table: Floats, criteria: Criteria, transitions: Ints) -> Ints:
    """Those that no other row beats which leads to the same labels."""
    kinds = np.unique(transitions, axis=1, return_inverse=True)[1].reshape(1, -1)
    order = _order(0 * table[:1], table, criteria, kinds)
    return np.sort(_sieve(0 * table[:1], table, order, kinds[0, order], criteria, 0.0, len(table), 10**6))


def _order(rows: Floats, table: Floats, criteria: Criteria, labels: Ints) -> Ints:
    """The allowed sums by label, and within it so that whatever beats a sum comes before it."""
    weights = np.where(np.arange(len(criteria.spans)) == 0, 1.0, 1e-7) / criteria.spans
    # Each row of `keys` is already in order, which the stable sort makes use of.
    keys = (criteria.centres(table) @ weights)[:, None] + criteria.centres(rows) @ weights
    choice, parent = np.divmod(np.argsort(keys.ravel(), kind="stable"), len(rows))
    order: Ints = parent * len(table) + choice
    if labels.any():
        order = order[np.argsort(labels.ravel()[order], kind="stable")]
        order = order[labels.ravel()[order] >= 0]
    return order


def _sieve(
    rows: Floats,
    table: Floats,
    order: Ints,
    labels: Ints,
    criteria: Criteria,
    slack: float,
    most: int,
    effort: int = _EFFORT,
) -> Ints:
    from retrofront.pareto.sieve import sieve

    allowed = criteria.spans * (_NOISE + slack * criteria.soft)
    budget = effort * min(max(len(order), 20 * most), 1_500_000)
    return sieve(
        rows, table, order, np.ascontiguousarray(labels), criteria.starts, criteria.scales, allowed, most, budget
    )


def _trace_back(history: Sequence[tuple[Ints, Ints]], states: Ints) -> Ints:
    picks = np.zeros((len(states), len(history)), np.int64)
    for step in reversed(range(len(history))):
        parents, choices = history[step]
        picks[:, step], states = choices[states], parents[states]
    return picks
