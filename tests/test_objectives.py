import json
import random

import numpy as np
import pytest
from attrs import evolve

import retrofront
from retrofront.plugins.registry import Registry
from retrofront_objectives.returns import internal_rate, why_no_rate
from support import by_hand, paths, studies
from support.enumeration import Everything, assert_same_front, found
from support.shared import EXAMPLES

OWNERS = ["grants", "net_investment", "monthly_charge", "energy_class"]  # see test_owner.py
NAMES = [name for name in Registry().objectives if name not in (*OWNERS, "backup_energy")]  # see test_systems.py


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return studies.load(tmp_path_factory.mktemp("systems"), studies.with_systems())


@pytest.fixture(scope="module")
def everything(study):
    return Everything(study)


@pytest.fixture(scope="module")
def worked_out(study):
    """Some plans' values from the product, and by hand."""
    rng, spaces = random.Random(1), [space for space in study.buildings[0].spaces if space.options]
    plans = [{s.id: s.options[0].id for s in spaces if rng.random() < share} for share in (0, 0.3, 0.3, 0.5, 0.7, 1)]
    plans += [{"floor": "floor-1", "taps": "water-1"}, {"heat": "heating-1"}, {"solar": "pv-1"}]
    data, weathers = studies.with_systems(), studies.weathers(study)
    return [(retrofront.evaluate(study, {"house": p}), by_hand.objectives(data, weathers, {"house": p})) for p in plans]


def test_all_58_are_listed_with_unit_sense_and_meaning(cli):
    listed = json.loads(cli("objectives", "--json")[1])
    assert len(listed) == 58
    assert all(each["unit"] and each["meaning"] and each["sense"] in ("min", "max") for each in listed)


def test_the_studies_that_are_worked_out_by_hand_have_every_component_type(tmp_path):
    study = studies.load(tmp_path, studies.with_physics(studies.with_systems()))
    assert {space.type for space in study.buildings[0].spaces} == set(study.registry.types)


@pytest.mark.parametrize("name", NAMES)
def test_each_value_equals_one_worked_out_by_hand(worked_out, name):
    expected = [theirs[name] for _, theirs in worked_out]
    assert any(expected)
    assert np.array([ours[name] for ours, _ in worked_out], float) == pytest.approx(
        np.array(expected, float), rel=1e-7, abs=1e-6, nan_ok=True
    )


@pytest.mark.parametrize("name", NAMES)
def test_each_complete_front_equals_enumeration(study, everything, name, monkeypatch):
    """The search may not simply try every plan here, so this tests the program, the pruning and the local search."""
    paths.take(monkeypatch, evolve(paths.NEVER_EVERY_PLAN, zones=40))
    names = [name, "lcc" if name == "investment" else "investment"]
    assert_same_front(found(study, retrofront.solve(study, names, "complete")), everything.front(names))


@pytest.mark.parametrize(
    ("name", "side"),
    [
        ("irr", "min"),
        ("irr", "max"),
        ("mirr", "min"),
        ("payback", "max"),
        ("roi", "min"),
        ("self_consumption", "min"),
        ("efficiency", "max"),
        ("peak_heating", "min"),
        ("overheating", "max"),
        ("space_heating_savings", "max"),
    ],
)
def test_limits_of_every_kind_equal_enumeration(tmp_path, everything, name, side):
    values = everything.values(name)
    level = float(np.nanquantile(values, 0.7 if side == "min" else 0.3))
    study = studies.load(tmp_path, studies.with_systems() | {"limits": {name: {side: level}}})
    result = retrofront.solve(study, ["ghg", "profitability_index"], "complete")
    feasible = values >= level if side == "min" else values <= level
    assert_same_front(found(study, result), everything.front(["ghg", "profitability_index"], feasible))


def test_a_cash_flow_with_no_rate_or_several_is_reported_as_such():
    flows = np.array([[-100, 110, 0], [-100, 230, -132], [-100, -5, -5], [-100, 0, 25], [-1, 5000, 0.0]])
    assert internal_rate(flows) == pytest.approx([0.1, np.nan, np.nan, -0.5, 4999], nan_ok=True)
    assert ("no rate" in why_no_rate(flows[1]), "no rate" in why_no_rate(flows[2])) == (True, True)


def test_a_missing_value_is_null_with_its_reason_and_ranks_last(study):
    plans = json.loads(retrofront.solve(study, ["irr", "investment"], 3).to_json())["plans"]
    assert plans[-1]["values"] == {"irr": None, "investment": 0}
    assert plans[-1]["notes"]["irr"] == "nothing is invested"


def test_an_objective_whose_data_is_lacking_names_the_keys(cli):
    code, _, err = cli("run", EXAMPLES / "lamella.toml", "--objectives", "primary_energy")
    assert (code, "`primary_non_renewable`" in err) == (2, True)


def test_a_better_envelope_buys_a_smaller_heat_pump(study):
    def price(**others):
        with_pump, without = (
            retrofront.evaluate(study, {"house": others | more}) for more in ({"heat": "heating-1"}, {})
        )
        return with_pump["investment"] - without["investment"]

    assert price(wall="wall-1", air="ventilation-1") < price(door="door-1")
