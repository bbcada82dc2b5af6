"""One building of a model as the rows of a study, with the archetype's values where the model has none."""

from collections.abc import Iterator
from typing import Any

from retrofront import ModelBuilding, Surface
from retrofront_plugins.drafts import shapes
from retrofront_plugins.drafts.archetypes import Archetype
from retrofront_plugins.drafts.gathering import gathered
from retrofront_plugins.drafts.rows import Row, marked, side

# TABULA's standard use: 0.4 air changes an hour in rooms of 2.5 m, and hot water in kWh/m² a year.
_USE = {"heating_setpoint": 20, "internal_gains": 3.0, "airflow": 0.28, "airing": 1.0}
_HOT_WATER = {"house": 10, "flats": 15}
_FRAME, _SURROUNDINGS = 0.7, 0.6  # the shares of the sun that they let through
_DOOR_U = 3.0  # W/m²·K
_PLAUSIBLE_U = (0.03, 10.0)
_B_TO_UNHEATED = {"roof": 0.9}  # an attic is nearly as cold as outdoors; other rooms lie about halfway
_DEPTH = 2.0  # m of a wall in the ground
_HEIGHTS = (1.6, 29.0)  # m of volume per floor area that a study allows, with room for rounding
_DISTRICT_HEATED = {"flats": ("SE", "DK", "PL", "CZ", "BG", "RS"), "house": ("SE", "DK")}
# W/K of opaque parts per m² of floor, somewhat less than the thermal model can take with that mass.
_MOST_LOSS = {"medium": 13.0, "very_heavy": 21.0}
_MOST_WINDOW_LOSS = {"medium": 17.0, "very_heavy": 9.0}


def building_row(building: ModelBuilding, name: str, archetype: Archetype, floor_area: float) -> Row | None:
    """None if it has too little floor for its envelope to be a heated building."""
    spaces = list(_envelope(building, archetype, floor_area))
    opaque, windows = (
        sum(each["area"] * each["u"] for each in spaces if (each["type"] == "window") == is_window) / floor_area
        for is_window in (False, True)
    )
    mass = next((name for name, most in _MOST_LOSS.items() if opaque <= most), None)
    if mass is None or not opaque or windows > _MOST_WINDOW_LOSS[mass]:
        return None
    is_plausible = building.volume and _HEIGHTS[0] <= building.volume / floor_area <= _HEIGHTS[1]
    volume = building.volume if building.volume and is_plausible else shapes.guessed_volume(building, floor_area)
    sizes = {"floor_area": round(floor_area, 2), "volume": round(min(volume, _HEIGHTS[1] * floor_area), 1)}
    guessed = {"thermal_mass": mass, **_USE, "infiltration": archetype.infiltration}
    guessed["hot_water"] = _HOT_WATER[archetype.kind]
    also = ["floor_area"] * (not building.floor_area) + ["volume"] * (not is_plausible)
    return marked({"id": name, **sizes}, guessed, also) | {"spaces": [*spaces, *_systems(archetype)]}


def _envelope(building: ModelBuilding, archetype: Archetype, floor_area: float) -> Iterator[Row]:
    guessed_types: tuple[str, ...] = ()
    surfaces = list(building.surfaces)
    if not surfaces:
        surfaces, guessed_types = shapes.typical_surfaces(archetype, floor_area), ("roof", "floor", "wall", "window")
    elif not building.has_openings:
        surfaces, guessed_types = shapes.with_windows(building.surfaces, archetype, floor_area), ("window",)
    spaces = list(gathered(surfaces))
    # The bridges around the windows stay when those are replaced, so the opaque parts carry them all.
    whole, opaque = (sum(each.area for _, each in spaces if each.type != left) for left in ("", "window"))
    bridges = round(min(archetype.bridges * whole / (opaque or 1.0), 2 * archetype.bridges), 3)
    on_ground = sum(each.area for _, each in spaces if each.type == "floor" and each.beyond == "ground")
    for name, surface in spaces:
        values = _Values({"id": name, "type": surface.type})
        values.add("area", round(surface.area, 2), is_guess=surface.type in guessed_types)
        is_plausible = surface.u and _PLAUSIBLE_U[0] <= surface.u <= _PLAUSIBLE_U[1]
        values.given_or("u", surface.u if is_plausible else None, archetype.u.get(surface.type, _DOOR_U))
        if surface.type == "window":
            _add_glass(values, surface, archetype, is_guess="window" in guessed_types)
        elif bridges and surface.beyond != "unheated":
            values.add("delta_u", bridges, is_guess=True)
        if surface.type == "wall" and surface.beyond == "outdoors":
            values.add("azimuth", _azimuth(surface, 1), is_guess=not building.surfaces)
        if surface.type == "floor" and surface.beyond == "ground":
            _add_soil_below(values, surface, building, archetype, on_ground)
        else:
            _add_what_is_beyond(values, surface)
        yield values.row()


