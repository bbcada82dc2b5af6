import json
import random

import numpy as np
import pytest

import retrofront
from support import by_hand, paths, studies
from support.enumeration import Everything, assert_same_front, found

SCENARIOS = {
    "cheap": {"carriers": {"district": {"price": 0.5}}, "economics": {"discount_rate": 0.06}},
    "as planned": {},
    "dear": {
        "carriers": {"electricity": {"price_growth": 0.05}},
        "cost_factor": 1.2,
        "options": {"wall-*": {"cost_factor": 0.5}},
    },
}


def staged(seed, **how):
    data = studies.small(seed, **({"roof": 1, "wall": 2, "window": 1} | how))
    for house in data["buildings"]:
        house["spaces"][2]["allow"] = []
        house["spaces"][3] |= {"remaining_life": 8, "renewal_cost": 5000, "lifetime": 18}
        house["additional_cost"] = 40_000
    return data | {"stages": {"years": [[0, 8, 15], [2, 6, 12]][seed % 2], "budget": [9e5, 1.3e6, 2e6]}}


def within_budgets(everything, data):
    """From each option's price and year, without the product's constraint."""
    spent = np.zeros((len(everything.rows), 3))
    for member in everything.study.buildings:
        first = np.full(len(spent), 3)
        for column, decision in enumerate(everything.decisions):
            if decision.member is member:
                option, stage = np.divmod(everything.rows[:, column] - 1, 3)
                prices = np.array([o["cost"] * decision.space.get("area", 1) for o in decision.options] + [0])[option]
                spent[np.arange(len(spent)), stage] += prices
                first = np.minimum(first, np.where(option >= 0, stage, 3))
        spent += member["additional_cost"] * (first[:, None] == np.arange(3))
    return (spent <= data["stages"]["budget"]).all(axis=1)


@pytest.mark.parametrize("pruned", [False, True])
@pytest.mark.parametrize(
    ("seed", "names"),
    list(
        enumerate(
            [
                ["lcc", "ghg"],
                ["space_heating", "investment"],
                ["npv", "ghg", "investment"],
                ["worst:lcc", "ghg"],
                ["ghg", "worst:npv"],
            ]
        )
    ),
    ids=str,
)
def test_a_staged_front_equals_enumeration_of_every_schedule(tmp_path, seed, names, pruned):
    data = staged(seed) | {"scenarios": SCENARIOS}
    study = studies.load(tmp_path, data)
    everything, result = (
        Everything(study),
        retrofront.solve(study, names, "complete", method="pruning" if pruned else None),
    )
    assert ("pruned" in result.proof.method, result.proof.claim) == (pruned, "complete")
    assert_same_front(found(study, result), everything.front(names, within_budgets(everything, data)))


@pytest.mark.parametrize("name", ["lcc", "worst:lcc", "worst:roi", "payback"])
def test_the_integer_program_alone_schedules_nearly_best(tmp_path, name):
    data = staged(0) | {"scenarios": SCENARIOS, "search": {"correct": False}}
    everything = Everything(study := studies.load(tmp_path, data))
    best = everything.ranks([name])[within_budgets(everything, data)].min()
    assert found(study, retrofront.solve(study, [name]))[0, 0] == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize("names", [["lcc", "ghg"], ["worst:lcc", "space_heating"]])
def test_a_staged_portfolio_shares_its_budgets_and_has_valid_bounds(tmp_path, monkeypatch, names):
    paths.take(monkeypatch, paths.PRUNED_POOLS)
    data = staged(2, buildings=2, roof=0, heating=0) | {"scenarios": SCENARIOS}
    everything = Everything(study := studies.load(tmp_path, data))
    front = everything.front(names, within_budgets(everything, data))
    assert_same_front(found(study, retrofront.solve(study, names, "complete")), front)
    paths.take(monkeypatch, paths.PRICED)
    result = retrofront.solve(study, names, 5, cache=False, method="decomposition")
    for plan, point in zip(result.plans, found(study, result), strict=True):
        assert plan.bound <= front[front[:, 1] <= point[1], 0].min() <= point[0]


