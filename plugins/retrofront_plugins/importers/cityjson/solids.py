"""The geometry of a city object as solids of faces, with what each face is."""

from collections.abc import Iterator
from typing import Any

from attrs import frozen

from retrofront import DataError
from retrofront_plugins.importers.envelope import SMALLEST
from retrofront_plugins.importers.json_text import Json, as_list, as_object, item
from retrofront_plugins.importers.polygons import Face, Point, enclosed_volume
from retrofront_plugins.importers.values import number, shown

_SURFACES = ("MultiSurface", "CompositeSurface")
_SOLIDS = ("MultiSolid", "CompositeSolid")
_INDOORS = ("InteriorWallSurface", "CeilingSurface", "FloorSurface")


@frozen
class Side:
    """`meaning` is the type of its semantic surface, or empty."""

    face: Face
    meaning: str


Solid = list[Side]


def best_geometry(city_object: Json) -> tuple[float, Json] | None:
    """The one with the highest level of detail, and that level. A footprint, LoD 0, encloses nothing."""
    geometries = [as_object(each, "a geometry") for each in as_list(city_object.get("geometry"), "geometry")]
    usable = [
        (number(each.get("lod"), "lod", 0, 10), each)
        for each in geometries
        if each.get("type") in ("Solid", *_SOLIDS, *_SURFACES)
    ]
    return max(
        (each for each in usable if each[0] >= 1), key=lambda each: (each[0], "semantics" in each[1]), default=None
    )


def solids_of(geometry: Json, vertices: list[Point]) -> Iterator[Solid]:
    semantics = as_object(geometry.get("semantics"), "semantics")
    meanings = [as_object(each, "a semantic surface").get("type") for each in as_list(semantics.get("surfaces"), "it")]
    for polygons, values in _outer_shells(geometry, semantics.get("values")):
        sides = [
            Side(_face(polygon, vertices), "" if value is None else str(item(meanings, value, "semantic surface")))
            for polygon, value in _paired(polygons, values)
        ]
        sides = [side for side in sides if side.face.area >= SMALLEST and side.meaning not in _INDOORS]
        if enclosed_volume([side.face for side in sides]) < 0:
            sides = [Side(side.face.flipped(), side.meaning) for side in sides]
        yield sides


def _outer_shells(geometry: Json, values: object) -> list[tuple[Any, Any]]:
    """The polygons and semantic values of each. A solid's other shells are voids in it."""
    boundaries = geometry.get("boundaries")
    if geometry["type"] in _SURFACES:
        return [(boundaries, values)]
    solids = _paired(boundaries, values) if geometry["type"] in _SOLIDS else [(boundaries, values)]
    return [shell for solid in solids for shell in _paired(*solid)[:1]]


def _paired(boundaries: object, values: object) -> list[tuple[Any, Any]]:
    """Semantic values are nested like the boundaries, but may be null at any level."""
    items = as_list(boundaries, "boundaries")
    meanings = as_list(values, "the semantic values") or [None] * len(items)
    if len(meanings) != len(items):
        raise DataError(f"there are {len(meanings)} semantic values for {len(items)} boundaries.")
    return list(zip(items, meanings, strict=True))


def _face(polygon: object, vertices: list[Point]) -> Face:
    rings = [
        [item(vertices, index, "vertex") for index in as_list(ring, "a ring")] for ring in as_list(polygon, "a surface")
    ]
    if not rings:
        raise DataError(f"a surface needs a ring, but is {shown(polygon)}.")
    return Face.of(rings[0], rings[1:])
