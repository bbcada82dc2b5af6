"""The keys of a building that the thermal model reads."""

import numpy as np

from retrofront import Building, Floats, Key
from retrofront_plugins.blocks import HOURS

NO_COOLING = 1e9  # °C: a set point that is never reached
# kJ/K and m² of effective mass area, per m² of floor (ISO 13790)
THERMAL_MASS = {
    "very_light": (80, 2.5),
    "light": (110, 2.5),
    "medium": (165, 2.5),
    "heavy": (260, 3.0),
    "very_heavy": (370, 3.5),
}


def _profile(name: str, unit: str, meaning: str, high: float | None = None) -> Key:
    return Key(name, unit, meaning, kind="numbers", lengths=(24, HOURS), low=0, high=high)


_SHAPE = "its shape in time; the mean stays that of the building's key"
_PROFILES = (
    _profile("heating_setpoint", "°C", "in place of the building's", 35),
    *(_profile(name, "", _SHAPE) for name in ("internal_gains", "hot_water", "household_electricity")),
)
KEYS = (
    Key("thermal_mass", "", "how much heat it stores", kind="text", required=True, choices=tuple(THERMAL_MASS)),
    Key(
        "heating_setpoint",
        "°C",
        "the indoor temperature that heating holds",
        required=True,
        low=0,
        high=35,
        spread=(1.0, 1.2),
    ),
    Key(
        "internal_gains",
        "W/m²",
        "heat from people and appliances, per floor area",
        required=True,
        low=0,
        high=100,
        spread=(0, 0.2),
    ),
    Key(
        "cooling_setpoint",
        "°C",
        "the indoor temperature that cooling holds; without it, there is no cooling",
        low=10,
        high=45,
    ),
    Key(
        "profiles",
        "",
        "how use varies in time: each is 24 or 8,760 hourly values, from midnight",
        kind="table",
        keys=_PROFILES,
    ),
    Key(
        "heat_capacity",
        "kJ/K·m²",
        "heat stored per degree and floor area, in place of `thermal_mass`'s",
        low=10,
        high=2000,
    ),
    Key(
        "mass_area",
        "m²/m²",
        "the surface that stores heat, per floor area, in place of `thermal_mass`'s",
        low=0.5,
        high=8,
    ),
    Key("surface_area", "m²/m²", "all inner surfaces per floor area", default=4.5, low=1, high=12),
    Key(
        "h_is", "W/m²·K", "heat transfer between the indoor air and the inner surfaces", default=3.45, low=0.5, high=20
    ),
    Key(
        "h_ms",
        "W/m²·K",
        "heat transfer between the building's mass and the inner surfaces",
        default=9.1,
        low=1,
        high=50,
    ),
    Key("albedo", "share", "of the sun that the ground reflects", default=0.2, low=0, high=1),
    Key(
        "sky",
        "",
        "how diffuse light is spread: evenly, or by Perez's model, with more near the sun",
        kind="text",
        default="isotropic",
        choices=("isotropic", "perez"),
    ),
    Key("window_factor", "share", "corrects `g` for slanting light", default=0.9, low=0, high=1),
    Key(
        "beam_factor",
        "",
        "scales direct sun on windows: a polynomial in the angle of incidence (radians), lowest power first",
        kind="numbers",
        lengths=(1, 2, 3, 4, 5, 6, 7),
        default=(1.0,),
    ),
)


def profile(building: Building, name: str) -> Floats | None:
    values = building.get("profiles", {}).get(name)
    return None if values is None else np.tile(np.array(values, float), -(-HOURS // len(values)))[:HOURS]


def shape(building: Building, name: str) -> Floats:
    """A profile scaled to a mean of 1."""
    values = profile(building, name)
    return np.ones(HOURS) if values is None else values / float(values.mean())


def warmest_setpoint(building: Building) -> float:
    """°C: the heating set point, without any setback."""
    return float(max(building.get("profiles", {}).get("heating_setpoint") or [building["heating_setpoint"]]))