class _Values:
    """A row that is being filled in."""

    def __init__(self, first: Row) -> None:
        self._values, self._guesses = first, list[str]()

    def add(self, key: str, value: Any, is_guess: bool = False) -> None:
        self._values[key] = value
        self._guesses += [key] * is_guess

    def given_or(self, key: str, given: float | None, guess: float) -> None:
        self.add(key, float(f"{given or guess:.3g}"), is_guess=not given)

    def row(self) -> Row:
        return marked(self._values, {}, also=self._guesses)


def _add_glass(values: _Values, window: Surface, archetype: Archetype, is_guess: bool) -> None:
    values.given_or("g", window.g and min(window.g, 1.0), archetype.g)
    values.add("glazed_fraction", _FRAME, is_guess=True)
    # Each direction costs time, so a guessed window's is coarse.
    values.add("azimuth", _azimuth(window, 15 if is_guess else 1), is_guess)
    if abs(window.tilt - 90) > 5:
        values.add("tilt", round(window.tilt))
    values.add("obstruction", _SURROUNDINGS if window.beyond == "outdoors" else 0.0, is_guess=True)


def _azimuth(surface: Surface, step: int) -> int:
    """Rounded, but never into the next side."""
    nearest = round(surface.azimuth / step) * step
    return (nearest if side(nearest) == side(surface.azimuth) else nearest - step) % 360


def _add_soil_below(
    values: _Values, floor: Surface, building: ModelBuilding, archetype: Archetype, area: float
) -> None:
    """`area` is that of all floors on the ground, which share the perimeter."""
    is_guess = not building.surfaces or not building.has_openings  # the outside shows no cellar
    values.add("ground", archetype.ground if is_guess else "slab", is_guess)
    whole = building.perimeter or shapes.guessed_perimeter(area)
    values.add("perimeter", max(round(whole * floor.area / area, 1), 0.1), is_guess=not building.perimeter)
    if floor.depth and floor.depth >= 0.1 and not is_guess:
        values.add("depth", round(min(floor.depth, 30), 2))


def _add_what_is_beyond(values: _Values, surface: Surface) -> None:
    if surface.beyond == "ground" and surface.type == "wall":
        values.add("ground", True)
        values.given_or("depth", surface.depth and min(max(surface.depth, 0.1), 30), _DEPTH)
    elif surface.beyond != "outdoors":
        values.add("b", _B_TO_UNHEATED.get(surface.type, 0.5), is_guess=True)
    elif surface.type == "floor":
        values.add("b", 1.0)


def _systems(archetype: Archetype) -> list[Row]:
    heating = {"carrier": "gas", "efficiency": 0.85}
    if archetype.country == "NO":
        heating = {"carrier": "electricity", "efficiency": 1.0}
    elif archetype.country in _DISTRICT_HEATED[archetype.kind]:
        heating = {"carrier": "district_heat", "efficiency": 0.95}
    return [
        marked({"id": "ventilation", "type": "ventilation"}, {"q": 1.0}),
        marked({"id": "heating", "type": "heating"}, heating),
    ]
