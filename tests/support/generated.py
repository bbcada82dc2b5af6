"""Seeded small studies in which every feature meets every other, each with the truth about it by enumeration."""

import copy
import fnmatch
import random
from pathlib import Path

import numpy as np

from support import studies
from support.enumeration import Everything

PLUGIN = Path(__file__).with_name("net_plugin.py")
MOST_PLANS = 1500
WITH_PHYSICS = 100_000  # from this seed on
LINEAR = ["space_heating", "investment", "lcc", "ghg", "npv", "energy_cost", "peak_heating", "ghg_embodied"]
LINEAR += ["overheating", "electricity_production", "feed_in_earnings", "final_energy_savings", "space_cooling"]
RATIOS = ["roi", "savings_per_investment", "profitability_index", "efficiency", "self_consumption", "cost_savings"]
RATES = ["irr", "mirr", "payback"]
ADDED = ["with_fine", "with_surcharge", "with_tilt", "disturbed", "carbon_per_gain", "root_of_outlay"]
OWNERS = ["grants", "net_investment", "monthly_charge", "energy_class", "lcc", "npv", "global_cost_macro"]
PIECES = ["worst_house", "off_target", "stepped", "best_house_per_m2", "gain_per_net"]
PHYSICAL = ["backup_energy", "heating_efficiency", "self_production", "overheating", "final_energy", "energy_cost"]
WORST = ["worst:lcc", "worst:npv", "worst:roi", "worst:space_heating"]


class Generated:
    """`study` has limits, rules and budgets. `feasible` marks the plans of `everything` that meet them all."""

    def __init__(self, seed, folder):
        self.rng = rng = random.Random(seed)
        self.data = data = _buildings(rng, seed)
        if seed >= WITH_PHYSICS:
            _add_physics(random.Random(f"physics {seed}"), data)
        _narrow(rng, data)
        # Every other study has an owner's money, and pieces. It is drawn apart, so that the rest stays the same.
        if seed % 2 == 0:
            _add_money(random.Random(-seed - 1), data, folder)
        self.everything = Everything(studies.load(folder, data, plugins=[PLUGIN]))
        self.feasible = np.ones(len(self.everything.rows), bool)
        data["objectives"] = self._names(rng.choice([1, 2, 2, 2, 3, 3]))
        data["grid"] = rng.choice([2, 3, 4, 5, "complete" if len(data["objectives"]) < 3 else 3])
        self._add_rules()
        self._add_limits()
        self.study = studies.load(folder, data, plugins=[PLUGIN])

    def _names(self, count):
        kinds = [LINEAR] * 5 + [RATIOS, RATES, ADDED] + [WORST] * 3 * ("scenarios" in self.data)
        kinds += ([OWNERS] * 5 + [PIECES] * 3) * ("grants" in self.data)
        kinds += [PHYSICAL] * 5 * ("airing" in self.data["buildings"][0])
        names = {}
        while len(names) < count:
            names[self.rng.choice(self.rng.choice(kinds))] = None
        return list(names)

    def _add_rules(self):
        rng, every = self.rng, self.everything
        free = [each for each in every.decisions if each.options]
        for _ in range(rng.choice([0, 0, 1, 2]) if len(free) > 1 else 0):
            first, second = rng.sample(free, 2)
            names = [f"{each.member.id}/{each.space.id}" for each in (first, second)]
            one, other = (every.options(each.member.id, each.space.id) for each in (first, second))
            kind = rng.choice(["requires", "after", "excludes", "same"])
            if kind == "same" and first.space.type == second.space.type:
                rule, holds = {"same": names}, one == other
            else:
                kind, pattern = kind.replace("same", "requires"), rng.choice(["*", first.options[0].id])
                applies = (one != "keep") & np.array([fnmatch.fnmatch(each, pattern) for each in one])
                met = (other == "keep") if kind == "excludes" else (other != "keep")
                if kind == "after":
                    years = [every.years(each.member.id, each.space.id) for each in (first, second)]
                    met &= years[1] <= years[0]
                rule, holds = {"choosing": f"{names[0]}={pattern}", kind: f"{names[1]}=*"}, ~applies | met
            self.data.setdefault("rules", []).append(rule)
            self.feasible &= holds

    def _add_limits(self):
        rng, data, every = self.rng, self.data, self.everything
        houses = [house["id"] for house in data["buildings"]]
        for name in self._names(rng.choice([0, 0, 1, 1, 2])):
            better = "max" if every.study.objective(name).sense == "min" else "min"
            side = better if name in WORST or rng.random() < 0.8 else {"max": "min", "min": "max"}[better]
            house = rng.choice(data["buildings"]) if len(houses) > 1 and rng.random() < 0.3 else None
            level = self._hold(every.values(name, house and house["id"]), side)
            (house or data).setdefault("limits", {})[name] = {side: level}
        if "stages" in data and rng.random() < 0.6:
            spent = [every.values(f"spent_{n}") for n in range(len(data["stages"]["years"]))]
            data["stages"]["budget"] = [max(self._hold(each, "max", [0.5, 0.8, 1.0]), 0.0) for each in spent]
        if rng.random() < 0.15:
            most = np.max([every.values("investment", house) for house in houses], axis=0)
            share = self._hold(most + 1e-3, "max", [0.3, 0.7]) + 1e-3
            data["economics"]["shared_outlay"] = share * len(houses)

    def _hold(self, values, side, shares=(-1, 0, 0.01, 0.05, 0.3, 0.3, 0.6, 0.6, 0.9)):
        """Picks a level that some plan meets exactly, and that a share of the plans meet: now and then none."""
        sign, share = (1 if side == "max" else -1), self.rng.choice(shares)
        pool = np.sort(sign * values[np.isfinite(values) & (self.feasible | (self.rng.random() < 0.3))])
        level = float(pool[int(max(share, 0) * (len(pool) - 1))]) if len(pool) else 1.0
        level -= (share < 0) * (abs(level) * self.rng.choice([1e-4, 0.05]) + 1e-3)
        self.feasible &= sign * values <= level
        return sign * level


