"""Relations that hold for any study, and so need no reference values."""

import copy
import random

import numpy as np
import pytest

import retrofront
from support import by_hand, studies

seeds = pytest.mark.parametrize("seed", range(6))
PURCHASES = ("cost", "material", "labour", "replacement_cost", "renewal_cost", "cost_per_kw", "additional_cost")
MONEY = (*PURCHASES, "maintenance", "operating_cost", "rent", "rent_increase", "budget")
MONEY += ("price", "feed_in", "fixed_fee", "power_fee", "carbon_price")


def varied(seed):
    """A study with every type, and a random share of layers, stores of carbon, old parts and ways to count."""
    data, rng = studies.with_systems(seed), random.Random(seed)
    data["carriers"]["district"]["price"] *= 3  # so that most plans have a return
    for space in data["buildings"][0]["spaces"]:
        space["count"] = rng.randint(2, 30)
        if "lifetime" not in space and rng.random() < 0.5:
            space |= {"remaining_life": rng.randint(1, 45), "lifetime": 45, "renewal_cost": rng.uniform(50, 500)}
            space |= {"embodied_ghg": rng.uniform(-30, 30), "maintenance": rng.uniform(0, 5)}
    for option in data["options"]:
        option |= {"keeps_part": rng.random() < 0.5, "embodied_ghg": option["embodied_ghg"] * rng.choice([1, -1])}
        option |= rng.choice([{}, {}, {"per": "piece"}, {"per": "space"}])
    if seed % 2:
        data["stages"] = {"years": [0, 4, 11]}
    return data


def some_plan(data, seed):
    rng, offered = random.Random(seed), {option["type"]: option["id"] for option in data["options"]}
    spaces = [
        s for s in data["buildings"][0]["spaces"] if "allow" not in s and (s["id"] == "wall" or rng.random() < 0.5)
    ]
    years = {s["id"]: rng.choice(data["stages"]["years"]) for s in spaces} if "stages" in data else {}
    return {"house": {s["id"]: offered[s["type"]] for s in spaces}}, {"house": years}


def values(tmp_path, data, plan):
    return retrofront.evaluate(studies.load(tmp_path, data), *plan)


def assert_same_values(found, expected):
    assert found.keys() == expected.keys()
    for name, value in expected.items():
        assert found[name] == (None if value is None else pytest.approx(value, rel=1e-7, abs=1e-6)), name


def scaled(data, keys, factor):
    if isinstance(data, list):
        return [scaled(each, keys, factor) for each in data]
    if not isinstance(data, dict):
        return data
    return {k: (np.array(v) * factor).tolist() if k in keys else scaled(v, keys, factor) for k, v in data.items()}


def front(tmp_path, data):
    result = retrofront.solve(studies.load(tmp_path, data), ["lcc", "ghg", "investment"], "complete")
    return [plan.choices["house"] for plan in result.plans], np.array([list(p.values.values()) for p in result.plans])


@seeds
def test_every_value_equals_a_ledger_kept_by_hand(tmp_path, seed):
    data = varied(seed)
    study, plan = studies.load(tmp_path, data), some_plan(data, seed)
    expected = by_hand.objectives(data, studies.weathers(study), *plan)
    assert_same_values(retrofront.evaluate(study, *plan), expected)


@seeds
def test_npv_is_0_at_the_irr(tmp_path, seed):
    data = varied(seed)
    plans = (some_plan(data, seed + n) for n in range(20))
    plan, found = next((p, v) for p in plans if -0.1 < ((v := values(tmp_path, data, p))["irr"] or 9) < 0.5)
    data["economics"]["discount_rate"] = found["irr"]
    assert abs(values(tmp_path, data, plan)["npv"]) < 1e-6 * found["investment"]


@seeds
def test_npv_is_0_at_each_break_even_price(tmp_path, seed):
    data = varied(seed)
    plan = some_plan(data, seed)
    evens = [e for e in retrofront.sensitivity(studies.load(tmp_path, data), *plan).effects if e.break_even is not None]
    assert evens
    for effect in evens:
        edited = scaled(data, PURCHASES, effect.break_even if effect.unit == "factor" else 1)
        if effect.unit != "factor":
            _, carrier, key = effect.input.split(".")
            edited["carriers"][carrier][key] = effect.break_even
        assert values(tmp_path, edited, plan)["npv"] == pytest.approx(0, abs=0.5), effect.input


