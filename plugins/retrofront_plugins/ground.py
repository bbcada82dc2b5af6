"""Heat that is lost through the soil, by ISO 13370.

A part on the soil loses `steady · (indoors − the year's mean outdoors) − wave · (the yearly wave, a month late)`.
The soil smooths out everything quicker. Both coefficients are in W/K, and add up over the parts.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from retrofront import Building, DataError, Floats, Key, Space

_OUTER_SURFACE = 0.04  # m²·K/W
_SECONDS_A_YEAR = 8760 * 3600
_USUAL_DEPTH = {"slab": 0.0, "cellar": 1.5}  # m
_USUAL_WALLS = {"slab": 0.3, "cellar": 0.2}  # m
_LAG = 730  # hours: the standard's month


def _key(name: str, unit: str, meaning: str, low: float, high: float, default: float | None = None) -> Key:
    return Key(name, unit, meaning, default=default, low=low, high=high, belongs_to=("ground",), gives_way=True)


CONDUCTIVITY = _key(
    "soil_conductivity", "W/m·K", "how well the soil conducts heat: clay 1.5, sand 2, rock 3.5", 0.3, 6, 2.0
)
HEAT_CAPACITY = _key(
    "soil_heat_capacity", "MJ/m³·K", "how much heat the soil stores: clay 3, sand and rock 2", 0.5, 5, 2.0
)
BUILDING_KEYS = (CONDUCTIVITY, HEAT_CAPACITY)

FLOOR_ON = Key(
    "ground",
    "",
    "it lies on the soil, or over an unheated cellar. `u` is then the floor's own, without the soil",
    kind="text",
    choices=("slab", "cellar"),
    instead_of=("b",),
    gives_way=True,
)
PERIMETER = Key(
    "perimeter", "m", "with `ground`: the outer edge, without party walls", low=0.1, high=1e5, gives_way=True
)
FLOOR_DEPTH = _key("depth", "m", "below the ground outside: of a slab (0), or of the cellar's floor (1.5)", 0, 30)
WALL_THICKNESS = _key("wall_thickness", "m", "of the walls around a slab (0.3) or a cellar (0.2)", 0.05, 3)
CELLAR_HEIGHT = _key("cellar_height", "m", "of the cellar, from floor to ceiling", 0.1, 30, 2.2)
CELLAR_WALL_U = _key(
    "cellar_wall_u",
    "W/m²·K",
    "the U-value of the cellar's walls, as in open air; the default is 200 mm of concrete",
    0.05,
    10,
    3.7,
)
CELLAR_FLOOR_U = _key(
    "cellar_floor_u",
    "W/m²·K",
    "the U-value of the cellar's floor, without the soil; the default is 200 mm of concrete",
    0.05,
    10,
    3.7,
)
CELLAR_AIR = _key("cellar_air", "1/h", "outdoor air through the cellar", 0, 20, 0.3)
_CELLAR_KEYS = (CELLAR_HEIGHT, CELLAR_WALL_U, CELLAR_FLOOR_U, CELLAR_AIR)

WALL_IN = Key(
    "ground",
    "",
    "it lies against the soil. `u` is then the wall's own, without the soil",
    kind="flag",
    default=False,
    instead_of=("b",),
    gives_way=True,
)
WALL_DEPTH = _key("depth", "m", "with `ground`: how far it reaches below the ground outside", 0.05, 30)

SPACE_KEYS = {
    "floor": (FLOOR_ON, PERIMETER, FLOOR_DEPTH, WALL_THICKNESS, *_CELLAR_KEYS),
    "wall": (WALL_IN, WALL_DEPTH),
}


class Coefficients(NamedTuple):
    """W/K: the standard's H_g and H_pe."""

    steady: float
    wave: float


class _Soil(NamedTuple):
    conductivity: float  # W/m·K
    reach: float  # m: the depth at which the yearly wave has fallen to 1/e

    @classmethod
    def under(cls, building: Building) -> "_Soil":
        conductivity, capacity = building.read(CONDUCTIVITY), building.read(HEAT_CAPACITY) * 1e6
        return cls(conductivity, math.sqrt(_SECONDS_A_YEAR * conductivity / (math.pi * capacity)))

    def as_thick_as(self, u: float) -> float:
        """The m of soil that insulate as well as a part of this U-value, with the ground's surface."""
        return self.conductivity * (1 / u + _OUTER_SURFACE)

    def along_edge(self, length: float, thickness: float) -> float:
        """W/K of the yearly wave that passes under so many m of edge."""
        return 0.37 * length * self.conductivity * math.log(self.reach / thickness + 1)


def is_on_soil(space: Space) -> bool:
    return bool(space.read(FLOOR_ON) or space.read(WALL_IN))


def check(space: Space) -> None:
    if space.type == "floor":
        _check_floor(space)
    elif space.states(WALL_DEPTH) and not space.states(WALL_IN):
        raise DataError("`depth` counts only with `ground`. Add that, or remove it.")
    elif space.read(WALL_IN) and not space.states(WALL_DEPTH):
        raise DataError("add `depth`: the m that it reaches below the ground outside.")
    if is_on_soil(space) and space["b"] != 1:
        raise DataError("has both `ground` and `b`, which would count the soil twice. Remove `b`.")


