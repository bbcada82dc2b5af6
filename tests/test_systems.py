"""Heat pumps, backups and batteries, with the rest of the physics, against a plain calculation hour by hour."""

import numpy as np
import pytest

import retrofront
from retrofront_plugins.blocks import HOURS, LANES, UNUSED
from retrofront_plugins.systems import kernel
from support import by_hand, studies, validation_cases

DEEP = {"wall": "wall-1", "south": "window-1", "air": "ventilation-1", "leaks": "sealing", "cellar": "underlay"}
SUNNY = {"shed": "panels", "store": "cells", "north": "blinds", "buried": "wall-1", "slab": "underlay"}


def house():
    return studies.with_physics(studies.small(5))


def cooled():
    data = studies.with_physics(studies.with_systems(2))
    data["buildings"][0]["cooling_setpoint"] = 23.5  # between the thresholds of the bypass and the windows
    return data


def with_a_pump_today():
    data = house()
    data["buildings"][0]["profiles"] = {"heating_setpoint": [18] * 6 + [22.5] * 18}  # the windows open first
    data["buildings"][0]["spaces"][5] = {
        **{"id": "heat", "type": "heating", "carrier": "electricity", "carnot_share": 0.45, "source": "water"},
        **{"cost_per_kw": 9000, "remaining_life": 6, "renewal_cost": 1e5, "lifetime": 15},
        **{"capacity_share": 0.4, "sized_for_hot_water": False, "backup": {"carrier": "district", "efficiency": 0.8}},
    }
    return data


def estate():
    return studies.with_physics(studies.estate(1, plant=True, sized=False))


def estate_with_a_pump_today():
    data = estate()
    data["plants"][0]["spaces"] = [with_a_pump_today()["buildings"][0]["spaces"][5]]
    return data


CASES = {
    "air": (house, {"house": DEEP | SUNNY | {"heat": "heating-air"}}),
    "ground": (house, {"house": SUNNY | {"heat": "heating-ground"}}),
    "a curve, and a rod": (house, {"house": {"heat": "heating-small", "shed": "panels"}}),
    "cooled": (cooled, {"house": DEEP | SUNNY | {"heat": "heating-small", "chiller": "cooling-1"}}),
    "not yet cooled": (cooled, {"house": DEEP}),
    "kept": (with_a_pump_today, {"house": {"roof": "roof-1", "air": "ventilation-1"}}),
    **{
        f"plant, {pump}": (estate, {"central": {"heat": f"heating-{pump}"}, "house-2": DEEP | SUNNY})
        for pump in ("air", "ground", "small")
    },
    "plant, kept": (estate_with_a_pump_today, {"house-1": DEEP}),
}


def assert_as_by_hand(tmp_path, data, choices, years=None):
    study = studies.load(tmp_path, data)
    ours = retrofront.evaluate(study, choices, years)
    expected = by_hand.objectives(data, studies.weathers(study), choices, years)
    assert ours.keys() == expected.keys()
    for name, value in expected.items():
        assert ours[name] == (None if value is None else pytest.approx(value, rel=1e-7, abs=1e-5)), name
    return ours


@pytest.mark.parametrize("case", CASES)
def test_every_objective_equals_the_plain_calculation(tmp_path, case):
    make, choices = CASES[case]
    data = studies.with_money(make())
    if "plants" in data:  # the books by hand do not split the price of a plant's kW among its buildings
        data["grants"] = [grant for grant in data["grants"] if "when" not in grant]
    values = assert_as_by_hand(tmp_path, data, choices)
    assert (values["backup_energy"] > 0) == (case not in ("ground", "plant, ground", "not yet cooled"))


@pytest.mark.parametrize("pump_year", [0, 4, 9])
def test_a_pump_keeps_the_size_that_it_was_bought_with(tmp_path, pump_year):
    data = studies.with_money(house()) | {"stages": {"years": [0, 4, 9]}}
    years = {"heat": pump_year, "wall": 4, "air": 9, "leaks": 0}
    choices = {"heat": "heating-air", "wall": "wall-1", "air": "ventilation-1", "leaks": "sealing"}
    assert assert_as_by_hand(tmp_path, data, {"house": choices}, {"house": years})["backup_energy"] > 0