@seeds
def test_replacing_a_part_with_its_equal_saves_nothing(tmp_path, seed):
    data, rng = studies.with_systems(seed), random.Random(seed)
    house, life, price = data["buildings"][0], rng.choice([12, 30, 40, 60]), rng.uniform(100, 900)
    del house["additional_cost"]
    same = {"lifetime": life, "embodied_ghg": -rng.uniform(0, 50), "maintenance": 3, "u": 0.7, "delta_u": 0.05}
    data["options"].append({"id": "equal", "type": "wall", "cost": price} | same)
    for remaining, share_lost in ((0, 0), (life, 1)):  # when it is due anyway, and when it is new
        house["spaces"][1] |= same | {"remaining_life": remaining, "renewal_cost": price}
        found = values(tmp_path, data, ({"house": {"wall": "equal"}},))
        assert [value for name, value in found.items() if name.endswith("_savings")] == pytest.approx(
            [0] * 13, abs=1e-5
        )
        assert found["npv"] == pytest.approx(-share_lost * found["investment"], abs=1e-3)


@seeds
def test_a_scenario_equals_the_same_edit_by_hand(tmp_path, seed):
    data, rng = varied(seed), random.Random(seed)
    factor, own, price, rate = rng.uniform(0.5, 2), rng.uniform(0.5, 2), rng.uniform(100, 900), rng.uniform(0, 0.08)
    changes = {"wall-1": {"material": price, "labour": 90}, "floor-1": {"cost": price}, "*-1": {"cost_factor": own}}
    scenario = {"cost_factor": factor, "economics": {"discount_rate": rate}, "carriers": {"electricity": {"ghg": 0.4}}}
    scenario["options"] = dict(rng.sample(list(changes.items()), 3))
    edited = copy.deepcopy(data)
    options = {option["id"]: option for option in edited["options"]}
    for name in ("wall-1", "floor-1"):
        for key in ("cost", "material", "labour"):
            options[name].pop(key, None)
        options[name] |= changes[name]
    edited = scaled(edited | {"options": scaled(edited["options"], PURCHASES, own)}, PURCHASES, factor)
    edited["economics"]["discount_rate"], edited["carriers"]["electricity"]["ghg"] = rate, 0.4
    plan = some_plan(data, seed)
    plan[0]["house"]["floor"] = "floor-1"
    in_scenario = studies.load(tmp_path, data | {"scenarios": {"other": scenario}}).scenarios["other"]
    assert_same_values(retrofront.evaluate(in_scenario, *plan), values(tmp_path, edited, plan))


@seeds
def test_splitting_a_space_changes_no_plan(tmp_path, seed):
    data, rng = studies.small(seed), random.Random(seed)
    plans, scores = front(tmp_path, data)
    spaces, share = data["buildings"][0]["spaces"], rng.uniform(0.1, 0.9)
    whole = rng.choice(spaces[:4])
    spaces.append(whole | {"id": "rest", "area": whole["area"] * (1 - share)})
    whole["area"] *= share
    split_plans, split_scores = front(tmp_path, data | {"rules": [{"same": [whole["id"], "rest"]}]})
    assert split_plans == [plan | {"rest": plan[whole["id"]]} for plan in plans]
    assert split_scores == pytest.approx(scores, rel=1e-8)


@seeds
def test_reordering_a_study_or_scaling_its_prices_changes_no_plan(tmp_path, seed):
    data, rng = studies.small(seed), random.Random(seed)
    plans, scores = front(tmp_path, data)
    factor = 10 ** rng.uniform(-3, 3)
    data = scaled(data, MONEY, factor)
    rng.shuffle(data["options"])
    rng.shuffle(data["buildings"][0]["spaces"])
    data["carriers"] = dict(reversed(data["carriers"].items()))
    other_plans, other_scores = front(tmp_path, data)
    assert other_plans == plans
    assert other_scores == pytest.approx(scores * [factor, 1, factor], rel=1e-8)
