"""Flat faces in space. Lengths are in m, z is up, and angles are in degrees."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self

import shapely
from attrs import evolve, frozen

Point = tuple[float, float, float]
Ring = Sequence[Point]
Shape = Any  # of shapely, in two dimensions
UP: Point = (0.0, 0.0, 1.0)


def dot(a: Point, b: Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def moved(point: Point, direction: Point, distance: float = 1.0) -> Point:
    return point[0] + distance * direction[0], point[1] + distance * direction[1], point[2] + distance * direction[2]


def turned(point: Point, angle: float) -> Point:
    """Turned clockwise around the z axis, as seen from above."""
    sin, cos = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    return point[0] * cos + point[1] * sin, point[1] * cos - point[0] * sin, point[2]


def axes(azimuth: float, tilt: float) -> tuple[Point, Point]:
    """The directions to the right and upwards in a plane, as seen from the side that it faces."""
    sin, cos = math.sin(math.radians(tilt)), math.cos(math.radians(tilt))
    return turned((-1.0, 0.0, 0.0), azimuth), turned((0.0, -cos, sin), azimuth)


@frozen
class Face:
    """`outlines` are one polygon, or several that lie side by side in a plane. `area` is without the `holes`."""

    area: float
    normal: Point
    outlines: Sequence[Ring]
    holes: Sequence[Ring] = ()

    @classmethod
    def of(cls, outline: Ring, holes: Sequence[Ring] = ()) -> Self:
        """It faces the side from which its corners run anticlockwise."""
        x, y, z = _area_vector(outline)
        gross = math.hypot(x, y, z)
        area = max(0.0, gross - sum(math.hypot(*_area_vector(hole)) for hole in holes))
        return cls(area, (x / gross, y / gross, z / gross) if gross > 1e-12 else UP, [outline], holes)

    @classmethod
    def placed(cls, corners: Iterable[tuple[float, float]], origin: Point, azimuth: float, tilt: float) -> Self:
        """From corners to the right of and above an origin, in a plane that faces this way."""
        right, up = axes(azimuth, tilt)
        outline = [moved(moved(origin, right, x), up, y) for x, y in corners]
        normal = turned((0.0, math.sin(math.radians(tilt)), math.cos(math.radians(tilt))), azimuth)
        return evolve(cls.of(outline), normal=normal)

    @property
    def tilt(self) -> float:
        return math.degrees(math.acos(max(-1.0, min(1.0, self.normal[2]))))

    @property
    def azimuth(self) -> float:
        """Clockwise from the y axis."""
        return math.degrees(math.atan2(self.normal[0], self.normal[1])) % 360

    @property
    def corners(self) -> list[Point]:
        return [corner for outline in self.outlines for corner in outline]

    @property
    def centre(self) -> Point:
        """The mean of its corners."""
        x, y, z = (sum(values) / len(values) for values in zip(*self.corners, strict=True))
        return x, y, z

    @property
    def bottom(self) -> float:
        return min(corner[2] for corner in self.corners)

    @property
    def top(self) -> float:
        return max(corner[2] for corner in self.corners)

    def flipped(self) -> Self:
        return evolve(self, normal=(-self.normal[0], -self.normal[1], -self.normal[2]))

    def facing(self, direction: Point) -> Self:
        return self.flipped() if dot(self.normal, direction) < 0 else self

    def plan(self) -> Shape:
        """As seen from above."""
        return self.projected((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))

    def projected(self, right: Point, up: Point) -> Shape:
        def flat(rings: Sequence[Ring]) -> Shape:
            return _union([(dot(corner, right), dot(corner, up)) for corner in ring] for ring in rings)

        return flat(self.outlines).difference(flat(self.holes)) if self.holes else flat(self.outlines)

    def section(self, height: float) -> list[tuple[Point, Point]]:
        """The level lines in which its outlines cross a height."""
        crossings = [
            moved(a, moved(b, a, -1), (height - a[2]) / (b[2] - a[2]))
            for outline in self.outlines
            for a, b in _edges(outline)
            if (a[2] <= height) != (b[2] <= height)
        ]
        crossings.sort(key=lambda point: point[0] * self.normal[1] - point[1] * self.normal[0])
        return list(zip(crossings[::2], crossings[1::2], strict=True))

    def width_at(self, height: float) -> float:
        return sum(math.dist(*line) for line in self.section(height))


def rectangle(width: float, height: float) -> list[tuple[float, float]]:
    return [(0.0, 0.0), (width, 0.0), (width, height), (0.0, height)]


def enclosed_volume(faces: Sequence[Face]) -> float:
    """The m³ inside faces that face outwards, and negative if they face inwards. A level bottom may be missing."""
    if not faces:
        return 0.0
    lowest = min((corner for face in faces for corner in face.corners), key=lambda corner: corner[2])
    return sum(face.area * dot(face.normal, moved(face.outlines[0][0], lowest, -1)) for face in faces) / 3


def closed_up(shapes: Sequence[Shape], gap: float) -> Shape:
    """The union of shapes, with any gap between them filled up to this width."""
    grown = shapely.union_all(shapely.buffer(shapes, gap / 2, join_style="mitre", cap_style="square"))
    return grown.buffer(-gap / 2, join_style="mitre")


def _edges(ring: Ring) -> Iterator[tuple[Point, Point]]:
    return itertools.pairwise([*ring, *ring[:1]])


def _area_vector(ring: Ring) -> Point:
    """Newell's sum. Only differences are multiplied, so coordinates far from the origin lose no digits."""
    x = y = z = 0.0
    for a, b in itertools.pairwise(moved(corner, ring[0], -1) for corner in ring[1:]):
        x += a[1] * b[2] - a[2] * b[1]
        y += a[2] * b[0] - a[0] * b[2]
        z += a[0] * b[1] - a[1] * b[0]
    return x / 2, y / 2, z / 2


def _union(rings: Iterable[list[tuple[float, float]]]) -> Shape:
    polygons = [shapely.polygons(ring) for ring in rings if len(ring) >= 3]
    # A buffer of nothing drops the lines that are left of a polygon seen edge on.
    valid = [each if each.is_valid else shapely.make_valid(each).buffer(0) for each in polygons]
    return valid[0] if len(valid) == 1 else shapely.union_all(valid)
