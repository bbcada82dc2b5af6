"""The constructions and window types of a gbXML file."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from retrofront_plugins.importers.constructions import UNKNOWN, Construction
from retrofront_plugins.importers.gbxml.document import Document, name_of
from retrofront_plugins.importers.values import plausible


class Constructions:
    def __init__(self, document: Document) -> None:
        materials = {id: _resistance(document, each) for id, each in document.by_id("Material").items()}
        layers = {
            id: _total(materials.get(each.get("materialIdRef", "")) for each in layer.findall("MaterialId"))
            for id, layer in document.by_id("Layer").items()
        }
        self._opaque = {
            id: Construction(
                name_of(element),
                u=document.quantity(element.find("U-value"), "U-value"),
                resistance=_total(layers.get(each.get("layerIdRef", "")) for each in element.findall("LayerId")),
            )
            for id, element in document.by_id("Construction").items()
        }
        self._glazed = {
            id: Construction(name_of(element), u=document.quantity(element.find("U-value"), "U-value"), g=_g(element))
            for id, element in document.by_id("WindowType").items()
        }

    def of(self, element: Element) -> Construction:
        """That of a surface or an opening."""
        glazed = self._glazed.get(element.get("windowTypeIdRef", ""))
        return glazed or self._opaque.get(element.get("constructionIdRef", ""), UNKNOWN)


def _resistance(document: Document, material: Element) -> float | None:
    """In m²·K/W."""
    if stated := document.quantity(material.find("R-value"), "R-value"):
        return stated
    thickness = document.quantity(material.find("Thickness"), "length")
    conductivity = document.quantity(material.find("Conductivity"), "conductivity")
    return thickness / conductivity if thickness is not None and conductivity else None


def _total(resistances: Iterable[float | None]) -> float | None:
    """Unknown if any of them is."""
    values = list(resistances)
    return None if not values or None in values else sum(value or 0.0 for value in values)


def _g(window_type: Element) -> float | None:
    """The solar heat gain coefficient for sun that falls straight on the glass, or else the one without an angle."""
    by_angle = {
        plausible(each.get("solarIncidentAngle"), 0, 90): each for each in window_type.findall("SolarHeatGainCoeff")
    }
    element = by_angle.get(0.0, by_angle.get(None))
    if element is None:
        return None
    whole = 100 if element.get("unit") == "Percent" else 1
    value = plausible(element.text, 0.01 * whole, whole)
    return None if value is None else value / whole