def _buildings(rng, seed):
    count = rng.choice([1, 1, 2, 2, 3])
    data = studies.small(seed, count, roof=2, wall=3, window=3, ventilation=2, heating=2)
    for number, house in enumerate(data["buildings"], 1):
        house |= {
            "id": f"house-{number}",
            "hot_water": rng.choice([0, 20]),
            "household_electricity": rng.choice([0, 15]),
        }
        house |= {"additional_cost": rng.choice([0, 0, 60_000]), "internal_gains": rng.choice([3, 4, 9])}
        house["spaces"].insert(
            0, {"id": "solar", "type": "pv", "area": rng.uniform(50, 500), "azimuth": 180, "tilt": 30}
        )
        if rng.random() < 0.3:
            house["profiles"] = {"heating_setpoint": [17] * 6 + [21] * 18}
        if rng.random() < 0.2:
            house["cooling_setpoint"] = 25.5
            house["spaces"].insert(0, {"id": "chiller", "type": "cooling"})
        if rng.random() < 0.4:
            house["spaces"][-3] |= {"remaining_life": rng.choice([2, 9]), "renewal_cost": 4500, "lifetime": 25}
    if count > 1 and rng.random() < 0.3:
        data["buildings"][1] = copy.deepcopy(data["buildings"][0]) | {"id": "house-2"}
    if count > 1 and rng.random() < 0.45:
        heating = [house["spaces"].pop() for house in data["buildings"][:2]][:1]
        data["plants"] = [{"id": "central", "serves": ["house-1", "house-2"], "network_loss": 0.08, "spaces": heating}]
    _catalogue(rng, data["options"])
    data["economics"]["years"] = rng.choice([12, 20, 30])
    for carrier in data["carriers"].values():
        carrier |= {"power_fee": rng.choice([0, 0, 900]), "fixed_fee": rng.choice([0, 8000]), "feed_in": 0.5}
    if rng.random() < 0.3:
        data["stages"] = {"years": rng.choice([[0, 5], [2, 8], [0, 3, 9]])}
    if rng.random() < 0.15:
        warmer = studies.CLIMATE | {"temperature": [each + 2 for each in studies.CLIMATE["temperature"]]}
        data["scenarios"] = {
            "dear": {"cost_factor": 1.3},
            "mild": {"weather": warmer, "economics": {"discount_rate": 0.06}},
        }
    return data