def _check_floor(floor: Space) -> None:
    lies_on = floor.read(FLOOR_ON)
    stated = [key.name for key in SPACE_KEYS["floor"] if floor.states(key)]
    of_cellar = [key.name for key in _CELLAR_KEYS if floor.states(key)]
    if stated and not lies_on:
        raise DataError(f"`{stated[0]}` counts only with `ground`. Add that, or remove it.")
    if lies_on and not floor.states(PERIMETER):
        raise DataError("add `perimeter`: the m of its outer edge, without party walls.")
    if lies_on == "slab" and of_cellar:
        raise DataError(f'`{of_cellar[0]}` counts only with `ground = "cellar"`.')
    if lies_on == "cellar" and _depth(floor) > floor.read(CELLAR_HEIGHT):
        height = floor.read(CELLAR_HEIGHT)
        raise DataError(
            f"the cellar's `depth` of {_depth(floor):g} m is more than its `cellar_height` of {height:g} m."
        )


def doubts(building: Building, space: Space) -> Iterator[str]:
    floors = {each.read(FLOOR_ON) for each in building.spaces}
    if space.read(WALL_IN) and "cellar" in floors and "slab" not in floors:
        yield "lies in the soil beside an unheated cellar, whose walls are counted already. Remove it if it is one."
    shortest = 2 * math.sqrt(math.pi * space["area"])  # around a circle
    if space.read(FLOOR_ON) and space.read(PERIMETER) < shortest / 4:
        yield f"has a short `perimeter` for its area. Without party walls it would be at least {shortest:.0f} m."


def coefficients(building: Building, space: Space, u: float) -> Coefficients:
    """Of a space on the soil, with a part of this U-value in it."""
    soil = _Soil.under(building)
    if space.read(FLOOR_ON) == "cellar":
        return _over_cellar(soil, space, u, building["air_heat_capacity"])
    if space.read(FLOOR_ON) == "slab":
        return _slab(soil, space, u)
    # The floor below matters a little. It is taken as it is today, so that the parts' losses add up.
    slabs = [each for each in building.spaces if each.read(FLOOR_ON) == "slab"]
    slab = max(slabs, key=_depth, default=None)
    floor_thickness = _floor_thickness(soil, slab, slab["u"]) if slab else math.inf
    return _wall(soil, space["area"], space.read(WALL_DEPTH), soil.as_thick_as(u), floor_thickness)


def soil_differences(outdoor: Floats) -> tuple[Floats, Floats]:
    """By hour, in K: how far the year's mean lies above the outdoor air, and the yearly wave as it arrives."""
    turn = np.exp(2j * np.pi * np.arange(len(outdoor)) / len(outdoor))
    wave = 2 * (turn * (outdoor / turn).mean()).real  # the first term of the year's Fourier series
    return outdoor.mean() - outdoor, np.roll(wave, _LAG)


def _depth(floor: Space) -> float:
    return float(floor.read(FLOOR_DEPTH) if floor.states(FLOOR_DEPTH) else _USUAL_DEPTH[floor.read(FLOOR_ON)])


def _floor_thickness(soil: _Soil, floor: Space, u: float) -> float:
    """The standard's d_t in m: the heat passes the floor, and then the width of the wall."""
    walls = floor.read(WALL_THICKNESS) or _USUAL_WALLS[floor.read(FLOOR_ON)]
    return float(walls + soil.as_thick_as(u))


def _slab(soil: _Soil, floor: Space, u: float) -> Coefficients:
    area, perimeter, depth = floor["area"], floor.read(PERIMETER), _depth(floor)
    width, thickness = 2 * area / perimeter, _floor_thickness(soil, floor, u)
    path = thickness + depth / 2
    if path < width:
        with_soil = 2 * soil.conductivity / (math.pi * width + path) * math.log(math.pi * width / path + 1)
    else:  # well insulated
        with_soil = soil.conductivity / (0.457 * width + path)
    return Coefficients(area * with_soil, soil.along_edge(perimeter, thickness) * math.exp(-depth / soil.reach))


def _wall(soil: _Soil, area: float, depth: float, thickness: float, floor_thickness: float) -> Coefficients:
    below = min(floor_thickness, thickness)
    corner = 1 + 0.5 * below / (below + depth)
    with_soil = 2 * soil.conductivity / (math.pi * depth) * corner * math.log(depth / thickness + 1)
    wave = soil.along_edge(area / depth, thickness) * 2 * (1 - math.exp(-depth / soil.reach))
    return Coefficients(area * with_soil, wave)


def _over_cellar(soil: _Soil, floor: Space, u: float, air_heat_capacity: float) -> Coefficients:
    """The floor is in series with all that the cellar loses: to the soil, through its walls in the open, and by air."""
    area, perimeter, depth, height = floor["area"], floor.read(PERIMETER), _depth(floor), floor.read(CELLAR_HEIGHT)
    bottom = _floor_thickness(soil, floor, floor.read(CELLAR_FLOOR_U))
    to_soil = _slab(soil, floor, floor.read(CELLAR_FLOOR_U)).steady
    if depth:
        to_soil += _wall(soil, perimeter * depth, depth, soil.conductivity / floor.read(CELLAR_WALL_U), bottom).steady
    to_air = (height - depth) * perimeter * floor.read(CELLAR_WALL_U)
    to_air += air_heat_capacity * floor.read(CELLAR_AIR) * area * height / 3600
    from_above = area * u
    wave_in = soil.along_edge(perimeter, bottom) * (2 - math.exp(-depth / soil.reach)) + to_air
    wave_out = (area + depth * perimeter) * soil.conductivity / soil.reach + to_air + from_above
    return Coefficients(1 / (1 / from_above + 1 / (to_soil + to_air)), from_above * wave_in / wave_out)
