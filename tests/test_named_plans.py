"""The named plans and the owner's packages, against enumeration."""

import os

import numpy as np
import pytest

import retrofront
from support import paths, studies
from support.enumeration import Everything
from support.generated import Generated
from support.shared import ROOT

pytestmark = pytest.mark.whole_result
FIRST, _, LAST = os.environ.get("RETROFRONT_NET", "").rpartition("-")
SEEDS = range(int(FIRST or 0), int(LAST)) if LAST else (3, 5, 6, 7, 9)  # that have a plan


def by_objective(result):
    return {each.objective: each for each in result.named}


def test_the_lowest_life_cycle_cost_is_found_although_it_is_no_objective_and_not_on_the_grid():
    """The complete front of life-cycle cost against carbon starts at the same plan."""
    study = retrofront.load(ROOT / "tests/released/3a793ad/lamella.toml")
    result = retrofront.solve(study)
    lowest = by_objective(result)["lcc"]
    assert (lowest.title, lowest.index, lowest.proof.claim) == ("Lowest life-cycle cost", None, "optimal")
    assert lowest.plan["lcc"] == pytest.approx(4_590_827, abs=1)
    assert min(plan["lcc"] for plan in result.plans) == pytest.approx(4_661_766, abs=1)
    assert lowest.plan.choices == retrofront.solve(study, ["lcc", "ghg"], "complete", front_only=True).plans[0].choices
    assert [p.choices for p in result.plans] == [p.choices for p in retrofront.solve(study, front_only=True).plans]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_named_plan_claims_what_enumeration_denies(seed, tmp_path, monkeypatch):
    case = Generated(seed, tmp_path)
    method, thresholds = [("auto", paths.USUAL), ("auto", paths.LARGE), ("milp", paths.USUAL)][seed % 3]
    paths.take(monkeypatch, thresholds)
    if not case.feasible.any():
        pytest.skip("this study has no plan")
    result = retrofront.solve(case.study, method=method, cache=False, workers=1)
    assert result.named
    for named in result.named:
        number = case.everything.number_of(named.plan)
        assert case.feasible[number]
        assert sum(line["cost"] for line in named.plan.measures) == pytest.approx(named.plan["investment"], abs=0.01)
        assert all(line.get("label") != "Other costs" for line in named.plan.measures)
        if named.proof:
            scores = case.everything.ranks([named.objective])[:, 0]
            best, listed = scores[case.feasible].min(), [case.everything.number_of(plan) for plan in result.plans]
            assert scores[number] <= scores[listed].min() + 1e-9 * abs(best)
            if named.proof.gap is not None:
                assert scores[number] - best <= (named.proof.gap + 1e-6) * max(abs(best), abs(scores[number])) + 1e-9
            assert named.title.endswith(" found") == (named.proof.gap is None or named.proof.gap > 0.002)


@pytest.mark.parametrize("method", ["auto", "pruning", "milp"])
def test_of_equally_good_options_a_named_plan_has_the_cheaper(tmp_path, method):
    data = studies.small(roof=1, wall=1, window=1)
    dearer = [each | {"id": f"dear-{each['id']}", "cost": 2 * each["cost"]} for each in data["options"]]
    data |= {"options": dearer + data["options"], "objectives": ["lcc"], "rules": [{"same": ["north", "south"]}]}
    study = studies.load(tmp_path, data)
    named, everything = by_objective(retrofront.solve(study, method=method)), Everything(study)
    same = everything.options("house", "north") == everything.options("house", "south")
    for name in ("space_heating", "ghg"):
        values = np.where(same, everything.values(name), np.inf)
        cheapest = everything.values("investment")[values == values.min()].min()
        assert (named[name].plan[name], named[name].plan["investment"]) == pytest.approx((values.min(), cheapest))


def test_doing_nothing_is_named_if_it_is_the_cheapest(tmp_path):
    data = studies.small()
    data["options"] = [each | {"cost": 50 * each["cost"]} for each in data["options"]]
    assert by_objective(retrofront.solve(studies.load(tmp_path, data)))["lcc"].plan["investment"] == 0


def test_ctrl_c_during_the_named_plans_keeps_the_front_and_claims_no_optimum(tmp_path):
    def progress(step, share):
        if step.startswith("Life-cycle cost: "):
            raise KeyboardInterrupt

    with pytest.raises(retrofront.Interrupted) as stop:
        retrofront.solve(studies.load(tmp_path, studies.small()), progress=progress)
    titles = [each.title for each in stop.value.result.named]
    assert stop.value.result.proof.claim == "optimal"
    assert {"Lowest life-cycle cost found", "Lowest carbon found", "Deepest cut in heat"} <= set(titles)


def with_package(tmp_path, *choose, **more):
    data = studies.small(buildings=2, roof=1, wall=2, window=1, ventilation=0, heating=0) | more
    for house in data["buildings"]:
        house["spaces"][2]["allow"] = []
    return studies.load(tmp_path, data | {"packages": {"board": {"choose": list(choose)}}})


def test_a_package_has_its_values_what_it_breaks_and_a_plan_that_beats_it(tmp_path):
    study = with_package(tmp_path, "south=window-1", grid="complete", limits={"space_heating": {"max": 350_000}})
    result = retrofront.solve(study)
    board, true = (
        result.packages["board"],
        retrofront.evaluate(study, {f"house-{n}": {"south": "window-1"} for n in "12"}),
    )
    assert board.values == {name: true[name] and pytest.approx(true[name]) for name in board.values}
    assert board.breaks == [f"space_heating at most 350,000 kWh/y: the plan has {true['space_heating']:,.8g} kWh/y"]
    affordable = [plan for plan in result.plans if plan["investment"] <= true["investment"]]
    assert result.plans[board.beaten_by] == min(affordable, key=lambda plan: plan["space_heating"])


def test_no_plan_beats_a_package_that_is_on_the_front(tmp_path):
    result = retrofront.solve(with_package(tmp_path, "*=keep"))
    assert (result.packages["board"].breaks, result.packages["board"].beaten_by) == ([], None)


@pytest.mark.parametrize(
    ("entries", "first", "second"),
    [
        (["w*=wall-2"], {"wall": "wall-2@0"}, {"wall": "wall-2@0"}),
        (["house-2/wall=keep", "*=wall-2@5"], {"wall": "wall-2@5"}, {"wall": "keep"}),
        (["*-1/s*=window-*@2032"], {"south": "window-1@5"}, None),
        (["*-1/*=roof-1", "house-1/roof=keep"], {"roof": "keep"}, None),
    ],
)
def test_patterns_in_a_package(tmp_path, entries, first, second):
    choices = with_package(tmp_path, *entries, stages={"years": [0, 5]}, first_year=2027).packages["board"].choices
    assert (choices["house-1"], choices.get("house-2")) == (first, second)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        (["*th=window-1"], "is not allowed in the space 'north'"),
        (["wall=wall-*"], "matches several options"),
        (["w*=wall-1", "*ll=wall-2"], "is given two choices"),
        (["door*=wall-1"], "there is no space 'door*'"),
        (["wall=wall-1@3"], "only in year 0, not '3'"),
        (["wall"], "write it as SPACE=OPTION"),
    ],
)
def test_a_mistake_in_a_package_is_named(tmp_path, entries, words):
    with pytest.raises(retrofront.StudyError) as error:
        with_package(tmp_path, *entries)
    assert words in str(error.value)
    assert "packages.board.choose" in str(error.value)
