"""Numbers that depend on a plan, as tables with a row for each choice in a space."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from attrs import define, field

from retrofront.arrays import Floats, Ints


@define(eq=False)
class Additive:
    """Columns that are each a constant plus one table entry per space."""

    constant: Floats
    tables: dict[int, Floats] = field(factory=dict)  # by space: a row per choice

    @classmethod
    def zero(cls, width: int) -> Additive:
        return cls(np.zeros(width))

    def add(self, space: int, table: Floats) -> None:
        total = self.tables[space] + table if space in self.tables else table
        if np.count_nonzero(total):
            self.tables[space] = total
        else:
            self.tables.pop(space, None)

    def __add__(self, other: Additive) -> Additive:
        total = Additive(self.constant + other.constant, dict(self.tables))
        for space, table in other.tables.items():
            total.add(space, table)
        return total

    def __call__(self, plans: Ints) -> Floats:
        sums = self.constant[None].repeat(len(plans), axis=0)
        for space, table in self.tables.items():
            sums += table.take(plans[:, space], axis=0)
        return sums

    def mixed(self, weights: Floats) -> Additive:
        """New columns: these, times a matrix with a row for each."""
        mixed = Additive(self.constant @ weights)
        for space, table in self.tables.items():
            mixed.add(space, table @ weights)
        return mixed

    def times(self, factors: Floats) -> Additive:
        """Each column times its own factor."""
        return Additive(self.constant * factors, {space: table * factors for space, table in self.tables.items()})

    def table(self, space: int, choices: Ints) -> Floats:
        return self.tables[space][choices] if space in self.tables else np.zeros((len(choices), len(self.constant)))

    def columns(self, numbers: Ints) -> Additive:
        return Additive(self.constant[numbers], {space: table[:, numbers] for space, table in self.tables.items()})

    def extremes(self, domains: list[Ints]) -> tuple[Floats, Floats]:
        """The lowest and highest value of each column, when each space takes a choice from its domain."""
        allowed = [table[domains[space]] for space, table in self.tables.items()]
        low = sum((table.min(axis=0) for table in allowed), self.constant)
        return low, sum((table.max(axis=0) for table in allowed), self.constant)

    def least_plans(self, domains: list[Ints]) -> Ints:
        """For each column, the plan that minimises it."""
        plans = np.tile([domain[0] for domain in domains], (len(self.constant), 1))
        for space, table in self.tables.items():
            plans[:, space] = domains[space][table[domains[space]].argmin(axis=0)]
        return plans

    def is_never_negative(self) -> bool:
        """Whether no entry is. A switch on such a total is on as soon as any part has some."""
        return all((each >= 0).all() for each in (self.constant, *self.tables.values()))

    def is_whole(self) -> bool:
        return all((each == each.round()).all() for each in (self.constant, *self.tables.values()))

    def within(self, domains: list[Ints]) -> Additive:
        """The same for plans in these domains. A table that is the same throughout its domain joins the constant."""
        narrowed = Additive(self.constant.copy())
        for space, table in self.tables.items():
            allowed = table[domains[space]]
            if (allowed == allowed[0]).all():
                narrowed.constant += allowed[0]
            else:
                narrowed.tables[space] = table
        return narrowed

    def is_zero(self) -> bool:
        return not self.tables and not self.constant.any()


def side_by_side(blocks: Iterable[Additive]) -> Additive:
    blocks = list(blocks)
    joined = Additive(np.concatenate([block.constant for block in blocks] or [np.zeros(0)]))
    start = 0
    for block in blocks:
        stop = start + len(block.constant)
        for space, table in block.tables.items():
            if space not in joined.tables:
                joined.tables[space] = np.zeros((len(table), len(joined.constant)))
            joined.tables[space][:, start:stop] = table
        start = stop
    return joined


class Term(NamedTuple):
    """A number that is not a sum over spaces: a building's response in a period, or an IfAny switch."""

    member: str
    name: str
    period: int
    switch: bool = False
    scenario: str = ""


@define(eq=False)
class Sums:
    """Columns that are each an additive part, plus terms times additive weights."""

    plain: Additive
    weights: dict[Term, Additive] = field(factory=dict)

    @property
    def width(self) -> int:
        return len(self.plain.constant)

    def weight(self, term: Term) -> Additive:
        if term not in self.weights:
            self.weights[term] = Additive.zero(self.width)
        return self.weights[term]

    def __call__(self, plans: Ints, terms: Mapping[Term, Floats]) -> Floats:
        sums = self.plain(plans)
        noise = 1e-12 * np.maximum(np.abs(sums), np.abs(self.plain.constant))
        for term, weight in self.weights.items():
            sums += (weight(plans) if weight.tables else weight.constant) * terms[term][:, None]
        # What is left when a saving cancels is noise, and a ratio must see it as 0.
        sums[np.abs(sums) < noise] = 0.0
        return sums

    def mixed(self, weights: Floats) -> Sums:
        mixed = {term: weight.mixed(weights) for term, weight in self.weights.items()}
        return Sums(self.plain.mixed(weights), mixed).without_idle_terms()

    def within(self, domains: list[Ints]) -> Sums:
        weights = {term: weight.within(domains) for term, weight in self.weights.items()}
        return Sums(self.plain, weights).without_idle_terms()

    def columns(self, numbers: Ints) -> Sums:
        return Sums(
            self.plain.columns(numbers), {term: weight.columns(numbers) for term, weight in self.weights.items()}
        )

    def entries(self) -> Floats:
        """As [entry, column]: every number but the constants. A column with none but 0 is the same in all plans."""
        weights = (table for each in self.weights.values() for table in (each.constant[None], *each.tables.values()))
        return np.vstack([np.zeros(self.width), *self.plain.tables.values(), *weights])

    def without_idle_terms(self) -> Sums:
        return Sums(self.plain, {term: weight for term, weight in self.weights.items() if not weight.is_zero()})

    def plans_using(self, term: Term, plans: Ints) -> Ints:
        """The numbers of the plans in which a term has a weight."""
        weight = self.weights[term]
        used = np.full(len(plans), weight.constant.any())
        for space, table in weight.tables.items():
            used |= np.take(table.any(axis=1), plans[:, space])
        return np.flatnonzero(used)


def joined(blocks: Iterable[Sums]) -> Sums:
    """The columns of all blocks, side by side."""
    blocks = list(blocks)
    terms = dict.fromkeys(term for block in blocks for term in block.weights)
    weights = {t: side_by_side(b.weights.get(t) or Additive.zero(b.width) for b in blocks) for t in terms}
    return Sums(side_by_side(block.plain for block in blocks), weights)
