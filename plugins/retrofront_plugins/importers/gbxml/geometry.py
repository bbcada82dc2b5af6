"""The faces of gbXML's surfaces and openings."""

from xml.etree.ElementTree import Element

from retrofront import DataError
from retrofront_plugins.importers.gbxml.document import Document, angle, place
from retrofront_plugins.importers.polygons import Face, Point, dot, rectangle, turned


def face_of(document: Document, element: Element, usual_tilt: float = 90.0) -> Face:
    """From its polygon, or else from its rectangle. `usual_tilt` stands in where that states none."""
    corners = [_point(document, each) for each in element.findall("PlanarGeometry/PolyLoop/CartesianPoint")]
    rectangular = element.find("RectangularGeometry")
    if len(corners) >= 3:
        return _as_stated(Face.of(corners), rectangular)
    if rectangular is None:
        raise DataError(f"{place(element)}: has neither a polygon of three corners nor a RectangularGeometry.")
    start, tilt = rectangular.find("CartesianPoint"), angle(rectangular, "Tilt")
    # An opening's point lies in the plane of its surface, and may have two coordinates.
    origin = (0.0, 0.0, 0.0) if start is None or element.tag == "Opening" else _point(document, start)
    azimuth = angle(rectangular, "Azimuth") or 0.0
    return Face.placed(_flat_corners(document, rectangular), origin, azimuth, usual_tilt if tilt is None else tilt)


def _point(document: Document, element: Element) -> Point:
    x, y, z = document.coordinates(element, 3)
    return x, y, z


def _flat_corners(document: Document, rectangular: Element) -> list[tuple[float, float]]:
    points = [document.coordinates(each, 2) for each in rectangular.findall("PolyLoop/CartesianPoint")]
    if len(points) >= 3:
        return [(x, y) for x, y in points]
    width, height = (document.quantity(rectangular.find(tag), "length") for tag in ("Width", "Height"))
    if width is None or height is None:
        raise DataError(f"{place(rectangular)}: needs a Width and a Height.")
    return rectangle(width, height)


def _as_stated(face: Face, rectangular: Element | None) -> Face:
    """Some programs list a wall's corners the wrong way round, but state its azimuth rightly."""
    azimuth = None if rectangular is None else angle(rectangular, "Azimuth")
    is_opposite = azimuth is not None and dot(face.normal, turned((0.0, 1.0, 0.0), azimuth)) < -0.98
    return face.flipped() if is_opposite else face
