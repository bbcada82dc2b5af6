"""What the columns of a supplier's table of bills hold, going by their titles in English, Swedish or German."""

import re
from collections.abc import Sequence

from attrs import frozen

# By role: the words of a title that give it. The first role that fits counts.
_ROLES = {
    "weather": "weather",
    "building": "building byggnad gebäude",
    "carrier": "carrier fuel commodity energislag bränsle energieträger",
    "from": "from start begin från fr startdatum periodstart von vom beginn",
    "to": "to end until till tom slut slutdatum periodslut bis ende",
    "year": "year år jahr",
    "period": "month period månad monat zeitraum abrechnungszeitraum",
    "date": "date datum ablesedatum avläsningsdatum",
}
_WHOLE_TITLES = {"kwh_per_unit": "kwh_per_unit"} | dict.fromkeys(("unit", "units", "uom", "enhet", "einheit"), "unit")
_OTHER_DATES = re.compile(r"\b(invoice|due|issued?|payment|paid)\b")
_DATE = re.compile(r"\bdate\b|datum")
_READING = re.compile(r"\bread|register|ställning|avläs|stand\b|ablesung")
_USE = re.compile(r"consum|\bus(e|ed|age)\b|energ(y|i|ie)\b|quantity|amount|volum|volym|förbruk|verbrauch|mängd|menge")
# Money, rates, and amounts that are corrected or of another time.
_NOT_USE = re.compile(
    r"pri[cs]|preis|[ck]ost|charge|\brate|tarif|betrag|belopp|co2|\bper\b|\btype\b|[€£$]|/\s*(kwh|mwh|m[23]|[lhd]\b|day)"
    r"|normal|correct|korrig|bereinigt|adjust|\bprev|last year|vorjahr|föreg|fjol|forecast|prognos|budget"
)
_UNITS = {"kwh": "kwh", "mwh": "mwh", "m3": "m3", "nm3": "m3", "cbm": "m3"}
_UNITS |= dict.fromkeys(("l", "litre", "litres", "liter", "liters", "ltr"), "litres")
NEEDS = "dates, such as `from` and `to` or `month`, and an amount with its unit, such as `kWh`"


@frozen
class Amounts:
    """A column of use, or of meter readings. `unit` is a key of a bill, or empty if the title gives none."""

    index: int
    title: str
    unit: str
    is_reading: bool

    @classmethod
    def of(cls, index: int, title: str) -> "Amounts":
        return cls(index, title, unit_named(title), is_of_readings(title))


def _plain(title: str) -> str:
    return title.casefold().replace("³", "3").replace("²", "2").replace(".", "").replace("_", " ")


def _words(title: str) -> list[str]:
    return re.findall(r"\w+", _plain(title))


def unit_named(text: str) -> str:
    """As a key of a bill, or empty."""
    return next((_UNITS[word] for word in _words(text) if word in _UNITS), "")


def is_of_readings(title: str) -> bool:
    return bool(_READING.search(_plain(title)) or "ablese" in _plain(title))


def looks_like_amounts(title: str) -> bool:
    plain = _plain(title)
    return not _DATE.search(plain) and bool(unit_named(title) or _USE.search(plain) or _READING.search(plain))


def _holds_amounts(title: str) -> bool:
    return looks_like_amounts(title) and not _NOT_USE.search(_plain(title))


def _role(title: str) -> str:
    words = _words(title)
    if "_".join(words) in _WHOLE_TITLES:
        return _WHOLE_TITLES["_".join(words)]
    if _OTHER_DATES.search(_plain(title)) or (looks_like_amounts(title) and "type" not in words):
        return ""
    return next((role for role, names in _ROLES.items() if set(words) & set(names.split())), "")


def is_header(row: Sequence[str]) -> bool:
    return any(_role(title) in ("from", "period", "date", "year") for title in row) and any(map(_holds_amounts, row))


def roles_in(header: Sequence[str]) -> dict[str, int]:
    """The first column of each role."""
    return {role: index for index, title in reversed(list(enumerate(header))) if (role := _role(title))}


def amounts_in(header: Sequence[str]) -> list[Amounts]:
    return [Amounts.of(index, title) for index, title in enumerate(header) if _holds_amounts(title)]
