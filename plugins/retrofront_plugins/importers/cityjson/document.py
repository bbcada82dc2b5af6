"""Gathers the buildings of a CityJSON file or sequence, each with its parts."""

import itertools
from collections.abc import Iterator

from attrs import frozen

from retrofront import DataError
from retrofront_plugins.importers.cityjson.places import IN_DEGREES, Grid, grid_of
from retrofront_plugins.importers.cityjson.solids import Solid, best_geometry, solids_of
from retrofront_plugins.importers.json_text import Json, as_list, as_object, documents
from retrofront_plugins.importers.polygons import Point
from retrofront_plugins.importers.remarks import Remarks
from retrofront_plugins.importers.values import LARGEST, at, number, shown


@frozen
class CityBuilding:
    """The keys of `attributes` are in lower case. `solids` are in m."""

    id: str
    attributes: Json
    solids: list[Solid]


def buildings_in(text: str, remarks: Remarks) -> tuple[list[CityBuilding], Grid]:
    """A sequence is a CityJSON object and then features, which have their own vertices under its transform."""
    texts = documents(text)
    line, head = next(texts, (1, {}))
    if head.get("type") != "CityJSON":
        raise DataError(f"line {line}: the first object must have the type 'CityJSON', not {shown(head.get('type'))}.")
    grid = grid_of(as_object(head.get("metadata"), "metadata").get("referenceSystem"))
    transform = as_object(head.get("transform"), "transform")
    scale = _triple(transform.get("scale", [1, 1, 1]), "the transform's scale")
    shift = _triple(transform.get("translate", [0, 0, 0]), "the transform's translation")
    buildings: dict[str, CityBuilding] = {}
    for start, document in itertools.chain([(line, head)], texts):
        with at(f"line {start}"):
            vertices = _vertices(document, scale, shift, grid.unit)
            for building in _buildings(document, vertices, remarks):
                if buildings.setdefault(building.id, building) is not building:
                    remarks.leave_out("Repeats of a building")
    return list(buildings.values()), grid


def _triple(value: object, what: str) -> Point:
    if not isinstance(value, list) or len(value) != 3:
        raise DataError(f"{what} must be three numbers, not {shown(value)}.")
    # Integer vertices under a fine scale are larger than any coordinate.
    x, y, z = (number(each, what, -1e15, 1e15) for each in value)
    return x, y, z


def _vertices(document: Json, scale: Point, shift: Point, unit: float) -> list[Point]:
    triples = (_triple(vertex, "a vertex") for vertex in as_list(document.get("vertices"), "vertices"))
    vertices = [
        ((x * scale[0] + shift[0]) * unit, (y * scale[1] + shift[1]) * unit, (z * scale[2] + shift[2]) * unit)
        for x, y, z in triples
    ]
    if vertices:
        _check_extent(vertices)
    return vertices


def _check_extent(vertices: list[Point]) -> None:
    columns = list(zip(*vertices, strict=True))
    x, y, z = (max(max(column), -min(column)) for column in columns)
    if max(x, y, z) > LARGEST:
        raise DataError(f"a vertex lies more than {LARGEST:,.0f} m from the origin.")
    width, depth, height = (max(column) - min(column) for column in columns)
    if max(x, y) <= 180 and max(width, depth) < 0.5 and height > 2:  # no building is so slender
        raise DataError(IN_DEGREES)


def _buildings(document: Json, vertices: list[Point], remarks: Remarks) -> Iterator[CityBuilding]:
    listed = as_object(document.get("CityObjects"), "CityObjects")
    objects = {id: as_object(each, f"the city object {shown(id)}") for id, each in listed.items()}
    taken: set[str] = set()
    for id, city_object in objects.items():
        type = str(city_object.get("type"))
        if type == "Building":
            with at(f"building {shown(id)}"):
                family = _family(id, objects, taken, remarks)
                solids = [solid for each in _geometries(family) for solid in solids_of(each, vertices) if solid]
                attributes = _attributes(family)
            if solids:
                yield CityBuilding(id, attributes, solids)
            else:
                remarks.leave_out("Buildings with no geometry of LoD 1 or higher")
        elif type != "BuildingPart":
            remarks.leave_out("City objects that are not buildings")


def _family(id: str, objects: dict[str, Json], taken: set[str], remarks: Remarks) -> list[Json]:
    """A building and then its parts, and theirs. No part is taken twice, so a circle of children ends."""
    family = [objects[id]]
    for member in family:
        for child in as_list(member.get("children"), "children"):
            if not isinstance(child, str) or child not in objects:
                remarks.leave_out("Children of buildings that are named but are not in the file")
            elif objects[child].get("type") == "BuildingPart" and child not in taken:
                taken.add(child)
                family.append(objects[child])
    return family


def _geometries(family: list[Json]) -> list[Json]:
    """At another level than its parts, a building's own geometry shows the whole again. The finer one counts."""
    own = [best for best in [best_geometry(family[0])] if best]
    parts = [best for part in family[1:] if (best := best_geometry(part))]
    finest = max((level for level, _ in own + parts), default=0.0)
    groups = [group for group in (own, parts) if any(level == finest for level, _ in group)]
    return [geometry for group in groups for _, geometry in group]


def _attributes(family: list[Json]) -> Json:
    """Those of the building, and those of its parts that it lacks."""
    return {
        key.lower(): value
        for member in reversed(family)
        for key, value in as_object(member.get("attributes"), "attributes").items()
        if value is not None
    }
