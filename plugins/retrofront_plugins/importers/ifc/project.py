"""What holds for a whole IFC file: its units, its north and its place. Also the properties of its elements."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

from ifcopenshell.util.element import get_psets, get_type
from ifcopenshell.util.placement import get_local_placement
from ifcopenshell.util.unit import get_prefix_multiplier

from retrofront import DataError
from retrofront_plugins.importers.constructions import Construction
from retrofront_plugins.importers.values import number, plausible

Entity = Any  # of IfcOpenShell
_POWERS = {"SQUARE_METRE": 2, "CUBIC_METRE": 3}


@contextlib.contextmanager
def reading(what: Entity | str) -> Iterator[None]:
    """IfcOpenShell does not check a file against its schema, so a wrong attribute may raise anything."""
    try:
        yield
    except DataError as error:
        if isinstance(what, str):
            raise
        raise DataError(f"#{what.id()} {what.is_a()}: {error}") from error
    except Exception as error:
        place = what if isinstance(what, str) else f"#{what.id()} {what.is_a()}:"
        raise DataError(f"{place} is damaged or is not valid IFC ({str(error)[:200]}).") from error


class Project:
    """`rotation` is the degrees clockwise from true north to the y axis."""

    def __init__(self, file: Entity) -> None:
        self.file = file
        units = [unit for each in file.by_type("IfcUnitAssignment")[:1] for unit in each.Units]
        self._units = {getattr(unit, "UnitType", None): unit for unit in units}
        self.rotation = number(self._rotation(), "the direction of north")
        self._constructions: dict[int, Construction] = {}

    def scale(self, unit_type: str) -> float:
        """What one of the file's LENGTHUNIT, or another, is in SI units."""
        if unit_type not in self._units:
            return 1.0
        with reading(self._units[unit_type]):
            return number(_size(self._units[unit_type]), "its size", least=1e-12)

    def placement(self, product: Entity) -> Any:
        """The 4 × 4 matrix from its coordinates to those of the project, in m."""
        matrix = get_local_placement(product.ObjectPlacement).copy()
        matrix[:3, 3] *= self.scale("LENGTHUNIT")
        return matrix

    def height_of(self, product: Entity) -> float:
        with reading(product):
            return number(float(self.placement(product)[2, 3]), "its height")

    def position(self) -> tuple[float | None, float | None]:
        """The latitude and longitude."""
        for site in self.file.by_type("IfcSite"):
            if site.RefLatitude and site.RefLongitude:
                return plausible(_degrees(site.RefLatitude), -90, 90), plausible(_degrees(site.RefLongitude), -180, 180)
        return None, None

    def construction(self, element: Entity) -> Construction:
        if element.id() not in self._constructions:
            stated, element_type = properties(element), get_type(element)
            u = plausible(stated.get("ThermalTransmittance"), 1e-9, 1e9)
            self._constructions[element.id()] = Construction(
                str((element_type and element_type.Name) or element.ObjectType or ""),
                u=u and u * self.scale("THERMALTRANSMITTANCEUNIT"),
                g=plausible(stated.get("SolarHeatGainTransmittance"), 0.01, 1),
            )
        return self._constructions[element.id()]

    def _rotation(self) -> float:
        """A conversion to a map that turns the model overrides TrueNorth, which then only repeats it."""
        for conversion in [] if self.file.schema == "IFC2X3" else self.file.by_type("IfcMapConversion"):
            if turn := math.atan2(conversion.XAxisOrdinate or 0.0, conversion.XAxisAbscissa or 0.0):
                return -math.degrees(turn)
        contexts = self.file.by_type("IfcGeometricRepresentationContext", include_subtypes=False)
        for context in sorted(contexts, key=lambda each: each.ContextType != "Model"):
            if context.TrueNorth:
                return -math.degrees(math.atan2(*context.TrueNorth.DirectionRatios[:2]))
        return 0.0


def properties(entity: Entity) -> dict[str, Any]:
    """Its properties and quantities and those of its type. The standard sets prevail over a program's own."""
    sets = sorted(get_psets(entity).items(), key=lambda each: str(each[0]).startswith(("Pset_", "Qto_", "BaseQ")))
    return {name: value for _, values in sets for name, value in values.items()}


def opening_type(element: Entity) -> str:
    """A door that is mostly glass is a window."""
    is_glazed = not element.is_a("IfcDoor") or plausible(properties(element).get("GlazingAreaFraction"), 0.5, 1)
    return "window" if is_glazed else "door"


def _size(unit: Entity) -> float:
    if unit.is_a("IfcDerivedUnit"):
        return float(math.prod(_size(each.Unit) ** each.Exponent for each in unit.Elements))
    if unit.is_a("IfcConversionBasedUnit"):
        factor = unit.ConversionFactor
        return float(factor.ValueComponent.wrappedValue) * _size(factor.UnitComponent)
    size = float(get_prefix_multiplier(unit.Prefix)) ** _POWERS.get(unit.Name, 1)
    return size / 1000 if unit.Name == "GRAM" else size


def _degrees(angle: tuple[int, ...]) -> float:
    """From degrees, minutes, seconds and millionths of a second. Some programs give only the first the sign."""
    size = sum(abs(part) / whole for part, whole in zip(angle, (1, 60, 3600, 3600e6), strict=False))
    return -size if min(angle) < 0 else size
