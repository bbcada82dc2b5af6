"""A plan's measures and states, and what a result says of its own model. Each is worked out by another route."""

import pytest

import retrofront
from retrofront.results import assemble
from support import studies

pytestmark = pytest.mark.whole_result


def without(plan, building, space):
    return {name: own | {space: "keep"} if name == building else own for name, own in plan.choices.items()}


def total(plan, key, **fits):
    return sum(line.get(key, 0) for line in plan.measures if fits.items() <= line.items())


def package(tmp_path, data, *choose):
    data |= {"packages": {"own": {"choose": list(choose)}}, "objectives": ["investment"]}
    study = studies.load(tmp_path, data)
    result = retrofront.solve(study)
    return study, result, result.packages["own"].plan


def test_each_measure_has_its_cost_grant_and_saving(tmp_path):
    data = studies.with_money(studies.small(wall=1, roof=1, window=1))
    data["buildings"][0]["additional_cost"], data["grants"][2]["when"]["space_heating"]["max"] = 10_000, 500
    study, _, plan = package(tmp_path, data, "wall=wall-1", "south=window-1", "heat=heating-1")
    areas = {space["id"]: space.get("area", 1) for space in data["buildings"][0]["spaces"]}
    prices = {option["id"]: 1.25 * option["cost"] for option in data["options"]}
    *measures, first, second = plan.measures
    costs = {line["space"]: areas[line["space"]] * prices[line["option"]] for line in measures}
    shell = costs["wall"] + costs["south"]
    assert 0.25 * shell > 300_000
    for line in measures:
        space, lacking = line["space"], retrofront.evaluate(study, without(plan, "house", line["space"]))
        grant = 0.1 * costs[space] + (80_000 if space == "heat" else 300_000 * costs[space] / shell)
        assert (line["quantity"], line["cost"], line["grant"]) == pytest.approx((areas[space], costs[space], grant))
        assert line["saves"] == {name: pytest.approx(lacking[name] - plan[name], abs=0.01) for name in line["saves"]}
    shared = {line["label"]: line["cost"] for line in (first, second)}
    assert shared == pytest.approx({"scaffold": 225_000, "Additional cost of the site": 12_500})
    assert (total(plan, "cost"), total(plan, "grant")) == pytest.approx((plan["investment"], plan["grants"]))


def test_with_a_plant_and_stages_the_lines_add_up_by_building_and_by_year(tmp_path):
    data = studies.with_money(studies.estate(plant=True)) | {"stages": {"years": [0, 5]}}
    data["grants"].append({"id": "capped", "options": ["heating-*"], "share": 0.5, "most": 100_000})
    data["shared_costs"].append({"id": "crane", "spaces": ["*/wall"], "cost": 50_000})
    for house in data["buildings"]:
        house["spaces"] = [
            space | {"allow": []} if space["id"] in ("north", "air") else space for space in house["spaces"]
        ]
    study, _, plan = package(tmp_path, data, "wall=wall-1", "south=window-1@5", "central/heat=heating-1@5")
    shares = [line for line in plan.measures if line["kind"] == "plant"]
    assert [(each["building"], each["plant"]) for each in shares] == [("house-1", "central"), ("house-2", "central")]
    assert all(line.get("label") != "Other costs" for line in plan.measures)
    for name, own in plan.buildings.items():
        assert total(plan, "cost", building=name) == pytest.approx(own["investment"])
    for stage in plan.roadmap:
        year = stage["year"]
        assert total(plan, "cost", year=year) == pytest.approx(stage["values"]["cost"])
        received = sum(line[year] for name, line in plan.ledger.items() if name.startswith("grant"))
        assert total(plan, "grant", year=year) == pytest.approx(received)
    assert (total(plan, "cost", label="crane"), total(plan, "cost", label="scaffold")) == (62_500, 6 * 225_000)

    at_once = studies.load(tmp_path, {key: value for key, value in data.items() if key not in ("stages", "packages")})
    finished = retrofront.evaluate(at_once, plan.choices)["energy_cost"]
    assert plan.finished["energy_cost"] == pytest.approx(finished)
    for line in (line for line in plan.measures if line["kind"] == "measure"):
        saved = retrofront.evaluate(at_once, without(plan, line["building"], line["space"]))["energy_cost"] - finished
        is_served = study.member(line["building"]).plant is not None  # then the common peak is left out
        assert line["saves"]["energy_cost"] == pytest.approx(saved, rel=0.03 if is_served else 1e-6)