@pytest.mark.parametrize("seed", range(3))
def test_staged_values_equal_those_worked_out_by_hand(tmp_path, seed):
    data, rng = studies.with_systems(seed) | {"stages": {"years": [0, 8, 19]}}, random.Random(seed)
    data["carriers"]["district"] |= {
        "price": {"1": 0.8, "10": 1.4, "20": 1.1},
        "price_growth": 0,
        "ghg": {"5": 0.06, "25": 0.01},
    }
    study = studies.load(tmp_path, data)
    choices = {"house": {space.id: space.options[0].id for space in study.buildings[0].spaces if space.options}}
    years = {"house": {space: rng.choice([0, 8, 19][seed % 2 :]) for space in choices["house"]}}
    ours, theirs = (
        retrofront.evaluate(study, choices, years),
        by_hand.objectives(data, studies.weathers(study), choices, years),
    )
    assert np.array(list(ours.values()), float) == pytest.approx(
        np.array([theirs[n] for n in ours], float), rel=1e-7, abs=1e-5, nan_ok=True
    )


def test_one_stage_in_year_0_gives_exactly_the_unstaged_result(tmp_path):
    data = studies.small(4, wall=8, window=8, roof=5) | {"objectives": ["lcc", "ghg", "investment"]}
    plain, one = (retrofront.solve(studies.load(tmp_path, data | more)) for more in ({}, {"stages": {"years": [0]}}))
    assert [(p.values, p.figures, p.choices) for p in one.plans] == [
        (p.values, p.figures, p.choices) for p in plain.plans
    ]
    assert ("years" in json.loads(one.to_json())["plans"][0], "years" in json.loads(plain.to_json())["plans"][0]) == (
        True,
        False,
    )


def test_a_window_that_is_due_anyway_is_upgraded_when_due(tmp_path):
    data = staged(0)
    data["economics"]["discount_rate"] = 0.05
    data["buildings"][0]["additional_cost"] = 0
    next(option for option in data["options"] if option["type"] == "window").update(
        cost=5600, lifetime=18, maintenance=0, u=0.7, g=0.7
    )
    assert retrofront.solve(studies.load(tmp_path, data), ["lcc"]).plans[0].years["house"]["south"] == 8


def test_a_limit_by_date_holds_in_the_roadmap(tmp_path):
    data = staged(0)
    area, free = (
        data["buildings"][0]["floor_area"],
        retrofront.solve(studies.load(tmp_path, data), ["space_heating"]).plans[0],
    )
    level = free.roadmap[1]["values"]["space_heating"] * 1.2 / area
    data["limits"] = {"space_heating": [{"max": level, "per_m2": True, "by_year": 10}, {"max": 1e6}]}
    plan = retrofront.solve(study := studies.load(tmp_path, data), ["investment"]).plans[0]
    assert plan.roadmap[1]["values"]["space_heating"] <= level * area < study.buildings[0]["floor_area"] * 80
    assert sum(stage["values"]["cost"] for stage in plan.roadmap) == pytest.approx(plan.values["investment"])
    assert {s: t["year"] for t in plan.roadmap for s in t["work"].get("house", ())} == plan.years["house"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stages": {"years": [5, 0]}}, "rising order"),
        ({"stages": {"years": [0, 30]}}, "no effect"),
        ({"stages": {"years": [0, 5], "budget": [1]}}, "one amount for each"),
        ({"limits": {"lcc": {"max": 1, "by_year": 5}}}, "figure for a year"),
        ({"limits": {"ghg_operational": {"max": 1, "by_year": 5}}}, "figure for a year"),
        ({"objectives": ["worst:lcc"]}, r"needs \[scenarios\]"),
        ({"scenarios": {"a": {"carriers": {"distrct": {"price": 1}}}}}, "scenarios.a.carriers.*'district'"),
        ({"scenarios": {"a": {"options": {"wall-1": {"thickness": 0.1}}}}}, "unknown key"),
        ({"scenarios": {"a": {"carriers": {"district": {"price": {"2030": 1}}}}}}, "from the study's start"),
    ],
)
def test_mistakes(tmp_path, change, words):
    with pytest.raises(retrofront.StudyError, match=words):
        retrofront.solve(studies.load(tmp_path, staged(0) | change))


