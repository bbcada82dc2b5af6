"""Grants, shared costs, the loan, classes and the ledger, against books that are kept by hand."""

import json
import random
import re

import numpy as np
import openpyxl
import pytest

import retrofront
from support import by_hand, paths, studies
from support.enumeration import Everything, assert_on_front, assert_same_front, found
from support.shared import EXAMPLES

STUDIES = {
    "systems": studies.with_systems,
    "stages": lambda: studies.with_systems(1) | {"stages": {"years": [0, 4, 9]}},
    "portfolio": lambda: studies.estate(2) | {"stages": {"years": [2, 6]}},
    "plant": lambda: studies.estate(3, plant=True, sized=False),
}


def some_plans(study, count):
    rng = random.Random(0)
    for share in np.linspace(0.3, 1, count):
        spaces = {m.id: [s for s in m.spaces if s.options and rng.random() < share] for m in study.members}
        choices = {member: {s.id: rng.choice(s.options).id for s in own} for member, own in spaces.items()}
        yield choices, {member: {s.id: rng.choice(study.work_years) for s in own} for member, own in spaces.items()}


def owned(tmp_path, **more):
    data = studies.with_money(studies.small(4)) | more
    return studies.load(tmp_path, data)


@pytest.mark.parametrize("kind", STUDIES)
def test_every_objective_and_every_year_of_the_ledger(tmp_path, cli, kind):
    data = studies.with_money(STUDIES[kind]())
    study, seen = studies.load(tmp_path, data), set()
    for choices, years in some_plans(study, 4):
        expected = by_hand.objectives(data, studies.weathers(study), choices, years)
        chosen = [f"--choose={m}/{s}={o}@{years[m][s]}" for m, own in choices.items() for s, o in own.items()]
        ours = json.loads(cli("evaluate", study.path, "--json", *chosen)[1])
        assert ours["values"].keys() == expected.keys()
        for name, value in expected.items():
            assert ours["values"][name] == (None if value is None else pytest.approx(value, rel=1e-7, abs=1e-6)), name
        books = by_hand.ledger(data, studies.weathers(study), choices, years)
        markup = by_hand.markup_of(data["economics"])
        for name in (name for name in books if isinstance(name, str) and ": " in name):
            factor = {"grant": 1, "energy": -1, "shared cost": -markup}[name.split(":")[0]]
            assert ours["ledger"].get(name, 0 * books[name]) == pytest.approx(factor * books[name], rel=1e-8, abs=1e-5)
        seen.update(ours["ledger"])
    assert {"grant: shell", "grant: pump", "grant: deep", "shared cost: scaffold"} <= seen


def test_an_accountant_can_add_the_ledger_up(tmp_path):
    result = retrofront.solve(retrofront.load(EXAMPLES / "flats.toml"), grid=3)
    result.save(tmp_path)
    assert retrofront.load_result(tmp_path).plans == result.plans
    book = openpyxl.load_workbook(tmp_path / "plans.xlsx")
    header, *rows = book["Ledger"].values
    assert {"grant: facade", "shared cost: scaffold-south", "energy: district_heat"} <= set(header)
    for name, plan in {"today": None, **dict(enumerate(result.plans, 1))}.items():
        ledger, lcc = (plan.ledger, plan["lcc"]) if plan else (result.ledger, result.baseline["lcc"])
        assert -sum(ledger.values(), np.zeros(31)) @ 1.04 ** -np.arange(31) == pytest.approx(lcc, rel=1e-9)
        assert -sum(sum(row[2:-3]) * 1.04 ** -row[1] for row in rows if row[0] == name) == pytest.approx(lcc, rel=1e-9)
        assert -sum(row[-1] for row in rows if row[0] == name) == pytest.approx(lcc, rel=1e-9)
    titles, first, *_ = book["Plans"].values
    assert first[titles.index("energy_class (class)")] == "ABCD"[int(result.plans[0]["energy_class"]) - 1]


@pytest.mark.parametrize("method", ["pruning", "milp"])
def test_the_optimiser_goes_a_little_further_for_a_grant(tmp_path, method):
    data = studies.small(5, wall=6) | {"objectives": ["lcc"]}
    area, everything = data["buildings"][0]["floor_area"], Everything(studies.load(tmp_path, data))
    lcc, heat = everything.values("lcc"), everything.values("space_heating")
    deeper = heat < heat[lcc.argmin()]
    best = np.flatnonzero(deeper)[lcc[deeper].argmin()]
    bonus = 2 * (lcc[best] - lcc.min())
    data["grants"] = [
        {"id": "g", "amount": bonus, "when": {"space_heating": {"max": heat[best] / area, "per_m2": True}}}
    ]
    (plan,) = retrofront.solve(studies.load(tmp_path, data), method=method).plans
    assert (plan["space_heating"], plan["grants"], plan["lcc"]) == pytest.approx((heat[best], bonus, lcc[best] - bonus))


