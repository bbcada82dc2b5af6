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


def with_systems(seed=0):
    """Every component type, and every key of the cost model."""
    data, rng = small(seed, roof=1, wall=1, window=1, heating=0), random.Random(seed)
    house = data["buildings"][0]
    roof, wall, north, south, air, heat = house["spaces"]
    north["allow"] = []
    south |= {"remaining_life": 8, "renewal_cost": 4000, "lifetime": 15, "embodied_ghg": 40, "maintenance": 20}
    heat |= {"hot_water_efficiency": 0.9, "remaining_life": 0, "renewal_cost": 2e5, "lifetime": 25, "cost_per_kw": 500}
    house |= {"hot_water": 21, "household_electricity": 12, "building_electricity": 2, "cooling_setpoint": 27.5}
    house |= {"rent": 1100, "operating_cost": 90, "additional_cost": 80_000}
    house["profiles"] = {
        name: [rng.uniform(0.2, 2) for _ in range(24)] for name in ("hot_water", "household_electricity")
    }
    house["spaces"] = [
        *(roof, wall, north, south, air, heat),
        {"id": "floor", "type": "floor", "area": 600, "u": 0.8, "b": 0.6},
        {"id": "door", "type": "door", "area": 12, "u": 3.0},
        {"id": "taps", "type": "water", "saving": 0.02},
        {"id": "lifts", "type": "services", "electricity": 9000, "maintenance": 3000},
        {"id": "fridges", "type": "appliances", "electricity": 14_000},
        {"id": "chiller", "type": "cooling"},
        {"id": "solar", "type": "pv", "area": 260, "azimuth": 170, "tilt": 25},
    ]
    cop = [[-10, 1.9], [2, 3.0], [12, 4.1]]
    more = {
        "floor": {"thickness": 0.1, "conductivity": 0.037, "material": 140, "labour": 90, "rent_increase": 2},
        "door": {"u": 1.0, "cost": 6000, "delta_u": 0.1},
        "heating": {"carrier": "electricity", "cop": cop, "cost": 4e5, "cost_per_kw": 6000, "replacement_cost": 2e5},
        "water": {"saving": 0.2, "cost": 60_000, "operating_cost": -2000},
        "services": {"electricity": 3000, "cost": 70_000, "operating_cost": 500},
        "appliances": {"electricity": 8000, "cost": 150_000, "rent_increase": 9000},
        "cooling": {"carrier": "electricity", "efficiency": 3.2, "cost": 200_000, "maintenance": 4000},
        "pv": {"efficiency": 0.2, "performance_ratio": 0.8, "cost": 1900, "maintenance": 12},
    }
    for kind, keys in more.items():
        own = {
            "id": f"{kind}-1",
            "type": kind,
            "lifetime": rng.choice([14, 20, 40]),
            "embodied_ghg": rng.uniform(20, 200),
        }
        data["options"].append(own | keys)
    data["economics"] |= {"discount_rate": 0.035, "fees": 0.04, "margin": 0.07, "tax": 0.25, "carbon_price": 1.3}
    data["economics"] |= {"finance_rate": 0.05, "reinvestment_rate": 0.02}
    data["carriers"]["district"] |= {
        "fixed_fee": 9000,
        "power_fee": 700,
        "primary_non_renewable": 0.3,
        "primary_renewable": 0.6,
    }
    data["carriers"]["electricity"] |= {
        "fixed_fee": 4000,
        "power_fee": 500,
        "feed_in": 0.55,
        "primary_non_renewable": 1.5,
        "primary_renewable": 0.4,
    }
    return data