def test_today_has_today_s_factors_and_a_step_gets_no_credit_for_later_ones(tmp_path):
    data = studies.with_money(studies.small(wall=1, roof=1, window=0, heating=0)) | {"stages": {"years": [0, 10, 19]}}
    data["carriers"]["district"] |= {"primary_non_renewable": {"1": 1.0, "11": 0.5, "20": 0.1}, "primary_renewable": 0}
    del data["grants"]
    data["classes"]["ends"] = {"A": 50, "B": 90}
    study, result, plan = package(tmp_path, data, "roof=roof-1", "wall=wall-1@10")
    at_once = studies.load(tmp_path, {key: value for key, value in data.items() if key not in ("stages", "packages")})
    today, roof, both = (
        retrofront.evaluate(at_once, {"house": work})["final_energy"]
        for work in ({}, {"roof": "roof-1"}, {"roof": "roof-1", "wall": "wall-1"})
    )
    assert today / study.buildings[0]["floor_area"] > 90
    assert (result.today["energy_class"], result.baseline["energy_class"]) == (3, 1)
    first, second, empty = plan.roadmap
    steps = [stage[side]["primary_energy"] for stage in (first, second) for side in ("before", "after")]
    assert steps == pytest.approx([today, roof, 0.5 * roof, 0.5 * both])
    assert (plan.finished["primary_energy"], "before" in empty) == (pytest.approx(0.1 * both), False)


def test_a_front_with_too_many_measures_keeps_those_of_the_named_plans(tmp_path, monkeypatch):
    monkeypatch.setattr(assemble, "MOST_MEASURES", 10)
    result = retrofront.solve(studies.load(tmp_path, studies.small()), grid="complete")
    assert 0 < sum(bool(plan.measures) for plan in result.plans) < len(result.plans) / 2
    assert all(each.plan.measures for each in result.named if each.plan["investment"])
    assert len(result.save(tmp_path / "out")) == 4


def test_the_result_says_how_far_the_model_is_from_the_bills_and_what_that_does_to_a_saving(tmp_path):
    data = studies.small(wall=1, roof=1, window=0, heating=0)
    house, modelled = data["buildings"][0], retrofront.evaluate(studies.load(tmp_path, data))["final_energy"]
    house["spaces"][0]["assumed"] = ["u"]
    _, unchecked, plan = package(tmp_path, data, "wall=wall-1")
    saved, (low, high) = unchecked.baseline["energy_cost"] - plan["energy_cost"], plan.saving["energy_cost"]
    assert (unchecked.trust["bills"], low < saved < high) == ([], True)
    assert unchecked.trust["assumed"] == [{"building": "house", "space": "roof", "keys": ["u"]}]

    house["bills"] = [{"from": "2023-01-01", "to": "2023-12-31", "carrier": "district", "kwh": modelled / 1.2}]
    study, result, plan = package(tmp_path, data, "wall=wall-1")
    (bill,) = result.trust["bills"]
    assert bill["modelled"] / bill["billed"] == pytest.approx(1.2)
    retrofront.calibrate(study).save(tmp_path / "fitted.toml")
    fitted = retrofront.load(tmp_path / "fitted.toml")
    truer = retrofront.evaluate(fitted)["energy_cost"] - retrofront.evaluate(fitted, plan.choices)["energy_cost"]
    assert low * 0.5 < plan.saving["energy_cost"][0] < truer < plan.saving["energy_cost"][1] < high
    result.save(tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.index("The model is 20 % above the bills") < page.index("<table")
