"""Reads IDF and epJSON into the same objects."""

import re
from collections import defaultdict
from collections.abc import Iterator

from attrs import frozen

from retrofront import DataError
from retrofront_plugins.importers.energyplus.fields import field_names
from retrofront_plugins.importers.json_text import Json, as_list, as_object, documents
from retrofront_plugins.importers.values import LARGEST, at, number, shown

_AUTOMATIC = ("", "autocalculate", "autosize")
_Statement = tuple[int, str, list[str]]  # an IDF object's line, type and values


@frozen
class Object:
    """`type` is in lower case. `items` are the coordinates of its vertices in a row, or the names of its zones."""

    type: str
    place: str
    fields: Json
    items: list[object]

    @property
    def name(self) -> str:
        return str(self.fields.get("name", ""))

    def key(self, field: str = "name") -> str:
        """A name or a choice in lower case, since EnergyPlus ignores case."""
        value = self.fields.get(field, "")
        if isinstance(value, list | dict):
            raise self.error(f"{field} must be a text, not {shown(value)}.")
        return str(value).strip().lower()

    def number(self, field: str, default: float | None = None, least: float = -LARGEST) -> float:
        if default is not None and self.key(field) in _AUTOMATIC:
            return default
        with at(self.place):
            return number(self.fields.get(field), field, least)

    def error(self, cause: str) -> DataError:
        return DataError(f"{self.place}: {cause}")


class Objects:
    def __init__(self, objects: Iterator[Object]) -> None:
        self._by_type: dict[str, list[Object]] = defaultdict(list)
        for each in objects:
            self._by_type[each.type].append(each)

    def of(self, *types: str) -> list[Object]:
        return [each for type in types for each in self._by_type.get(type, [])]

    def starting(self, prefix: str) -> list[Object]:
        return self.of(*(type for type in self._by_type if type.startswith(prefix)))

    def single(self, type: str) -> Object:
        """The first of a type, or one with no fields."""
        return next(iter(self.of(type)), Object(type, type, {}, []))


def from_idf(text: str) -> Iterator[Object]:
    statements = list(_statements(text))
    version = _version(statements)
    for line, type, values in statements:
        names = field_names(type.lower(), version)
        place = f"line {line}, {type[:60]} {shown(values[0] if values else '')}"
        items: list[object] = [*values[len(names) :]]
        while items and items[-1] == "":
            items.pop()
        yield Object(type.lower(), place, dict(zip(names, values, strict=False)), items)


def from_epjson(text: str) -> Iterator[Object]:
    for _, document in documents(text):
        for type, named in document.items():
            for name, value in as_object(named, shown(type)).items():
                place = f"{type[:60]} {shown(name)}"
                with at(place):
                    fields = as_object(value, "it")
                    items = _items(fields)
                yield Object(type.lower(), place, fields | {"name": name}, items)


def _statements(text: str) -> Iterator[_Statement]:
    if macro := re.search(r"^[ \t]*##\w+", text, re.MULTILINE):
        line = text.count("\n", 0, macro.start()) + 1
        raise DataError(f"line {line}: macros are not expanded. Run EP-Macro first, and import its result.")
    *statements, rest = re.sub("!.*", "", text).split(";")
    line = 1
    for statement in statements:
        type, *values = (value.strip() for value in statement.split(","))
        start = line + _blank_lines(statement)
        if not type.isprintable():  # stray text before an object would hide it
            raise DataError(f"line {start}: {shown(type)} is not the type of an object. Start a comment with '!'.")
        yield start, type, values
        line += statement.count("\n")
    if rest.strip():
        raise DataError(f"line {line + _blank_lines(rest)}: the last object has no semicolon. Is the file cut short?")


def _blank_lines(statement: str) -> int:
    return statement.count("\n", 0, len(statement) - len(statement.lstrip()))


def _version(statements: list[_Statement]) -> tuple[int, int]:
    """The version whose order of fields the file has. Its surfaces tell this better than its Version, if it has one."""
    stated = next((values[0] for _, type, values in statements if type.lower() == "version" and values), "")
    found = re.match(r"(\d{1,3})(?:\.(\d{1,3}))?", stated)
    version = (int(found[1]), int(found[2] or 0)) if found else (9, 6)
    for _, type, values in statements:
        if type.lower() == "buildingsurface:detailed" and len(values) > 7:
            if values[6].lower() in ("sunexposed", "nosun"):
                return min(version, (9, 5))
            if values[7].lower() in ("sunexposed", "nosun"):
                return max(version, (9, 6))
    return version


def _items(fields: Json) -> list[object]:
    if "zones" in fields:
        return [as_object(zone, "a zone").get("zone_name") for zone in as_list(fields["zones"], "zones")]
    if "vertices" in fields:
        vertices = [as_object(vertex, "a vertex") for vertex in as_list(fields["vertices"], "vertices")]
        return [vertex.get(f"vertex_{axis}_coordinate") for vertex in vertices for axis in "xyz"]
    numbered = [f"vertex_{n}_{axis}_coordinate" for n in range(1, 5) for axis in "xyz"]
    return [fields[name] for name in numbered if name in fields]
