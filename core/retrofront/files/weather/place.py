"""Coordinates and time zones as people type them, and as the lines above a table's header state them."""

import re
import zoneinfo
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime

from retrofront.files.numbers import Unreadable

_NUMBER = r"\d+(?:[.,]\d+)?"
_SIDE = r"north|south|east|west|[nsew]"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})?\s*(?P<sign>[-+])?\s*(?P<degrees>{_NUMBER})\s*(?:°|deg(?:rees)?|:)?"
    rf"(?:\s*(?P<minutes>{_NUMBER})\s*[':]?(?:\s*(?P<seconds>{_NUMBER})\s*(?:\"|'')?)?)?\s*(?P<after>{_SIDE})?"
)
_OFFSET = re.compile(
    r"(?:utc|gmt)?\s*(?P<sign>[-+])?\s*(?P<hours>\d{1,2})(?::?(?P<minutes>\d\d)|(?P<decimals>[.,]\d+))?\s*(?:h|hours?)?"
)
_TYPED = str.maketrans({"−": "-", "–": "-", "º": "°", "˚": "°", "′": "'", "’": "'", "″": '"', "”": '"'})  # noqa: RUF001


def angle(text: str) -> float:
    """Degrees north or east, from -33.4, 33.4° S or 33°24'S."""
    found = _ANGLE.fullmatch(text.translate(_TYPED).strip().casefold())
    if found is None or max(_decimal(found["minutes"]), _decimal(found["seconds"])) >= 60:
        raise Unreadable(f"'{text[:40]}' is not a coordinate, such as -33.4 or 33°24' S.")
    size = _decimal(found["degrees"]) + _decimal(found["minutes"]) / 60 + _decimal(found["seconds"]) / 3600
    side = found["before"] or found["after"] or "north"
    return -size if found["sign"] == "-" or side[0] in "sw" else size


def utc_offset(text: str) -> float:
    """Hours of standard time ahead of UTC, from 5.5, +05:30, UTC+5:30 or Asia/Kolkata."""
    found = _OFFSET.fullmatch(text.translate(_TYPED).strip().casefold())
    if found is None:
        return _standard_offset(text.strip())
    size = _decimal(found["hours"] + (found["decimals"] or "")) + _decimal(found["minutes"]) / 60
    return -size if found["sign"] == "-" else size


def _standard_offset(name: str) -> float:
    if name.upper() in ("UTC", "GMT", "Z"):
        return 0.0
    try:
        zone = zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError) as error:
        raise Unreadable(f"'{name[:40]}' is not a time zone, such as 1, +05:30 or Europe/Stockholm.") from error
    offsets = (zone.utcoffset(datetime(2023, month, 15)) for month in (1, 7))
    return min(each.total_seconds() for each in offsets if each is not None) / 3600


def _decimal(text: str | None) -> float:
    return float(text.replace(",", ".")) if text else 0.0


def _is_end(text: str) -> float:
    if (word := text.strip().casefold()) not in ("start", "end"):
        raise Unreadable(f"`stamps` must be 'start' or 'end', not '{text[:40]}'.")
    return float(word == "end")


def _plain_number(text: str) -> float:
    if not re.fullmatch(rf"[-+]?{_NUMBER}", text := text.translate(_TYPED).strip()):
        raise Unreadable(f"must be a number, not '{text[:40]}'.")
    return _decimal(text)


# For each fact: how it is labelled, and its reader. `clock` is the UTC offset of the rows, and `shift` the hours from
# a row's stamp to the moment that its radiation stands for. `stamps` is 1 if they mark the end of each interval.
FACTS: dict[str, tuple[str, Callable[[str], float]]] = {
    "latitude": ("lat(?:itude)?", angle),
    "longitude": ("lon(?:g|gitude)?", angle),
    "clock": ("utc.?offset.?seconds", lambda text: _plain_number(text) / 3600),
    "utc_offset": ("utc.?offset|time.?zone", utc_offset),
    "shift": ("irradiance time offset", _plain_number),
    "stamps": ("stamps", _is_end),
}
_LABEL = re.compile(
    rf"\b(?:{'|'.join(f'(?P<{name}>{label})' for name, (label, _) in FACTS.items())})\b"
    r"\s*(?:[(\[](?P<remark>[^)\]]*)[)\]])?",
    re.IGNORECASE,
)


def stated_facts(above: Sequence[Sequence[str]]) -> tuple[dict[str, float], dict[str, str]]:
    """The facts in the rows above a header, and why others that are labelled there cannot be read."""
    facts, unreadable = {}, {}
    for label, text in _labelled(above):
        name = next(name for name in FACTS if label[name])
        try:
            value = FACTS[name][1](re.sub(r"\(.*\)", "", text).strip(" ,;:=\t"))
        except Unreadable as error:
            unreadable[name] = str(error)
            continue
        south_or_west = re.fullmatch(r"(°|deg\w*)?\s*(s|w|south|west)", label["remark"] or "", re.IGNORECASE)
        facts[name] = -abs(value) if south_or_west and name in ("latitude", "longitude") else value
    return facts, unreadable


def _labelled(above: Sequence[Sequence[str]]) -> Iterator[tuple[re.Match[str], str]]:
    """Each label and its value, which follows it on its line, or stands below it in a row of labels."""
    for row, below in zip(above, [*above[1:], []], strict=False):
        labels = [_LABEL.fullmatch(cell[:200]) for cell in row]
        if sum(map(bool, labels)) > 1 and not any(re.search(r"\d", cell) for cell in row):
            yield from ((label, text) for label, text in zip(labels, below, strict=False) if label)
            continue
        # A decimal comma may have been taken for the end of a cell.
        line = re.sub(r"(?<=\d)\t(?=\d)", ",", "\t".join(row)[:400])
        found = list(_LABEL.finditer(line))
        for label, end in zip(found, [*(each.start() for each in found[1:]), len(line)], strict=False):
            cells = line[label.end() : end].strip(" :=\t").split("\t")
            beside = cells[1] if len(cells) > 1 and re.fullmatch(rf"°?\s*({_SIDE})", cells[1], re.IGNORECASE) else ""
            yield label, cells[0] + beside
