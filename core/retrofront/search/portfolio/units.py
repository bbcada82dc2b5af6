"""Splits a study into units that can be searched by themselves."""

import functools
import hashlib
import itertools
from collections.abc import Sequence

from attrs import evolve, frozen

from retrofront.arrays import Floats
from retrofront.evaluation.decisions import decisions_of
from retrofront.expressions.algebra import Atom, Linear, Piece
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question, TracedLimit
from retrofront.plugins.records import Building
from retrofront.search.portfolio.ties import Columns
from retrofront.study.fingerprint import content
from retrofront.study.model import Link, Rule, Study


@frozen(eq=False, slots=False)
class Unit:
    """Buildings that rules tie together, usually one, with their plant's choices fixed at `case`.

    The inventory's study holds only them and their rules, and `limits` are their own. `sums` are what they add to the
    table's columns, and each row of `directions` weights those into something to keep low.
    """

    inventory: Inventory
    case: tuple[int, ...]
    limits: tuple[TracedLimit, ...]
    sums: tuple[Linear, ...]
    directions: Floats
    owner: str  # its name among the columns' terms

    @property
    def travels(self) -> bool:
        """Whether it is all data, so that it can go to a worker and into the cache."""
        return not any(limit.formula.holds_code for limit in self.limits)

    @functools.cached_property
    def digest(self) -> str:
        """Equal for units that differ only in their buildings' ids, and for which the plugins gave the same."""
        study, registry = self.inventory.study, self.inventory.study.registry
        number = {member.id: index for index, member in enumerate(study.members)}

        def nameless(term: Atom | Piece) -> object:
            if isinstance(term, Piece):
                return term.kind, terms(term.arguments)
            return term._replace(member=None), number.get(term.member or "")

        def terms(sums: Sequence[Linear]) -> list[object]:
            return [([(nameless(term), weight) for term, weight in each.terms.items()], each.constant) for each in sums]

        links = [
            (link.kind, [(number[m], s) for m, s in (link.first, link.second)], sorted(link.chosen), sorted(link.other))
            for rule in study.rules
            for link in rule.links
        ]
        limits = [
            (number[each.building or ""], each.side, each.level, type(each.formula), terms(each.formula.sums))
            for each in self.limits
        ]
        # What a plugin's simulation or measure makes of a building is not known beforehand: it may read the id.
        known = self.travels and all(map(registry.is_built_in, registry.simulations.values()))
        inputs = [registry.digest, self.case, self.directions.tolist(), terms(self.sums), links, limits]
        inputs += [[] if known else list(number), *map(content, (study, *study.scenarios.values()))]
        return hashlib.sha256(b"".join([repr(inputs).encode(), *self.inventory.contents()])).hexdigest()


@frozen(eq=False)
class Site:
    """A plant and the groups of buildings that it serves, or one group with no plant."""

    plant: Building | None
    groups: list[list[Building]]


def sites_of(study: Study, rules: Sequence[Rule]) -> list[Site] | None:
    """None if rules tie a plant to what it does not serve, so that the study does not separate."""
    groups = {building.id: [building] for building in study.buildings}

    def plant_of(name: str) -> str | None:
        member = study.member(name)
        return member.id if member.serves else member.plant.id if member.plant else None

    for a, b in dict.fromkeys((link.first[0], link.second[0]) for rule in rules for link in rule.links):
        if plant_of(a) != plant_of(b):
            return None
        if a in groups and b in groups and groups[a] is not groups[b]:
            groups[a] += groups[b]
            groups |= dict.fromkeys((building.id for building in groups[b]), groups[a])
    distinct = list({id(group): group for group in groups.values()}.values())
    alone = [Site(None, [group]) for group in distinct if group[0].plant is None]
    return alone + [
        Site(plant, [each for each in distinct if plant_of(each[0].id) == plant.id]) for plant in study.plants
    ]


def units_of(inventory: Inventory, question: Question, sites: list[Site], columns: Columns) -> list[list[list[Unit]]]:
    """By site, by each combination of its plant's choices, and by group."""
    study = inventory.study
    scenarios = sorted(
        {atom.scenario for each in question.asked for own in each.formula.sums for atom in own.atoms()} - {""}
    )
    limits: dict[str | None, list[TracedLimit]] = {}
    links: dict[str, list[tuple[str, Link]]] = {}
    for limit in question.limits:
        limits.setdefault(limit.building, []).append(limit)
    for rule in question.rules:
        for link in rule.links:
            links.setdefault(link.first[0], []).append((rule.name, link))

    def unit(group: list[Building]) -> Unit:
        ids = [member.id for member in (*group, group[0].plant) if member is not None]
        rules = [Rule(name, (link,)) for each in ids for name, link in links.get(each, ()) if link.second[0] in ids]
        part = inventory.part_of(evolve(study.only(ids), rules=tuple(rules)), scenarios)
        own = tuple(limit for building in group for limit in limits.get(building.id, ()))
        return Unit(part, (), own, columns.of(group[0].id), columns.directions, group[0].id)

    units = []
    for site in sites:
        domains = [each.domain.tolist() for each in decisions_of(study, site.plant)] if site.plant else []
        groups = [unit(group) for group in site.groups]
        units.append([[evolve(each, case=case) for each in groups] for case in itertools.product(*domains)])
    return units
