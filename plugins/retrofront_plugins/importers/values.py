"""Checked text and numbers from a file that cannot be trusted."""

import contextlib
import math
import reprlib
from collections.abc import Iterator

from retrofront import DataError, ModelFile, StudyError

LARGEST = 1e9  # of any number in a model, so that no product of them overflows
FOOT = 0.3048


def text_of(file: ModelFile, most_mb: int) -> str:
    try:
        return file.text(most_mb)
    except StudyError as error:
        raise DataError(f"the file {error.mistakes[0].cause}") from error


@contextlib.contextmanager
def at(place: str) -> Iterator[None]:
    """Puts the place in front of the message of any DataError."""
    try:
        yield
    except DataError as error:
        raise DataError(f"{place}: {error}") from error


def shown(value: object) -> str:
    """A value for a message, cut short."""
    return repr(value[:80]) if isinstance(value, str) else reprlib.repr(value)


def label(name: object) -> str:
    """A name without the characters that cannot be printed or saved."""
    return "".join(character if character.isprintable() else " " for character in str(name)[:200]).strip()


def number(value: object, what: str, least: float = -LARGEST, most: float = LARGEST) -> float:
    if value is None or value == "":
        raise DataError(f"{what} is missing.")
    result = _as_float(value)
    if math.isnan(result):
        raise DataError(f"{what} must be a number, not {shown(value)}.")
    if not least <= result <= most:
        raise DataError(f"{what} must be from {least:,.10g} to {most:,.10g}, not {shown(value)}.")
    return result


def plausible(value: object, least: float, most: float) -> float | None:
    """A number that the model can do without. Programs write 0, -999 or a word where they do not know it."""
    result = _as_float(value)
    return result if least <= result <= most else None


def year(value: object) -> int | None:
    """The year of a number or of a date that starts with it."""
    found = plausible(str(value)[:4], 1000, 2200) if isinstance(value, str | int | float) else None
    return None if found is None else int(found)


def _as_float(value: object) -> float:
    if isinstance(value, str | int | float) and not isinstance(value, bool):
        with contextlib.suppress(ValueError, OverflowError):
            return float(value)
    return math.nan
