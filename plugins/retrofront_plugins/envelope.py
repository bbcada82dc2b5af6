"""Roofs, walls, floors, doors and windows."""

import math
from collections.abc import Iterator

from attrs import evolve

from retrofront import ComponentType, DataError, Key, Option, Part, Quantities, Section, Space, Study, hookimpl
from retrofront_plugins import ground
from retrofront_plugins.surfaces import AREA, AZIMUTH, TILT, blinded_name, surface_name

_U = Key("u", "W/m²·K", "the U-value: heat lost per m² and degree", above=0, high=10)
_DELTA_U = Key(
    "delta_u", "W/m²·K", "added to the U-value for thermal bridges, such as joints", default=0.0, low=-1, high=2
)
_G = Key("g", "share", "of the sun's heat that the glass lets through", low=0, high=1)
_GLAZED = Key("glazed_fraction", "share", "of the window's area that is glass", low=0, high=1)
_B = Key(
    "b",
    "share",
    "of the difference between indoors and outdoors that it meets; below 1 under an attic",
    default=1.0,
    low=0,
    high=1.5,
    instead_of=("ground", "perimeter"),
)
_BLINDS = Key("blinds", "share", "of the sun that blinds let through while down", low=0, high=1, gives_way=True)
_BLINDS_ABOVE = Key(
    "blinds_above",
    "W/m²",
    "of sun on the window's plane, above which blinds are down",
    default=300.0,
    low=0,
    high=1200,
    gives_way=True,
)
_SPACE = (AREA, evolve(_U, required=True, spread=(0.17, 0.25)), _DELTA_U, _B)
_INSULATION = (
    _U,
    Key("thickness", "m", "of added insulation, in place of `u`", above=0, high=1.5),
    Key("conductivity", "W/m·K", "the thermal conductivity (λ) of added insulation", low=0.002, high=3),
    _DELTA_U,
)
_WINDOW_SPACE = (
    *_SPACE,
    evolve(_G, required=True),
    evolve(_GLAZED, required=True),
    AZIMUTH,
    evolve(TILT, required=False, default=90.0),
    Key("shading", "share", "of the sun that fixed shades let through, in every hour", default=1.0, low=0, high=1),
    Key("obstruction", "share", "of the sun that the surroundings let through", default=1.0, low=0, high=1),
    _BLINDS,
    _BLINDS_ABOVE,
)
_GLASS = (_U, _G, _GLAZED)
_TILTS = {"roof": 0.0, "wall": 90.0, "floor": 180.0, "door": 90.0}
_WAYS_TO_INSULATE = ([True, False, False], [False, True, True])


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "building": [
            Key(
                "absorptance",
                "share",
                "of the sun that walls, roofs and other opaque surfaces absorb; 0 leaves it out",
                default=0.0,
                low=0,
                high=1,
            ),
            Key(
                "sky_radiation",
                "W/m²",
                "lost by a roof to a sky colder than the air; about 50",
                default=0.0,
                low=0,
                high=150,
            ),
            Key(
                "surface_resistance",
                "m²·K/W",
                "of the air at outer surfaces, for `absorptance` and `sky_radiation`",
                default=0.04,
                low=0,
                high=0.2,
            ),
            *ground.BUILDING_KEYS,
        ]
    }


@hookimpl
def retrofront_component_types() -> list[ComponentType]:
    types = []
    for name, tilt in _TILTS.items():
        facing = (evolve(AZIMUTH, required=False), evolve(TILT, required=False, default=tilt))
        keys = (*_SPACE, *facing, *ground.SPACE_KEYS.get(name, ()))
        types.append(ComponentType(name, keys, _INSULATION, _opaque, check=_check_opaque, meaning=f"an opaque {name}"))
    new_window = (*_GLASS, _DELTA_U, _BLINDS, _BLINDS_ABOVE)
    meaning = "windows that face one way. An option gives `u`, `g` and `glazed_fraction`, or `blinds`, or all four"
    return [*types, ComponentType("window", _WINDOW_SPACE, new_window, _window, check=_check_window, meaning=meaning)]


def _check_opaque(record: Option | Space) -> None:
    if isinstance(record, Space):
        ground.check(record)
    elif [record[key] is not None for key in ("u", "thickness", "conductivity")] not in _WAYS_TO_INSULATE:
        raise DataError("give either `u`, or both `thickness` and `conductivity`.")


