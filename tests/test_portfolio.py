import os
import subprocess
import sys

import numpy as np
import pytest
from attrs import evolve

import retrofront
from retrofront.search.portfolio import workers
from support import by_hand, paths, studies
from support.enumeration import Everything, assert_on_front, assert_same_front, found
from support.shared import EXAMPLES

RULES = [
    {"same": ["north", "south"]},
    {"choosing": "air=ventilation-*", "requires": "wall=*"},
    {"choosing": "house-1/wall=wall-2", "excludes": "house-2/air=*"},
]


@pytest.fixture(autouse=True)
def always_decompose(monkeypatch):
    paths.take(monkeypatch, evolve(paths.NEVER_EVERY_PLAN, whole_choices=0))


@pytest.fixture
def never_merge(monkeypatch):
    paths.take(monkeypatch, evolve(paths.NEVER_EVERY_PLAN, whole_choices=0, added_plans=0, added_plans_if_complete=0))


def obeys_rules(everything):
    at, fine = everything.options, True
    for house in ("house-1", "house-2", "house-3"):
        fine &= (at(house, "north") == at(house, "south")) & (
            (at(house, "air") == "keep") | (at(house, "wall") != "keep")
        )
    return fine & ((at("house-1", "wall") != "wall-2") | (at("house-2", "air") == "keep"))


def constrained(tmp_path, seed, **how):
    """A study with rules and limits, all its plans, and which of them are feasible."""
    data = studies.estate(seed, **how)
    everything = Everything(studies.load(tmp_path, data))
    each = [everything.values("space_heating", house["id"]) / house["floor_area"] for house in data["buildings"]]
    most, budget = max(np.quantile(heat, 0.6) for heat in each), np.quantile(everything.values("investment"), 0.7)
    data |= {"rules": RULES, "limits": {"investment": {"max": budget}}}
    data["building_limits"] = {"space_heating": {"max": most * 1.0001, "per_m2": True}}
    feasible = (
        obeys_rules(everything) & (np.max(each, axis=0) <= most * 1.0001) & (everything.values("investment") <= budget)
    )
    return studies.load(tmp_path, data), everything, feasible


def assert_bounds_hold(study, result, ranks, worst):
    sign = 1 if result.objectives[0].sense == "min" else -1
    for plan, point in zip(result.plans, found(study, result), strict=True):
        assert (np.abs(ranks - point) <= 1e-9 * np.abs(point)).all(axis=1).any(), "the plan is infeasible"
        best = ranks[(ranks[:, 1:] <= point[1:] + 1e-9 * np.abs(point[1:])).all(axis=1), 0].min()
        if point[0] < 1e300:
            assert sign * plan.bound <= best + 1e-7 * abs(best)
            assert point[0] <= best + worst * abs(best)


@pytest.mark.parametrize("plant", [False, True])
@pytest.mark.parametrize(
    ("seed", "names"),
    list(enumerate([["space_heating", "investment"], ["lcc", "ghg"], ["ghg", "npv", "investment"]])),
    ids=str,
)
def test_a_portfolio_with_rules_and_limits_equals_enumeration(tmp_path, seed, names, plant):
    study, everything, feasible = constrained(tmp_path, seed, plant=plant, sized=False)
    result = retrofront.solve(study, names, "complete")
    assert (result.proof.claim, result.proof.method) == ("complete", "decomposition by building")
    assert_same_front(found(study, result), everything.front(names, feasible))


@pytest.mark.parametrize("seed", range(2))
def test_a_plant_sized_on_its_peak_equals_enumeration(tmp_path, seed, monkeypatch):
    monkeypatch.undo()
    study, everything, feasible = constrained(tmp_path, seed, plant=True)
    result = retrofront.solve(study, ["lcc", "investment"], "complete", cache=False)
    assert_same_front(found(study, result), everything.front(["lcc", "investment"], feasible))


@pytest.mark.usefixtures("never_merge")
@pytest.mark.parametrize("plant", [False, True])
@pytest.mark.parametrize(
    ("seed", "names"),
    list(
        enumerate(
            [
                ["space_heating", "investment"],
                ["npv", "ghg", "investment"],
                ["savings_per_investment", "ghg"],
                ["ghg", "roi"],
            ]
        )
    ),
    ids=str,
)
def test_each_plan_has_a_valid_bound(tmp_path, seed, names, plant):
    study, everything, feasible = constrained(tmp_path, seed, plant=plant)
    result = retrofront.solve(study, names, 5)
    assert len(result.plans) > 1
    assert_bounds_hold(study, result, everything.ranks(names)[feasible], 0.005)


