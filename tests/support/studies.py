"""Small seeded studies, as plain dictionaries."""

import random
import tomllib

import tomli_w

import retrofront
from support.shared import EXAMPLES

CLIMATE = tomllib.loads((EXAMPLES / "lamella.toml").read_text(encoding="utf-8"))["weather"]


def write(folder, data, name="study.toml"):
    path = folder / name
    path.write_text(tomli_w.dumps(data), encoding="utf-8")
    return path


def load(folder, data, **arguments):
    return retrofront.load(write(folder, data), **arguments)


def option(rng, kind, number):
    between = rng.uniform
    common = {"id": f"{kind}-{number}", "type": kind, "lifetime": rng.choice([12, 20, 30, 45])}
    if kind == "window":
        own = {"u": between(0.7, 1.5), "g": between(0.4, 0.7), "glazed_fraction": 0.7, "cost": between(3e3, 9e3)}
    elif kind == "ventilation":
        own = {"q": between(0.15, 0.6), "cost": between(4e5, 9e5), "electricity": between(4e3, 14e3)}
    elif kind == "heating":
        own = {"carrier": "electricity", "efficiency": between(2, 4), "cost": between(6e5, 2e6)}
    else:
        own = {"thickness": between(0.05, 0.3), "conductivity": 0.037, "cost": between(200, 1800)}
    once = 300 if kind in ("ventilation", "heating") else 1
    return common | own | {"embodied_ghg": between(5, 90) * once, "maintenance": between(0, 10) * once}


def building(rng, name="house"):
    between = rng.uniform
    window = {"type": "window", "u": between(2, 3), "g": 0.76, "glazed_fraction": 0.7}
    area = between(1500, 3000)
    return {
        "id": name,
        "floor_area": area,
        "volume": 2.5 * area,
        "thermal_mass": rng.choice(["light", "medium", "heavy"]),
        "heating_setpoint": 21,
        "internal_gains": between(3, 4.5),
        "infiltration": between(0.05, 0.2),
        "airflow": 0.35,
        "spaces": [
            {"id": "roof", "type": "roof", "area": area / 3, "u": between(0.3, 0.7), "b": 0.9},
            {"id": "wall", "type": "wall", "area": area * 0.45, "u": between(0.4, 1.1), "delta_u": 0.05},
            {"id": "north", "area": between(60, 130), "azimuth": between(-40, 40)} | window,
            {"id": "south", "area": between(80, 200), "azimuth": between(140, 220)} | window,
            {"id": "air", "type": "ventilation", "q": 1.0},
            {"id": "heat", "type": "heating", "carrier": "district", "efficiency": 0.95},
        ],
    }


def small(seed=0, buildings=1, **counts):
    """`counts` gives the number of options of a type."""
    rng = random.Random(seed)
    counts = {"roof": 2, "wall": 3, "window": 2, "ventilation": 1, "heating": 1} | counts
    return {
        "name": "Small",
        "currency": "SEK",
        "weather": dict(CLIMATE),
        "objectives": ["space_heating", "investment"],
        "grid": 5,
        "options": [option(rng, kind, n + 1) for kind, count in counts.items() for n in range(count)],
        "economics": {"years": 30, "discount_rate": rng.choice([0.0, 0.03, 0.05])},
        "carriers": {
            "district": {"price": rng.uniform(0.7, 1.3), "price_growth": 0.01, "ghg": rng.uniform(0.03, 0.1)},
            "electricity": {"price": rng.uniform(1.2, 2.4), "price_growth": 0.02, "ghg": rng.uniform(0.03, 0.3)},
        },
        "buildings": [building(rng, f"house-{n + 1}" if buildings > 1 else "house") for n in range(buildings)],
    }
