"""Each safeguard, against a method that errs in just the way that it guards against."""

import numpy as np
import pytest
from attrs import evolve

import retrofront
from retrofront.evidence import Evidence, Reliance
from retrofront.plugins.solvers import Outcome
from retrofront.search import integer, methods, pruning
from retrofront.search.enumeration import every_plan
from retrofront.solvers.glpk import GlpkSession
from retrofront.testing import check_plugin
from support import paths, studies
from support.enumeration import Everything

SMOOTH = Reliance(smoothness=True)


@pytest.fixture
def solve(tmp_path, monkeypatch):
    """Solves with a method that simulates every plan, and then lets `err` spoil what it hands over."""

    def run(err, data=None, grid="complete", front_only=True):
        def search(search):
            plans = np.concatenate(list(every_plan(search.problem)))
            return err(search.archive, plans, *search.problem.score(plans))

        monkeypatch.setitem(methods.BY_NAME, "local", evolve(methods.LOCAL, search=search))
        study = studies.load(tmp_path, data or studies.small())
        return retrofront.solve(study, grid=grid, method="local", front_only=front_only)

    return run


def honest(evidence):
    def err(archive, plans, scores, excess):
        archive.add(plans, scores, excess)
        return evidence(archive.scores)

    return err


def floor_everywhere(floor):
    return Evidence(cells=np.full((1, 2), np.inf), floors=np.array([floor]))


def test_only_evidence_that_assumes_nothing_is_called_proven(solve):
    proven, shown = (solve(honest(lambda front, r=r: Evidence(front, reliance=r))).proof for r in (Reliance(), SMOOTH))
    assert (proven.claim, proven.assumes, proven.statement[:6]) == ("complete", None, "Proven")
    assert (shown.claim, "roven" in shown.statement, "provided that" in shown.statement) == ("complete", False, True)


@pytest.mark.parametrize(
    ("share", "title"),
    [(1.0, "Lowest life-cycle cost"), (0.9, "Lowest life-cycle cost found"), (1.1, "Lowest life-cycle cost found")],
)
def test_a_named_plan_is_the_lowest_only_with_a_near_floor_that_no_plan_contradicts(solve, share, title):
    def evidence(front):
        anywhere = np.full((1, front.shape[1]), np.inf)
        return Evidence(cells=anywhere, floors=np.zeros(1), ends={0: share * front[:, 0].min()})

    named = solve(honest(evidence), grid=2, front_only=False).named[0]
    assert (named.title, named.proof.gap) == (title, None if share > 1 else pytest.approx(1 - share, abs=1e-8))


def test_a_floor_for_an_end_that_a_plan_contradicts_voids_the_evidence(solve):
    result = solve(honest(lambda front: evolve(floor_everywhere(0.0), ends={1: front[:, 1].min() + 1e5})), grid=2)
    assert (result.proof.claim, "better than a bound" in result.warnings[-1]) == ("unproven", True)


def test_evidence_that_relies_on_an_undeclared_simulation_does_not_count(solve):
    result = solve(honest(lambda front: Evidence(front, reliance=Reliance(True, frozenset({"mine"})))))
    assert (result.proof.claim, result.plans[0].bound, "'mine'" in " ".join(result.warnings)) == (
        "unproven",
        None,
        True,
    )


@pytest.mark.parametrize(
    "wrong",
    [
        lambda front: Evidence(front[1:]),
        lambda front: Evidence(front[:0]),
        lambda front: floor_everywhere(front[:, 0].min() * 1.001),
    ],
)
def test_evidence_that_a_simulated_plan_contradicts_does_not_count(solve, wrong):
    result = solve(honest(wrong))
    assert (result.proof.claim, "better than a bound" in " ".join(result.warnings)) == ("unproven", True)


def test_floors_give_a_gap_and_never_the_front(solve):
    result = solve(honest(lambda front: floor_everywhere(front[:, 0].min())), grid=3)
    heat = [plan.values["space_heating"] for plan in result.plans]
    assert (result.proof.claim, result.proof.gap) == ("within_gap", pytest.approx(1 - min(heat) / max(heat)))


def test_an_open_end_beyond_the_listed_plans_is_mentioned(solve):
    def floors(front):
        cells = np.column_stack([np.full(len(front) + 1, np.inf), [*front[:, 1], np.inf]])
        return Evidence(cells=cells, floors=np.append(front[:, 0], front[:, 0].min() / 2))

    result = solve(honest(floors), grid=3)
    assert (result.proof.gap, "space_heating may be better by up to 50 %" in " ".join(result.warnings)) == (0, True)


def test_planes_that_cut_into_a_plan_give_no_bound(tmp_path, monkeypatch):
    monkeypatch.setattr(integer, "_MARGINS", (1e-9,))  # plain tangents, which heat falls below
    result = retrofront.solve(studies.load(tmp_path, studies.small(2)), method="milp")
    assert (result.proof.claim, "better than a bound" in " ".join(result.warnings)) == ("unproven", True)


def test_a_building_s_front_that_a_simulated_plan_beats_is_not_taken_as_whole(tmp_path, monkeypatch):
    paths.take(monkeypatch, evolve(paths.PRUNED_POOLS, affordable_pool=0))
    usual = pruning._survivors
    monkeypatch.setattr(pruning, "_survivors", lambda *given: (usual(*given)[0][:2], 0.0))
    study = studies.load(tmp_path, studies.estate())
    assert retrofront.solve(study, method="decomposition").proof.claim == "within_gap"


