import functools
import itertools
import subprocess
import sys

import numpy as np
import pytest
from attrs import evolve

import retrofront
from support import paths, studies
from support.enumeration import Everything, assert_on_front, assert_same_front, found
from support.shared import EXAMPLES, shared_json

FIVE = ("space_heating", "investment", "ghg", "lcc", "npv")


@pytest.fixture
def never_exhaustive(monkeypatch):
    paths.take(monkeypatch, paths.NEVER_EVERY_PLAN)


@pytest.mark.parametrize(("index", "count"), [(0, 743), (1, 1658)])
def test_the_lamella_fronts_are_found_whole(lamella, index, count):
    front = shared_json("reference/lamella.json")["fronts"][index]
    result = retrofront.solve(lamella, front["objectives"], "complete")
    assert (len(result.plans), result.proof.claim) == (count, "complete")
    assert result.proof.statement.startswith("Shown by pruned enumeration")
    assert result.proof.assumes in result.proof.statement
    assert_same_front(found(lamella, result), np.array(front["points"]), 1e-6)


@pytest.mark.usefixtures("never_exhaustive")
@pytest.mark.parametrize(
    ("seed", "names"),
    list(enumerate([*itertools.combinations(FIVE[:4], 2), FIVE[:3], FIVE[2:], FIVE[:4], FIVE])),
    ids=str,
)
def test_pruning_equals_enumeration(tmp_path, seed, names):
    data = studies.small(seed, roof=4, wall=6, window=5, ventilation=2, heating=2)
    data["buildings"][0]["internal_gains"] *= 1 + seed % 3  # some come near to needing no heat
    study = studies.load(tmp_path, data)
    result = retrofront.solve(study, names, "complete")
    assert (result.proof.claim, result.proof.method) == ("complete", "pruned enumeration")
    everything = Everything(study)
    assert result.run["simulated"] < len(everything.rows)
    assert_same_front(found(study, result), everything.front(names))


@pytest.mark.usefixtures("never_exhaustive")
@pytest.mark.parametrize(
    ("name", "side"), [("space_heating", "min"), ("space_heating", "max"), ("investment", "max"), ("npv", "min")]
)
def test_pruning_under_a_limit_equals_enumeration(tmp_path, name, side):
    data = studies.small(2, wall=5, window=4)
    everything = Everything(studies.load(tmp_path, data))
    level = float(np.median(values := everything.values(name)))
    study = studies.load(tmp_path, data | {"limits": {name: {side: level}}})
    result = retrofront.solve(study, ["ghg", "investment"], "complete")
    front = everything.front(["ghg", "investment"], values >= level if side == "min" else values <= level)
    assert result.proof.claim == "complete"
    assert_same_front(found(study, result), front)


def shortfall(points, front):
    """How much better any point of the front is than the nearest listed one, in shares of the ranges."""
    return max(((points - each) / np.ptp(front, axis=0)).max(axis=1).min() for each in front)


def test_a_front_too_large_to_list_is_thinned_to_the_stated_tolerance(tmp_path):
    study = studies.load(tmp_path, studies.small(1, wall=6, window=5) | {"search": {"max_plans": 15}})
    result, front = retrofront.solve(study, FIVE[:3], "complete"), Everything(study).front(FIVE[:3])
    assert len(result.plans) <= 15 < len(front)
    assert (result.proof.claim, "thinned" in result.proof.statement) == ("within_gap", True)
    assert 0 < shortfall(found(study, result), front) <= result.proof.gap + 1e-9
    assert_on_front(found(study, result), front)


@pytest.mark.usefixtures("never_exhaustive")
def test_a_proof_that_is_too_dear_states_a_valid_gap(tmp_path, monkeypatch):
    paths.take(monkeypatch, evolve(paths.NEVER_EVERY_PLAN, partial_plans_if_complete=40, thinning=1.0))
    study = studies.load(tmp_path, studies.small(4, roof=5, wall=8, window=6, ventilation=2))
    result = retrofront.solve(study, FIVE[:2], "complete")
    assert result.proof.claim == "within_gap"
    assert 0 < shortfall(found(study, result), Everything(study).front(FIVE[:2])) <= result.proof.gap


def test_without_a_proof_none_is_claimed(tmp_path):
    study = studies.load(tmp_path, studies.small(5, wall=5))
    result = retrofront.solve(study, FIVE[:2], "complete", method="local")
    assert result.proof.statement.startswith("Not proven")
    assert shortfall(found(study, result), Everything(study).front(FIVE[:2])) < 0.01


def test_the_thesis_method_gives_simulated_values_and_no_claim(tmp_path):
    settings = {"linearisation": {"method": "thesis", "pieces": 3}, "search": {"correct": False}}
    study = studies.load(tmp_path, studies.small(6) | settings)
    result = retrofront.solve(study, grid="complete")
    fit = result.run["linearisation"]
    assert (fit["planes"], result.proof.claim) == (3, "unproven")
    assert fit["worst_error"] > 0.005
    assert len(result.plans) <= result.run["solves"] < 3 * 2 * len(result.plans)  # for each of two heating systems
    assert result.plans[1].values.items() <= retrofront.evaluate(study, result.plans[1].choices).items()


def test_both_solvers_give_the_same_plans(lamella):
    solve = functools.partial(retrofront.solve, lamella, grid=4, method="milp")
    assert [plan.values for plan in solve(solver="highs").plans] == [plan.values for plan in solve(solver="glpk").plans]


def test_a_time_limit_returns_what_was_found(lamella):
    result = retrofront.solve(lamella, grid="complete", time_limit=1e-6)
    assert (result.proof.partial, result.proof.claim, result.proof.stopped_by) == (True, "unproven", "time limit")
    assert result.plans


def test_the_exported_model_solves_to_the_same_optimum_elsewhere(cli, tmp_path):
    data = studies.small(1) | {"objectives": ["lcc", "ghg"], "limits": {"investment": {"max": 1.5e6}}}
    data["options"][0]["id"] = "å [x]"
    assert cli("export", path := studies.write(tmp_path, data), "model.lp")[0] == 0
    assert "choose.house.wall.wall_1" in (tmp_path / "model.lp").read_text()
    script = (
        "import highspy; h = highspy.Highs(); h.silent(); h.readModel('model.lp'); h.run();"
        " print(h.getObjectiveValue())"
    )
    optimum = float(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path))
    assert optimum == pytest.approx(retrofront.solve(retrofront.load(path), ["lcc"]).plans[0].values["lcc"], rel=0.005)


def test_the_command_line_takes_complete(cli):
    code, out, _ = cli("run", EXAMPLES / "thesis.toml", "--grid", "complete")
    assert (code, "this is the complete front" in out) == (0, True)


def test_the_integer_program_gives_the_thesis_s_front():
    """Here GLPK once took noise for a fraction, and called a cell empty that held nearly every plan."""
    study = retrofront.load(EXAMPLES / "thesis.toml")
    exact, result = retrofront.solve(study), retrofront.solve(study, method="milp")
    assert found(study, result) == pytest.approx(found(study, exact), rel=1e-3)
