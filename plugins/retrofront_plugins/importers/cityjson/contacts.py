"""Finds where solids touch: party walls, and the faces between the parts of one building."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from attrs import frozen

from retrofront import DataError, Floats
from retrofront_plugins.importers.ground import FOOT_OF_WALL
from retrofront_plugins.importers.polygons import Face, axes, dot, moved

GAP = 0.1  # the most m between faces that touch
_OPPOSITE = -math.cos(math.radians(5))
_BATCH = 100  # faces looked up at a time, which bounds the memory
_MOST_NEIGHBOURS = 20  # facing each face, on average


@frozen
class Contact:
    """The m² of a face that other solids cover, and the m of its foot."""

    area: float = 0.0
    foot: float = 0.0


def contacts_of(solids: Sequence[Sequence[Face]]) -> list[Contact]:
    """One for each face of each solid, in a row."""
    faces = [face for solid in solids for face in solid]
    owners = [owner for owner, solid in enumerate(solids) for _ in solid]
    touching = defaultdict(list)
    for count, (one, other) in enumerate(_facing_pairs(faces, owners)):
        if count > 10_000 + _MOST_NEIGHBOURS * one:
            raise DataError("too many buildings lie on top of one another. Check the file's transform.")
        touching[one].append(faces[other])
    return [_contact(face, touching[at]) if at in touching else Contact() for at, face in enumerate(faces)]


def _facing_pairs(faces: Sequence[Face], owners: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The faces of different solids that look at each other from close by. An index keeps the search linear."""
    if not faces:
        return
    low, high = _bounds(faces)
    boxes = shapely.box(low[:, 0], low[:, 1], high[:, 0], high[:, 1])
    index, normals, owner = shapely.STRtree(boxes), np.array([face.normal for face in faces]), np.array(owners)
    for start in range(0, len(faces), _BATCH):
        one, other = index.query(boxes[start : start + _BATCH])
        one = one + start
        are_level = (low[one, 2] <= high[other, 2]) & (low[other, 2] <= high[one, 2])
        are_opposite = (normals[one] * normals[other]).sum(axis=1) < _OPPOSITE
        chosen = (owner[one] != owner[other]) & are_level & are_opposite
        yield from zip(one[chosen].tolist(), other[chosen].tolist(), strict=True)


def _bounds(faces: Sequence[Face]) -> tuple[Floats, Floats]:
    """The lowest and highest x, y and z of each face, with half the gap around it."""
    corners = [face.corners for face in faces]
    starts = np.cumsum([0, *(len(each) for each in corners[:-1])])
    points = np.array([corner for each in corners for corner in each])
    return np.minimum.reduceat(points, starts) - GAP / 2, np.maximum.reduceat(points, starts) + GAP / 2


def _contact(face: Face, others: Sequence[Face]) -> Contact:
    right, up = axes(face.azimuth, face.tilt)
    near = [other.projected(right, up) for other in others if _distance(face, other) <= GAP]
    if not near:
        return Contact()
    own = face.projected(right, up)
    covered = own.intersection(shapely.union_all(near))
    if covered.is_empty:
        return Contact()
    left, bottom, far_right, _ = own.bounds
    foot = shapely.LineString([(left, bottom + FOOT_OF_WALL), (far_right, bottom + FOOT_OF_WALL)])
    return Contact(covered.area, covered.intersection(foot).length)


def _distance(one: Face, other: Face) -> float:
    """From the middle of the smaller to the plane of the larger, since they need not be quite parallel."""
    smaller, larger = sorted((one, other), key=lambda face: face.area)
    return abs(dot(larger.normal, moved(smaller.centre, larger.centre, -1)))
