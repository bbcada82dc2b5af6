"""Units as they are written in a table's header, or after a number."""

import re
import unicodedata

from retrofront.files.numbers import Unreadable

_A_YEAR = re.compile(r"/?(y|yr|year|a|år)$")
_ALSO: dict[str, dict[str, float]] = {
    "m": {"mm": 1e-3, "cm": 1e-2},
    "m²": {"sqm": 1, "kvm": 1},
    "share": {"%": 1e-2, "percent": 1e-2, "fraction": 1, "0-1": 1},
    "years": {"y": 1, "yr": 1, "yrs": 1, "year": 1, "a": 1, "år": 1},
    "°": {"deg": 1, "degrees": 1},
    "°C": {"c": 1, "degc": 1},
    "1/h": {"ach": 1, "h-1": 1, "/h": 1},
    "W/m·K": {"mw/mk": 1e-3},
    "W/m²": {"wh/m2": 1},
    "kWh/y": {"kwh": 1, "mwh": 1e3},
    "kWh/m²·y": {"kwh/m2": 1},
    "kg CO2e": {"kg": 1, "kgco2": 1, "kgco2eq": 1, "t": 1e3, "tco2e": 1e3},
}
_MULTIPLES = {"": 1.0, "k": 1e3, "t": 1e3, "thousand": 1e3, "1000": 1e3, "m": 1e6, "million": 1e6}
_CURRENCIES = {
    "kr": ("sek", "nok", "dkk", "isk"),
    "€": ("eur",),
    "£": ("gbp",),
    "$": ("usd", "cad", "aud"),
    ":-": ("sek",),
}


def split_header(header: str) -> tuple[str, str]:
    """ "Thickness (mm)" as its name and its unit."""
    found = re.fullmatch(
        r"([^(\[,]+)(?:\((.*)\)|\[(.*)\]|,(.*))", unicodedata.normalize("NFKC", header).strip(), re.DOTALL
    )
    return (found[1].strip(), (found[2] or found[3] or found[4] or "").strip()) if found else (header.strip(), "")


def factor(written: str, wanted: str, currency: str = "") -> float:
    """What a number in the written unit is multiplied by. Raises Unreadable unless the unit is known to fit."""
    unit = _plain(written)
    if unit in ("", "-", _plain(wanted)) or not wanted:
        return 1.0
    if wanted.endswith(("/y", "·y")):
        unit = _A_YEAR.sub("", unit)
    if wanted.startswith(("money", "kg CO2e")):  # whether it counts per m² follows from the space
        unit = re.sub(r"/(m2|kw|st|unit|each|system)$", "", unit)
    known = {_plain(wanted): 1.0, **_ALSO.get(wanted, {})}
    if wanted.startswith("money"):
        own = _plain(currency)
        names = {
            "money",
            own,
            *(sign for sign, codes in _CURRENCIES.items() if own in codes or not own),
            *_CURRENCIES.get(own, ()),
        }
        names |= {unit[-3:]} if not own and re.fullmatch("[a-z]{3}", unit[-3:]) and unit[-2:] != "kr" else set()
        known = {prefix + name: size for prefix, size in _MULTIPLES.items() for name in names if name}
    if unit not in known:
        raise Unreadable(f"is in '{written[:30]}', but must be in {wanted.replace('money', currency or 'money')}.")
    return known[unit]


def _plain(unit: str) -> str:
    unit = unit.casefold().replace(" per ", "/").translate(str.maketrans("²³₂", "232", " ·*^(),.\u00a0"))
    first, slash, rest = unit.partition("/")
    return first + slash + rest.replace("/", "")
