"""The lamella block against values and fronts that were computed by another program."""

import numpy as np
import pytest
from attrs import evolve

import retrofront
from support.shared import ROOT, shared_json


@pytest.fixture(scope="module")
def reference():
    return shared_json("reference/lamella.json")


@pytest.fixture(scope="module")
def result(lamella):
    return retrofront.solve(lamella)


def test_evaluate_agrees_with_the_three_plans(lamella, reference):
    for plan in reference["plans"]:
        values = retrofront.evaluate(lamella, {"lamella": plan["choices"]})
        assert {name: values[name] for name in plan["values"]} == pytest.approx(plan["values"], rel=1e-5)


def test_the_grid_lies_on_the_true_front_and_reaches_its_ends(result, reference):
    front = np.array(reference["fronts"][1]["points"])
    found = np.array([[plan.values[name] for name in reference["fronts"][1]["objectives"]] for plan in result.plans])
    assert len(found) >= 12
    for heat, investment, ghg in found:
        assert heat == pytest.approx(front[(front[:, 1:] <= [investment, ghg + 0.01]).all(axis=1), 0].min(), rel=1e-4)
    assert found.min(axis=0) == pytest.approx(front.min(axis=0), rel=1e-4)


def test_reported_values_are_the_simulated_ones(lamella, result):
    for plan in result.plans[::4]:
        assert plan.values.items() <= retrofront.evaluate(lamella, plan.choices).items()


def test_the_integer_program_alone_is_near_the_true_front_and_says_so(lamella, reference):
    result, true = retrofront.solve(lamella, method="milp"), reference["fronts"][1]
    front = np.array(true["points"])
    assert (result.run["methods"], result.proof.claim, len(result.plans) >= 12) == (["milp"], "within_gap", True)
    for plan in result.plans:
        heat, investment, ghg = (plan.values[name] for name in true["objectives"])
        best = front[(front[:, 1:] <= [investment, ghg + 0.01]).all(axis=1), 0].min()
        assert plan.bound <= best * (1 + 1e-6)
        assert heat <= best * 1.001
        assert plan.gap <= 0.005
    found = np.array([[plan.values[name] for name in true["objectives"]] for plan in result.plans])
    assert found.min(axis=0) == pytest.approx(front.min(axis=0), rel=1e-3)


def test_fitted_planes_meet_their_tolerance_and_settled_cells_are_skipped(lamella):
    settings = evolve(lamella.settings, search={**lamella.settings.search, "correct": False})
    result = retrofront.solve(evolve(lamella, settings=settings))
    fit = result.run["linearisation"]
    assert 0 < fit["worst_error"] <= 0.005
    assert fit["planes"] == len(fit["responses"][0]["planes"]) > 1
    assert 0 < result.run["solves"] < 12 * 12 / 2


@pytest.mark.whole_result
def test_a_run_repeats_exactly(lamella, result):
    assert retrofront.solve(lamella).plans == result.plans


def test_the_monthly_climate_is_near_the_weather_file(reference):
    study = retrofront.load(ROOT / "tests/released/3a793ad/lamella.toml")
    for plan, tolerance in ((reference["plans"][0], 0.03), (reference["plans"][2], 0.10)):
        heat = retrofront.evaluate(study, {"lamella": plan["choices"]})["space_heating"]
        assert heat == pytest.approx(plan["values"]["space_heating"], rel=tolerance)
