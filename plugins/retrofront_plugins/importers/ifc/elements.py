"""Estimates the envelope from the shapes of walls, slabs and roofs, for a model without space boundaries.

At any height, the building is what its walls enclose. A face of a wall belongs to the envelope if it looks out of
that outline. The highest slab over a point of it is the roof there, and the lowest is the floor.
"""

from collections.abc import Iterator

import shapely
from attrs import evolve, frozen

from retrofront_plugins.importers.constructions import Construction
from retrofront_plugins.importers.ifc.meshes import faces_of_product
from retrofront_plugins.importers.ifc.project import Entity, Project, opening_type, reading
from retrofront_plugins.importers.polygons import UP, Face, Shape, closed_up, moved
from retrofront_plugins.importers.rooms import Boundary, Outside, type_by_tilt
from retrofront_plugins.importers.values import plausible

KINDS = ("IfcWall", "IfcSlab", "IfcRoof", "IfcWindow", "IfcDoor", "IfcCurtainWall", "IfcPlate")
_WIDEST_GAP = 0.6  # m between two walls that still close the outline, as around a column
_ABOVE_FOOT = 0.4  # m above the foot of a face at which the outline is taken


@frozen
class _Element:
    """`type` is "wall", "slab" (also for a roof), "window" or "door". `size` is a window's or door's stated m²."""

    type: str
    faces: list[Face]
    plan: Shape
    bottom: float
    top: float
    construction: Construction
    size: float | None


class _Outlines:
    """The plan of the building at each height, out to the outer faces of its walls."""

    def __init__(self, elements: list[_Element]) -> None:
        self._uprights = [each for each in elements if each.type != "slab"]
        self._slabs = [each for each in elements if each.type == "slab"]
        self._known: dict[float, Shape] = {}

    def at(self, height: float) -> Shape:
        height = round(height, 1)
        if height not in self._known:
            self._known[height] = self._outline(height)
        return self._known[height]

    def looks_out(self, face: Face, ahead: float) -> bool:
        """Whether it is outdoors so many m ahead of a face, and indoors behind its wall."""
        outline = self.at(min(face.bottom + _ABOVE_FOOT, face.centre[2]))
        front, back = (shapely.Point(moved(face.centre, face.normal, step)[:2]) for step in (ahead, -0.8))
        return bool(outline.contains(back) and not outline.contains(front))

    def _outline(self, height: float) -> Shape:
        walls = [each.plan for each in self._uprights if each.bottom <= height <= each.top]
        # In an attic, the slopes of the roof close the outline between the gables.
        slopes = [face for each in self._slabs for face in each.faces if 10 < face.tilt < 80]
        cuts = [shapely.LineString([a[:2], b[:2]]).buffer(0.01) for face in slopes for a, b in face.section(height)]
        above = shapely.union_all([each.plan for each in self._slabs if each.top > height])
        parts = shapely.get_parts(closed_up(walls + cuts, _WIDEST_GAP))
        holes = [shapely.Polygon(ring) for part in parts for ring in part.interiors]
        covered = [hole for hole in holes if hole.intersection(above).area > hole.area / 2]  # others are courtyards
        return shapely.union_all([*parts, *covered])


def outer_boundaries(project: Project, entities: list[Entity], ground_level: float) -> tuple[list[Boundary], float]:
    """The envelope with outside dimensions, and the m³ in it."""
    elements = [element for entity in entities if (element := _element(project, entity))]
    outlines = _Outlines(elements)
    walls = [each for element in elements if element.type == "wall" for each in _walls(element, outlines, ground_level)]
    openings = [
        each for element in elements if element.type in ("window", "door") for each in _opening(element, outlines)
    ]
    tops = [(face, each) for each in elements if each.type == "slab" for face in each.faces if face.tilt < 80]
    tops.sort(key=lambda top: top[0].centre[2])
    roofs, floors = list(_roofs(tops[::-1], outlines)), list(_floors(tops, outlines, ground_level))
    volume = sum(each.face.area * each.face.normal[2] * each.face.centre[2] for each in roofs + floors)
    return walls + openings + roofs + floors, max(0.0, volume)


def _element(project: Project, entity: Entity) -> _Element | None:
    with reading(entity):
        faces = faces_of_product(entity)
        if not faces or getattr(entity, "PredefinedType", None) == "LANDING":
            return None
        is_slab = entity.is_a("IfcSlab") or entity.is_a("IfcRoof")
        type = "slab" if is_slab else "wall" if entity.is_a("IfcWall") else opening_type(entity)
        if type in ("window", "door"):
            plan = shapely.MultiPoint([corner[:2] for face in faces for corner in face.corners]).convex_hull
        else:
            plan = shapely.union_all([face.plan() for face in faces if face.tilt < 89])
        width, height = (
            plausible(getattr(entity, name, None), 1e-6, 1e6) for name in ("OverallWidth", "OverallHeight")
        )
        size = width * height * project.scale("LENGTHUNIT") ** 2 if width and height else None
        bottom, top = min(face.bottom for face in faces), max(face.top for face in faces)
        return _Element(type, faces, plan, bottom, top, project.construction(entity), size)


def _walls(wall: _Element, outlines: _Outlines, ground_level: float) -> Iterator[Boundary]:
    for face in wall.faces:
        if type_by_tilt(face) == "wall" and outlines.looks_out(face, 0.05):
            beyond: Outside = "ground" if face.top <= ground_level + 0.1 else "outdoors"
            yield Boundary("wall", face, beyond, wall.construction)


def _opening(opening: _Element, outlines: _Outlines) -> Iterator[Boundary]:
    """Its largest face tells its plane. One that is not upright is a skylight."""
    pane = max(opening.faces, key=lambda face: face.area)
    pane = evolve(pane, area=opening.size or pane.area)
    if type_by_tilt(pane) != "wall":
        yield Boundary(opening.type, pane.facing(UP), "outdoors", opening.construction)
    elif outer := [face for face in (pane, pane.flipped()) if outlines.looks_out(face, 0.6)]:
        yield Boundary(opening.type, outer[0], "outdoors", opening.construction)


def _roofs(from_above: list[tuple[Face, _Element]], outlines: _Outlines) -> Iterator[Boundary]:
    taken = shapely.Polygon()
    for face, slab in from_above:
        plan = face.plan().intersection(outlines.at(face.bottom - 1.0)).difference(taken)  # without the eaves
        if plan.area > 0.1:
            taken = taken.union(plan.buffer(0.001))
            yield Boundary("roof", evolve(face, area=plan.area / face.normal[2]), "outdoors", slab.construction)


def _floors(from_below: list[tuple[Face, _Element]], outlines: _Outlines, ground_level: float) -> Iterator[Boundary]:
    taken = shapely.Polygon()
    for face, slab in from_below:
        plan = face.plan().intersection(outlines.at(face.top + _ABOVE_FOOT)).difference(taken)
        if face.tilt < 10 and plan.area > 0.1:
            if taken.is_empty:
                ground_level = max(ground_level, face.top)
            taken = taken.union(plan.buffer(0.001))
            beyond: Outside = "ground" if face.top < ground_level + 1.0 else "outdoors"
            yield Boundary("floor", evolve(face.flipped(), area=plan.area), beyond, slab.construction)
