"""Gathers the many surfaces of a model into a few spaces, by kind, direction and construction."""

import collections
import math
from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from retrofront import Surface
from retrofront_plugins.drafts.rows import COMPASS, side

_SKYLIGHT_BELOW = 60.0  # ° of tilt
_ALIKE = 1.3  # U-values within this factor are one construction
_LEAST_SHARE = 0.1  # of a side: a smaller construction joins the one that is most like it
_LEAST_AREA = 0.05  # m²
_ORDER = ("roof", "floor", "wall", "window", "door")
_NOUNS = {"window": "windows", "door": "doors"}


def gathered(surfaces: Iterable[Surface]) -> Iterator[tuple[str, Surface]]:
    """Each space's id, and one surface that stands for all of it, with their total area and heat loss."""
    groups: dict[str, list[Surface]] = collections.defaultdict(list)
    for surface in sorted((each for each in surfaces if each.area > 0), key=_rank):
        groups[_name(surface)].append(surface)
    for name, group in groups.items():
        if _area(group) >= _LEAST_AREA:
            for number, construction in enumerate(_by_construction(group), 1):
                yield name if number == 1 else f"{name}-{number}", _as_one(construction)


def _rank(surface: Surface) -> tuple[int, bool, int]:
    kind = _ORDER.index(surface.type) if surface.type in _ORDER else len(_ORDER)
    return kind, surface.beyond != "outdoors", COMPASS.index(side(surface.azimuth))


def _name(surface: Surface) -> str:
    noun = _NOUNS.get(surface.type, surface.type)
    if surface.type == "floor":
        return {"ground": "floor", "outdoors": "floor-over-air", "unheated": "floor-over-unheated"}[surface.beyond]
    if surface.beyond != "outdoors":
        return f"{noun}-{'underground' if surface.beyond == 'ground' else 'to-unheated'}"
    if surface.type == "window" and surface.tilt < _SKYLIGHT_BELOW:
        return "skylights" if surface.tilt < 10 else f"skylights-{side(surface.azimuth)}"
    return f"{noun}-{side(surface.azimuth)}" if surface.type in ("wall", "window") else noun


def _by_construction(group: Sequence[Surface]) -> list[list[Surface]]:
    """The largest comes first. Surfaces with no U-value are one construction."""
    constructions: list[list[Surface]] = []
    for surface in sorted((each for each in group if each.u), key=_u):
        if not constructions or _u(surface) > _ALIKE * _u(constructions[-1][0]):
            constructions.append([])
        constructions[-1].append(surface)
    constructions.append([each for each in group if not each.u])
    largest, *others = sorted(filter(None, constructions), key=_area, reverse=True)
    kept, least = [largest], _LEAST_SHARE * _area(group)
    for construction in others:
        if _area(construction) >= least:
            kept.append(construction)
        else:
            min(kept, key=lambda each: abs(math.log(_u(each[0]) / _u(construction[0])))).extend(construction)
    return kept


def _as_one(surfaces: Sequence[Surface]) -> Surface:
    """The first surface says whether the U-value is known."""
    east = sum(each.area * math.sin(math.radians(each.azimuth)) for each in surfaces)
    north = sum(each.area * math.cos(math.radians(each.azimuth)) for each in surfaces)
    means = {name: _mean(surfaces, name) for name in ("u", "g", "depth")}
    return evolve(
        surfaces[0],
        area=_area(surfaces),
        azimuth=round(math.degrees(math.atan2(east, north)), 6) % 360,
        tilt=_mean(surfaces, "tilt") or 0.0,
        u=means["u"] if surfaces[0].u else None,
        g=means["g"],
        depth=means["depth"],
    )


def _mean(surfaces: Sequence[Surface], name: str) -> float | None:
    """By area, over those that have the value."""
    known = [each for each in surfaces if getattr(each, name) is not None]
    return sum(each.area * getattr(each, name) for each in known) / _area(known) if known else None


def _area(surfaces: Iterable[Surface]) -> float:
    return sum(each.area for each in surfaces)


def _u(surface: Surface) -> float:
    """An unknown one counts as far from all others."""
    return surface.u or 1e3
