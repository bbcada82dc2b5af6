"""Roofs, walls, floors, doors and windows."""

import math
from collections.abc import Iterator

from attrs import evolve

from retrofront import ComponentType, DataError, Key, Option, Part, Quantities, Section, Space, Study, hookimpl
from retrofront_plugins.surfaces import AREA, AZIMUTH, TILT, surface_name

_U = Key("u", "W/m²·K", "thermal transmittance", above=0, high=10)
_DELTA_U = Key("delta_u", "W/m²·K", "added for thermal bridges", default=0.0, low=-1, high=2)
_G = Key("g", "share", "solar transmittance of the glass", required=True, low=0, high=1)
_GLAZED = Key("glazed_fraction", "share", "glass in the window's area", required=True, low=0, high=1)
_SPACE = (
    AREA,
    evolve(_U, required=True),
    _DELTA_U,
    Key("b", "share", "of the full temperature difference, as over a cellar", default=1.0, low=0, high=1.5),
)
_INSULATION = (
    _U,
    Key("thickness", "m", "of added insulation, in place of `u`", above=0, high=1.5),
    Key("conductivity", "W/m·K", "of added insulation", low=0.002, high=3),
    _DELTA_U,
)
_WINDOW_SPACE = (
    *_SPACE,
    _G,
    _GLAZED,
    AZIMUTH,
    evolve(TILT, required=False, default=90.0),
    Key("shading", "share", "of the sun that blinds let through", default=1.0, low=0, high=1),
    Key("obstruction", "share", "of the sun that the surroundings let through", default=1.0, low=0, high=1),
)


_TILTS = {"roof": 0.0, "wall": 90.0, "floor": 180.0, "door": 90.0}


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "building": [
            Key("absorptance", "share", "of the sun on opaque surfaces; 0 leaves it out", default=0.0, low=0, high=1),
            Key(
                "sky_radiation",
                "W/m²",
                "lost by a roof to a sky colder than the air; about 50",
                default=0.0,
                low=0,
                high=150,
            ),
            Key("surface_resistance", "m²·K/W", "outside; for the two above", default=0.04, low=0, high=0.2),
        ]
    }


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    types = []
    for name, tilt in _TILTS.items():
        keys = (*_SPACE, evolve(AZIMUTH, required=False), evolve(TILT, required=False, default=tilt))
        types.append(
            ComponentType(name, keys, _INSULATION, _opaque, check=_check_insulation, meaning=f"an opaque {name}")
        )
    window_option = (evolve(_U, required=True), _DELTA_U, _G, _GLAZED)
    return [*types, ComponentType("window", _WINDOW_SPACE, window_option, _window, meaning="windows that face one way")]


def _check_insulation(record: Option | Space) -> None:
    if isinstance(record, Option):
        given = [record[key] is not None for key in ("u", "thickness", "conductivity")]
        if given not in ([True, False, False], [False, True, True]):
            raise DataError("give either `u`, or both `thickness` and `conductivity`.")


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    for member in study.members:
        for space in (space for space in member.spaces if space.type in _TILTS):
            lost = [key for key in ("delta_u", "maintenance", "renewal_cost") if space.get(key)]
            lost += ["embodied_ghg"] if space.get("embodied_ghg", 0.0) < 0 else []
            layers = [each.id for each in space.options if lost and each["thickness"] and each["keeps_part"] is None]
            if layers:
                named = f"'{layers[0]}'" + f" (and {len(layers) - 1} more)" * (len(layers) > 1)
                yield (
                    f"{member.id}/{space.id}",
                    f"the layer {named} counts as a whole new part, which ends the space's `{'` and `'.join(lost)}`. "
                    "Give the option `keeps_part = true` if the old part stays, or `false` if it goes.",
                )


def _u_value(part: Part) -> float:
    """W/m²·K."""
    if part["u"] is not None:
        return float(part["u"])
    return float(1 / (1 / part.space["u"] + part["thickness"] / part["conductivity"]))


def _heat_loss(part: Part) -> float:
    """W/K."""
    bridges = part["delta_u"] + (part.beneath["delta_u"] if part.beneath else 0.0)
    return float(part["area"] * part["b"] * max(_u_value(part) + bridges, 0.0))


def _outer_area(part: Part) -> float:
    """m²: radiation on the outside reaches the inside as if it fell on this area."""
    return float(part["area"] * part["b"] * _u_value(part) * part.building["surface_resistance"])


def _sky_loss(part: Part) -> Quantities:
    """W, for the share of the sky that the surface sees."""
    watts = part.building["sky_radiation"]
    return {"sky_loss": watts * _outer_area(part) * (1 + math.cos(math.radians(part["tilt"]))) / 2} if watts else {}


def _opaque(part: Part) -> Quantities:
    quantities = {"h_opaque": _heat_loss(part), **_sky_loss(part)}
    if part.building["absorptance"] and part["tilt"] < 180:
        if part["tilt"] and part["azimuth"] is None:
            raise DataError("add `azimuth`: the building has `absorptance`, so the sun on this surface counts.")
        quantities[surface_name("absorbing", part.space)] = part.building["absorptance"] * _outer_area(part)
    return quantities


def _window(part: Part) -> Quantities:
    aperture = part["area"] * part["g"] * part["glazed_fraction"] * part["shading"] * part["obstruction"]
    return {"h_window": _heat_loss(part), surface_name("aperture", part.space): aperture, **_sky_loss(part)}
