"""How a building meets the ground: the length of its edge, and how deep it lies."""

from collections.abc import Sequence

import shapely

from retrofront_plugins.importers.polygons import Face

FOOT_OF_WALL = 0.25  # m above a floor at which the walls around it are measured
_REACH = 0.6  # the most m from the edge of a floor to a wall that stands on it


def perimeter(floors: Sequence[Face], walls: Sequence[tuple[Face, float]]) -> float | None:
    """The m of the walls that stand on these floors. Each wall comes with its multiplier."""
    plans, levels = shapely.STRtree([floor.plan() for floor in floors]), [floor.top for floor in floors]
    total = 0.0
    for wall, count in walls:
        near = plans.query(shapely.Point(wall.centre[:2]), predicate="dwithin", distance=_REACH)
        total += count * max((wall.width_at(level + FOOT_OF_WALL) for level in {levels[at] for at in near}), default=0)
    return total or None


class Soil:
    """Models have no terrain, so the soil is taken to reach as high as the walls against it."""

    def __init__(self, buried_walls: Sequence[Face], perimeter: float | None) -> None:
        self._levels = {_spot(wall): wall.top for wall in sorted(buried_walls, key=lambda wall: wall.top)}
        self._highest = max(self._levels.values(), default=None)
        self._mean_depth = sum(wall.area for wall in buried_walls) / perimeter if perimeter else None

    def depth(self, type: str, face: Face) -> float:
        """The m that a face against the soil reaches down. For a floor on a slope, the mean along its edge."""
        if self._highest is None:
            return 0.0
        if type == "wall":
            return self._levels[_spot(face)] - face.bottom
        deepest = max(0.0, self._highest - face.bottom)
        return deepest if self._mean_depth is None else min(deepest, self._mean_depth)


def _spot(wall: Face) -> tuple[int, int]:
    """The same for walls that stand on top of one another."""
    return round(wall.centre[0]), round(wall.centre[1])
