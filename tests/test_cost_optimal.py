"""The command `cost-optimal`, against enumeration."""

import copy
import json

import numpy as np
import pytest

from support import studies
from support.enumeration import Everything


def test_each_case_marks_the_plan_that_enumeration_gives(tmp_path, cli):
    data = studies.with_money(studies.small(2)) | {"name": "<b>Block</b>"}
    data["economics"]["discount_rate"] = 0.06
    data["scenarios"] = {"dear": {"carriers": {"district": {"price": 2.0}}}}
    code, out, _ = cli("cost-optimal", studies.write(tmp_path, data), "--json", "--out", "out")
    found, area = json.loads(out), data["buildings"][0]["floor_area"]
    prices = ["as given", "as given", "dear", "electricity -20%", "electricity +20%"]
    rates = {"financial": [0.06, 0.03, 0.06, 0.06, 0.06], "macroeconomic": [0.03, 0.06, 0.03, 0.03, 0.03]}
    expected = [(view, *each) for view, own in rates.items() for each in zip(own, prices, strict=True)]
    assert (code, [(c["view"], c["discount_rate"], c["prices"]) for c in found["cases"]]) == (0, expected)
    for case in found["cases"]:
        edited = copy.deepcopy(data)
        district, electricity = edited["carriers"].values()
        edited["economics"]["discount_rate"] = case["discount_rate"]
        if case["prices"] == "dear":
            district["price"] = 2.0
            del district["monthly"]
        elif case["prices"] != "as given":
            electricity["hourly"] = [
                price * (1 + float(case["prices"][-4:-1]) / 100) for price in electricity["hourly"]
            ]
        every = Everything(studies.load(tmp_path, edited))
        cost = every.values("global_cost_financial" if case["view"] == "financial" else "global_cost_macro")
        least_energy = every.values("primary_energy")[cost <= 1.005 * cost.min()].min()
        assert case["plans"][case["lowest_cost"]]["global_cost"] == pytest.approx(cost.min())
        assert case["plans"][case["cost_optimal"]]["primary_energy_per_m2"] == pytest.approx(least_energy / area)
        assert case["maintenance_alone"]["global_cost"] == pytest.approx(
            cost[np.flatnonzero(~every.rows.any(axis=1))[0]]
        )
    assert found["lacks"] == ["a scenario for the price of electricity, so it was varied by 20%"]
    page = (tmp_path / "out/cost-optimal.html").read_text(encoding="utf-8")
    assert ("&lt;b&gt;Block" in page, "<b>Block" in page, "Cost-optimal" in page) == (True, False, True)


def test_it_says_what_the_study_lacks_and_what_it_leaves_out(tmp_path, cli):
    data = studies.small(window=1, wall=1)
    code, _, err = cli("cost-optimal", studies.write(tmp_path, data))
    assert (code, "`primary_non_renewable` or `primary_renewable`" in err) == (2, True)
    data["economics"]["years"] = 20
    for carrier in data["carriers"].values():
        carrier["primary_non_renewable"] = 1
    code, out, _ = cli("cost-optimal", studies.write(tmp_path, data))
    words = ("`years` is 20", "carbon_price", "nox_price", "carriers.district.tax_share", "the cost of waste")
    assert (code, [word for word in words if word not in out]) == (0, [])
    assert "cost-optimal" in cli("--help")[1]


def test_a_case_that_breaks_a_limit_on_money_leaves_the_others(tmp_path, cli):
    data = studies.with_money(studies.small(2, window=1, wall=1))
    data["limits"] = {"lcc": {"max": 1.001 * Everything(studies.load(tmp_path, data)).values("lcc").min()}}
    code, out, _ = cli("cost-optimal", studies.write(tmp_path, data), "--json")
    found = json.loads(out)
    assert (code, len(found["cases"]) + len(found["without_plan"])) == (0, 12)
    assert any("prices electricity +20%" in each for each in found["without_plan"])
