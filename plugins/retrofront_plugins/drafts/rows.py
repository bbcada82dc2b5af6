"""The rows of a draft, each of which says which of its values are guesses."""

from collections.abc import Iterable, Mapping
from typing import Any

Row = dict[str, Any]
COMPASS = ("north", "east", "south", "west")


def marked(given: Mapping[str, Any], guessed: Mapping[str, Any], also: Iterable[str] = ()) -> Row:
    """`also` names guesses among the given values."""
    assumed = [*also, *guessed]
    return {**given, **guessed, **({"assumed": assumed} if assumed else {})}


def side(azimuth: float) -> str:
    """North is from 315° up to 45°."""
    return COMPASS[int((azimuth + 45) // 90) % 4]
