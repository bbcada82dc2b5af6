"""Inputs on which a release claimed what was not so, each with its right answer."""

import json

import numpy as np
import pytest

import retrofront
from support import paths, studies
from support.enumeration import Everything, assert_same_front, found
from support.shared import shared

METHODS = ["auto", "milp", "decomposition"]


def fault(name):
    return shared(f"faults/{name}")


def houses(plugin):
    return retrofront.load(fault("claims/four-houses.toml"), plugins=[fault(f"claims/{plugin}")])


def values(result, *names):
    return np.array([[plan[name] for name in names] for plan in result.plans], float)


@pytest.mark.parametrize("method", METHODS)
def test_a_constraint_that_depends_on_the_whole_study_holds_in_each_building(method):
    result = retrofront.solve(houses("shared_budget.py"), method=method)
    spent = [own["investment"] for plan in result.plans for own in plan.buildings.values()]
    assert 14_000 < max(spent) <= 15_000
    assert result.proof.claim != "unproven"


@pytest.mark.parametrize("method", METHODS)
def test_buildings_that_a_plugin_tells_apart_share_no_result(method):
    result = retrofront.solve(houses("by_name.py"), ["space_heating", "disturbed"], "complete", method=method)
    assert values(result, "disturbed").ravel().tolist() == [3, 2, 1, 0]
    assert result.run.get("computed", 2) == 2  # the other three are still equal


def test_a_step_in_a_simulation_is_found_and_nothing_is_claimed():
    study = retrofront.load(shared("studies/lamella.toml"), plugins=[fault("claims/step.py")])
    result = retrofront.solve(study, ["with_fine"])
    assert result.plans[0].values["with_fine"] == pytest.approx(6_532_145, abs=1)
    assert (result.proof.claim, result.plans[0].bound) == ("unproven", None)
    assert "'fine' may have steps" in result.warnings[0]
    assert retrofront.solve(study, ["lcc"]).proof.claim == "optimal"  # the step is no part of this question


def test_a_response_is_passed_on_and_a_misspelt_name_is_reported(cli):
    plugin = fault("claims/chained.py")
    _, out, err = cli("evaluate", fault("claims/four-houses.toml"), "--plugin", plugin, "--json")
    assert json.loads(out)["values"]["excess"] == pytest.approx(53_048, abs=1)
    assert "'upkeep' is left out" in err
    assert "Did you mean 'maintenance'" in err


def test_a_cost_of_a_whole_building_counts():
    plain, surveyed = (retrofront.evaluate(each) for each in (houses("by_name.py"), houses("building_cost.py")))
    assert (surveyed["investment"], surveyed["lcc"] - plain["lcc"], surveyed["npv"]) == pytest.approx((8000, 8000, 0))


@pytest.mark.parametrize("method", ["auto", "milp", "pruning"])
def test_without_a_machine_nothing_cools(method):
    result = retrofront.solve(study := retrofront.load(fault("claims/free-cooling.toml")), method=method)
    assert values(result, "overheating", "investment") == pytest.approx(np.array([[0, 4000], [540, 0]]), abs=0.5)
    needs = [retrofront.evaluate(study, plan.choices)["space_cooling"] for plan in result.plans]
    assert needs[0] == needs[1] > 0


@pytest.mark.parametrize("search", [{}, {"method": "milp"}, {"method": "pruning"}, {"correct": False}], ids=str)
@pytest.mark.filterwarnings("error")
def test_an_objective_that_is_always_zero(search):
    study = retrofront.load(fault("claims/always-zero.toml"))
    study.settings.search.update(search)
    assert values(retrofront.solve(study), "lcc", "overheating").tolist() == [
        [Everything(study).values("lcc").min(), 0]
    ]


def test_evaluate_says_what_a_plan_breaks(cli):
    def breaks(*choices):
        arguments = (each for choice in choices for each in ("--choose", choice))
        return json.loads(cli("evaluate", fault("claims/order-of-work.toml"), *arguments, "--json")[1])["breaks"]

    assert breaks("boiler=heat-pump@0") == ["rule 1 (choosing boiler=heat-pump, requires walls=*)"]
    assert breaks("walls=wall-150@0") == ["the budget of year 0 at most 15,000: the plan has 22,400"]
    assert breaks("walls=wall-150@10") == []
    assert (
        "This plan breaks:\n  rule 1"
        in cli("evaluate", fault("claims/order-of-work.toml"), "--choose", "boiler=heat-pump")[1]
    )