def rewritten(data):
    """The scenarios as studies of their own."""
    cheap, dear = (json.loads(json.dumps(data)) for _ in range(2))
    cheap["carriers"]["district"]["price"], cheap["economics"]["discount_rate"] = 0.5, 0.06
    dear["carriers"]["electricity"]["price_growth"] = 0.05
    for option in dear["options"]:
        option["cost"] *= 0.6 if option["type"] == "wall" else 1.2
    mild = data | {"weather": data["weather"] | {"temperature": [t + 2 for t in data["weather"]["temperature"]]}}
    return {"cheap": cheap, "as planned": data, "dear": dear, "mild": mild}


def test_scenarios_are_compared_as_if_each_were_its_own_study(tmp_path):
    data = studies.small(3) | {"objectives": ["lcc", "ghg"]}
    separate = {name: studies.load(tmp_path, each) for name, each in rewritten(data).items()}
    study = studies.load(
        tmp_path, data | {"scenarios": SCENARIOS | {"mild": {"weather": rewritten(data)["mild"]["weather"]}}}
    )
    comparison, costs = (
        retrofront.compare(study),
        {name: Everything(each).values("lcc") for name, each in separate.items()},
    )
    for plan in comparison.plans[::3]:
        regrets = {
            name: retrofront.evaluate(each, plan.choices)["lcc"] - costs[name].min() for name, each in separate.items()
        }
        assert plan.regret == pytest.approx(regrets, abs=0.01)
        assert plan.worst_regret == pytest.approx(max(regrets.values()), abs=0.01)
    assert Everything(study).values("worst:lcc") == pytest.approx(np.max(list(costs.values()), axis=0))
    winners = [comparison.plans[at].choices["house"].items() for at in comparison.best.values()]
    assert set(comparison.always["house"].items()) == {
        each for each in set.intersection(*map(set, winners)) if each[1] != "keep"
    }


def test_scenarios_with_the_same_weather_reuse_fitted_planes(tmp_path):
    data = studies.small(3) | {"search": {"correct": False}}
    data["scenarios"] = SCENARIOS | {"mild": {"weather": rewritten(data)["mild"]["weather"]}}
    results = retrofront.compare(studies.load(tmp_path, data)).results.values()
    assert [result.run["linearisation"]["reused"] > 0 for result in results] == [False, True, True, False]


def test_the_compare_command(tmp_path, cli):
    code, out, _ = cli("compare", studies.write(tmp_path, staged(0) | {"scenarios": SCENARIOS}))
    assert (code, "Least regret" in out) == (0, True)
    assert (tmp_path / "results/study/2-as_planned/result.json").exists()


def test_a_plan_stops_paying_at_its_break_even_price(tmp_path, cli):
    data, plan = studies.small(1), {"house": {"air": "ventilation-1", "roof": "roof-1"}}
    effects = {each.input: each for each in retrofront.sensitivity(studies.load(tmp_path, data), plan).effects}
    price = effects["carriers.district.price"]
    assert "carriers.district.ghg" not in effects
    for level, expected in ((price.break_even, 0), (price.inputs[2], price.values[2])):
        data["carriers"]["district"]["price"] = level
        assert retrofront.evaluate(studies.load(tmp_path, data), plan)["npv"] == pytest.approx(expected, abs=0.01)
    assert "Breaks even" in cli("sensitivity", "study.toml", "--choose", "air=ventilation-1")[1]
