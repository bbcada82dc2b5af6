"""Finds the envelope around the heated rooms of a building."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from retrofront import ModelBuilding, Surface
from retrofront_plugins.importers.constructions import Construction
from retrofront_plugins.importers.ground import Soil, perimeter
from retrofront_plugins.importers.polygons import Face
from retrofront_plugins.importers.remarks import Remarks
from retrofront_plugins.importers.rooms import Boundary, Room

SMALLEST = 1e-4  # m² of a surface
_ENCLOSED = 0.4  # the most outer area of an enclosed unheated room, for each m² that it shares with heated ones


@frozen
class _Piece:
    """A boundary that is part of the envelope."""

    boundary: Boundary
    beyond: str
    count: float


def building_of(id: str, rooms: Sequence[Room], rotation: float, remarks: Remarks) -> ModelBuilding:
    """`rotation` is the degrees clockwise from true north to the model's y axis."""
    if rooms and not any(room.use == "heated" for room in rooms):
        remarks.note("No room is marked as heated, so all count as heated.")
        for room in rooms:
            room.use = "heated"
    enclosed = set(_enclosed(rooms))
    inside = [room for room in rooms if room.use != "unheated" or room in enclosed]
    _remark_on(rooms, set(inside), remarks)
    pieces = list(_pieces(inside, set(rooms), remarks))
    floors = [each.boundary.face for each in _lowest_floors(pieces)]
    length = perimeter(floors, [(each.boundary.face, each.count) for each in pieces if each.boundary.type == "wall"])
    buried = [each.boundary.face for each in pieces if (each.boundary.type, each.beyond) == ("wall", "ground")]
    soil = Soil(buried, length)
    return ModelBuilding(
        id,
        [each for piece in pieces for each in _surfaces(piece, rotation, soil) if each.area >= SMALLEST],
        floor_area=sum(room.count * room.floor_area for room in rooms if room.use == "heated") or None,
        volume=sum(room.count * room.volume for room in rooms if room.use != "unheated") or None,
        perimeter=length,
    )


def surface_of(
    type: str,
    area: float,
    face: Face,
    beyond: str,
    construction: Construction,
    rotation: float = 0.0,
    depth: float | None = None,
) -> Surface:
    """A surface that looks the same way as a face. Angles are rounded, so that 45° is not 44.9999°."""
    tilt = round(face.tilt, 2)
    return Surface(
        type,
        area,
        azimuth=round(face.azimuth + rotation, 2) % 360 if 0 < tilt < 180 else 0.0,
        tilt=tilt,
        beyond="ground" if beyond == "ground" else "unheated" if beyond == "unheated" else "outdoors",
        construction=construction.name,
        u=construction.u_value(type, beyond),
        g=construction.g if type == "window" else None,
        depth=depth,
    )


def _enclosed(rooms: Sequence[Room]) -> Iterator[Room]:
    """Shafts and cupboards among heated rooms are as warm as those are, and so lie inside the envelope."""
    seen: set[Room] = set()
    for first in rooms:
        if first.use == "unheated" and first not in seen:
            seen.add(first)
            group, outer, shared = [first], 0.0, 0.0  # unheated rooms that adjoin are judged together
            for boundary in (each for room in group for each in room.boundaries):
                beyond = boundary.beyond
                if not isinstance(beyond, Room):
                    outer += 0.0 if beyond == "adiabatic" else boundary.face.area
                elif beyond.use != "unheated":
                    shared += boundary.face.area
                elif beyond not in seen:
                    seen.add(beyond)
                    group.append(beyond)
            if outer < _ENCLOSED * shared:
                yield from group


def _remark_on(rooms: Sequence[Room], inside: set[Room], remarks: Remarks) -> None:
    for room in rooms:
        area = room.count * room.floor_area
        if room not in inside:
            remarks.leave_out("Unheated rooms, with their outer surfaces", area)
        elif room.use == "unheated":
            remarks.leave_out("Floors of unheated rooms that lie inside the envelope, such as shafts", area)
        elif room.use == "plenum":
            remarks.leave_out("Floors of plenums", area)


def _pieces(inside: Sequence[Room], own: set[Room], remarks: Remarks) -> Iterator[_Piece]:
    cold = own.difference(inside)
    for room in inside:
        for boundary in room.boundaries:
            beyond = boundary.beyond
            if beyond in cold or (isinstance(beyond, str) and beyond != "adiabatic"):
                yield _Piece(boundary, beyond if isinstance(beyond, str) else "unheated", room.count)
                for opening in boundary.openings:
                    if opening.type == "air":
                        remarks.leave_out("Open holes in the envelope", room.count * opening.area)
            elif beyond not in own:
                remarks.leave_out("Adiabatic and party surfaces", room.count * boundary.face.area)


def _surfaces(piece: _Piece, rotation: float, soil: Soil) -> Iterator[Surface]:
    boundary, face = piece.boundary, piece.boundary.face
    depth = soil.depth(boundary.type, face) if piece.beyond == "ground" else None
    net = face.area - sum(opening.area for opening in boundary.openings)
    yield surface_of(boundary.type, piece.count * net, face, piece.beyond, boundary.construction, rotation, depth)
    beyond = "outdoors" if piece.beyond == "ground" else piece.beyond  # a cellar's window looks into a light well
    for opening in boundary.openings:
        if opening.type != "air":
            yield surface_of(opening.type, piece.count * opening.area, face, beyond, opening.construction, rotation)


def _lowest_floors(pieces: Sequence[_Piece]) -> list[_Piece]:
    """Those on the ground, or else those over a cellar or air."""
    floors = [each for each in pieces if each.boundary.type == "floor"]
    return [each for each in floors if each.beyond == "ground"] or floors
