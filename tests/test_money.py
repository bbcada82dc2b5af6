"""Money and carbon in the cases where they are easily got wrong."""

import tomllib

import numpy as np
import pytest

import retrofront
from retrofront.errors import suggestion
from retrofront_objectives.returns import internal_rate
from support import studies
from support.shared import EXAMPLES, shared


def case(name):
    data = tomllib.loads(shared(f"faults/{name}.toml").read_text(encoding="utf-8"))
    return data | {"weather": str(shared("weather/gothenburg.epw"))}


def values(tmp_path, data, **chosen):
    return retrofront.evaluate(studies.load(tmp_path, data), {"house": chosen})


def warnings(tmp_path, data):
    return " ".join(studies.load(tmp_path, data).warnings)


def test_a_plan_that_gains_first_and_loses_has_no_return(tmp_path):
    study = studies.load(tmp_path, case("money/losing-plan"))
    best = retrofront.solve(study, ["irr"]).plans[0]
    assert (best["irr"], best["payback"]) == (pytest.approx(0.1097, abs=5e-5), pytest.approx(10.9, abs=0.05))
    every = [retrofront.evaluate(study, {"house": {s.id: o.id}}) for s in study.buildings[0].spaces for o in s.options]
    (losing,) = (each for each in every if each["npv"] == pytest.approx(-7873, abs=1))
    assert (losing["irr"], losing["payback"]) == (None, None)


def test_a_second_root_does_not_hide_the_return(tmp_path):
    assert values(tmp_path, case("money/ordinary-boiler"), boiler="condensing")["irr"] == pytest.approx(
        0.0948, abs=5e-5
    )


@pytest.mark.parametrize(
    ("rates", "sign", "expected"),
    [
        ((-0.45, 0.1), -1, 0.1),
        ((0.05, 0.2, 0.6), -1, 0.05),
        ((-0.6, -0.3, -0.1), -1, -0.1),
        ((-0.2, 0.1, 0.3), -1, -0.2),
        ((0.0,), -1, 0.0),
        ((0.1, 0.2), -1, np.nan),
        ((0.1,), 1, np.nan),
        ((0.1, 0.2), 1, np.nan),
    ],
)
def test_of_several_roots_the_return_is_the_falling_one_next_to_0(rates, sign, expected):
    flows = sign * np.poly(1 + np.array(rates))
    for delay in (0, 3):
        found = internal_rate(np.append(np.zeros(delay), flows)[None])
        assert found == pytest.approx([expected], abs=1e-9, nan_ok=True)


def test_a_kept_part_has_a_residual_value(tmp_path):
    assert values(tmp_path, case("money/kept-part"), doors="same-again")["npv"] == pytest.approx(-20_000)


def test_a_layer_leaves_the_part_beneath_it(tmp_path):
    data = case("field/layer-erases-the-part")
    assert all(key in warnings(tmp_path, data) for key in ("`delta_u`", "`renewal_cost`", "keeps_part"))
    for option in data["options"]:
        option["keeps_part"] = True
    assert values(tmp_path, data, walls="lining")["space_heating_savings"] == pytest.approx(159, abs=0.5)
    assert (values(tmp_path, data, roof="wool")["npv"], warnings(tmp_path, data)) == (pytest.approx(3845, abs=0.5), "")


def test_a_layer_that_would_give_up_stored_carbon_is_pointed_out(tmp_path):
    data = case("field/stored-carbon")
    for space in data["buildings"][0]["spaces"]:
        space["embodied_ghg"] = -80
    assert "`embodied_ghg`" in warnings(tmp_path, data)


def test_stored_carbon_counts_once(tmp_path):
    stored = [values(tmp_path, case("field/stored-carbon"), walls=f"fibre-{n}")["ghg_embodied"] for n in (15, 50)]
    assert stored == [-4800, -4800]


def test_a_missing_primary_factor_is_never_0(tmp_path):
    data = case("field/primary-factor-missing")
    with pytest.raises(retrofront.StudyError, match=r"carriers\.electricity"):
        retrofront.solve(studies.load(tmp_path, data))
    data["carriers"]["electricity"]["primary_non_renewable"] = 1.8
    result = retrofront.solve(studies.load(tmp_path, data))
    assert result.plans[0]["primary_energy"] == pytest.approx(31_985, abs=1)
    assert "has no `primary_renewable`" in " ".join(result.warnings)
    assert "primary_renewable" not in values(tmp_path, data)


