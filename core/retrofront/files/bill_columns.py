"""What the columns of a supplier's table of bills hold, going by their titles."""

import re
from collections.abc import Sequence

from attrs import frozen

from retrofront.errors import mistake, suggestion
from retrofront.files.tables import Table

# By role: the words of a title that give it, in English, Swedish and German. The first role that fits counts.
_ROLES = {
    "kwh_per_unit": "kwh_per_unit",
    "weather": "weather",
    "building": "building",
    "carrier": "carrier fuel commodity energislag bränsle energieträger",
    "unit": "unit units uom enhet einheit",
    "from": "from start begin från fr from startdatum periodstart von vom beginn",
    "to": "to end until till tom slut slutdatum periodslut bis ende",
    "year": "year år jahr",
    "period": "month period date månad datum monat zeitraum abrechnungszeitraum ablesedatum avläsningsdatum",
}
_OTHER_DATES = {"invoice", "due", "issue", "issued", "payment", "paid"}
_READINGS = {"reading", "readings", "mätarställning", "zählerstand", "register"}
_USE = {"consumption", "usage", "use", "used", "energy", "quantity", "amount", "volume", "förbrukning", "verbrauch"}
_USE |= {"energi", "energie", "mängd", "menge", "volym"}
_NOT_USE = {"price", "cost", "rate", "tariff", "pris", "kostnad", "preis", "kosten", "betrag", "belopp", "co2", "per"}
_NOT_USE |= {"normal", "normalised", "normalized", "corrected", "normalårskorrigerad", "bereinigt", "previous", "prev"}
_UNITS = {"kwh": "kwh", "mwh": "mwh", "m3": "m3", "nm3": "m3", "cbm": "m3"}
_UNITS |= dict.fromkeys(("l", "litre", "litres", "liter", "liters", "ltr"), "litres")
NEEDS = "dates, such as `from` and `to` or `month`, and an amount with its unit, such as `kWh`"


@frozen
class Amounts:
    """A column of use, or of meter readings. `unit` is a key of a bill, or empty if the title gives none."""

    index: int
    unit: str
    is_reading: bool


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", title.casefold().replace("³", "3").replace(".", ""))


def unit_named(text: str) -> str:
    """As a key of a bill, or empty."""
    return next((_UNITS[word] for word in _words(text) if word in _UNITS), "")


def _role(title: str) -> str:
    words = {*_words(title), "_".join(_words(title))}
    if words & _OTHER_DATES or (_amounts(0, title) and "kwh_per_unit" not in words):
        return ""
    return next((role for role, names in _ROLES.items() if words & set(names.split())), "")


def _amounts(index: int, title: str) -> Amounts | None:
    words, unit = set(_words(title)), unit_named(title)
    is_rate = re.search(r"/\s*(kwh|mwh|m[2²3³]|l\b|h\b|day|d\b)|[€£$]", title.casefold())
    if words & _NOT_USE or is_rate or words & {"date", "datum"} or not (unit or words & (_USE | _READINGS)):
        return None
    return Amounts(index, unit, bool(words & _READINGS))


def is_header(row: Sequence[str]) -> bool:
    roles = set(map(_role, row))
    return bool(roles & {"from", "period", "year"}) and any(_amounts(0, title) for title in row)


def roles_of(table: Table) -> dict[str, int]:
    """The first column of each role."""
    return {role: index for index, title in reversed(list(enumerate(table.header))) if (role := _role(title))}


def amount_columns(table: Table, title: str | None) -> list[Amounts]:
    """The column that counts. Use goes before readings, and energy before volume.

    There are several only if no row fills more than one, as when gas is in m³ and electricity in kWh.
    """
    if title is not None:
        for index, written in enumerate(table.header):
            if written.casefold() == title.casefold():
                return [_amounts(index, written) or Amounts(index, unit_named(written), False)]
        raise mistake(table.source, "header", f"has no column '{title}'.{suggestion(title, table.header)}")
    found = [each for index, title in enumerate(table.header) if (each := _amounts(index, title))]
    found = [each for each in found if not each.is_reading] or found
    found = [each for each in found if each.unit] or found
    filled = ([each for each in found if each.index < len(row) and row[each.index]] for _, row in table.rows)
    if max(map(len, filled), default=0) <= 1:
        return found
    best = [each for each in found if each.unit in ("kwh", "mwh")] or found
    if len(best) > 1:
        first, second = (table.header[each.index] for each in best[:2])
        advice = f'Name one, as in bills = {{ file = "…", column = "{first}" }}.'
        raise mistake(table.source, "header", f"has amounts in both '{first}' and '{second}'. {advice}")
    return best