def test_insulation_raises_the_cop(tmp_path):
    study = studies.load(tmp_path, house())
    before, after = (retrofront.evaluate(study, {"house": work | {"heat": "heating-ground"}}) for work in ({}, DEEP))
    assert 3 < before["heating_efficiency"] < 0.8 * after["heating_efficiency"] < 5
    assert before["hot_water_efficiency"] == pytest.approx(after["hot_water_efficiency"])


def test_a_pump_for_the_whole_peak_needs_no_backup_and_one_for_none_of_it_is_its_backup(tmp_path):
    def values(**changes):
        data = house()
        next(each for each in data["options"] if each["id"] == "heating-air").update(changes)
        return retrofront.evaluate(studies.load(tmp_path, data), {"house": {"heat": "heating-air"}})

    assert values(capacity_share=1)["backup_energy"] == pytest.approx(0, abs=1e-6)
    assert values(capacity_share=0.95)["backup_energy"] > 1
    assert values(capacity_share=0)["efficiency"] == pytest.approx(0.9)


@pytest.mark.parametrize("seed", range(5))
def test_a_system_and_its_backup_deliver_just_the_heat_that_is_needed(seed):
    rng = np.random.default_rng(seed)
    rooms, supply = rng.normal(2e4, 3e4, (HOURS, LANES)), rng.uniform(20, 90, (HOURS, LANES))
    profiles, amounts, capacity = rng.random((HOURS, 2)), rng.uniform(0, 9e3, (2, LANES)), rng.uniform(0, 6e4, LANES)
    rates = np.column_stack([np.zeros(HOURS), np.zeros(HOURS), rng.uniform(-25, 30, HOURS)])
    needed, (own, backup), sums = rooms.clip(0) + profiles @ amounts, np.empty((2, HOURS, LANES)), np.empty((4, LANES))

    def run(carnot_share):
        kernel.dispatch_heat(
            (rooms, supply, profiles, amounts), rates, carnot_share, capacity, 1 / 0.8, (own, backup), sums
        )

    rates[:, :2] = 1 / 3
    run(0.0)
    # pytest.approx would take seconds, as it compares one number at a time.
    assert (np.abs(3 * own + 0.8 * backup - needed) <= np.maximum(1e-6 * needed, 1e-12)).all()
    assert (np.abs(3 * own - np.minimum(needed, capacity)) <= 1e-6).all()
    assert sums.sum(axis=0) == pytest.approx((own + backup).sum(axis=0))
    rates[:, 1] = 0
    run(0.45)
    delivered = needed - 0.8 * backup - np.minimum(profiles @ amounts, capacity)
    at_best = delivered * (supply - rates[:, 2, None]) / (supply + 273.15)
    assert (own <= delivered + 1e-6).all(), "it is no worse than a heating rod"
    assert (own >= at_best - 1e-6).all(), "it is no better than Carnot"


@pytest.mark.parametrize("seed", range(5))
def test_a_battery_makes_no_energy(seed):
    rng = np.random.default_rng(seed)
    profiles = np.column_stack([rng.random(HOURS), -rng.random(HOURS) * (np.arange(HOURS) % 24 < 9)])
    amounts = rng.uniform(0, [[5e3], [3e4]], (2, LANES))
    net = profiles @ amounts
    wh, watts, round_trip = battery = rng.uniform([[0], [0], [0.5]], [[6e4], [2e4], [1]], (3, LANES))
    _, exported, lost, bought = results = np.empty((4, LANES))
    kernel.meter((UNUSED, UNUSED, np.zeros(LANES), profiles, amounts), battery, np.ones(HOURS), results, UNUSED)
    taken_in, given_out = (-net).clip(0).sum(axis=0) - exported, net.clip(0).sum(axis=0) - bought
    assert bought - exported - lost == pytest.approx(net.sum(axis=0))
    assert (given_out <= round_trip * taken_in + 1e-3).all()
    assert (given_out >= round_trip * taken_in - wh - 1e-3).all(), "only what is still stored may be missing"
    assert (given_out <= net.clip(0, watts).sum(axis=0) + 1e-3).all()
    assert given_out.max() > 1e6


@pytest.mark.parametrize("point", validation_cases.KEYMARK, ids=str)
def test_the_cop_is_near_that_of_certified_heat_pumps(point):
    assert validation_cases.cop(point) == pytest.approx(validation_cases.hplib_cop(point), rel=0.2)