@pytest.mark.usefixtures("never_merge")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("names", [["space_heating", "lcc"], ["roi", "ghg"]], ids=str)
def test_bounds_from_pricing_are_valid(tmp_path, seed, names, monkeypatch):
    paths.take(monkeypatch, paths.PRICED)
    study = studies.load(tmp_path, studies.estate(seed))
    result = retrofront.solve(study, names, 6, method="decomposition")
    assert result.proof.assumes
    assert_bounds_hold(study, result, Everything(study).ranks(names), 0.03)


@pytest.mark.usefixtures("never_merge")
def test_a_rate_of_return_is_optimised_and_bounded(tmp_path):
    study = studies.load(tmp_path, studies.estate(1))
    result = retrofront.solve(study, ["irr", "ghg"], 4)
    assert_bounds_hold(study, result, Everything(study).ranks(["irr", "ghg"]), 0.05)
    assert result.plans[0].values["irr"] == pytest.approx(np.nanmax(Everything(study).values("irr")))


def test_a_study_that_does_not_separate_is_solved_whole(tmp_path):
    data = studies.estate(3, plant=True, sized=False) | {
        "rules": [{"choosing": "central/heat=*", "excludes": "house-3/heat=*"}]
    }
    study = studies.load(tmp_path, data)
    everything, result = Everything(study), retrofront.solve(study, ["lcc", "ghg"], 6)
    feasible = (everything.options("central", "heat") == "keep") | (everything.options("house-3", "heat") == "keep")
    assert result.proof.method != "decomposition by building"
    assert_on_front(found(study, result), everything.front(["lcc", "ghg"], feasible))


def test_values_with_a_plant_equal_those_worked_out_by_hand(tmp_path):
    data = studies.estate(2, plant=True)
    data["buildings"][1]["weather"] = studies.CLIMATE | {
        "longitude": 40,
        "temperature": studies.CLIMATE["temperature"][::-1],
    }
    study = studies.load(tmp_path, data)
    for plant in ("keep", "heating-1"):
        choices = {"house-1": {"wall": "wall-1"}, "house-3": {"air": "ventilation-1"}, "central": {"heat": plant}}
        ours, theirs = retrofront.evaluate(study, choices), by_hand.objectives(data, studies.weathers(study), choices)
        assert np.array(list(ours.values()), float) == pytest.approx(
            np.array([theirs[n] for n in ours], float), rel=1e-7, abs=1e-5, nan_ok=True
        )


def test_the_buildings_values_sum_to_the_plans(tmp_path):
    plan = retrofront.solve(studies.load(tmp_path, studies.estate(plant=True)), ["lcc", "ghg"], 2).plans[0]
    assert list(plan.buildings) == list(plan.choices) == ["house-1", "house-2", "house-3", "central"]
    assert sum(own["lcc"] for own in plan.buildings.values()) == pytest.approx(plan.values["lcc"])


def test_rules_in_conflict_are_named(tmp_path, cli):
    data = studies.estate()
    data["buildings"][1]["spaces"][4]["must_replace"] = True
    data["rules"] = [RULES[0], RULES[1], {"choosing": "house-2/wall=*", "excludes": "house-2/air=*"}]
    code, _, err = cli("run", studies.write(tmp_path, data))
    assert (code, "rule 1" in err, "rule 2 (choosing air=" in err, "rule 3" in err) == (3, False, True, True)


@pytest.mark.parametrize(
    ("section", "words"), [("limits", "space_heating at most 1 kWh/y per m²"), ("building_limits", "in house-1")]
)
def test_an_unreachable_limit_is_named(tmp_path, section, words):
    study = studies.load(tmp_path, studies.estate() | {section: {"space_heating": {"max": 1, "per_m2": True}}})
    with pytest.raises(retrofront.InfeasibleError, match=f"{words}.*best that can be reached"):
        retrofront.solve(study)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rules": [{"same": ["nort"]}]}, "matches no space.*'north'"),
        ({"rules": [{"same": ["roof", "wall"]}]}, "different types"),
        ({"rules": [{"choosing": "wall=keep", "requires": "air=*"}]}, "never matches keep"),
        ({"rules": [{"choosing": "wall=*"}]}, "a rule is either"),
        (
            {
                "plants": [
                    {
                        "id": "p",
                        "serves": ["house-1"],
                        "spaces": [{"id": "h", "type": "heating", "carrier": "district", "efficiency": 1}],
                    }
                ]
            },
            "its own heating",
        ),
        ({"buildings": [{"id": "a", "template": "hous"}], "templates": {"house": {}}}, "no template.*'house'"),
    ],
)
def test_mistakes(tmp_path, change, words):
    with pytest.raises(retrofront.StudyError, match=words):
        studies.load(tmp_path, studies.estate() | change)


