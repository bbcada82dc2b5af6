"""The exact values of known plans, building by building. No search takes part."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.decisions import columns_of, decisions_of
from retrofront.evaluation.links import allows, placed_links
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.algebra import Atom, Linear
from retrofront.expressions.formulas import Formula
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.pieces import by_owner, lay_out
from retrofront.expressions.question import Question
from retrofront.plugins.records import Building, Option, Space


class Appraisal:
    """The sums of some formulas, for each member and plan. The formulas may have any keys."""

    def __init__(self, inventory: Inventory, formulas: Mapping[Hashable, Formula], plans: Ints) -> None:
        self._formulas = formulas
        self._starts: dict[Formula, int] = {}
        expressions: list[Linear] = []
        for formula in dict.fromkeys(formulas.values()):
            self._starts[formula] = len(expressions)
            expressions += formula.sums
        columns, pieces = lay_out(expressions)
        by_member = {name: plans[:, spaces] for name, spaces in columns_of(inventory.study).items()}
        self._shares: dict[str, tuple[Ints, Floats]] = {}  # the columns that a member counts in, and its share of them
        totals = np.tile(np.array([each.constant for each in columns]), (len(plans), 1))
        for member, own in _terms_by_member(columns, inventory.study.members):
            numbers, share = np.array(list(own), np.int64), _share(inventory, member, by_member, list(own.values()))
            self._shares[member.id] = numbers, share
            totals[:, numbers] += share
        self._totals = pieces(totals)

    def sums(self, key: Hashable, member: str | None = None) -> Floats:
        """As [plan, sum]: of the whole study, or of one member, for which the formula must have been traced."""
        formula = self._formulas[key]
        start, stop = self._starts[formula], self._starts[formula] + len(formula.sums)
        if member is None or any(each.has_pieces for each in formula.sums):
            return self._totals[:, start:stop]
        numbers, share = self._shares[member]
        own = slice(*np.searchsorted(numbers, [start, stop]))
        sums = np.tile(np.array([each.constant for each in formula.sums]), (len(share), 1))
        sums[:, numbers[own] - start] += share[:, own]
        return sums

    def values(self, key: Hashable, member: str | None = None) -> Floats:
        return self._formulas[key].value(self.sums(key, member))


def _terms_by_member(
    columns: Sequence[Linear], members: Sequence[Building]
) -> Iterator[tuple[Building, dict[int, Linear]]]:
    """For each member, by column and in their order: the terms that count for it."""
    split = by_owner(columns, lambda term: term.member if isinstance(term, Atom) else None)
    for member in members:
        common, own = split.get(None, {}), split.get(member.id, {})
        yield member, {at: common.get(at, Linear()) + own.get(at, 0.0) for at in sorted({*common, *own})}


def examine(inventory: Inventory, question: Question, plans: Ints) -> tuple[Floats, list[list[str]]]:
    """The scores as [plan, objective], and for each plan the limits and rules that it breaks, in words."""
    appraisal = Appraisal(inventory, {each: each.formula for each in question.asked}, plans)
    scores = [each.score(appraisal.values(each, each.building)) for each in question.objectives]
    breaks: list[list[str]] = [[] for _ in plans]
    for limit in question.limits:
        values = appraisal.values(limit, limit.building)
        for plan in np.flatnonzero(limit.excess(values)):
            reached = "has no such value" if math.isnan(values[plan]) else f"has {limit.amount(values[plan])}"
            breaks[plan].append(f"{limit}: the plan {reached}")
    decisions = [each for member in inventory.study.members for each in decisions_of(inventory.study, member)]
    for rule, link, first, second in placed_links(decisions, question.rules):
        allowed = allows(link, decisions[first], plans[:, first], decisions[second], plans[:, second])
        for plan in np.flatnonzero(~allowed):
            breaks[plan].append(rule.name)
    for space, decision in enumerate(decisions):
        for plan in np.flatnonzero(plans[:, space] == 0) if decision.space["must_replace"] else ():
            breaks[plan].append(f"{decision.member.id}/{decision.space.id} must be replaced")
    return np.reshape(scores, (-1, len(plans))).T, [list(dict.fromkeys(own)) for own in breaks]


def _share(inventory: Inventory, member: Building, plans: Mapping[str, Ints], expressions: Sequence[Linear]) -> Floats:
    """As [plan, expression]: one member's share, without the expressions' bare constants.

    Only the options that the plans use are tabulated, so the choices are numbered anew.
    """
    stages = len(inventory.study.work_years)
    renumbered: list[Ints] = []

    def used_options(owner: Building, space: Space) -> tuple[Option, ...]:
        choices = plans[owner.id][:, owner.spaces.index(space)]
        option, stage = np.divmod(choices - 1, stages)
        used = np.unique(option[choices > 0])
        renumbered.append(np.where(choices > 0, 1 + np.searchsorted(used, option) * stages + stage, 0))
        return tuple(space.options[index] for index in used)

    tabulator = Tabulator(inventory, [member], used_options)
    return tabulator.evaluate(tabulator.tabulate(expressions, [member], constants=False), np.column_stack(renumbered))
