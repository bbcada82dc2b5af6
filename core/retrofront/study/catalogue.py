"""Reads options and spaces, whose keys depend on their component type."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from retrofront.errors import DataError, suggestion
from retrofront.plugins.calling import blame
from retrofront.plugins.components import ComponentType
from retrofront.plugins.keys import Key
from retrofront.plugins.records import KEEP, Option, Record, Space
from retrofront.plugins.registry import Registry
from retrofront.study import keys
from retrofront.study.fields import Fields, Where, matching, named, peek, shown
from retrofront.study.prices import lacking_measure, with_per


def check_id(fields: Fields, name: str | None, taken: set[str], where: Where) -> None:
    if name is None:
        return
    if not name or set(name) & set("/=@"):
        fields.fail(where.at("id"), "must be some text without /, = or @.")
    elif name in taken:
        hint = " A spreadsheet stores 1.10 as 1.1, unless it is typed as text." * name.replace(".", "").isdigit()
        fields.fail(where.at("id"), f"duplicate id: {shown(name)} is used twice.{hint}")
    taken.add(name)


def check_known(fields: Fields, record: Record, where: Where) -> None:
    """A slip of the pen would let calibration move a value that is known."""
    for name in record.read(keys.KNOWN) or ():
        if named(name, [*record.values, "all"]) is None:
            fields.fail(where.at("known"), f"{shown(name)} is not one of its keys.{suggestion(name, record.values)}")


def option_keys(registry: Registry, kind: str) -> list[Key]:
    return [*keys.OPTION, *registry.keys["option"].values(), *_standing(registry, registry.types[kind].option_keys)]


def space_keys(registry: Registry, kind: str) -> list[Key]:
    return [*keys.SPACE, *registry.keys["space"].values(), *_standing(registry, registry.types[kind].space_keys)]


def _standing(registry: Registry, own: Iterable[Key]) -> Iterator[Key]:
    """A type's keys, without those that give way to a key of every option or space."""
    common = registry.keys["option"].keys() | registry.keys["space"].keys()
    return (key for key in own if not (key.gives_way and key.name in common))


def check_record(fields: Fields, registry: Registry, record: Option | Space, where: Where) -> None:
    """Ask the plugins, and the record's own type, whether its keys go together."""
    kind = registry.types[record.type]
    try:
        registry.hooks.answers("retrofront_check_record", record=record)
    except DataError as error:
        fields.fail(where, str(error))
    try:
        with blame(registry.owner(kind), f"the check of type '{kind.name}'"):
            if kind.check is not None:
                kind.check(record)
    except DataError as error:
        fields.fail(where, str(error))


class Catalogue:
    """The options of a study, and the reader of the spaces that take them."""

    def __init__(self, fields: Fields, registry: Registry, raw: Any, where: Where) -> None:
        self._fields, self._registry = fields, registry
        self._by_type: dict[str, dict[str, Option]] = {name: {} for name in registry.types}
        self._allowed: dict[tuple[str, tuple[str, ...] | None], tuple[Option, ...]] = {}
        self._per_from: dict[str, Where] = {}  # the place that says what each option's prices count for
        self.options: list[Option] = []
        taken: set[str] = set()
        for row, here in fields.rows(raw, where, keys.MOST_OPTIONS):
            if (kind := self._type(row, here)) is None:
                continue
            before = len(fields.mistakes)
            declared = option_keys(registry, kind.name)
            row, origin = with_per(fields, row, kind, declared, here)
            values = fields.read(row, declared, here)
            check_id(fields, values["id"], taken, here)
            if named(values["id"] or "", [KEEP]):
                fields.fail(here.at("id"), f"'{KEEP}' means no change, so no option can be called that.")
            option = Option(values["id"] or "", values | {"type": kind.name}, kind.name, stated=values.stated)
            if len(fields.mistakes) == before:
                check_record(fields, registry, option, here)
            self._per_from[option.id] = origin
            self.options.append(option)
            self._by_type[kind.name][option.id] = option

    def spaces(self, rows: list[tuple[Mapping[str, Any], Where]], where: Where) -> tuple[Space, ...]:
        fields, spaces = self._fields, list[Space]()
        taken: set[str] = set()
        if not rows:
            fields.fail(where, "is missing: list at least one space.")
        for row, here in rows:
            if (kind := self._type(row, here)) is None:
                continue
            before = len(fields.mistakes)
            declared = space_keys(self._registry, kind.name)
            row, origin = with_per(fields, row, kind, declared, here)
            values = fields.read(row, declared, here)
            check_id(fields, values["id"], taken, here)
            options = self._options(kind.name, values["allow"], here.at("allow"))
            if values["must_replace"] and not options and len(fields.mistakes) == before:
                fields.fail(here.at("must_replace"), "is set, but no option is allowed in this space.")
            if kind.single and any(other.type == kind.name for other in spaces):
                fields.fail(here, f"a building can have only one space of type '{kind.name}'.")
            spaces.append(
                Space(values["id"] or "", values | {"type": kind.name}, kind.name, options, stated=values.stated)
            )
            if len(fields.mistakes) == before:
                check_known(fields, spaces[-1], here)
                check_record(fields, self._registry, spaces[-1], here)
                self._check_measures(spaces[-1], origin)
        return tuple(spaces)

    def _check_measures(self, space: Space, origin: Where) -> None:
        """Prices per m² need an area, and those per piece a count. A price list has "per piece" for a system too."""
        priced = [(option, self._per_from[option.id]) for option in space.options if option["per"]]
        for record, place in ((space, origin), *priced):
            key = lacking_measure(record, space)
            if key is None or (key == "count" and self._registry.types[space.type].single):
                continue
            if key == "count" and space.get("area") is None and place.place.startswith("cell"):
                self._fields.warn(place, f"is per piece, and counts once, as the space '{space.id}' has no `count`.")
            else:
                self._fields.fail(place, f"is per {record['per']}, so the space '{space.id}' needs `{key}`.")

    def _type(self, row: Mapping[str, Any], where: Where) -> ComponentType | None:
        types, raw = self._registry.types, peek(row, "type")
        if raw is None:
            hint = ' To leave a row out, start it with "# ". A scaffold belongs in `shared_costs`.'
            in_table = where.place.startswith("row ")
            self._fields.fail(where.at("type"), f"is missing.{suggestion('', types)}{hint * in_table}")
            return None
        name = self._fields.value(raw, Key("type", kind="text", choices=tuple(types)), where.at("type"))
        return types.get(name)

    def _options(self, kind: str, allow: tuple[str, ...] | None, where: Where) -> tuple[Option, ...]:
        if (kind, allow) in self._allowed:
            return self._allowed[kind, allow]
        offered = self._by_type[kind]
        matches = {pattern: matching(pattern, offered) for pattern in allow or ()}
        chosen = set(offered) if allow is None else {name for names in matches.values() for name in names}
        options = tuple(option for name, option in offered.items() if name in chosen)
        for pattern in (pattern for pattern, names in matches.items() if not names):
            self._fields.fail(where, f"{shown(pattern)} matches no {kind} option.{suggestion(pattern, offered)}")
        if all(matches.values()):
            self._allowed[kind, allow] = options
        return options