def test_requires_ignores_time_and_says_so_but_after_does_not(tmp_path):
    path = fault("claims/order-of-work.toml")
    result = retrofront.solve(retrofront.load(path))
    assert result.plans[0].years["house"].items() >= {"boiler": 0, "walls": 10}.items()
    assert "`after`" in result.warnings[0]
    (tmp_path / "after.toml").write_text(path.read_text().replace("requires =", "after =").replace("30000]", "40000]"))
    result = retrofront.solve(retrofront.load(tmp_path / "after.toml", weather=shared("weather/gothenburg.epw")))
    assert (result.plans[0].years["house"]["boiler"], result.warnings) == (10, [])


@pytest.mark.parametrize("method", METHODS)
def test_a_front_in_payback_has_its_plans(method):
    levels = 3 if method == "milp" else 10
    result = retrofront.solve(retrofront.load(fault("proof/payback-one-plan.toml")), grid=levels, method=method)
    front = values(result, "space_heating", "payback")
    assert len(front) >= 0.8 * levels
    assert front[[0, -1]] == pytest.approx(np.array([[39_707, 29.9], [539_075, 8.1]]), rel=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_a_plant_s_peak_does_not_hide_a_better_plan(method):
    result = retrofront.solve(retrofront.load(fault("proof/plant-dominated.toml")), method=method)
    assert (result.proof.claim == "optimal") == (method == "auto")
    # The integer program claims a gap in the first objective alone, and its planes fit the plant's peak poorly.
    assert values(result, "lcc").ravel() == pytest.approx([19_841_822], rel=0.01 if method == "milp" else 1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_limits_that_few_plans_meet_on_a_plant(method):
    result = retrofront.solve(retrofront.load(fault("proof/plant-infeasible.toml")), grid="complete", method=method)
    assert len(result.plans) == 4 or method == "decomposition"  # which sees the peak only in the plans that it tries
    assert values(result, "investment", "ghg", "lcc")[0] == pytest.approx([3_270_000, 833_533, 21_804_291], abs=1)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_limits_that_few_plans_meet_in_stages(method):
    result = retrofront.solve(retrofront.load(fault("proof/staged-infeasible.toml")), method=method)
    front = values(result, "savings_per_investment", "overheating")
    assert front == pytest.approx(np.array([[0.068846, 3055.4], [0.062614, 2254.7]]), rel=1e-4)


COUNTING = """
import collections, retrofront
CALLS = collections.Counter()

@retrofront.hookimpl
def retrofront_constraints(study):
    CALLS["constraints"] += 1

@retrofront.hookimpl
def retrofront_building_quantities(building):
    CALLS[building.id] += 1

@retrofront.hookimpl
def retrofront_part_quantities(part):
    CALLS[part.building.id, part.space.id, part.id] += 1

@retrofront.hookimpl
def retrofront_objectives():
    return [retrofront.Objective("calls", "", "min", lambda plan: max(CALLS.values()))]
"""


@pytest.mark.parametrize("method", METHODS)
def test_each_hook_is_called_once(tmp_path, monkeypatch, method):
    paths.take(monkeypatch, paths.PRICED)
    (tmp_path / "counting.py").write_text(COUNTING)
    study = studies.load(tmp_path, studies.estate(plant=True, sized=False), plugins=[tmp_path / "counting.py"])
    retrofront.solve(study, grid=2, method=method, front_only=True)  # a saving's range asks of changed buildings
    assert study.registry.objectives["calls"].value(None) == 1


BY_ID = """
import retrofront

@retrofront.hookimpl
def retrofront_simulations():
    prepare = lambda house: lambda totals, wanted: {"noise": totals["changed"] * (house.id == "house-2")}
    return [retrofront.Simulation("noise", ["changed"], ["noise"], prepare, smooth=True)]

@retrofront.hookimpl
def retrofront_objectives():
    return [retrofront.Objective("noise", "", "min", lambda plan: plan.total("noise"))]
"""


def test_buildings_that_a_simulation_tells_apart_share_no_result(tmp_path):
    (tmp_path / "by_id.py").write_text(BY_ID)
    data = studies.small(roof=1, wall=1, window=1, heating=0)
    data["buildings"] = [data["buildings"][0] | {"id": name} for name in ("house-1", "house-2")]
    study, names = studies.load(tmp_path, data, plugins=[tmp_path / "by_id.py"]), ["space_heating", "noise"]
    result = retrofront.solve(study, names, "complete", method="decomposition")
    assert result.proof.claim == "complete"
    assert_same_front(found(study, result), Everything(study).front(names))


FED = """
import retrofront

@retrofront.hookimpl
def retrofront_simulations():
    prepare = lambda house: lambda totals, wanted: {"squared": totals[NAME] ** 2}
    return [retrofront.Simulation("squared", [NAME], ["squared"], prepare, smooth=True)]

@retrofront.hookimpl
def retrofront_objectives():
    return [
        retrofront.Objective("squared", "", "min", lambda plan: plan.total("squared")),
        retrofront.Objective("plain", "", "min", lambda plan: plan.total(NAME)),
    ]
"""


@pytest.mark.parametrize(("name", "smooth"), [("bought:district", True), ("cost", True), ("additional_cost", False)])
def test_a_simulation_gets_the_whole_of_a_quantity_that_depends_on_responses(tmp_path, name, smooth):
    (tmp_path / "fed.py").write_text(f"NAME = {name!r}\n{FED}")
    data = studies.small(3)
    data["buildings"][0]["additional_cost"], data["options"][-1]["cost_per_kw"] = 5000, 3000
    study = studies.load(tmp_path, data, plugins=[tmp_path / "fed.py"])
    everything = Everything(study)
    assert everything.values("squared") == pytest.approx(everything.values("plain") ** 2)
    assert (retrofront.solve(study, ["squared", "ghg"], 3, method="milp").proof.claim == "within_gap") == smooth


def test_simulations_that_feed_each_other_in_a_circle_are_named(tmp_path):
    circle = FED.replace("smooth=True)]", 'smooth=True), retrofront.Simulation("other", ["squared"], ["other"], id)]')
    (tmp_path / "fed.py").write_text(f"NAME = 'other'\n{circle}")
    with pytest.raises(retrofront.PluginError, match="depend on its own responses"):
        retrofront.evaluate(studies.load(tmp_path, studies.small(), plugins=[tmp_path / "fed.py"]))


def roofs(surfaces, household):
    """A building that exports only when nearly all its surfaces have the best panels."""
    data = studies.small(roof=0, wall=1, window=0, ventilation=0, heating=0)
    panels = {"type": "pv", "performance_ratio": 0.8, "lifetime": 30}
    data["options"] += [panels | {"id": f"pv-{n}", "efficiency": 0.07 * n, "cost": 700 * n} for n in (1, 2, 3)]
    data["carriers"]["electricity"]["feed_in"] = 0.5
    house = data["buildings"][0]
    house["household_electricity"] = household
    house["spaces"] += [
        {"id": f"pv-{n}", "type": "pv", "area": 5.8, "azimuth": 160 + n, "tilt": 30} for n in range(surfaces)
    ]
    return data, {"house": {f"pv-{n}": "pv-3" for n in range(surfaces)}}


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_a_response_that_is_0_in_all_but_a_corner(tmp_path, method):
    data, best = roofs(40, 150)
    most = retrofront.evaluate(study := studies.load(tmp_path, data), best)["feed_in_earnings"]
    halfway = {"house": {space: f"pv-{2 + n % 2}" for n, space in enumerate(best["house"])}}
    assert retrofront.evaluate(study, halfway)["feed_in_earnings"] == 0 < most
    plan = retrofront.solve(study, ["feed_in_earnings"], method=method).plans[0]
    assert plan.values["feed_in_earnings"] == most <= plan.bound
    limited = studies.load(tmp_path, data | {"limits": {"feed_in_earnings": {"min": 0.8 * most}}})
    assert retrofront.solve(limited, ["investment"], method=method).plans[0]["feed_in_earnings"] >= 0.8 * most
