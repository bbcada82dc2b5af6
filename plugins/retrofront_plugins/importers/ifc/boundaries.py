"""Gives rooms their sides, from second-level space boundaries."""

import math
from collections import defaultdict
from collections.abc import Iterator

import shapely
from attrs import evolve, frozen

from retrofront_plugins.importers.constructions import UNKNOWN
from retrofront_plugins.importers.ifc.meshes import faces_of_surface
from retrofront_plugins.importers.ifc.project import Entity, Project, opening_type, reading
from retrofront_plugins.importers.polygons import UP, Face, Shape, axes, closed_up, dot, moved
from retrofront_plugins.importers.remarks import Remarks
from retrofront_plugins.importers.rooms import Boundary, Opening, Outside, Room, type_by_tilt

_THICKEST = 0.8  # m of a wall or slab
_NO_MATTER = ("IfcVirtualElement", "IfcOpeningElement")
_GLAZING_AND_DOORS = ("IfcWindow", "IfcDoor", "IfcCurtainWall", "IfcPlate")


@frozen
class _Side:
    """A flat piece of a space boundary. `position` is its InternalOrExternalBoundary, and `element` may be None."""

    room: Room
    element: Entity
    position: str
    face: Face
    is_virtual: bool


@frozen
class _Extent:
    """Where a room is."""

    plan: Shape
    bottom: float
    top: float


def add_boundaries(project: Project, rooms: dict[Entity, Room], ground_level: float, remarks: Remarks) -> None:
    """`ground_level` is the height in m below which outer walls are taken to be against the ground."""
    sides = {room: found for space, room in rooms.items() if (found := list(_sides(project, space, room, remarks)))}
    extents = {room: _extent([side.face for side in found]) for room, found in sides.items()}
    by_element = defaultdict(list)
    for side in (side for found in sides.values() for side in found):
        by_element[side.element].append(side)
    for room, found in sides.items():
        boundaries = []
        for side in (each for each in found if not each.is_virtual):
            face = _outwards(side.face, extents[room])
            if side.position.startswith("EXTERNAL"):
                beyond: Room | Outside | None = _outside(side, face, list(extents.values()), ground_level)
            else:
                beyond = _room_behind(side, by_element[side.element] if side.element else [])
            construction = project.construction(side.element) if side.element else UNKNOWN
            # With nothing known beyond it, a boundary stands within its own room.
            boundaries.append(Boundary(_type(side, face), face, beyond or room, construction))
        room.boundaries = _with_openings_in_place(boundaries)


def _sides(project: Project, space: Entity, room: Room, remarks: Remarks) -> Iterator[_Side]:
    for relation in space.BoundedBy:
        with reading(relation):
            label = f"{relation.is_a()} {relation.Name} {relation.Description}".lower()
            if not any(mark in label for mark in ("2nd", " 2a", " 2b")):
                continue
            geometry, element = relation.ConnectionGeometry, relation.RelatedBuildingElement
            surface = geometry and geometry.SurfaceOnRelatingElement
            faces = faces_of_surface(surface, project.placement(space), project.scale("LENGTHUNIT")) if surface else []
            if not faces:
                remarks.leave_out("Space boundaries with no geometry that can be read")
            is_virtual = relation.PhysicalOrVirtualBoundary == "VIRTUAL" or _is_any(element, _NO_MATTER)
            position = str(relation.InternalOrExternalBoundary)
            yield from (_Side(room, element, position, face, is_virtual) for face in faces)


def _is_any(element: Entity, kinds: tuple[str, ...]) -> bool:
    return element is not None and any(element.is_a(kind) for kind in kinds)


def _extent(faces: list[Face]) -> _Extent:
    plan = shapely.union_all([face.plan() for face in faces if type_by_tilt(face) != "wall"])
    if plan.is_empty:
        plan = shapely.MultiPoint([corner[:2] for face in faces for corner in face.corners]).convex_hull
    return _Extent(plan, min(face.bottom for face in faces), max(face.top for face in faces))


def _outwards(face: Face, room: _Extent) -> Face:
    """Programs disagree on the way that a boundary faces, so the place of its room decides."""
    if type_by_tilt(face) == "wall":
        ahead, behind = (shapely.Point(moved(face.centre, face.normal, step)[:2]) for step in (0.3, -0.3))
        return face if room.plan.distance(ahead) >= room.plan.distance(behind) else face.flipped()
    is_floor = face.top < room.bottom + min(1.5, (room.top - room.bottom) / 2)
    return face.facing(UP).flipped() if is_floor else face.facing(UP)


def _type(side: _Side, face: Face) -> str:
    if _is_any(side.element, _GLAZING_AND_DOORS):
        return opening_type(side.element)
    is_roof = _is_any(side.element, ("IfcRoof",)) or getattr(side.element, "PredefinedType", None) == "ROOF"
    return "roof" if is_roof and face.tilt < 89 else type_by_tilt(face)


def _outside(side: _Side, face: Face, rooms: list[_Extent], ground_level: float) -> Outside | None:
    """What lies beyond a boundary that is marked as external. None for a floor that has rooms just below it."""
    if side.position == "EXTERNAL_EARTH":
        return "ground"
    if side.position == "EXTERNAL_FIRE":  # another building
        return "adiabatic"
    if type_by_tilt(face) != "floor":
        is_buried = face.top <= ground_level + 0.1 and _type(side, face) == "wall"
        return "ground" if is_buried else "outdoors"
    below = [room.plan for room in rooms if -0.1 <= face.bottom - room.top <= _THICKEST]
    if below and face.plan().difference(closed_up(below, _THICKEST)).area < 0.1 * face.area:
        return None
    is_lowest = face.bottom < max(ground_level, min(room.bottom for room in rooms)) + 1.0
    return "ground" if is_lowest or getattr(side.element, "PredefinedType", None) == "BASESLAB" else "outdoors"


def _room_behind(side: _Side, same_element: list[_Side]) -> Room | None:
    """The one with the nearest boundary on the other side of the element."""
    centre = side.face.centre
    behind = [
        other
        for other in same_element
        if other.room is not side.room and abs(dot(side.face.normal, moved(other.face.corners[0], centre, -1))) > 0.01
    ]
    nearest = min(behind, key=lambda other: math.dist(other.face.centre, centre), default=None)
    return nearest.room if nearest and _covers(nearest.face, side.face) else None


def _with_openings_in_place(boundaries: list[Boundary]) -> list[Boundary]:
    """Most programs draw a wall's boundary across its windows. Where it has holes for them, they stand alone."""
    hosts = [each for each in boundaries if each.type not in ("window", "door")]
    openings = [each for each in boundaries if each.type in ("window", "door")]
    for each in sorted(openings, key=lambda each: -each.face.area):  # so that a glass wall can take its door
        at = next((at for at, host in enumerate(hosts) if _covers(host.face, each.face)), None)
        if at is None:
            hosts.append(each)
        else:
            opening = Opening(each.type, each.face.area, each.construction)
            hosts[at] = evolve(hosts[at], openings=[*hosts[at].openings, opening])
    return hosts


def _covers(face: Face, other: Face) -> bool:
    """Whether the middle of the other lies just in front of or behind this one, which is parallel to it."""
    centre = other.centre
    if abs(dot(face.normal, other.normal)) < 0.95 or abs(dot(face.normal, moved(centre, face.centre, -1))) > _THICKEST:
        return False
    right, up = axes(face.azimuth, face.tilt)
    return bool(face.projected(right, up).intersects(shapely.Point(dot(centre, right), dot(centre, up))))
