"""Turns the spaces and surfaces of a gbXML file into buildings."""

import statistics
from collections import defaultdict
from xml.etree.ElementTree import Element

from attrs import evolve, frozen

from retrofront import BuildingModel, DataError, ModelFile
from retrofront_plugins.importers.envelope import building_of
from retrofront_plugins.importers.gbxml.constructions import Constructions
from retrofront_plugins.importers.gbxml.document import Document, angle, name_of, place
from retrofront_plugins.importers.gbxml.geometry import face_of
from retrofront_plugins.importers.polygons import Face
from retrofront_plugins.importers.remarks import Remarks
from retrofront_plugins.importers.rooms import Boundary, Opening, Outside, Room, Use
from retrofront_plugins.importers.values import plausible, shown, text_of

MOST_MB = 200
_UNHEATED = ("Unconditioned", "Vented", "NaturallyVentedOnly")
_NO_BOUNDARY = ("Air", "FreestandingColumn", "EmbeddedColumn")
_TILTS = {"roof": 0.0, "wall": 90.0, "floor": 180.0}
# What each surfaceType is, and what lies beyond it if no other space does.
_SURFACE_TYPES: dict[str, tuple[str, Outside]] = {
    "ExteriorWall": ("wall", "outdoors"),
    "UndergroundWall": ("wall", "ground"),
    "InteriorWall": ("wall", "adiabatic"),
    "Roof": ("roof", "outdoors"),
    "UndergroundCeiling": ("roof", "ground"),
    "Ceiling": ("roof", "adiabatic"),
    "RaisedFloor": ("floor", "outdoors"),
    "ExposedFloor": ("floor", "outdoors"),
    "SlabOnGrade": ("floor", "ground"),
    "UndergroundSlab": ("floor", "ground"),
    "InteriorFloor": ("floor", "adiabatic"),
}


@frozen
class _Surface:
    """A boundary as its surfaceType declares it, with the one or two rooms that it names."""

    boundary: Boundary
    rooms: list[Room]


def read(file: ModelFile) -> BuildingModel:
    document, remarks = Document(text_of(file, MOST_MB)), Remarks()
    spaces = {id: _room(document, space) for id, space in document.by_id("Space").items()}
    constructions, buildings = Constructions(document), []
    for campus in document.root.findall("Campus"):
        rotation = angle(campus, "Location/CADModelAzimuth") or 0.0
        whole = Room()  # stands for the building in a file without spaces
        _add_boundaries(_surfaces(document, constructions, campus, spaces, whole, remarks), remarks)
        for element in campus.findall("Building") or [campus]:
            rooms = [spaces[each.attrib["id"]] for each in element.iter("Space") if "id" in each.attrib]
            buildings.append(building_of(name_of(element), rooms or [whole], rotation, remarks))
            whole = Room()  # the first building has taken its surfaces
    latitude = plausible(document.root.findtext("Campus/Location/Latitude"), -90, 90)
    longitude = plausible(document.root.findtext("Campus/Location/Longitude"), -180, 180)
    return remarks.model(buildings, latitude, longitude)


def _room(document: Document, space: Element) -> Room:
    use: Use = "unheated" if space.get("conditionType") in _UNHEATED else "heated"
    return Room(
        "plenum" if space.get("spaceType") == "Plenum" else use,
        document.quantity(space.find("Area"), "area"),
        document.quantity(space.find("Volume"), "volume"),
    )


def _surfaces(
    document: Document,
    constructions: Constructions,
    campus: Element,
    spaces: dict[str, Room],
    whole: Room,
    remarks: Remarks,
) -> list[_Surface]:
    surfaces = []
    for element in campus.findall("Surface"):
        declared = element.get("surfaceType", "")
        ids = [each.get("spaceIdRef", "") for each in element.findall("AdjacentSpaceId")]
        if declared == "Shade" or (spaces and not ids):
            remarks.leave_out("Shades and other surfaces of no room")
        elif declared not in _NO_BOUNDARY:
            if declared not in _SURFACE_TYPES:
                raise DataError(f"{place(element)}: the surfaceType {shown(declared)} is unknown.")
            if spaces and (unknown := [id for id in ids if id not in spaces]):
                raise DataError(f"{place(element)}: there is no Space {shown(unknown[0])}.")
            type, beyond = _SURFACE_TYPES[declared]
            face = _upright(type, face_of(document, element, _TILTS[type]))
            openings = [_opening(document, each, constructions) for each in element.findall("Opening")]
            boundary = Boundary(type, face, beyond, constructions.of(element), openings)
            surfaces.append(_Surface(boundary, [spaces[id] for id in ids[:2]] if spaces else [whole]))
    return surfaces


def _upright(type: str, face: Face) -> Face:
    """Programs disagree on the way that level surfaces face, so the type decides."""
    return face if type == "wall" else face.facing((0.0, 0.0, 1.0 if type == "roof" else -1.0))


def _opening(document: Document, element: Element, constructions: Constructions) -> Opening:
    declared, construction = element.get("openingType", ""), constructions.of(element)
    is_opaque_door = "Door" in declared and not construction.g
    type = "air" if declared == "Air" else "door" if is_opaque_door else "window"
    return Opening(type, face_of(document, element).area, construction)


def _add_boundaries(surfaces: list[_Surface], remarks: Remarks) -> None:
    """Gives each room its side of the surfaces."""
    heights = _middle_heights(surfaces)
    lowest = min((each.boundary.face.bottom for each in surfaces), default=0.0)
    has_slab = any((each.boundary.type, each.boundary.beyond) == ("floor", "ground") for each in surfaces)
    for surface in surfaces:
        boundary, room, other = surface.boundary, surface.rooms[0], surface.rooms[-1]
        if other is not room:
            # A floor is that of the upper room and a ceiling that of the lower, whichever is named first.
            if boundary.type != "wall" and (heights[room] > heights[other]) != (boundary.type == "floor"):
                room, other = other, room
            room.boundaries.append(evolve(boundary, beyond=other))
            other.boundaries.append(boundary.seen_from_beyond(room))
        elif boundary.beyond != "adiabatic":
            room.boundaries.append(boundary)
        elif boundary.type == "floor" and not has_slab and boundary.face.top < lowest + 0.5:
            remarks.note("No surface is typed as a slab, so the lowest floors are taken to lie on the ground.")
            room.boundaries.append(evolve(boundary, beyond="ground"))
        elif len(surface.rooms) == 1:  # one that names its room twice stands within it
            room.boundaries.append(boundary)


def _middle_heights(surfaces: list[_Surface]) -> dict[Room, float]:
    heights: dict[Room, list[float]] = defaultdict(list)
    for surface in surfaces:
        for room in surface.rooms:
            heights[room].append(surface.boundary.face.centre[2])
    return {room: statistics.fmean(values) for room, values in heights.items()}
