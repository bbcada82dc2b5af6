"""The spaces of an IFC model as rooms."""

import re

from retrofront_plugins.importers.ifc.meshes import faces_of_product
from retrofront_plugins.importers.ifc.project import Entity, Project, properties, reading
from retrofront_plugins.importers.polygons import enclosed_volume
from retrofront_plugins.importers.rooms import Room, Use
from retrofront_plugins.importers.values import plausible

# IFC has no mark for a room that is not heated.
_COLD_BY_NAME = re.compile(r"garage|crawl ?space|unheated|unconditioned|unbeheizt|onverwarmd", re.IGNORECASE)


def rooms_of(project: Project, spaces: list[Entity]) -> dict[Entity, Room]:
    """Still without boundaries. Balconies, and spaces that only sum up others, are not rooms."""
    rooms = {}
    for space in spaces:
        with reading(space):
            kind = getattr(space, "PredefinedType", None) or getattr(space, "InteriorOrExteriorSpace", None)
            has_parts = any(part.is_a("IfcSpace") for each in space.IsDecomposedBy for part in each.RelatedObjects)
            if kind not in ("EXTERNAL", "GFA") and not has_parts and properties(space).get("IsExternal") is not True:
                rooms[space] = _room(project, space, kind)
    return rooms


def _room(project: Project, space: Entity, kind: str | None) -> Room:
    name = f"{space.Name} {space.LongName}"
    use: Use = "unheated" if kind == "PARKING" or _COLD_BY_NAME.search(name) else "heated"
    # The net area may omit what is under a low roof, and the gross volume may ignore the roof.
    area = _quantity(space, ("GrossFloorArea", "NetFloorArea"), project.scale("AREAUNIT"))
    volume = _quantity(space, ("NetVolume",), project.scale("VOLUMEUNIT"))
    if not area or not volume:
        faces = faces_of_product(space)
        area = area or sum(-face.area * face.normal[2] for face in faces if face.tilt > 120)
        volume = (
            volume or abs(enclosed_volume(faces)) or _quantity(space, ("GrossVolume",), project.scale("VOLUMEUNIT"))
        )
    return Room("plenum" if "plenum" in name.lower() else use, area, volume)


def _quantity(space: Entity, names: tuple[str, ...], scale: float) -> float | None:
    stated = properties(space)
    return next((value * scale for name in names if (value := plausible(stated.get(name), 1e-9, 1e9 / scale))), None)
