"""Rules, as tables of which choices in two spaces go together."""

from collections.abc import Iterable

import numpy as np
from attrs import frozen

from retrofront.arrays import Flags
from retrofront.evaluation.tabulator import Decision, Problem
from retrofront.plugins.records import KEEP
from retrofront.study.model import Link, Rule


@frozen(eq=False)
class Pairing:
    first: int
    second: int
    allowed: Flags  # by the choice in the first space, then in the second


def pairings(problem: Problem, rules: Iterable[Rule]) -> tuple[Pairing, ...]:
    """Those of the links whose spaces are both in the problem."""
    at = {(d.member.id, d.space.id): index for index, d in enumerate(problem.decisions)}
    links = (link for rule in rules for link in rule.links if link.first in at and link.second in at)
    spaces = ((link, at[link.first], at[link.second]) for link in links)
    return tuple(Pairing(a, b, _allowed(link, problem.decisions[a], problem.decisions[b])) for link, a, b in spaces)


def both_ways(tied: Iterable[Pairing]) -> list[tuple[int, int, Flags]]:
    """Each pairing as seen from each of its spaces: that space, the other, and the table in that order."""
    return [side for p in tied for side in ((p.first, p.second, p.allowed), (p.second, p.first, p.allowed.T))]


def _allowed(link: Link, first: Decision, second: Decision) -> Flags:
    a, b = (np.array([KEEP, *(option.id for option in each.options)])[each.parts] for each in (first, second))
    if link.kind == "same":
        return np.asarray(a[:, None] == b)
    return np.asarray(
        ~np.isin(a, list(link.chosen))[:, None] | (np.isin(b, list(link.other)) == (link.kind == "requires"))
    )