def similar(count):
    data = studies.small(1, window=1)
    data["templates"] = {"house": data["buildings"][0]}
    return data | {"buildings": [{"id": f"no {n}", "template": "house"} for n in range(count)]}


def test_equal_buildings_are_computed_once_and_a_change_recomputes_one(tmp_path):
    data = similar(5)
    data["buildings"][0]["spaces"] = [{"id": "roof", "u": 1.5}]

    def counts():
        result = retrofront.solve(studies.load(tmp_path, data))
        return result.run["computed"], result.run["cached"]

    assert counts() == (2, 0)
    assert counts() == (0, 2)
    data["buildings"][1]["infiltration"] = 0.3
    assert counts() == (1, 2)


def test_the_cache_knows_the_plugins_and_survives_damage(tmp_path):
    plugin = tmp_path / "days.py"
    plugin.write_text((EXAMPLES / "site_days.py").read_text())

    def solve():
        return retrofront.solve(studies.load(tmp_path, studies.estate(), plugins=[plugin]), front_only=True)

    first = solve()
    entries = sorted((tmp_path / "cache").iterdir())
    entries[0].write_bytes(entries[0].read_bytes()[:-40])
    entries[1].write_bytes(entries[2].read_bytes())
    second = solve()
    assert (second.run["computed"], second.plans, "damaged" in second.warnings[-1]) == (2, first.plans, True)
    plugin.write_text(plugin.read_text() + "# another version\n")
    assert solve().run["computed"] == 3


def test_a_run_that_is_stopped_resumes(tmp_path):
    def stop(step, share):
        if share and share > 0.5:
            raise KeyboardInterrupt

    study = studies.load(tmp_path, studies.estate())
    with pytest.raises(KeyboardInterrupt):
        retrofront.solve(study, progress=stop)
    assert retrofront.solve(study).run["cached"] == 2


SLOW_PLUGIN = """
import os, pathlib, time, retrofront

@retrofront.hookimpl
def retrofront_objectives():
    return [retrofront.Objective("days", "days", "min", lambda plan: plan.total("days"))]

@retrofront.hookimpl
def retrofront_simulations():
    return [retrofront.Simulation("days", ["changed"], ["days"], prepare, smooth=True)]

def prepare(building):
    marker = pathlib.Path({marker!r})
    if os.getpid() != {parent} and building.id == "house-5" and ({always} or not marker.exists()):
        marker.write_text(str(os.getpid()))
        os.kill(os.getpid(), 9)
    return lambda totals, wanted: {{"days": totals["changed"]}}
"""


def deadly_study(tmp_path, always=False):
    """The first worker to reach one building is killed. The plugin's file is gone before any worker starts."""
    plugin = tmp_path / "deadly.py"
    plugin.write_text(SLOW_PLUGIN.format(marker=str(tmp_path / "killed"), parent=os.getpid(), always=always))
    study = studies.load(
        tmp_path, studies.small(buildings=8, window=1) | {"objectives": ["lcc", "days"]}, plugins=[plugin]
    )
    plugin.unlink()
    return study


def test_local_processes_give_the_same_plans(tmp_path, monkeypatch):
    study = studies.load(tmp_path, studies.small(buildings=5, window=1))
    alone = retrofront.solve(study, workers=1, cache=False)
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    assert retrofront.solve(study, workers=2, cache=False).plans == alone.plans


def test_a_dead_local_worker_gives_a_clear_message(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_WORTH_PROCESSES", 0)
    with pytest.raises(retrofront.RetrofrontError, match="worker died"):
        retrofront.solve(deadly_study(tmp_path, always=True), workers=2)


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_front(tmp_path):
    from distributed import Client

    def dask(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        return subprocess.Popen([*command, "--scheduler-file", address_file], stderr=subprocess.DEVNULL, cwd=tmp_path)

    address_file, study = tmp_path / "scheduler.json", deadly_study(tmp_path)
    processes = [dask("scheduler", "--port", "0"), *(dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2))]
    try:
        with Client(scheduler_file=str(address_file), timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
            remote = retrofront.solve(study, scheduler=client.scheduler.address, cache=False)
        assert [process.poll() for process in processes].count(-9) == 1
        assert int((tmp_path / "killed").read_text()) in [process.pid for process in processes]
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert remote.plans == retrofront.solve(study, cache=False, workers=1).plans
