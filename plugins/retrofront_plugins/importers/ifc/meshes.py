"""The flat faces of IFC geometry, which IfcOpenShell turns into triangles."""

from collections import defaultdict
from typing import Any

import ifcopenshell.geom
import numpy as np
from ifcopenshell.util.placement import get_axis2placement

from retrofront import DataError
from retrofront_plugins.importers.ifc.project import Entity
from retrofront_plugins.importers.polygons import Face, Point, dot
from retrofront_plugins.importers.values import LARGEST


def faces_of_product(product: Entity) -> list[Face]:
    """Those of its body, facing outwards and with its openings cut out. A body that cannot be built has none."""
    if not product.Representation:
        return []
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    settings.set("reorient-shells", True)
    try:
        shape = ifcopenshell.geom.create_shape(settings, product)
    except RuntimeError:
        return []
    return _joined(_triangles(shape.geometry, np.eye(4)))


def faces_of_surface(surface: Entity, placement: Any, metres: float) -> list[Face]:
    """Those of a space boundary: one, unless it is curved. They may face either way. `metres` is the file's unit."""
    if surface.is_a("IfcCurveBoundedPlane") and surface.InnerBoundaries is None:
        surface.InnerBoundaries = ()  # the schema asks for a list, and some programs leave it out
    try:
        if surface.is_a("IfcSurfaceOfLinearExtrusion"):
            return _joined(_swept(surface, placement, metres))
        return _joined(_triangles(ifcopenshell.geom.create_shape(ifcopenshell.geom.settings(), surface), placement))
    except RuntimeError:
        return []


def _swept(surface: Entity, placement: Any, metres: float) -> list[Face]:
    """A curve pulled along a line, as Revit draws walls. IfcOpenShell builds only the curve of it."""
    settings = ifcopenshell.geom.settings()
    settings.set("dimensionality", ifcopenshell.ifcopenshell_wrapper.CURVES_SURFACES_AND_SOLIDS)
    profile = surface.SweptCurve
    curve = ifcopenshell.geom.create_shape(settings, getattr(profile, "Curve", None) or profile.OuterCurve)
    position = get_axis2placement(surface.Position) if surface.Position else np.eye(4)
    position[:3, 3] *= metres
    direction = np.array(surface.ExtrudedDirection.DirectionRatios)
    foot = np.reshape(curve.verts, (-1, 3))
    head = foot + direction / np.linalg.norm(direction) * surface.Depth * metres
    low, high = _placed(foot, placement @ position), _placed(head, placement @ position)
    edges = {frozenset(edge): edge for edge in np.reshape(curve.edges, (-1, 2)).tolist()}  # some come there and back
    return [Face.of([low[a], low[b], high[b], high[a]]) for a, b in edges.values()]


def _triangles(mesh: Any, placement: Any) -> list[Face]:
    corners = _placed(np.reshape(mesh.verts, (-1, 3)), placement)
    return [Face.of([corners[at] for at in triangle]) for triangle in np.reshape(mesh.faces, (-1, 3)).tolist()]


def _placed(points: Any, placement: Any) -> list[Point]:
    placed = points @ placement[:3, :3].T + placement[:3, 3]
    if not (np.abs(placed) <= LARGEST).all():
        raise DataError("a coordinate is too large.")
    return [(x, y, z) for x, y, z in placed.tolist()]


def _joined(triangles: list[Face]) -> list[Face]:
    """One face for the triangles in each plane."""
    planes = defaultdict(list)
    origin = triangles[0].centre if triangles else (0.0, 0.0, 0.0)
    for each in triangles:
        if each.area > 1e-8:
            distance = dot(each.normal, each.centre) - dot(each.normal, origin)
            planes[tuple(round(value, 2) for value in (*each.normal, distance))].append(each)
    return [
        Face(sum(each.area for each in plane), plane[0].normal, [each.corners for each in plane])
        for plane in planes.values()
    ]