def _add_physics(rng, data):
    """The soil, vents, blinds, sealing, batteries, and heat pumps with a supply temperature and a capacity."""
    for option in data["options"]:
        if option["type"] == "ventilation":
            option["bypass"] = rng.random() < 0.7
        if option["type"] == "window" and rng.random() < 0.4:
            option |= {"blinds": rng.uniform(0, 0.5), "blinds_above": rng.choice([0, 150, 400])}
        if option["type"] == "heating":
            _make_a_pump(rng, option)
    new = {"lifetime": 20, "embodied_ghg": 20}
    data["options"] += [
        new | {"id": "blinds", "type": "window", "blinds": 0.2, "keeps_part": True, "cost": 600},
        new | {"id": "underlay", "type": "floor", "thickness": 0.12, "conductivity": 0.037, "cost": 250},
        new | {"id": "sealing", "type": "airtightness", "n50": rng.uniform(0.3, 1), "cost": 6e4},
        *(new | {"id": f"cells-{n}", "type": "battery", "capacity": n, "power": 12, "cost": 900 * n} for n in (15, 90)),
    ]
    for house in data["buildings"]:
        house |= {"airing": rng.choice([0, 0.5, 3]), "radiators": {"supply": rng.choice([45, 60, 80]), "outdoor": -14}}
        floor = {"area": house["floor_area"] / 3, "u": 1.2, "ground": rng.choice(["slab", "cellar"]), "perimeter": 150}
        more = [
            {"id": "floor", "type": "floor"} | floor,
            {"id": "buried", "type": "wall", "area": 200, "u": 2, "ground": True, "depth": 1.8},
            {"id": "leaks", "type": "airtightness"},
            {"id": "store", "type": "battery"},
        ]
        house["spaces"] += [space for space in more if rng.random() < 0.5]
        if rng.random() < 0.5:
            solar = next(space for space in house["spaces"] if space["type"] == "pv")
            solar |= {"efficiency": 0.12, "performance_ratio": 0.8}
    spaces = [space for member in (*data["buildings"], *data.get("plants", ())) for space in member["spaces"]]
    for space in (space for space in spaces if space["type"] == "heating" and rng.random() < 0.25):
        _make_a_pump(rng, space)


def _make_a_pump(rng, system):
    system |= {"carrier": "electricity", "cost_per_kw": rng.choice([0, 6000])}
    if rng.random() < 0.75:
        system.pop("cop", None)
        del system["efficiency"]
        system |= {"carnot_share": rng.uniform(0.35, 0.55), "source": rng.choice(["air", "ground"])}
    if size := rng.choice([{}, {"capacity": rng.uniform(10, 90)}, {"capacity_share": rng.uniform(0.3, 0.9)}]):
        system |= size | {"backup": {"carrier": rng.choice(["district", "electricity"]), "efficiency": 0.95}}
    if rng.random() < 0.3:
        system["sized_for_hot_water"] = rng.random() < 0.5


