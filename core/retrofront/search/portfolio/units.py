"""Splits a study into units that can be searched by themselves, and says what each is asked."""

import hashlib
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats
from retrofront.evaluation.appraisal import decisions_of
from retrofront.expressions.algebra import Linear
from retrofront.expressions.formulas import Formula
from retrofront.expressions.question import Brief, Condition
from retrofront.plugins.records import Building
from retrofront.study.fingerprint import content
from retrofront.study.model import Rule, Study


@frozen(eq=False)
class Unit:
    """Buildings that rules tie together, usually one, with their plant's choices fixed at `case`.

    `study` holds only them. `parts` are the sums that the portfolio needs, and each row of `keys` weights them into
    something to keep low. `conditions` are the unit's own, by their description.
    """

    study: Study
    case: tuple[int, ...]
    parts: tuple[Linear, ...]
    keys: Floats
    conditions: tuple[str, ...]
    quantities: frozenset[str]

    def digest(self, code: str) -> str:
        """Equal for units that differ only in their buildings' ids and in labels."""
        number = {member.id: index for index, member in enumerate(self.study.members)}
        inputs = [
            *(code, self.case, self.keys.tolist(), [(sorted(p.terms.items()), p.constant) for p in self.parts]),
            *(content(each) for each in (self.study, *self.study.scenarios.values())),
            [
                text.replace(f" in {b.id} ", f" in {number[b.id]} ")
                for b in self.study.buildings
                for text in self.conditions
                if f" in {b.id} " in text
            ],
            [
                (
                    link.kind,
                    [(number[m], s) for m, s in (link.first, link.second)],
                    sorted(link.chosen),
                    sorted(link.other),
                )
                for rule in self.study.rules
                for link in rule.links
            ],
        ]
        return hashlib.sha256(repr(inputs).encode()).hexdigest()


@frozen(eq=False)
class Site:
    """A plant, its possible choices and the groups of buildings that it serves; or one group with no plant."""

    plant: Building | None
    cases: list[tuple[int, ...]]
    groups: list[list[Building]]


def sites_of(study: Study, rules: Sequence[Rule]) -> list[Site] | None:
    """None if rules tie a plant to what it does not serve, so that the study does not separate."""
    members = {member.id: member for member in study.members}
    groups = {building.id: [building] for building in study.buildings}

    def plant_of(name: str) -> str | None:
        member = members[name]
        return member.id if member.serves else member.plant.id if member.plant else None

    for a, b in dict.fromkeys((link.first[0], link.second[0]) for rule in rules for link in rule.links):
        if plant_of(a) != plant_of(b):
            return None
        if a in groups and b in groups and groups[a] is not groups[b]:
            groups[a] += groups[b]
            groups |= dict.fromkeys((building.id for building in groups[b]), groups[a])
    order = {building.id: index for index, building in enumerate(study.buildings)}
    distinct = [sorted(g, key=lambda b: order[b.id]) for g in {id(group): group for group in groups.values()}.values()]
    sites = [Site(None, [()], [group]) for group in distinct if group[0].plant is None]
    for plant in study.plants:
        choices = [range(int(d.space["must_replace"]), d.size) for d in decisions_of(study, plant)]
        sites.append(
            Site(plant, list(itertools.product(*choices)), [g for g in distinct if plant_of(g[0].id) == plant.id])
        )
    return sites


class Splitter:
    """Finds each group's own rules and conditions without going through all of them for each."""

    def __init__(self, study: Study, brief: Brief) -> None:
        self._study = study
        self._conditions: dict[str | None, list[Condition]] = {}
        self._links: dict[str, list[tuple[str, Any]]] = {}
        for condition in brief.conditions:
            self._conditions.setdefault(condition.building, []).append(condition)
        for rule in brief.rules:
            for link in rule.links:
                for member in dict.fromkeys((link.first[0], link.second[0])):
                    self._links.setdefault(member, []).append((rule.name, link))

    def conditions(self, group: Sequence[Building]) -> tuple[Condition, ...]:
        return tuple(each for building in group for each in self._conditions.get(building.id, ()))

    def study(self, group: Sequence[Building]) -> Study:
        ids = [member.id for member in (*group, group[0].plant) if member is not None]
        links: dict[str, dict[Any, None]] = {}
        for name, link in (each for member in ids for each in self._links.get(member, ())):
            if link.first[0] in ids and link.second[0] in ids:
                links.setdefault(name, {})[link] = None
        return evolve(self._study.only(ids), rules=tuple(Rule(name, tuple(own)) for name, own in links.items()))


def key_rows(brief: Brief) -> Floats:
    """Weightings of the shared parts, such that a building's plan that is worse in all of them is of no use."""
    rows, start = [], 0
    asked: list[tuple[Formula, int, float | None]] = [(aim.formula, -aim.sign, None) for aim in brief.aims]
    asked += [(each.formula, each.side, each.level) for each in brief.shared_conditions]
    width = sum(len(formula.parts) for formula, _, _ in asked)
    for formula, side, level in asked:
        own = formula.corners(side) if level is None else formula.conditions(level, side)[:, :-1]
        rows.append(np.pad(-own, ((0, 0), (start, width - start - own.shape[1]))))
        start += own.shape[1]
    return np.vstack(rows)
