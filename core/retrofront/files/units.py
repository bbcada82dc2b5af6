"""Units as they are written in a table's header, or after a number."""

import re
import unicodedata

from retrofront.files.numbers import Unreadable

_YEARS = ("y", "yr", "year", "a", "år")
_A_YEAR = re.compile(rf"/?({'|'.join(_YEARS)})$")
_BASES = {
    "m2": "m2 sqm kvm qm",
    "piece": "piece pieces pc pcs each ea unit nr no st styck stk stück kpl",
    "space": "space system lumpsum lump-sum ls sum summa klumpsumma psch pauschal",
}
_BASIS_OF = {word: basis for basis, words in _BASES.items() for word in words.split()}
_ALSO: dict[str, dict[str, float]] = {
    "m": {"mm": 1e-3, "cm": 1e-2},
    "m²": {"sqm": 1, "kvm": 1},
    "share": {"%": 1e-2, "percent": 1e-2, "fraction": 1, "0-1": 1},
    "years": {"y": 1, "yr": 1, "yrs": 1, "year": 1, "a": 1, "år": 1},
    "°": {"deg": 1, "degrees": 1},
    "°C": {"c": 1, "degc": 1, "celsius": 1, "degreescelsius": 1},
    "1/h": {"ach": 1, "h-1": 1, "/h": 1},
    "W/m·K": {"mw/mk": 1e-3},
    "W/m²": {"wh/m2": 1, "wm-2": 1, "kw/m2": 1e3},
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


def basis_named(word: str) -> str:
    """ "m2", "piece" or "space" for a word that price lists have for one of them, and else ""."""
    return _BASIS_OF.get(_plain(word).removeprefix("/").removeprefix("per"), "") or split_basis(word)[1]


def currency_in(written: str) -> str:
    """The currency of a unit such as kSEK/m², as it is written there. "" if it has none."""
    found = re.fullmatch(rf"(?:{'|'.join(_MULTIPLES)})?([a-z]{{3}}|kr|[€£$])", _plain(written).partition("/")[0])
    return "" if found is None else "kr" if found[1].endswith("kr") else found[1].upper()


def split_basis(written: str) -> tuple[str, str]:
    """A unit such as kr/m²·y without what it counts for, and the name of that."""
    head, _, below = _plain(written).partition("/")
    for year in ("", *_YEARS):
        for rest in (below.removesuffix(year), below.removeprefix(year)):
            if rest in _BASIS_OF:
                return head + f"/{year}" * bool(year), _BASIS_OF[rest]
    return written, ""


def factor(written: str, wanted: str, currency: str = "") -> float:
    """What a number in the written unit is multiplied by. Raises Unreadable unless the unit is known to fit."""
    unit = _plain(written)
    if unit in ("", "-", _plain(wanted)) or not wanted:
        return 1.0
    for_each = re.fullmatch(r"money/(m²|kW)(·y)?", wanted)
    if wanted.endswith(("/y", "·y")) and not (for_each and f"/{_plain(for_each[1])}" not in unit):
        unit = _A_YEAR.sub("", unit)
    if for_each:
        unit = unit.removesuffix(f"/{_plain(for_each[1])}")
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
    unit = re.sub(r"(^| )per | (?=each$)", "/", unit.casefold())
    unit = unit.translate(str.maketrans("²³₂", "232", " ·*^(),.\u00a0"))
    first, slash, rest = unit.partition("/")
    return first + slash + rest.replace("/", "")
