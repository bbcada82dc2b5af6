"""A first catalogue of measures. Its prices are indicative for Sweden, and all of it is marked as assumed."""

import math
from collections.abc import Sequence

from retrofront_plugins.drafts.rows import Row

_SEK_PER_UNIT = {"SEK": 1.0, "EUR": 11.0}
# m of wool, and SEK and kg CO2e per m².
_LAYERS = {
    "roof-100": (0.1, 446, 8),
    "roof-200": (0.2, 533, 13),
    "floor-100": (0.1, 232, 9),
    "wall-120": (0.12, 1353, 31),
    "wall-200": (0.2, 1497, 36),
}
_WINDOWS = ((1.2, 0.6, 6779, 52), (0.8, 0.5, 9074, 96))  # U, g, and SEK and kg CO2e per m²
_SMALLEST_RECOVERY = 300.0  # m² of floor: a smaller system is priced as this one
_SIZE_STEP = 1.25


def options(buildings: Sequence[Row], currency: str) -> list[Row]:
    """Each building's ventilation is given the system of its size to allow."""
    rate = _SEK_PER_UNIT[currency]
    layer = {"conductivity": 0.037, "keeps_part": True}
    rows = [
        {"id": name, "label": f"{name.split('-')[0].capitalize()} insulation, {thickness * 1000:.0f} mm"}
        | {"type": name.split("-")[0], "cost": round(cost / rate), "lifetime": 40, "embodied_ghg": ghg}
        | {"thickness": thickness, **layer}
        for name, (thickness, cost, ghg) in _LAYERS.items()
    ]
    rows += [
        {"id": f"window-{u}", "label": f"New windows, U {u}"}
        | {"type": "window", "cost": round(cost / rate), "lifetime": 40, "embodied_ghg": ghg}
        | {"u": u, "g": g, "glazed_fraction": 0.7}
        for u, g, cost, ghg in _WINDOWS
    ]
    if len(buildings) == 1:
        rows.append(_recovery("heat-recovery", buildings[0]["floor_area"], rate))
    else:
        rows += _recovery_by_size(buildings, rate)
    present = {space["type"] for building in buildings for space in building["spaces"]}
    return [row | {"assumed": "all"} for row in rows if row["type"] in present]


def _recovery_by_size(buildings: Sequence[Row], rate: float) -> list[Row]:
    systems = {}
    for building in buildings:
        area = math.ceil(_SIZE_STEP ** round(math.log(max(building["floor_area"], 10), _SIZE_STEP)))
        systems[area] = _recovery(f"heat-recovery-{area}m2", area, rate)
        next(each for each in building["spaces"] if each["type"] == "ventilation")["allow"] = [systems[area]["id"]]
    return [systems[area] for area in sorted(systems)]


def _recovery(name: str, area: float, rate: float) -> Row:
    priced = max(area, _SMALLEST_RECOVERY)
    return {
        **{"id": name, "label": "Ventilation with heat recovery"},
        **{"type": "ventilation", "cost": round(210 * priced / rate), "lifetime": 20},
        **{"embodied_ghg": round(6 * area), "q": 0.2, "bypass": True},
        **{"maintenance": round(5 * priced / rate), "electricity": round(4.5 * area)},
    }


def carriers(buildings: Sequence[Row], currency: str) -> dict[str, Row]:
    """Those that the buildings use, and electricity."""
    usual = {"district_heat": (1.05, 0.056), "gas": (1.2, 0.2), "electricity": (1.6, 0.037)}  # SEK and kg a kWh
    if currency != "SEK":
        usual |= {"district_heat": (1.3, 0.18), "electricity": (3.0, 0.25)}
    used = {space.get("carrier") for building in buildings for space in building["spaces"]} | {"electricity"}
    return {
        name: {"price": round(price / _SEK_PER_UNIT[currency], 2), "price_growth": 0.01, "ghg": ghg}
        for name, (price, ghg) in usual.items()
        if name in used
    }
