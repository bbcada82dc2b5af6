"""What the first table, and the sentences around it, tell a board."""

import pytest

import retrofront
from retrofront.report.blocks import Table, Text
from retrofront.report.documents import report_on_paper
from retrofront.report.subject import Subject
from support import studies

pytestmark = pytest.mark.whole_result


class Report:
    def __init__(self, folder, data, **arguments):
        self.study = studies.load(folder, data, **arguments)
        self.result = retrofront.solve(self.study)
        blocks = report_on_paper(Subject(self.result)).blocks
        tables = [each for each in blocks if isinstance(each, Table)]
        self.table = {
            row.cells[0].text: dict(zip(tables[0].header, (cell.value for cell in row.cells), strict=True))
            for row in tables[0].rows
        }
        texts = [f"{each.lead} {each.text}" for each in blocks if isinstance(each, Text)]
        self.text = "\n".join([*texts, *(cell.text for each in tables for row in each.rows for cell in row.cells)])


def simple(buildings=1, **packages):
    data = studies.small(buildings=buildings, roof=1, wall=1, window=1, ventilation=0, heating=0)
    return data | {"packages": {name: {"choose": choose} for name, choose in packages.items()}}


def test_with_stages_the_mean_that_was_optimised_is_shown_and_called_so(tmp_path):
    report = Report(tmp_path, simple(late=["wall=wall-1@20"]) | {"stages": {"years": [0, 20]}})
    late, finished = report.table["late"], retrofront.evaluate(report.study, {"house": {"wall": "wall-1@0"}})
    mean = (2 * report.result.baseline["space_heating"] + finished["space_heating"]) / 3
    assert late["Heat, mean (kWh a year)"] == pytest.approx(mean)
    assert late["Energy cost, when finished (SEK a year)"] == pytest.approx(finished["energy_cost"])
    assert "does better: heat, mean" in report.text


def test_an_objective_is_shown_with_the_value_that_was_limited_and_not_that_of_one_year(tmp_path):
    data = simple(own=["wall=wall-1"]) | {"objectives": ["primary_energy", "investment"]}
    data["carriers"]["district"]["primary_non_renewable"] = {"1": 2.3, "10": 0.6}
    data["carriers"]["electricity"]["primary_non_renewable"] = 1
    report = Report(tmp_path, data)
    true = retrofront.evaluate(report.study, {"house": {"wall": "wall-1"}})["primary_energy"]
    assert report.table["own"]["Primary energy (kWh a year)"] == pytest.approx(true)
    assert "Primary energy is a mean" in report.text


def test_a_plugin_s_objective_keeps_its_value_where_a_state_has_its_name(tmp_path):
    (tmp_path / "own.py").write_text(
        "from retrofront import *\n@hookimpl\ndef retrofront_objectives():\n"
        "    return [Objective('carbon', 'kg', 'min', lambda p: p.total('embodied_ghg'),"
        " label='CO2 built', role='other')]"
    )
    report = Report(tmp_path, simple() | {"objectives": ["lcc", "carbon"]}, plugins=[tmp_path / "own.py"])
    assert report.table["Today"]["CO2 built (kg)"] == 0
    assert "life-cycle cost, CO2 built" in report.text


@pytest.mark.parametrize(("plugin", "objective"), [("money", "space_heating"), ("energy", "investment")])
def test_a_built_in_plugin_can_be_left_out(tmp_path, plugin, objective):
    report = Report(tmp_path, simple() | {"objectives": [objective]}, plugins=[f"no:{plugin}-objectives"])
    assert "Today" in report.table


def test_the_highest_present_value_is_named_where_rent_sets_it_apart_from_the_lowest_cost(tmp_path):
    data = simple() | {"objectives": ["npv"]}
    data["options"][0] |= {"cost": 9000, "rent_increase": 2000}
    named = {each.objective: each.plan.choices["house"]["roof"] for each in Report(tmp_path, data).result.named}
    assert (named["npv"], named["lcc"]) == ("roof-1", "keep")


def test_another_package_can_be_the_one_that_does_better(tmp_path):
    data = simple(windows=["*th=window-1"], wall=["wall=wall-1"]) | {"objectives": ["space_heating"]}
    data["options"][1]["cost"], data["carriers"]["district"]["price"] = 200, 0.01  # so that no named plan is as cheap
    assert "For no more money, “wall” does better" in Report(tmp_path, data).text


def test_a_plan_that_costs_more_after_grants_is_not_said_to_take_no_more_money(tmp_path):
    data = simple(windows=["*th=window-1"], wall=["wall=wall-1"]) | {"objectives": ["space_heating"]}
    data["options"][1]["cost"], data["grants"] = 200, [{"id": "glass", "options": ["window-1"], "share": 0.99}]
    assert "windows has no limit to break. No plan in this report does better" in Report(tmp_path, data).text


def test_misses_against_meters_do_not_cancel_between_buildings(tmp_path):
    data = simple(buildings=3)
    for house in data["buildings"]:
        house["spaces"] = [space | {"allow": []} if space["id"] != "wall" else space for space in house["spaces"]]
    today = retrofront.solve(studies.load(tmp_path, data), front_only=True).buildings
    first, second = (today[name]["baseline"]["space_heating"] for name in ("house-1", "house-2"))
    data["buildings"][0]["metered_heat"], data["buildings"][1]["metered_heat"] = first / 1.5, second + first / 3
    text = Report(tmp_path, data).text
    assert "The model is 50 % above the bills in one of the buildings" in text
    assert "no bills for 1 of the 3 buildings" in text


def test_a_kept_part_that_is_renewed_before_its_replacement_is_shown(tmp_path):
    data = simple(own=["south=window-1@5"]) | {"stages": {"years": [0, 5]}, "first_year": 2027}
    south = data["buildings"][0]["spaces"][3]
    south |= {"remaining_life": 4, "renewal_cost": 1000, "lifetime": 30, "area": 100}
    data["options"][2] |= {"lifetime": 20, "cost": 5000}
    assert "in 2031, south (100,000 SEK); in 2052, south (500,000 SEK)." in Report(tmp_path, data).text


def test_a_scenario_is_described_and_a_remark_on_a_table_raises_no_alarm(tmp_path):
    (tmp_path / "prices.csv").write_text(
        "id,type,thickness,conductivity,cost,lifetime,supplier\nw,wall,0.2,0.04,900,40,X\n"
    )
    data = simple() | {"options": "prices.csv", "scenarios": {"dear": {"carriers": {"district": {"price": 2.5}}}}}
    data["buildings"][0]["spaces"][1]["delta_u"] = 0
    report = Report(tmp_path, data)
    assert (len(report.result.warnings), "The study has" in report.text) == (1, False)
    assert "column 'supplier'" in report.text
    assert "district price 2.5 SEK/kWh" in report.text


def test_a_building_with_very_many_uncertain_values_gets_no_range_and_the_report_says_so(tmp_path):
    data = simple()
    doors = [{"id": f"door-{n}", "type": "door", "area": 2, "u": 2 + n / 100} for n in range(30)]
    data["buildings"][0]["spaces"] += doors
    report = Report(tmp_path, data)
    assert not any(each.plan.saving for each in report.result.named)
    assert "It is left out for a study of this size" in report.text
