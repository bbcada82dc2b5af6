"""The constructions of an EnergyPlus model, with an estimate for glazing that is given pane by pane."""

import math
from collections.abc import Sequence

from retrofront_plugins.importers.constructions import Construction
from retrofront_plugins.importers.energyplus.objects import Object, Objects
from retrofront_plugins.importers.values import plausible

_LAYERS = ("outside_layer", *(f"layer_{n}" for n in range(2, 11)))
_PANE, _GAP = "windowmaterial:glazing", "windowmaterial:gas"
_SHADES = ("windowmaterial:shade", "windowmaterial:blind", "windowmaterial:screen")
# The conductivity in W/m·K, and the width in m beyond which a gap insulates no better since its gas circulates.
_GASES = {"air": (0.025, 0.015), "argon": (0.017, 0.014), "krypton": (0.009, 0.009), "xenon": (0.0053, 0.006)}
_BLACK_RADIATION = 5.14  # W/m²·K between two black panes at 10 °C


def constructions_of(objects: Objects) -> dict[str, Construction]:
    """By their names in lower case. One of a kind or material that is not read has only its name."""
    materials = {each.key(): each for each in (*objects.starting("material"), *objects.starting("windowmaterial:"))}
    found = {each.key(): Construction(each.name) for each in objects.starting("construction:")}
    for each in objects.of("construction:cfactorundergroundwall"):
        found[each.key()] = Construction(each.name, resistance=1 / each.number("c_factor", least=1e-6))
    for each in objects.of("construction"):
        names = [name for field in _LAYERS if (name := each.key(field))]
        layers = [materials[name] for name in names if name in materials]
        is_known = names and len(layers) == len(names)
        found[each.key()] = _layered(each.name, layers) if is_known else Construction(each.name)
    return found


def _layered(name: str, all_layers: Sequence[Object]) -> Construction:
    layers = [layer for layer in all_layers if layer.type not in _SHADES]
    types = [layer.type for layer in layers]
    if types == ["windowmaterial:simpleglazingsystem"]:
        g = plausible(layers[0].number("solar_heat_gain_coefficient", least=0), 0.01, 1)
        return Construction(name, u=layers[0].number("u_factor", least=0), g=g)
    if types == [_PANE, _GAP] * (len(types) // 2) + [_PANE]:
        return _glazing(name, layers[::2], layers[1::2])
    if types and set(types) <= {"material", "material:nomass", "material:airgap"}:
        return Construction(name, resistance=sum(_resistance(layer) for layer in layers))
    return Construction(name)


def _resistance(layer: Object) -> float:
    """In m²·K/W."""
    if layer.type == "material":
        return layer.number("thickness", least=0) / layer.number("conductivity", least=1e-6)
    return layer.number("thermal_resistance", least=0)


def _glazing(name: str, panes: Sequence[Object], gaps: Sequence[Object]) -> Construction:
    """The middle of the glass, after EN 673 with fixed temperatures. The frame is not in it."""
    glass = sum(pane.number("thickness", least=0) / pane.number("conductivity", 0.9, 1e-6) for pane in panes)
    gas = sum(_gap_resistance(*each) for each in zip(panes, gaps, panes[1:], strict=False))
    return Construction(name, resistance=glass + gas, g=_g(panes))


def _gap_resistance(outer: Object, gap: Object, inner: Object) -> float:
    conductivity, widest = _GASES.get(gap.key("gas_type"), _GASES["air"])
    back = min(1.0, outer.number("back_side_infrared_hemispherical_emissivity", 0.84, 1e-6))
    front = min(1.0, inner.number("front_side_infrared_hemispherical_emissivity", 0.84, 1e-6))
    radiation = _BLACK_RADIATION / (1 / back + 1 / front - 1)
    return 1 / (radiation + conductivity / min(gap.number("thickness", least=1e-6), widest))


def _g(panes: Sequence[Object]) -> float | None:
    """The sun that passes all panes, and the share of what each absorbs that flows inwards."""
    passing, absorbed = 1.0, 0.0
    for position, pane in enumerate(panes):
        through = pane.number("solar_transmittance_at_normal_incidence", math.nan, 0)  # none for spectral data
        reflected = pane.number("front_side_solar_reflectance_at_normal_incidence", 0.08, 0)
        inward_share = 0.25 if len(panes) == 1 else 0.1 + 0.6 * position / (len(panes) - 1)
        absorbed += passing * max(0.0, 1 - through - reflected) * inward_share
        passing *= through
    return plausible(passing + absorbed, 0.01, 1)
