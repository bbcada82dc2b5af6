"""The pools of all units in one table, and selections of one plan from each."""

import itertools
from collections.abc import Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints


@frozen(eq=False)
class Selection:
    """The case of each site, the chosen rows of the table, and the sum of their parts with a last 1."""

    cases: tuple[int, ...]
    rows: Ints
    total: Floats

    def room(self, conditions: Floats) -> Floats:
        """By how much each condition is met, allowing for rounding."""
        return np.asarray(conditions @ self.total + 1e-13 * (np.abs(conditions) @ np.abs(self.total)))

    def meets(self, conditions: Floats) -> bool:
        return bool((self.room(conditions) >= 0).all())


@frozen(eq=False)
class Relaxation:
    """`bound` is the least of `weights` · (parts, 1). `mix` holds the selections that share that least value."""

    bound: float
    weights: Floats
    mix: list[Selection]


class Pooled:
    """Pool p has the rows from `starts[p]` of `parts`. `members[site][case]` lists that case's pools."""

    def __init__(self, pools: Sequence[Sequence[Sequence[Floats]]], constant: Floats) -> None:
        flat, numbers = [parts for site in pools for case in site for parts in case], itertools.count()
        self._constant = constant
        self.parts = np.asfortranarray(np.vstack(flat))
        self.starts = np.cumsum([0, *map(len, flat)])
        self.pool_of = np.repeat(np.arange(len(flat)), np.diff(self.starts))
        self.members = [[np.array([next(numbers) for _ in case]) for case in site] for site in pools]

    def pools(self, cases: tuple[int, ...]) -> Ints:
        return np.concatenate([site[case] for site, case in zip(self.members, cases, strict=True)])

    def select(self, cases: tuple[int, ...], rows: Ints) -> Selection:
        return Selection(cases, rows, np.append(self.parts[rows].sum(axis=0) + self._constant, 1.0))

    def changes(self, base: Selection, rows: Ints) -> tuple[Ints, Floats]:
        """For each row: the place in the base that it would take, and the change in the parts."""
        slots = np.searchsorted(self.pool_of[base.rows], self.pool_of[rows])
        return slots, self.parts[rows] - self.parts[base.rows[slots]]

    def swapped(self, base: Selection, slots: Ints, rows: Ints) -> Selection:
        picked = base.rows.copy()
        picked[slots] = rows
        return self.select(base.cases, picked)
