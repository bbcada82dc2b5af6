"""Roofs, walls, floors, doors and windows."""

from attrs import evolve

from retrofront import ComponentType, DataError, Key, Option, Part, Quantities, Space, hookimpl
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


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    opaque = [
        ComponentType(name, _SPACE, _INSULATION, _opaque, check=_check_insulation, meaning=f"an opaque {name}")
        for name in ("roof", "wall", "floor", "door")
    ]
    window_option = (evolve(_U, required=True), _DELTA_U, _G, _GLAZED)
    return [
        *opaque,
        ComponentType("window", _WINDOW_SPACE, window_option, _window, meaning="windows that face one way"),
    ]


def _check_insulation(record: Option | Space) -> None:
    if isinstance(record, Option):
        given = [record[key] is not None for key in ("u", "thickness", "conductivity")]
        if given not in ([True, False, False], [False, True, True]):
            raise DataError("give either `u`, or both `thickness` and `conductivity`.")


def _u_value(part: Part) -> float:
    """W/m²·K."""
    if part["u"] is not None:
        return float(part["u"])
    return float(1 / (1 / part.space["u"] + part["thickness"] / part["conductivity"]))


def _heat_loss(part: Part) -> float:
    """W/K."""
    return float(part["area"] * part["b"] * max(_u_value(part) + part["delta_u"], 0.0))


def _opaque(part: Part) -> Quantities:
    return {"h_opaque": _heat_loss(part)}


def _window(part: Part) -> Quantities:
    aperture = part["area"] * part["g"] * part["glazed_fraction"] * part["shading"] * part["obstruction"]
    return {"h_window": _heat_loss(part), surface_name("aperture", part.space): aperture}
