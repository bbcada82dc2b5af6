"""Simulations that pass hourly series to one another."""

import re

import numpy as np
import pytest

import retrofront
from support import by_hand_hours, paths, studies
from support.enumeration import Everything, assert_same_front, found
from support.shared import ROOT

BLOCKS = re.findall(r"```py\n(.*?)```", (ROOT / "docs/plugins.md").read_text(encoding="utf-8"), re.DOTALL)
# The manual's own examples. The model has no mass and no sun, and heats below 17 °C.
MODEL, READER = (next(block for block in BLOCKS if word in block) for word in ("hourly_outputs", "hourly_inputs"))


def load(folder, data, *sources):
    for number, source in enumerate(sources):
        (folder / f"mine{number}.py").write_text(f"import numpy\nimport retrofront\n{source}", encoding="utf-8")
    return studies.load(folder, data, plugins=[folder / f"mine{number}.py" for number in range(len(sources))])


def kw_by_degree_hours(house, weather):
    h_air, h_soil, _, h_windows, h_ventilation, _ = by_hand_hours.losses(house, [(s, s) for s in house["spaces"]])
    return (h_air + h_soil + h_windows + h_ventilation) * (17 - weather.temperature).clip(0) / 1000


@pytest.mark.parametrize("at_plant", [False, True])
def test_a_replaced_thermal_model_drives_the_heat_pump_and_the_meter(tmp_path, at_plant):
    data = studies.with_physics(studies.estate(plant=True, sized=False) if at_plant else studies.small())
    data["buildings"] = houses = [house | {"household_electricity": 0} for house in data["buildings"][:2]]
    study = load(tmp_path, data, MODEL)
    weather, pump = study.buildings[0].weather, next(each for each in data["options"] if each["id"] == "heating-air")
    each_heat = [kw_by_degree_hours(house, weather) for house in houses]
    supply = np.max([by_hand_hours.radiator_supply(*each, weather) for each in zip(houses, each_heat, strict=True)], 0)
    sent = 1 / 0.92 if at_plant else 1
    heat, water = sent * sum(each_heat), np.full(8760, sent * sum(25 * house["floor_area"] for house in houses) / 8760)
    bought = by_hand_hours.heating(pump, 0.45 * (heat + water).max(), heat, water, supply, weather)
    bills = sum(
        data["carriers"][name]["price"] * kw.sum() + 600 * kw.max() + 5000
        for name, kw in (("electricity", bought[0] + bought[1]), ("district", bought[2] + bought[3]))
    )
    values = retrofront.evaluate(study, {"central" if at_plant else "house": {"heat": "heating-air"}})
    assert (values["final_heating"], values["energy_cost"]) == pytest.approx((bought[::2].sum(), bills))
    assert not any("hourly_outputs" in warning for warning in study.warnings)


def test_a_replaced_thermal_model_draws_the_charts(tmp_path):
    data = studies.small() | {"objectives": ["investment"]}
    study = load(tmp_path, data, MODEL)
    weather = study.buildings[0].weather
    by_month = np.bincount(weather.month, kw_by_degree_hours(data["buildings"][0], weather))
    assert retrofront.solve(study).plans[0].details["monthly_heat"] == pytest.approx(by_month, rel=1e-4)


def test_a_replacement_without_series_leaves_them_to_the_built_in_model_and_says_so(tmp_path):
    data, work = studies.with_systems(), {"house": {"heat": "heating-1"}}
    study = load(tmp_path, data, MODEL.replace('hourly_outputs=["room_power"]', ""))
    ours, usual = retrofront.evaluate(study, work), retrofront.evaluate(studies.load(tmp_path, data), work)
    assert (ours["final_heating"] == usual["final_heating"], ours["space_heating"] == usual["space_heating"]) == (1, 0)
    assert re.search("has no `hourly_outputs`.*still get 'room_power' from", study.warnings[-1])


def test_a_plugin_reads_the_built_in_model_s_hours(tmp_path, monkeypatch):
    data = studies.small(1)
    study, house = load(tmp_path, data, READER), data["buildings"][0]
    heat, _, _ = by_hand_hours.hourly_zone(house, [(s, s) for s in house["spaces"]], study.buildings[0].weather)
    assert retrofront.evaluate(study)["evening_heat"] == pytest.approx(heat.reshape(365, 24)[:, 17:21].sum())
    paths.take(monkeypatch, paths.NEVER_EVERY_PLAN)
    names = ["evening_heat", "investment"]
    assert_same_front(found(study, retrofront.solve(study, names, "complete")), Everything(study).front(names))


def test_what_reads_a_series_that_may_have_steps_claims_nothing(tmp_path, monkeypatch):
    paths.take(monkeypatch, paths.NEVER_EVERY_PLAN)
    for model, claim in ((MODEL, "optimal"), (MODEL.replace("smooth=True", "smooth=False"), "unproven")):
        result = retrofront.solve(load(tmp_path, studies.small(), model, READER), ["evening_heat", "investment"])
        assert result.proof.claim == claim
    assert "'thermal' may have steps" in " ".join(result.warnings)


def test_a_scenario_is_simulated_anew_if_a_plugin_s_series_may_read_its_prices(tmp_path):
    model = MODEL.replace("17 -", '20 - 3 * building.carriers["electricity"]["price"] -')
    data = studies.with_systems() | {"scenarios": {"dear": {"carriers": {"electricity": {"price": 0.1}}}}}
    data["buildings"][0]["spaces"][5] |= {"cop": [[0, 2], [10, 3]]}
    study = load(tmp_path, data, model)
    worst = Everything(study).values("worst:final_heating")[0]
    assert worst == pytest.approx(retrofront.evaluate(study.scenarios["dear"])["final_heating"])
    assert worst > 1.1 * retrofront.evaluate(study)["final_heating"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"room_power": watts', '"room_power": watts.T', "mine0.py' failed.*has the shape"),
        ('"room_power": watts', '"room_power": watts * numpy.nan', "mine0.py' failed.*NaN"),
        ('hourly_outputs=["room_power"]', 'hourly_outputs=["other"]', "no simulation gives the series 'room_power'"),
        ("smooth=True", 'hourly_inputs=["room_power"]', "feed themselves"),
    ],
)
def test_a_faulty_series_names_its_plugin(tmp_path, old, new, words):
    with pytest.raises(retrofront.RetrofrontError, match=words):
        retrofront.evaluate(load(tmp_path, studies.with_systems(), MODEL.replace(old, new)))


def test_a_replacement_that_lacks_a_response_is_named(tmp_path):
    old_meter = (
        "@retrofront.hookimpl\ndef retrofront_simulations():\n    none = lambda b: lambda t, w: dict.fromkeys(w, 0)\n"
        "    return [retrofront.Simulation('meter', ['h_window'], ['peak/*', 'surplus/*'], none, replaces=True)]"
    )
    with pytest.raises(retrofront.PluginError, match=r"battery_loss.*mine0\.py' replaces 'meter', which does"):
        retrofront.evaluate(load(tmp_path, studies.with_physics(studies.small()), old_meter))
