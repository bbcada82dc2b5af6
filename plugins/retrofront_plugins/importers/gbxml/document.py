"""Parses gbXML safely, and reads its quantities in SI units."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from retrofront import DataError
from retrofront_plugins.importers.values import FOOT, LARGEST, at, number, shown

MOST_DEPTH = 100
_LINE = "{line}"  # an attribute that no file can have
_LENGTHS = {
    "Kilometers": 1000.0,
    "Meters": 1.0,
    "Centimeters": 0.01,
    "Millimeters": 0.001,
    "Miles": 5280 * FOOT,
    "Yards": 3 * FOOT,
    "Feet": FOOT,
    "Inches": FOOT / 12,
}
_BTU_PER_HOUR_FT2_F = 5.678263
_UNITS = {
    "length": _LENGTHS,
    "area": {f"Square{name}": size**2 for name, size in _LENGTHS.items()},
    "volume": {f"Cubic{name}": size**3 for name, size in _LENGTHS.items()},
    "U-value": {"WPerSquareMeterK": 1.0, "BtuPerHourSquareFtF": _BTU_PER_HOUR_FT2_F},
    "R-value": {"SquareMeterKPerW": 1.0, "HrSquareFtFPerBTU": 1 / _BTU_PER_HOUR_FT2_F},
    "conductivity": {"WPerMeterK": 1.0, "WPerCmC": 100.0, "BtuPerHourFtF": _BTU_PER_HOUR_FT2_F * FOOT},
}


class Document:
    """Its tags have no namespace."""

    def __init__(self, text: str) -> None:
        self.root = _parse(text)
        if self.root.tag != "gbXML":
            raise DataError(f"{place(self.root)}: the outermost element must be gbXML.")
        length = self.root.get("lengthUnit", "Meters")
        self._usual_units = {
            "length": length,
            "area": self.root.get("areaUnit", f"Square{length}"),
            "volume": self.root.get("volumeUnit", f"Cubic{length}"),
        }

    def by_id(self, tag: str) -> dict[str, Element]:
        return {element.attrib["id"]: element for element in self.root.iter(tag) if "id" in element.attrib}

    def quantity(self, element: Element | None, kind: str, least: float = 0.0) -> float | None:
        """In m, m², m³, W and K. None for an element that is missing or empty."""
        if element is None or not (text := (element.text or "").strip()):
            return None
        units = _UNITS[kind]
        unit = element.get("unit") or self._usual_units.get(kind, next(iter(units)))
        with at(place(element)):
            if unit not in units:
                raise DataError(f"the unit {shown(unit)} is not one of {', '.join(units)}.")
            return number(text, f"the {kind}", least) * units[unit]

    def coordinates(self, point: Element, count: int) -> list[float]:
        found = [self.quantity(each, "length", -LARGEST) for each in point.findall("Coordinate")[:count]]
        values = [value for value in found if value is not None]
        if len(values) < count:
            raise DataError(f"{place(point)}: needs {count} coordinates.")
        return values


def place(element: Element) -> str:
    return f"line {element.get(_LINE)}, {element.tag[:40]}"


def angle(parent: Element, tag: str) -> float | None:
    """The degrees in a child."""
    element = parent.find(tag)
    if element is None or not (text := (element.text or "").strip()):
        return None
    with at(place(element)):
        return number(text, "the angle", -720, 720)


def name_of(element: Element) -> str:
    return (element.findtext("Name") or "").strip() or element.get("id", "")


def _parse(text: str) -> Element:
    parser, builder, depth = expat.ParserCreate(), TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MOST_DEPTH:
            raise DataError(f"line {parser.CurrentLineNumber}: elements are nested more than {MOST_DEPTH} deep.")
        builder.start(tag.rpartition(":")[2], attributes | {_LINE: str(parser.CurrentLineNumber)})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(*_: object) -> None:
        """Either lets a small file grow without bound."""
        raise DataError(f"line {parser.CurrentLineNumber}: the DOCTYPE declares an entity or attribute. Remove it.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = refuse
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise DataError(f"line {error.lineno}: is not valid XML: {expat.ErrorString(error.code)}.") from error
    return builder.close()
