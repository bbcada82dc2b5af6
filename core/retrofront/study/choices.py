"""Reads the plans that a user names, in `--choose` and in `[packages]`.

An *entry* is [BUILDING/]SPACE=OPTION[@YEAR], and each of its names may be a pattern.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from attrs import frozen

from retrofront.errors import suggestion
from retrofront.plugins.records import KEEP, Space
from retrofront.study import keys
from retrofront.study.catalogue import check_id
from retrofront.study.fields import Fields, Invalid, Where, matching, named, shown
from retrofront.study.model import Package, Study

Place = tuple[str, str]  # the ids of a member and of its space


@frozen
class _Entry:
    """`exact` holds those of "building" and "space" that it names with no pattern."""

    text: str
    where: Where
    choice: str
    places: frozenset[Place]
    exact: frozenset[str]

    def is_narrower_than(self, other: "_Entry") -> bool:
        return self.places < other.places or (self.places == other.places and self.exact > other.exact)


def read_packages(fields: Fields, raw: Any, study: Study, where: Where) -> dict[str, Package]:
    packages, taken, table = {}, set[str](), fields.table(raw, where)
    if len(table) > keys.MOST_PACKAGES:
        fields.fail(where, f"has {len(table):,} entries, and the limit is {keys.MOST_PACKAGES}.")
        return {}
    for name, own in table.items():
        here = where.at(name[:60])
        check_id(fields, name, taken, here)
        values = fields.read(own, keys.PACKAGE, here)
        entries = [(text, here.at("choose").item(text)) for text in values["choose"] or ()]
        packages[name] = Package(values["label"] or name, read_entries(fields, study, entries))
    return packages


def read_entries(fields: Fields, study: Study, texts: Iterable[tuple[str, Where]]) -> dict[str, dict[str, str]]:
    """By member and space: OPTION@YEAR. Of the entries that reach a space, the narrowest counts."""
    spaces = {(member.id, space.id): space for member in study.members for space in member.spaces}
    entries = []
    for text, where in texts:
        try:
            entries.append(_entry(study, spaces, text, where))
        except Invalid as error:
            fields.fail(where, str(error))
    choices: dict[str, dict[str, str]] = {}
    for entry in entries:
        try:
            for member, space in sorted(place for place in entry.places if _decides(entry, place, entries)):
                option, year = choice_in(study, spaces[member, space], entry.choice)
                choices.setdefault(member, {})[space] = option if option == KEEP else f"{option}@{year}"
        except Invalid as error:
            fields.fail(entry.where, str(error))
    return choices


def choice_in(study: Study, space: Space, text: str, year: int | None = None) -> tuple[str, int]:
    """The option's id and the year that OPTION[@YEAR] means. The year may be of the calendar, given `first_year`."""
    spelt, at, when = text.partition("@")
    valid = [KEEP, *(option.id for option in space.options)]
    found = _meant(spelt, valid[1:]) or _meant(spelt, valid[:1])
    if not found:
        known = _meant(spelt, [option.id for option in study.options])
        cause = f"is not allowed in the space '{space.id}'" if known else "is not an option"
        raise Invalid(f"{shown(spelt)} {cause}.{suggestion(spelt, valid)}")
    if len(found) > 1:
        raise Invalid(f"{shown(spelt)} matches several options of '{space.id}': {', '.join(found[:8])}. Name one.")
    years = {str(each): each for each in study.work_years}
    if study.first_year is not None:
        years |= {str(study.first_year + each): each for each in study.work_years}
    when = when.strip() if at else str(study.work_years[0] if year is None else year)
    if when not in years:
        raise Invalid(f"work can be done only in year {', '.join(years)}, not {shown(when)}.")
    return found[0], years[when]


def _entry(study: Study, spaces: dict[Place, Space], text: str, where: Where) -> _Entry:
    target, equals, choice = (piece.strip() for piece in text.partition("="))
    building, slash, space = (piece.strip() for piece in target.rpartition("/"))
    if not equals or not space or not choice:
        raise Invalid("write it as SPACE=OPTION, or BUILDING/SPACE=OPTION.")
    ids = [member.id for member in study.members]
    owners = [study.member(name) for name in (_meant(building, ids) if slash else ids)]
    if not owners:
        raise Invalid(f"there is no building {shown(building)}.{suggestion(building, ids)}")
    places = {(owner.id, name) for owner in owners for name in _meant(space, [each.id for each in owner.spaces])}
    if not places:
        known = dict.fromkeys(each.id for owner in owners for each in owner.spaces)
        raise Invalid(f"there is no space {shown(space)}.{suggestion(space, known)}")
    # "roof*=wool" is not meant for the solar panels on "roof-west".
    options = set(_meant(choice.partition("@")[0], [option.id for option in study.options]))
    types = {option.type for option in study.options if option.id in options}
    if _is_pattern(space):
        places = {place for place in places if spaces[place].type in types} or places
    names = {"building": building if slash else "*", "space": space}
    exact = frozenset(kind for kind, name in names.items() if not _is_pattern(name))
    return _Entry(text, where, choice, frozenset(places), exact)


def _decides(entry: _Entry, place: Place, entries: Sequence[_Entry]) -> bool:
    """Whether no narrower entry has this space. Raises Invalid if another has as good a claim to it."""
    rivals = [other for other in entries if place in other.places]
    narrowest = [each for each in rivals if not any(other.is_narrower_than(each) for other in rivals)]
    if entry not in narrowest:
        return False
    if other := next((each for each in narrowest if each.choice != entry.choice), None):
        raise Invalid(f"the space '{place[1]}' is given two choices: see {shown(other.text)}.")
    return True


def _meant(name: str, valid: Sequence[str]) -> list[str]:
    if (found := named(name, valid)) is not None:
        return [found]
    return matching(name, valid) if _is_pattern(name) else []


def _is_pattern(name: str) -> bool:
    return "*" in name or "?" in name
