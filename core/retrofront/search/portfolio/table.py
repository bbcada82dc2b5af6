"""The pools of all units in one table, and selections of one plan from each."""

import copy
import itertools
from collections.abc import Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Flags, Floats, Ints

Cases = tuple[int, ...]  # for each site: which combination of its plant's choices is made
Allowed = tuple[tuple[int, ...], ...]  # for each site: the cases that may be taken


@frozen(eq=False)
class Selection:
    """The chosen `entries` of the table, and their `total` as (sums, 1)."""

    cases: Cases
    entries: Ints
    total: Floats

    def room(self, rows: Floats) -> Floats:
        """By how much each row is met, allowing for rounding."""
        return np.asarray(rows @ self.total + 1e-13 * (np.abs(rows) @ np.abs(self.total)))

    def meets(self, rows: Floats) -> bool:
        return bool((self.room(rows) >= 0).all())


class Table:
    """`sums` is [entry, sum], and pool p has the entries from `starts[p]`. `sites[site][case]` lists pools.

    An entry that is ruled out has an infinite `penalty`, and is never the cheapest.
    """

    def __init__(self, pools: Sequence[Sequence[Sequence[Floats]]], constant: Floats) -> None:
        flat, numbers = [sums for site in pools for case in site for sums in case], itertools.count()
        self.constant = constant
        self.sums = np.asfortranarray(np.vstack(flat))
        self.starts = np.cumsum([0, *map(len, flat)])
        self.pool_of = np.repeat(np.arange(len(flat)), np.diff(self.starts))
        self.sites = [[np.array([next(numbers) for _ in case]) for case in site] for site in pools]
        self.penalty = np.zeros(len(self.sums))
        largest = np.maximum.reduceat(np.abs(self.sums), self.starts[:-1])
        self._span = 2 * largest.sum(axis=0)

    def without(self, ruled_out: Flags) -> "Table":
        narrowed = copy.copy(self)
        narrowed.penalty = np.where(ruled_out, np.inf, 0.0)
        return narrowed

    def costs(self, weights: Floats) -> Floats:
        """By entry."""
        return np.asarray(self.sums @ weights[:-1] + self.penalty)

    def span(self, rows: Floats) -> Floats:
        """For each row, no less than the most by which it differs between two selections."""
        return np.asarray(np.abs(rows[:, :-1]) @ self._span)

    def pools(self, cases: Cases) -> Ints:
        return np.concatenate([site[case] for site, case in zip(self.sites, cases, strict=True)])

    def select(self, cases: Cases, entries: Ints) -> Selection:
        return Selection(cases, entries, np.append(self.sums[entries].sum(axis=0) + self.constant, 1.0))

    def cheapest(self, weights: Floats, allowed: Allowed) -> Selection:
        """With no rows to meet, each pool simply gives its cheapest plan."""
        costs = self.costs(weights)
        entries = np.array(
            [start + costs[start:stop].argmin() for start, stop in itertools.pairwise(self.starts.tolist())]
        )
        cases = self.cheapest_cases(costs[entries], allowed)
        return self.select(cases, entries[self.pools(cases)])

    def least_costs(self, weights: Floats) -> Floats:
        """For each row of weights, the sum over all pools of their least cost."""
        return np.array([np.minimum.reduceat(self.costs(row), self.starts[:-1]).sum() for row in weights])

    def cheapest_cases(self, by_pool: Floats, allowed: Allowed) -> Cases:
        return tuple(
            own[0] if len(own) == 1 else min(own, key=lambda case: by_pool[site[case]].sum())
            for site, own in zip(self.sites, allowed, strict=True)
        )

    def changes(self, base: Selection, entries: Ints) -> tuple[Ints, Floats]:
        """For each entry: the place in the base that it would take, and the change in the sums."""
        places = np.searchsorted(self.pool_of[base.entries], self.pool_of[entries])
        return places, self.sums[entries] - self.sums[base.entries[places]]

    def swapped(self, base: Selection, places: Ints, entries: Ints) -> Selection:
        picked = base.entries.copy()
        picked[places] = entries
        return self.select(base.cases, picked)