@pytest.mark.parametrize("method", ["pruning", "milp"])
def test_the_optimiser_gathers_work_under_one_scaffold(tmp_path, method):
    data = studies.small(1, roof=0, wall=1, window=1, ventilation=0, heating=0)
    data |= {"objectives": ["lcc"], "stages": {"years": [0, 8]}}
    data["economics"]["discount_rate"], data["options"][0]["cost"], data["options"][1]["cost"] = 0.05, 100, 9000
    for space in data["buildings"][0]["spaces"][1:3]:
        space["must_replace"] = True

    def years(cost):
        shared = {"shared_costs": [{"id": "scaffold", "spaces": ["wall", "north"], "cost": cost}]}
        (plan,) = retrofront.solve(studies.load(tmp_path, data | shared), method=method).plans
        return {plan.years["house"][space] for space in ("wall", "north")}

    assert (len(years(0)), len(years(1e6))) == (2, 1)


def test_a_shared_cost_is_for_each_building_unless_it_names_them(tmp_path):
    def extra(spaces):
        data, work = (
            studies.small(0, 2),
            {name: {"wall": "wall-1", "roof": "roof-1"} for name in ("house-1", "house-2")},
        )
        shared = {"shared_costs": [{"id": "crane", "spaces": spaces, "cost": 1000}]}
        paid = [retrofront.evaluate(studies.load(tmp_path, each), work)["investment"] for each in (data | shared, data)]
        return round(paid[0] - paid[1])

    assert [extra(each) for each in (["wall", "roof"], ["*/wall", "house-2/roof"], ["north"])] == [2000, 1000, 0]


def test_one_cost_for_all_is_in_no_building_s_own_figures(tmp_path):
    data = studies.small(0, 2) | {"shared_costs": [{"id": "crane", "spaces": ["*/roof"], "cost": 5e5}]}
    (plan,) = retrofront.solve(studies.load(tmp_path, data), ["space_heating"]).plans
    assert sum(own["investment"] for own in plan.buildings.values()) == pytest.approx(plan["investment"] - 5e5)


@pytest.mark.parametrize("method", ["decomposition", "milp"])
def test_a_plant_that_is_priced_by_its_size_has_one_cap(tmp_path, method):
    data, work = studies.estate(0, plant=True), {"central": {"heat": "heating-1"}}
    price = retrofront.evaluate(studies.load(tmp_path, data), work)["investment"]
    for most, expected in ((2e5, 2e5), (1e9, 0.9 * price)):
        data["grants"] = [{"id": "pump", "options": ["heating-*"], "share": 0.9, "most": most}]
        assert retrofront.evaluate(studies.load(tmp_path, data), work)["grants"] == pytest.approx(expected)
    data["grants"][0]["most"] = 0.85 * price
    study = studies.load(tmp_path, data)
    (plan,) = retrofront.solve(study, ["lcc"], method=method).plans
    assert (plan.bound or 0) <= Everything(study).values("lcc").min() + 1 < 1.001 * plan["lcc"]


def test_a_charge_without_a_loan_is_pointed_out(tmp_path):
    data = studies.with_money(studies.small()) | {"objectives": ["monthly_charge"]}
    del data["loan"]
    assert "leaves out the investment" in studies.load(tmp_path, data).warnings[-1]


def test_a_limit_on_a_charge_names_the_building_without_dwellings(tmp_path):
    data = studies.with_money(studies.small(0, 2)) | {"building_limits": {"monthly_charge": {"max": 0}}}
    data["buildings"][1]["dwellings"] = 0
    with pytest.raises(retrofront.StudyError, match=r"building_limits.monthly_charge.*'house-2'.*`dwellings`"):
        retrofront.solve(studies.load(tmp_path, data))


def test_a_scenario_s_cost_factor_raises_the_scaffold_but_no_cap(tmp_path):
    study = owned(tmp_path, scenarios={"dear": {"cost_factor": 2}})
    work = {"house": {"wall": "wall-1", "heat": "heating-1"}}
    plain, dear = (retrofront.evaluate(each, work) for each in (study, study.scenarios["dear"]))
    bought = dear["investment"] - 2 * 180_000 * 1.25  # the deep grant is not for the scaffold
    assert (dear["investment"], dear["grants"]) == pytest.approx((2 * plain["investment"], 380_000 + 0.1 * bought))
    assert plain["worst:net_investment"] == pytest.approx(dear["net_investment"])


def test_a_class_is_shown_and_limited_by_its_letter(tmp_path, cli):
    classes = {"of": "space_heating", "ends": {"A": 40, "B": 70, "C": 80}, "beyond": "D"}
    limits = {"energy_class": {"max": "B"}}
    study = owned(tmp_path, classes=classes, limits=limits, objectives=["investment", "energy_class"])
    everything, result = Everything(study), retrofront.solve(study, grid="complete")
    assert_same_front(found(study, result), everything.front(study.objectives, everything.values("energy_class") <= 2))
    assert (result.conditions, [plan["energy_class"] for plan in result.plans]) == (["energy_class at most B"], [2, 1])
    assert "energy_class at most B: the plan has " in cli("evaluate", study.path)[1]


