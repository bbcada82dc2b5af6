"""Reads `rules`, and resolves their patterns into links between pairs of spaces."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from retrofront.errors import suggestion
from retrofront.plugins.keys import Key
from retrofront.plugins.records import Building, Option, Space
from retrofront.study.fields import Fields, Invalid, Where, matching, shown
from retrofront.study.model import Link, Rule

KEYS = (
    Key("same", "", "patterns of spaces that all take the same choice", kind="texts"),
    Key("choosing", "", "the choice that sets off the rule, as SPACE=OPTION with patterns", kind="text"),
    Key("requires", "", "SPACE=OPTION: every space that it matches must then take a matching option", kind="text"),
    Key("after", "", "as `requires`, and in the same stage or an earlier one", kind="text"),
    Key("excludes", "", "SPACE=OPTION: no space that it matches may then take a matching option", kind="text"),
)
_MOST_LINKS = 200_000
Place = tuple[Building, Space]


def read_rules(
    fields: Fields, raw: Any, members: Sequence[Building], options: Sequence[Option], where: Where
) -> tuple[Rule, ...]:
    rules = []
    for number, (row, here) in enumerate(fields.rows(raw, where), 1):
        before = len(fields.mistakes)
        given = {key: value for key, value in fields.read(row, KEYS, here).items() if value is not None}
        try:
            if len(fields.mistakes) == before:
                links: dict[Link, None] = {}
                for link in _links(given, {member.id: member for member in members}, options):
                    links[link] = None
                    if len(links) > _MOST_LINKS:
                        raise Invalid(f"ties more than the limit of {_MOST_LINKS:,} pairs of spaces.")
                text = ", ".join(
                    f"{key} {value if isinstance(value, str) else ', '.join(value)}" for key, value in given.items()
                )
                rules.append(Rule(f"rule {number} ({text})", tuple(links)))
        except Invalid as error:
            fields.fail(here, str(error))
    return tuple(rules)


def timing_warnings(rules: Sequence[Rule], work_years: Sequence[int]) -> list[str]:
    return [
        f"{rule.name}: `requires` ignores time, so the required work may come in a later stage. "
        "Write `after` in its place if that work must be done first, or at the same time."
        for rule in rules
        if len(work_years) > 1 and any(link.kind == "requires" for link in rule.links)
    ]


def _links(given: Mapping[str, Any], members: Mapping[str, Building], options: Sequence[Option]) -> Iterator[Link]:
    if set(given) == {"same"}:
        for found in _in_each_building(given["same"], members):
            places = list(dict.fromkeys(place for each in found for place in each))
            if len({space.type for _, space in places}) > 1:
                raise Invalid("`same` matches spaces of different types, which have no option in common.")
            yield from (Link("same", _ids(places[0]), _ids(other)) for other in places[1:])
        return
    if "same" in given or "choosing" not in given or len(given) < 2:
        raise Invalid("a rule is either `same`, or `choosing` with `requires`, `after` or `excludes`.")
    for kind in ("requires", "after", "excludes"):
        if kind in given:
            (first, chosen), (second, other) = (_choice(given[key], options) for key in ("choosing", kind))
            for causes, effects in _in_each_building([first, second], members):
                pairs = ((a, b) for a in causes for b in effects if a != b or kind != "excludes")
                yield from (Link(kind, _ids(a), _ids(b), chosen, other) for a, b in pairs)


def _choice(text: str, options: Sequence[Option]) -> tuple[str, frozenset[str]]:
    space, equals, pattern = text.partition("=")
    if not equals:
        raise Invalid(f"write {shown(text)} as SPACE=OPTION. SPACE=* means any change.")
    ids = [option.id for option in options]
    if not (found := matching(pattern, ids)):
        raise Invalid(
            f"{shown(pattern)} matches no option, and a pattern never matches keep.{suggestion(pattern, ids)}"
        )
    return space, frozenset(found)


def _in_each_building(patterns: Sequence[str], members: Mapping[str, Building]) -> list[list[list[Place]]]:
    """The spaces of each pattern. One without "building/" is looked up in each building by itself."""

    def within(pattern: str, member: Building) -> list[Place]:
        spaces = {space.id: space for space in member.spaces}
        return [(member, spaces[name]) for name in matching(pattern, spaces)]

    named = {
        pattern: [
            p for m in matching(pattern.split("/")[0], members) for p in within(pattern.split("/", 1)[1], members[m])
        ]
        for pattern in patterns
        if "/" in pattern
    }
    contexts = list(members.values())[: 1 if len(named) == len(set(patterns)) else None]
    found = [[named[p] if p in named else within(p, member) for p in patterns] for member in contexts]
    for index, pattern in enumerate(patterns):
        if not any(each[index] for each in found):
            valid = dict.fromkeys(
                f"{m.id}/{s.id}" if "/" in pattern else s.id for m in members.values() for s in m.spaces
            )
            raise Invalid(f"{shown(pattern)} matches no space.{suggestion(pattern, valid)}")
    return found


def _ids(place: Place) -> tuple[str, str]:
    return place[0].id, place[1].id
