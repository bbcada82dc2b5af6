"""Places the surfaces of an EnergyPlus model in the world, whose y axis points to true north."""

from attrs import evolve

from retrofront_plugins.importers.energyplus.objects import Object, Objects
from retrofront_plugins.importers.polygons import Face, Point, moved, rectangle, turned
from retrofront_plugins.importers.values import at, number

_USUAL_TILTS = {"wall": 90.0, "roof": 0.0, "floor": 180.0}


class Geometry:
    """The model's GlobalGeometryRules and north axis."""

    def __init__(self, objects: Objects) -> None:
        rules = objects.single("globalgeometryrules")
        self._north_axis = objects.single("building").number("north_axis", 0.0)
        self._is_clockwise = rules.key("vertex_entry_direction") in ("clockwise", "cw")
        self._vertices_are_relative = not _is_world(rules.key("coordinate_system"))
        self._rectangles_are_relative = not _is_world(rules.key("rectangular_surface_coordinate_system"))

    def face(self, surface: Object, type: str, zone: Object) -> Face:
        """That of a "wall", "roof" or "floor"."""
        if surface.type.endswith(":detailed"):
            corners = _vertices(surface)
            face = Face.of(corners[::-1] if self._is_clockwise else corners)
            face = self._in_world(face, zone) if self._vertices_are_relative else face
        else:
            x, y, z = (surface.number(f"starting_{axis}_coordinate", 0.0) for axis in "xyz")
            azimuth, tilt = surface.number("azimuth_angle", 0.0), surface.number("tilt_angle", _USUAL_TILTS[type])
            face = Face.placed(rectangle(*_sides(surface)), (x, y, z), azimuth, tilt)
            face = self._in_world(face, zone) if self._rectangles_are_relative else face
        # EnergyPlus, too, turns over a floor or roof that is upside down.
        return face if type == "wall" else face.facing((0.0, 0.0, 1.0 if type == "roof" else -1.0))

    def _in_world(self, face: Face, zone: Object) -> Face:
        """A zone is turned around its own origin, and the building around that of the world."""
        zone_north = zone.number("direction_of_relative_north", 0.0)
        x, y, z = (zone.number(f"{axis}_origin", 0.0) for axis in "xyz")
        corners = [turned(moved(turned(each, zone_north), (x, y, z)), self._north_axis) for each in face.corners]
        return evolve(face, normal=turned(face.normal, zone_north + self._north_axis), outlines=[corners])


def opening_area(opening: Object) -> float:
    """The m² of all its copies."""
    if opening.type.endswith(":detailed"):
        area = Face.of(_vertices(opening)).area
    else:
        length, height = _sides(opening)
        area = length * height
    return area * int(opening.number("multiplier", 1.0, least=1))


def _is_world(system: str) -> bool:
    return system.startswith(("world", "absolute", "wcs"))


def _sides(surface: Object) -> tuple[float, float]:
    second = "width" if "width" in surface.fields else "height"
    return surface.number("length", least=0), surface.number(second, least=0)


def _vertices(surface: Object) -> list[Point]:
    with at(surface.place):
        values = [number(value, "a vertex's coordinate") for value in surface.items]
    if len(values) < 9 or len(values) % 3:
        raise surface.error(f"needs three or more vertices of three coordinates, but has {len(values)} coordinates.")
    return list(zip(values[::3], values[1::3], values[2::3], strict=True))