def test_an_end_belongs_to_its_class(tmp_path):
    data = studies.small()
    heat = retrofront.evaluate(studies.load(tmp_path, data))["space_heating"] / data["buildings"][0]["floor_area"]
    scales = [{"of": "space_heating", "ends": {"A": 10, "B": end}, "beyond": "C"} for end in (heat, heat - 1e-6)]
    assert [
        retrofront.evaluate(studies.load(tmp_path, data | {"classes": each}))["energy_class"] for each in scales
    ] == [2, 3]


@pytest.mark.parametrize("path", [paths.PRUNED_POOLS, paths.UNMERGED, paths.PRICED], ids=["merged", "pools", "priced"])
def test_a_portfolio_with_grants_and_a_class_for_each_building(tmp_path, monkeypatch, path):
    data = studies.with_money(studies.estate(1)) | {"building_limits": {"energy_class": {"max": "C"}}}
    data["classes"] = {"of": "space_heating", "ends": {"A": 40, "B": 60, "C": 80}, "beyond": "D"}
    study, names = studies.load(tmp_path, data), ["lcc", "net_investment"]
    everything = Everything(study)
    allowed = np.all([everything.values("energy_class", house.id) <= 3 for house in study.buildings], axis=0)
    paths.take(monkeypatch, path)
    result, front = retrofront.solve(study, names, 4, method="decomposition"), everything.front(names, allowed)
    assert 0 < allowed.mean() < 1
    assert_on_front(found(study, result), front)
    for plan in result.plans:
        assert 0.97 * plan["lcc"] < plan.bound <= plan["lcc"]
        assert sum(own["lcc"] for own in plan.buildings.values()) == pytest.approx(plan["lcc"])


def test_equal_buildings_with_grants_are_searched_once(tmp_path):
    data = studies.with_money(studies.small())
    data["buildings"] = [data["buildings"][0] | {"id": f"house-{n}"} for n in range(3)]
    assert retrofront.solve(studies.load(tmp_path, data), ["lcc", "investment"]).run["computed"] == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"grants": [{"id": "g", "options": ["brick-*"], "share": 0.2}]},
            r"grants\[g\].options: 'brick-\*' matches no",
        ),
        ({"grants": [{"id": "g", "share": 25}]}, r"grants\[g\].share.*write 0.25"),
        ({"grants": [{"id": "g", "share": 0.2, "amount": 5}]}, "either `share` or `amount`"),
        ({"grants": [{"id": "g", "amount": 5, "most": 4}]}, r"grants\[g\].most"),
        ({"grants": [{"id": "g", "amount": 5}] * 2}, "given twice"),
        ({"grants": [{"id": "g", "amount": 5, "when": {"heat": {"max": 1}}}]}, r"grants\[g\].when.heat: unknown"),
        ({"grants": [{"id": "g", "amount": 5, "when": {"lcc": {"max": 1}}}]}, r"when.lcc: 'lcc' itself depends"),
        ({"grants": [{"id": "g", "amount": 5, "when": {"net_investment": {"min": 1}}}]}, "itself depends"),
        ({"grants": [{"id": "g", "amount": 5, "when": {"energy_class": {"max": "F"}}}]}, "no grade 'F'.*A, B, C, D"),
        ({"shared_costs": [{"id": "s", "spaces": ["wal"], "cost": 5}]}, r"shared_costs\[s\].spaces: 'wal' matches no"),
        ({"shared_costs": [{"id": "s", "spaces": ["wall", "house/roof"], "cost": 5}]}, "with and without"),
        ({"classes": {"ends": {"A": 50, "B": 40}}}, "classes.ends: are out of order: B = 40 must be above A = 50"),
        ({"classes": {"of": "lcc", "ends": {"A": 50}}}, "classes.of"),
        ({"classes": {"ends": {"A": 50}, "beyond": "A"}}, "classes.beyond"),
        ({"limits": {"lcc": {"max": "B"}}}, "limits.lcc: must be a number"),
        ({"loan": {"share": 0.8, "years": 20}}, "loan.rate: is missing"),
    ],
)
def test_bad_input_is_refused_by_name(tmp_path, cli, change, words):
    code, _, err = cli("check", studies.write(tmp_path, studies.with_money(studies.small()) | change))
    assert code == 2
    assert re.search(words, err), err


def test_a_released_plugin_keeps_the_names_that_it_had(tmp_path):
    (tmp_path / "old.py").write_text(
        "from retrofront import *\n"
        "@hookimpl\ndef retrofront_objectives(): return [Objective('grants', '', 'max', lambda p: 7)]\n"
        "@hookimpl\ndef retrofront_keys(): return {'carrier': [Key('monthly')], 'building': [Key('dwellings')]}\n"
    )
    data, work = studies.small(), {"house": {"wall": "wall-1"}}
    before = retrofront.evaluate(studies.load(tmp_path, data), work)
    data["carriers"]["district"]["monthly"], data["buildings"][0]["dwellings"] = 250, 2.5
    after = retrofront.evaluate(studies.load(tmp_path, data, plugins=[tmp_path / "old.py"]), work)
    assert (after["grants"], after["lcc"]) == (7, before["lcc"])