def _check_window(record: Option | Space) -> None:
    lacking = [key.name for key in _GLASS if record[key.name] is None]
    is_blinds_alone = len(lacking) == len(_GLASS) and record.states(_BLINDS)
    if lacking and not is_blinds_alone:
        raise DataError(f"{lacking[0]} is missing: a new window needs `u`, `g` and `glazed_fraction`.")
    if is_blinds_alone and not record["keeps_part"]:
        raise DataError("has blinds and no glass, so the old window stays. Add `keeps_part = true`.")
    if record.states(_BLINDS_ABOVE) and not record.states(_BLINDS):
        raise DataError("`blinds_above` counts only with `blinds`, the share of the sun that they let through.")


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    for member in study.members:
        for space in (space for space in member.spaces if space.type in _TILTS):
            yield from (
                (f"{member.id}/{space.id}", cause) for cause in (*_doubts(space), *ground.doubts(member, space))
            )


def _doubts(space: Space) -> Iterator[str]:
    lost = [key for key in ("delta_u", "maintenance", "renewal_cost") if space.get(key)]
    lost += ["embodied_ghg"] if space.get("embodied_ghg", 0.0) < 0 else []
    layers = [each.id for each in space.options if lost and each["thickness"] and each["keeps_part"] is None]
    if layers:
        named = f"'{layers[0]}'" + f" (and {len(layers) - 1} more)" * (len(layers) > 1)
        yield (
            f"the layer {named} counts as a whole new part, which ends the space's `{'` and `'.join(lost)}`. "
            "Give the option `keeps_part = true` if the old part stays, or `false` if it goes."
        )
    if space.type == "floor" and not ground.is_on_soil(space) and not space.states(_B):
        yield (
            "has neither `ground` nor `b`, so it counts as in the open air, and insulating it saves far too much. "
            'Add `ground = "slab"` or `"cellar"` with the `perimeter`, or `b = 1` if that is meant.'
        )


def _u_value(part: Part) -> float:
    """W/m²·K."""
    if part["u"] is not None:
        return float(part["u"])
    added = part["thickness"] / part["conductivity"] if part.space.type in _TILTS else 0.0  # blinds add none
    return float(1 / (1 / part.space["u"] + added))


def _bridges(part: Part) -> float:
    """W/m²·K."""
    return float(part["delta_u"] + (part.beneath["delta_u"] if part.beneath else 0.0))


def _heat_loss(part: Part) -> float:
    """W/K."""
    return float(part["area"] * part["b"] * max(_u_value(part) + _bridges(part), 0.0))


def _outer_area(part: Part) -> float:
    """m²: radiation on the outside reaches the inside as if it fell on this area."""
    return float(part["area"] * part["b"] * _u_value(part) * part.building["surface_resistance"])


def _sky_loss(part: Part) -> Quantities:
    """W, for the share of the sky that the surface sees."""
    watts = part.building["sky_radiation"]
    return {"sky_loss": watts * _outer_area(part) * (1 + math.cos(math.radians(part["tilt"]))) / 2} if watts else {}


def _opaque(part: Part) -> Quantities:
    if ground.is_on_soil(part.space):
        return _on_soil(part)
    quantities = {"h_opaque": _heat_loss(part), **_sky_loss(part)}
    if part.building["absorptance"] and part["tilt"] < 180:
        if part["tilt"] and part["azimuth"] is None:
            raise DataError("add `azimuth`: the building has `absorptance`, so the sun on this surface counts.")
        quantities[surface_name("absorbing", part.space)] = part.building["absorptance"] * _outer_area(part)
    return quantities


def _on_soil(part: Part) -> Quantities:
    """`h_opaque` holds the whole loss, and the other two say when it occurs. Thermal bridges lead to the air."""
    steady, wave = ground.coefficients(part.building, part.space, _u_value(part))
    loss = max(steady + part["area"] * _bridges(part), 0.0)
    share = min(loss / steady, 1.0)  # a negative `delta_u` takes from the soil's part
    return {"h_opaque": loss, "ground:steady": share * steady, "ground:wave": share * wave}


def _window(part: Part) -> Quantities:
    """Blinds stay when the window is replaced, unless the option has its own."""
    space, option = part.space, part.option
    glass = option if option and option["g"] is not None else space
    aperture = space["area"] * glass["g"] * glass["glazed_fraction"] * space["shading"] * space["obstruction"]
    quantities = {"h_window": _heat_loss(part), surface_name("aperture", space): aperture, **_sky_loss(part)}
    blinds = option if option and option.states(_BLINDS) else space
    if blinds.states(_BLINDS):
        quantities[blinded_name(space, blinds.read(_BLINDS_ABOVE))] = aperture * (1 - blinds.read(_BLINDS))
    return quantities
