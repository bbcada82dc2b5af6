import numpy as np
import pytest

import retrofront
from support import studies
from support.enumeration import Everything, assert_on_front, found


@pytest.mark.parametrize("side", ["min", "max"])
@pytest.mark.parametrize("name", ["space_heating", "investment", "lcc", "npv", "ghg"])
def test_a_limit_holds_in_the_simulated_values(tmp_path, name, side):
    data = studies.small(7)
    everything = Everything(studies.load(tmp_path, data))
    values = everything.values(name)
    level = float(np.sort(values)[len(values) // 3])  # exactly a plan's value: that plan is allowed
    study = studies.load(tmp_path, data | {"limits": {name: {side: level}}})
    result = retrofront.solve(study, ["lcc", "ghg"], 6)
    front = everything.front(["lcc", "ghg"], values >= level if side == "min" else values <= level)
    assert_on_front(found(study, result), front)
    assert found(study, result).min(axis=0) == pytest.approx(front.min(axis=0))
    assert all(plan.values[name] >= level if side == "min" else plan.values[name] <= level for plan in result.plans)


def test_an_unreachable_limit_is_named_with_the_best_value(tmp_path, cli):
    data = studies.small()
    least = Everything(studies.load(tmp_path, data)).values("space_heating").min()
    limits = {"space_heating": {"max": 1000}, "investment": {"max": 1e9}}
    code, out, err = cli("run", studies.write(tmp_path, data | {"limits": limits}))
    assert (code, out) == (3, "")
    assert f"space_heating at most 1,000 kWh/y: the best that can be reached is {least:,.8g}" in err
    assert "investment" not in err


def test_limits_in_conflict_are_named_without_the_innocent(tmp_path):
    data = studies.small()
    everything = Everything(studies.load(tmp_path, data))
    heat = everything.values("space_heating")
    limits = {"ghg": {"max": 1e9}, "space_heating": {"max": heat.min() * 1.1}, "investment": {"max": 5e5}}
    with pytest.raises(retrofront.InfeasibleError, match="together") as error:
        retrofront.solve(studies.load(tmp_path, data | {"limits": limits}))
    assert f"{heat[everything.values('investment') <= 5e5].min():,.8g}" in str(error.value)
    assert "ghg" not in str(error.value).split("together")[1]


def test_allow_and_must_replace(tmp_path):
    data = studies.small()
    roof, wall, north = data["buildings"][0]["spaces"][:3]
    roof["allow"], north["allow"], wall["must_replace"] = [], ["*-2"], True
    result = retrofront.solve(studies.load(tmp_path, data), grid=20)
    chosen = {space: {plan.choices["house"][space] for plan in result.plans} for space in ("roof", "wall", "north")}
    assert chosen["roof"] == {"keep"}
    assert chosen["north"] == {"keep", "window-2"}
    assert "keep" not in chosen["wall"]
    assert result.baseline["investment"] == 0 < min(plan.values["investment"] for plan in result.plans)


def test_a_study_with_nothing_to_choose_gives_the_baseline(tmp_path):
    result = retrofront.solve(studies.load(tmp_path, studies.small() | {"options": []}), ["lcc", "ghg", "investment"])
    assert [plan.values["lcc"] for plan in result.plans] == [result.baseline["lcc"]]


@pytest.mark.parametrize("method", ["pruning", "milp", "decomposition"])
@pytest.mark.parametrize("seed", range(4))
def test_a_limit_that_only_the_rounded_value_meets(tmp_path, method, seed):
    data = studies.small(seed)
    data["buildings"][0]["spaces"][1]["must_replace"] = True
    most = Everything(studies.load(tmp_path, data)).values("ghg_embodied").max()
    study = studies.load(tmp_path, data | {"limits": {"ghg_embodied": {"min": most}}})
    assert retrofront.solve(study, ["investment"], method=method).plans[0]["ghg_embodied"] == most