def test_a_plant_s_response_must_not_be_negative(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from retrofront import *\n@hookimpl\ndef retrofront_simulations():\n"
        "    prepare = lambda *members: lambda totals, wanted: dict.fromkeys(wanted, -5.0)\n"
        "    return [Simulation('plant', ['h_window'], ['plant_load/*'], prepare, for_plants=True, replaces=True)]"
    )
    with pytest.raises(retrofront.PluginError, match="is negative"):
        retrofront.evaluate(studies.load(tmp_path, studies.estate(plant=True), plugins=[tmp_path / "mine.py"]))


def test_a_cover_that_beats_a_plan_in_any_objective_does_not_make_it_optimal(solve):
    assert solve(honest(lambda front: Evidence(front - [0, 1])), grid=3).proof.claim == "within_gap"


def test_values_that_do_not_repeat_void_the_claim_and_are_not_reported(solve, tmp_path):
    def err(archive, plans, scores, excess):
        archive.add(plans, scores * [0.99, 1], excess)
        return Evidence(archive.scores)

    result = solve(err)
    assert (result.proof.claim, "Simulated again" in " ".join(result.warnings)) == ("unproven", True)
    least = Everything(studies.load(tmp_path, studies.small())).values("space_heating").min()
    assert result.plans[0].values["space_heating"] == pytest.approx(least)


@pytest.mark.parametrize(
    ("more", "holds"),
    [
        ({"limits": {"investment": {"max": 1e6}}}, lambda plan: plan["investment"] <= 1e6),
        ({"building_limits": {"investment": {"max": 1e6}}}, lambda plan: plan["investment"] <= 1e6),
        ({"stages": {"years": [0], "budget": [1e6]}}, lambda plan: plan["investment"] <= 1e6),
        (
            {"rules": [{"choosing": "air=*", "excludes": "wall=*"}]},
            lambda plan: "keep" in (plan.choices["house"]["air"], plan.choices["house"]["wall"]),
        ),
    ],
)
def test_plans_that_break_something_are_dropped_with_the_claim(solve, more, holds):
    def err(archive, plans, scores, excess):
        archive.add(plans, scores, 0 * excess)
        return Evidence(archive.scores)

    result = solve(err, studies.small() | more)
    assert result.proof.claim == "unproven"
    assert all(map(holds, result.plans))


def test_finding_nothing_is_not_showing_that_there_is_nothing(solve):
    for evidence in (Evidence(), Evidence(np.zeros((0, 2)), reliance=Reliance(True, frozenset({"mine"})))):
        with pytest.raises(retrofront.NoPlanFoundError, match="there may be one"):
            solve(lambda *_, evidence=evidence: evidence)


@pytest.mark.parametrize(("method", "code", "words"), [("local", 4, "there may be one"), ("milp", 3, "provided that")])
def test_the_exit_code_tells_none_found_from_none(cli, tmp_path, method, code, words):
    path = studies.write(tmp_path, studies.small() | {"limits": {"space_heating": {"max": 1000}}})
    ended, _, err = cli("run", path, "--method", method)
    assert (ended, words in err) == (code, True)


def test_a_bound_with_no_simulation_in_it_is_proven(tmp_path):
    result = retrofront.solve(studies.load(tmp_path, studies.small()), ["ghg_embodied", "investment"], method="milp")
    assert result.proof.statement.startswith("Proven by the integer program")


def test_a_solver_s_answer_that_breaks_its_rows_shows_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(GlpkSession, "solve", lambda self, costs, *_: Outcome("optimal", 0 * costs, 1e9))
    result = retrofront.solve(studies.load(tmp_path, studies.small()), method="milp")
    assert (result.proof.claim, {plan.bound for plan in result.plans}) == ("unproven", {None})


def test_a_solver_that_gives_no_bounds_of_its_own_still_gives_valid_ones(tmp_path, monkeypatch):
    usual, study = GlpkSession.solve, studies.load(tmp_path, studies.small(1))
    monkeypatch.setattr(GlpkSession, "solve", lambda *given: evolve(usual(*given), bound=None))
    plan = retrofront.solve(study, ["lcc"], method="milp", gap=0.05).plans[0]
    assert plan.values["lcc"] * 0.85 < plan.bound <= Everything(study).values("lcc").min()


FALSELY_DECLARED = """
import retrofront

@retrofront.hookimpl
def retrofront_objectives():
    def spent(plan):
        parts = [plan.total("cost"), plan.total("floor_area")]
        at_least = lambda level: [1, -level]
        return retrofront.Measure(parts, lambda x: x[:, 0] / x[:, 1], at_least, implies=lambda level, side: [[[-1, 0]]])

    return [retrofront.Objective("spent", "", "max", spent)]
"""


def test_the_plugin_check_finds_a_false_declaration(tmp_path):
    (tmp_path / "mine.py").write_text(FALSELY_DECLARED)
    with pytest.raises(AssertionError, match="rules out a plan"):
        check_plugin(tmp_path / "mine.py", studies.write(tmp_path, studies.small()))
