"""Surfaces in the sun. Those that face the same way share one quantity, named after their orientation."""

from retrofront import Key, Space

AREA = Key("area", "m²", "the size of the surface", required=True, above=0, high=1e6)
AZIMUTH = Key("azimuth", "°", "the way it faces: 0 north, 90 east", required=True, low=-360, high=720)
TILT = Key("tilt", "°", "its slope: 0 faces up, 90 is upright", required=True, low=0, high=180)


def surface_name(kind: str, space: Space) -> str:
    tilt = space["tilt"]
    return f"{kind}:{space['azimuth'] % 360 if tilt else 0.0}:{tilt}"


def orientation(name: str) -> tuple[float, float]:
    """The azimuth and tilt in a name made by `surface_name`."""
    azimuth, tilt = name.split(":")[1:3]
    return float(azimuth), float(tilt)


def blinded_name(space: Space, above: float) -> str:
    """For blinds that come down above so many W/m²."""
    return f"{surface_name('blinded', space)}:{above}"


def threshold(name: str) -> float:
    """The W/m² in a name made by `blinded_name`."""
    return float(name.split(":")[3])
