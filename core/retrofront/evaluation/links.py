"""Which choices in two spaces a rule allows together."""

from collections.abc import Iterable, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Flags, Ints
from retrofront.evaluation.decisions import Decision
from retrofront.plugins.records import KEEP
from retrofront.study.model import Link, Rule


@frozen(eq=False)
class LinkTable:
    first: int
    second: int
    allowed: Flags  # by the choice in the first space, then in the second


def link_tables(decisions: Sequence[Decision], rules: Iterable[Rule]) -> tuple[LinkTable, ...]:
    tables = []
    for _, link, first, second in placed_links(decisions, rules):
        one, other = decisions[first], decisions[second]
        allowed = allows(link, one, np.arange(one.size)[:, None], other, np.arange(other.size))
        tables.append(LinkTable(first, second, allowed))
    return tuple(tables)


def placed_links(decisions: Sequence[Decision], rules: Iterable[Rule]) -> list[tuple[Rule, Link, int, int]]:
    """Each link whose spaces are both among the decisions, with their numbers there."""
    number = {(each.member.id, each.space.id): index for index, each in enumerate(decisions)}
    links = ((rule, link) for rule in rules for link in rule.links if link.first in number and link.second in number)
    return [(rule, link, number[link.first], number[link.second]) for rule, link in links]


def allows(link: Link, first: Decision, in_first: Ints, second: Decision, in_second: Ints) -> Flags:
    """For pairs of choices, which broadcast against each other."""
    one, other = _option_ids(first)[in_first], _option_ids(second)[in_second]
    if link.kind == "same":
        return np.asarray(one == other)
    applies, matches = np.isin(one, list(link.chosen)), np.isin(other, list(link.other))
    if link.kind == "after":
        matches = matches & (second.stages[in_second] <= first.stages[in_first])
    return np.asarray(~applies | (~matches if link.kind == "excludes" else matches))


def _option_ids(decision: Decision) -> np.ndarray:
    return np.array([KEEP, *(option.id for option in decision.options)])[decision.parts]