def with_physics(data):
    """Adds the soil, vents, blinds, sealing, heat pumps of every kind and a battery. Every option fits every space."""
    rod, district = {"carrier": "electricity", "efficiency": 1}, {"carrier": "district", "efficiency": 0.9}
    pump = {"type": "heating", "carrier": "electricity", "cost": 3e5, "cost_per_kw": 7000, "lifetime": 18}
    new = {"lifetime": 20, "cost": 900}
    data["options"] = [each for each in data["options"] if each["type"] != "heating"] + [
        pump | {"id": "heating-air", "carnot_share": 0.42, "source": "air", "capacity_share": 0.45, "backup": district},
        pump | {"id": "heating-ground", "carnot_share": 0.5, "source": "ground", "sized_for_hot_water": True},
        pump | {"id": "heating-small", "cop": [[-10, 2], [10, 4]], "capacity": 25, "backup": rod},
        new | {"id": "blinds", "type": "window", "blinds": 0.2, "blinds_above": 200, "keeps_part": True},
        new | {"id": "underlay", "type": "floor", "thickness": 0.15, "conductivity": 0.037, "delta_u": 0.02},
        new | {"id": "sealing", "type": "airtightness", "n50": 0.6, "cost": 80_000},
        new | {"id": "cells", "type": "battery", "capacity": 30, "power": 8, "round_trip": 0.85, "cost": 90_000},
        new | {"id": "panels", "type": "pv", "efficiency": 0.2, "performance_ratio": 0.8},
    ]
    for option in (each for each in data["options"] if each["type"] == "ventilation"):
        option["bypass"] = True
    for number, house in enumerate(data["buildings"]):
        house |= {"airing": 0.8, "hot_water": 25, "household_electricity": 18}
        house["radiators"] = {"supply": 70 - 15 * number, "outdoor": -14}
        house["spaces"] = [{key: each for key, each in space.items() if key != "allow"} for space in house["spaces"]]
        house["spaces"][2] |= {"blinds": 0.5}
        house["spaces"] += [
            {"id": "slab", "type": "floor", "area": 300, "u": 1.1, "ground": "slab", "perimeter": 60, "depth": 2},
            {"id": "cellar", "type": "floor", "area": 400, "u": 0.9, "ground": "cellar", "perimeter": 90},
            {"id": "buried", "type": "wall", "area": 120, "u": 1.8, "ground": True, "depth": 2},
            {"id": "leaks", "type": "airtightness", "n50": 3},
            {"id": "store", "type": "battery"},
            {"id": "shed", "type": "pv", "area": 300, "azimuth": 200, "tilt": 20},
        ]
    for carrier in data["carriers"].values():
        carrier |= {"power_fee": 600, "fixed_fee": 5000}
    return data


def with_money(data, seed=0):
    """Adds every key of an owner's money."""
    rng = random.Random(seed)
    data["grants"] = [
        {"id": "shell", "options": ["wall-*", "window-*", "roof-*"], "share": 0.25, "most": 300_000},
        {"id": "pump", "options": ["heating-*"], "amount": 80_000},
        {"id": "deep", "share": 0.1, "when": {"space_heating": {"max": 75, "per_m2": True}}},
    ]
    data["shared_costs"] = [{"id": "scaffold", "spaces": ["wall", "south"], "cost": 180_000}]
    data["loan"] = {"share": 0.8, "rate": 0.03, "years": 25}
    data["classes"] = {"of": "primary_energy", "ends": {"A": 100, "B": 130, "C": 160}, "beyond": "D"}
    data["economics"] |= {"tax": 0.25, "carbon_price": 1.3, "pm25_price": 700, "nox_price": 90}
    for house in data["buildings"]:
        house["dwellings"] = rng.randint(20, 40)
    district, electricity = data["carriers"].values()
    district |= {"monthly": [1.3, 1.2, 0.9, 0.7, 0.4, 0.3, 0.3, 0.3, 0.4, 0.7, 0.9, 1.4], "tax_share": 0.2}
    district |= {"primary_non_renewable": {"1": 0.4, "20": 0.1}, "primary_renewable": 0.6, "pm25": 0.02, "nox": 0.2}
    spot = [rng.gauss(1.5 + (hour % 24 > 15) - (2000 < hour < 6000), 1) for hour in range(8760)]
    electricity |= {"hourly": spot, "feed_in": 0.5, "feed_in_growth": -0.02, "tax_share": 0.4, "pm25": 0.004, "nox": 0}
    electricity |= {"primary_non_renewable": 1.5, "primary_renewable": 0.4}
    del district["price"], electricity["price"]
    return data


def weathers(study):
    return {member.id: member.weather for member in study.members}


def estate(seed=0, plant=False, sized=True):
    """Three small buildings. With `plant`, the first two share one."""
    data = small(seed, buildings=3, roof=1, wall=2, window=1, heating=1)
    for house in data["buildings"]:
        house["hot_water"], house["additional_cost"] = 20, 30_000
        house["spaces"][0]["allow"] = []
    data["buildings"][2]["spaces"][2]["allow"] = []
    if plant:
        spaces = [house["spaces"].pop() for house in data["buildings"][:2]][:1]
        data["plants"] = [{"id": "central", "serves": ["house-1", "house-2"], "network_loss": 0.08, "spaces": spaces}]
        if sized:
            data["options"][-1] |= {"cost_per_kw": 5000, "cop": [[-10, 2], [10, 4]]}
            data["carriers"]["district"] |= {"power_fee": 800, "fixed_fee": 5000}
            data["buildings"][0]["profiles"] = {"hot_water": [0] * 6 + [3] * 3 + [1] * 15}
    else:
        data["buildings"][1]["spaces"][-1]["allow"] = data["buildings"][2]["spaces"][-1]["allow"] = []
    return data