def test_the_break_even_price_with_export(tmp_path):
    study = studies.load(tmp_path, case("field/break-even-with-export"))
    effects = {each.input: each for each in retrofront.sensitivity(study, {"house": {"pv": "panels"}}).effects}
    assert effects["carriers.electricity.price"].break_even == pytest.approx(0.0242, abs=5e-5)


def investments(tmp_path, data):
    scenarios = studies.load(tmp_path, data).scenarios
    return {n: retrofront.evaluate(s, {"house": {"roof": "wool"}})["investment"] for n, s in scenarios.items()}


def test_a_scenario_s_price_is_never_ignored(tmp_path):
    data = case("field/scenario-price-ignored")
    assert investments(tmp_path, data) == {"expected": 4500, "dear-work": 9000, "quoted": 13_500}
    data["scenarios"] = {"narrow first": {"options": {"wool": {"cost": 100}, "*": {"cost": 10}}}}
    data["options"].append(data["options"][0] | {"id": "foam"})
    assert investments(tmp_path, data) == {"narrow first": 9000}
    data["scenarios"] = {"half": {"options": {"wool": {"labour": 70}}}}
    with pytest.raises(retrofront.StudyError, match=r"scenarios\.half\.options\.wool.*either `cost`"):
        studies.load(tmp_path, data)


def test_a_building_s_own_heating_replaces_its_template_s(tmp_path):
    data = studies.small()
    expected, house = values(tmp_path, data), data["buildings"][0]
    boiler, pump = house["spaces"].pop(), {"id": "heat", "type": "heating", "carrier": "electricity", "cop": [[0, 3]]}
    data["templates"] = {"pumped": {"spaces": [pump]}}
    house |= {"template": "pumped", "spaces": [*house["spaces"], boiler]}
    assert values(tmp_path, data) == pytest.approx(expected)


def test_a_budget_that_breaks_in_a_scenario_is_flagged(tmp_path):
    study = retrofront.load(EXAMPLES / "roadmap.toml")
    data = studies.small() | {"stages": {"years": [0, 5], "budget": [1e6, 1e6]}}
    data["scenarios"] = {"same": {}, "dear": {"cost_factor": 1.5}}
    result = retrofront.solve(studies.load(tmp_path, data))
    over = [any(1.5 * stage["values"]["cost"] > 1e6 for stage in plan.roadmap) for plan in result.plans]
    assert [list(plan.breaks) for plan in result.plans] == [["dear"] * each for each in over]
    assert f"In the scenario 'dear', {sum(over)} of the plans" in result.warnings[-1]
    result.save(tmp_path)
    assert retrofront.load_result(tmp_path).plans[0].breaks == result.plans[0].breaks != {}
    assert "the budget of year 0" in retrofront.solve(study, grid=2).plans[0].breaks["dear-heat"][0]


@pytest.mark.parametrize(
    ("name", "key"), [("money/monthly-prices", "`monthly`"), ("field/panels-facing-north", "`azimuth`")]
)
def test_what_is_probably_not_meant_gets_a_warning_that_reaches_the_report(tmp_path, name, key):
    retrofront.solve(studies.load(tmp_path, case(name)), grid=2).save(tmp_path)
    assert key in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_lump_sum_that_is_charged_per_m2_gets_a_warning(tmp_path):
    data = studies.small(wall=0)
    window = next(option for option in data["options"] if option["type"] == "window")
    assert warnings(tmp_path, data) == ""
    window["cost"] = 2_400_000
    assert "`cost` is 2,400,000, and is charged per m²" in warnings(tmp_path, data)
    window["per"] = "space"
    assert (warnings(tmp_path, data), values(tmp_path, data, south=window["id"])["investment"]) == ("", 2_400_000)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((typed, None) for typed in ("loan_rate", "loan_years", "interest_rate", "inflation", "tax_years")),
        *(("discount", "discount_rate"), ("dicsount_rate", "discount_rate"), ("yaers", "years"), ("fee", "fees")),
    ],
)
def test_no_hint_misleads(typed, meant):
    hint = suggestion(typed, ["years", "discount_rate", "fees", "tax", "finance_rate", "reinvestment_rate"])
    assert hint == f" Did you mean '{meant}'?" if meant else hint.startswith(" Valid")