def _add_money(rng, data, folder):
    """Caps and thresholds lie among the plans' own values, and now and then exactly on one."""
    houses, plain = data["buildings"], Everything(studies.load(folder, data, plugins=[PLUGIN]))

    def among(name, member=None):
        return float(rng.choice(plain.values(name, member)))

    first, allowed = houses[0], sorted({option.id for each in plain.decisions for option in each.options})
    heat = {"max": among("space_heating", first["id"]) / first["floor_area"], "per_m2": True}
    conditions = [{"space_heating": heat}, {"investment": {"min": among("investment", first["id"])}}]
    conditions.append({"space_heating": heat, "efficiency": {"min": 1.0}})
    grants = [
        {"options": rng.sample(allowed, min(3, len(allowed))), "share": 0.4, "most": 0.2 * among("investment")},
        {"share": rng.choice([0.1, 0.5, 1.0]), "when": rng.choice(conditions)},
        {"options": [rng.choice(allowed)], "amount": 1.5e5},
        {"amount": 3e5, "when": rng.choice(conditions)},
        {"share": 0.3, "most": 0.3 * among("investment", first["id"]), "when": rng.choice(conditions)},
    ]
    data["grants"] = [each | {"id": f"g{n}"} for n, each in enumerate(rng.sample(grants, rng.randint(1, 2)))]
    if rng.random() < 0.6:
        spaces = rng.choice([["wall", "north"], ["*"], ["*/roof", "*/wall", "house-1/south"]])
        data["shared_costs"] = [{"id": "scaffold", "spaces": spaces, "cost": rng.choice([5e4, 4e5])}]
    area = sum(house["floor_area"] for house in houses)
    ends = sorted({among("space_heating") / area for _ in range(3)})
    data["classes"] = {"of": "space_heating", "ends": dict(zip("ABC", ends, strict=False)), "beyond": "G"}
    data["loan"] = {"share": 0.8, "rate": rng.choice([0, 0.04]), "years": 20}
    data["economics"] |= {
        "aid_cap": 0.1 * among("investment") * (rng.random() < 0.3),
        "heat_target": among("space_heating"),
    }
    for house in houses:
        house["dwellings"] = 24
    district, electricity = data["carriers"].values()
    if rng.random() < 0.3:
        district["monthly"] = [district["price"] * (1 + abs(month - 6) / 5) for month in range(12)]
        del district["price"]
    if rng.random() < 0.15:
        day = [rng.uniform(-0.5, 3.5) for _ in range(24)]
        (folder / "spot.csv").write_text("\n".join(["price", *map(str, day * 365)]))
        electricity |= {"hourly": "spot.csv", "feed_in_growth": 0}
        del electricity["price"]


def _catalogue(rng, options):
    panels = {"type": "pv", "performance_ratio": 0.8, "lifetime": 25, "embodied_ghg": 120}
    options += [panels | {"id": f"pv-{n}", "efficiency": 0.1 * n, "cost": rng.uniform(700, 1200) * n} for n in (1, 2)]
    options.append(
        {"id": "chiller", "type": "cooling", "carrier": "electricity", "efficiency": 3, "cost": 2e5, "lifetime": 15}
    )
    cheaper = rng.choice([0.2, 0.5, 1])  # so that some plans pay back
    for option in options:
        option["cost"] *= cheaper
        if option["type"] == "heating" and rng.random() < 0.5:
            option |= {"cop": [[-10, 1.8], [10, rng.uniform(3, 4.5)]], "cost_per_kw": rng.choice([0, 6000])}
    if rng.random() < 0.25:
        options[3] = options[2] | {"id": options[3]["id"]}  # a tie
    if rng.random() < 0.1:
        rng.choice(options)["cost"] = 0.0


def _narrow(rng, data):
    """Allow options in spaces at random, while the plans stay few."""
    members = [*data["buildings"], *data.get("plants", ())]
    spaces = [space for member in members for space in member["spaces"]]
    stages, plans = len(data.get("stages", {}).get("years", [0])), 1
    for space in rng.sample(spaces, len(spaces)):
        fitting = [option["id"] for option in data["options"] if option["type"] == space["type"]]
        space["allow"] = rng.sample(fitting, rng.randint(1, len(fitting)))
        while plans * (1 + stages * len(space["allow"])) > MOST_PLANS:
            space["allow"].pop()
        plans *= 1 + stages * len(space["allow"])
        space["must_replace"] = bool(space["allow"]) and rng.random() < 0.05
