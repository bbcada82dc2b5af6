"""What a model lacks of a building's shape: all of it for an archetype, and the inside and windows for a city model."""

import math

from attrs import evolve

from retrofront import ModelBuilding, Surface
from retrofront_plugins.drafts.archetypes import Archetype

ROOM_HEIGHT = 2.5  # m
_STOREY = 3.0  # m, with its floor
_INSIDE = 0.87  # of the area that the outside shows
_MOST_GLASS = 0.5  # of the walls
_DEPTH_OF_FLATS = 12.0  # m


def guessed_floor_area(building: ModelBuilding) -> float:
    """m², from the volume, or else from the storeys. 0 if nothing tells."""
    footprint = sum(each.area for each in building.surfaces if each.type == "floor")
    if building.volume:
        return building.volume / ROOM_HEIGHT
    if building.outer_volume:
        by_volume = _INSIDE * max(building.outer_volume / _STOREY, min(footprint, building.outer_volume / 2))
        # Storeys are counted at the highest part, so they can only show that the rooms are high.
        return min(by_volume, _INSIDE * footprint * building.storeys) if building.storeys and footprint else by_volume
    return footprint * (building.storeys or 1)


def guessed_volume(building: ModelBuilding, floor_area: float) -> float:
    """m³ of air."""
    return max(floor_area * ROOM_HEIGHT, (building.outer_volume or 0.0) * _INSIDE * ROOM_HEIGHT / _STOREY)


def guessed_perimeter(footprint: float) -> float:
    """m, of a block that is square or, if it is large, of a usual depth."""
    depth = min(math.sqrt(footprint), _DEPTH_OF_FLATS)
    return 2 * (depth + footprint / depth)


def typical_surfaces(archetype: Archetype, floor_area: float) -> list[Surface]:
    """The building's direction is not known, so all four sides are alike."""
    sides = (
        Surface(part, archetype.area(part, floor_area) / 4, azimuth=azimuth)
        for azimuth in (0, 90, 180, 270)
        for part in ("wall", "window")
    )
    roof, floor = archetype.area("roof", floor_area), archetype.area("floor", floor_area)
    return [Surface("roof", roof, tilt=0), Surface("floor", floor, tilt=180, beyond="ground"), *sides]


def with_windows(surfaces: tuple[Surface, ...], archetype: Archetype, floor_area: float) -> list[Surface]:
    """The archetype's windows, cut out of all outer walls alike."""
    walls = [each for each in surfaces if each.type == "wall" and each.beyond == "outdoors"]
    others = [each for each in surfaces if each.type != "wall" or each.beyond != "outdoors"]
    glass = min(archetype.area("window", floor_area) / (sum(each.area for each in walls) or 1.0), _MOST_GLASS)
    windows = [Surface("window", each.area * glass, azimuth=each.azimuth) for each in walls]
    return [*others, *(evolve(each, area=each.area * (1 - glass)) for each in walls), *windows]
