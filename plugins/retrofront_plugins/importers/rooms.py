"""Rooms and their boundaries: what gbXML, IFC and EnergyPlus have in common."""

import math
from collections.abc import Sequence
from typing import Literal

from attrs import Factory, define, evolve, frozen

from retrofront_plugins.importers.constructions import UNKNOWN, Construction
from retrofront_plugins.importers.polygons import Face, enclosed_volume

Use = Literal["heated", "plenum", "unheated"]
Outside = Literal["outdoors", "ground", "unheated", "adiabatic"]
_MIRRORED = {"floor": "roof", "roof": "floor"}


@frozen
class Opening:
    """A "window", a "door" or "air". `area` in m² is that of all its copies."""

    type: str
    area: float
    construction: Construction = UNKNOWN


@frozen
class Boundary:
    """A side of a room. Its face looks out of the room and includes the openings. A ceiling is a "roof"."""

    type: str
    face: Face
    beyond: "Room | Outside"
    construction: Construction = UNKNOWN
    openings: Sequence[Opening] = ()

    def seen_from_beyond(self, room: "Room") -> "Boundary":
        """The same surface as a side of the other room. `room` is the one that has this side."""
        return evolve(self, type=_MIRRORED.get(self.type, self.type), face=self.face.flipped(), beyond=room)


@define(eq=False, repr=False)
class Room:
    """`count` is its multiplier. The stated m² and m³ are those of one copy. A plenum is heated, but is no floor."""

    use: Use = "heated"
    stated_area: float | None = None
    stated_volume: float | None = None
    count: float = 1.0
    boundaries: list[Boundary] = Factory(list)

    @property
    def floor_area(self) -> float:
        floors = (each.face for each in self.boundaries if each.type == "floor")
        return self.stated_area or sum(face.area * abs(face.normal[2]) for face in floors)

    @property
    def volume(self) -> float:
        faces = [each.face for each in self.boundaries]
        if self.stated_volume or not faces:
            return self.stated_volume or 0.0
        if _is_closed(faces):
            return abs(enclosed_volume(faces))
        return self.floor_area * (max(face.top for face in faces) - min(face.bottom for face in faces))


def type_by_tilt(face: Face) -> str:
    """As in ISO 6946, a wall is within 30° of upright."""
    return "roof" if face.tilt < 60 else "floor" if face.tilt > 120 else "wall"


def _is_closed(faces: Sequence[Face]) -> bool:
    """The faces of a closed body cancel out in every direction."""
    rest = [sum(face.area * face.normal[axis] for face in faces) for axis in range(3)]
    return math.hypot(*rest) < 0.01 * sum(face.area for face in faces)
