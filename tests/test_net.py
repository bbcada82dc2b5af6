"""Every method on generated studies, against enumeration. RETROFRONT_NET=2000 gives the long run."""

import os

import numpy as np
import pytest

import retrofront
from support import paths, studies
from support.enumeration import assert_on_front, assert_same_front, brute_front, found
from support.generated import Generated

FIRST, _, LAST = os.environ.get("RETROFRONT_NET", "12").rpartition("-")
# In these, GLPK's long-step ratio test aborts, a kept basis turns singular, a switch's total is often exactly 0, and
# the best score is what rounding leaves of 0.
HARD = (2241, 2307, 2655, 5254)
PHYSICAL = (100_001, 100_002, 100_004, 100_005)  # with the ground, vents, heat pumps and batteries
# Rows and planes say little about these, so only `auto`, which goes on to a local search, must find their whole front.
ELUSIVE = {"with_fine", "root_of_outlay", "irr", "mirr", "overheating"}


def ways(seed, study):
    """Each method, the thresholds that it runs with, and whether it must find plans all along the front."""
    is_plain = not ELUSIVE & {*study.objectives, *(limit.objective for limit in study.limits)}
    yield "enumeration", paths.USUAL, True
    yield "pruning", paths.USUAL, is_plain
    yield "milp", paths.USUAL, is_plain
    yield "decomposition", (paths.PRUNED_POOLS, paths.UNMERGED, paths.PRICED)[seed % 3], False
    yield "local", paths.USUAL, False
    if not is_plain or seed % 5 == 0:
        yield "auto", paths.LARGE, True


@pytest.mark.parametrize("seed", sorted({*range(int(FIRST or 0), int(LAST)), *HARD, *PHYSICAL}))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_method_claims_what_enumeration_denies(seed, tmp_path, monkeypatch):
    case = Generated(seed, tmp_path)
    scores = case.everything.ranks(case.study.objectives)[case.feasible]
    for method, thresholds, must_spread in ways(seed, case.study):
        print(method, case.study.objectives, case.study.grid, case.study.limits)
        paths.take(monkeypatch, thresholds)
        try:
            result = retrofront.solve(case.study, method=method, cache=False, workers=1)
        except retrofront.NoPlanFoundError:
            assert not (must_spread and len(scores)), "there are plans, and none was found"
        except retrofront.InfeasibleError:
            assert not len(scores), "a false exit 3"
        except retrofront.ModelError as error:
            assert method in ("pruning", "decomposition")
            assert f"the method '{method}' needs" in str(error)  # noqa: PT017
        else:
            check_plans(case, result)
            check_bounds(case.study, result, scores)
            check_claim(case.study, result, scores)
            if must_spread:
                check_spread(case.study, result, scores)


def check_plans(case, result):
    for plan in result.plans:
        number = case.everything.number_of(plan)
        assert case.feasible[number], "a plan breaks a limit or a rule"
        for name, value in plan.values.items():
            true = case.everything.values(name)[number]
            assert (np.nan if value is None else value) == pytest.approx(true, rel=1e-8, abs=1e-7, nan_ok=True)
    assert not any("Simulated again" in each for each in result.warnings)
    assert not any("better than a bound" in each for each in result.warnings), "the safeguard had to step in"


def best_within(scores, point):
    return scores[(scores[:, 1:] <= point[1:] + 1e-10 * np.abs(point[1:]) + 1e-9).all(axis=1), 0].min()


def check_bounds(study, result, scores):
    sign = 1 if result.objectives[0].sense == "min" else -1
    size = np.abs(scores[scores[:, 0] < 1e300, 0]).max(initial=0.0)
    for plan, point in zip(result.plans, found(study, result), strict=True):
        if plan.bound is not None:
            assert sign * plan.bound <= best_within(scores, point) + 1e-7 * size, "a false bound"


def check_claim(study, result, scores):
    proof, points, front = result.proof, found(study, result), brute_front(scores)
    assert proof.statement.startswith("Proven") == (proof.claim != "unproven" and proof.assumes is None)
    if proof.claim == "complete":
        assert_same_front(points, front)
    elif proof.claim == "optimal":
        assert_on_front(points, front)
    elif proof.claim == "within_gap":
        for point in points:
            best = best_within(scores, point)
            assert point[0] - best <= (proof.gap + 1e-6) * max(abs(point[0]), abs(best)), "a false gap"


def check_spread(study, result, scores):
    """No point of the front is better than every listed plan by more than a step of the grid, or a tenth."""
    points, front = found(study, result), brute_front(scores)
    ranges = np.array([np.ptp(each[each < 1e300]) if (each < 1e300).any() else 0.0 for each in front.T])
    sizes = np.abs(np.where(front < 1e300, front, 0.0)).max(axis=0)
    room = 0.1 * ranges + 2e-3 * sizes
    assert (points.min(axis=0) <= front.min(axis=0) + room).all(), "an end of the front is missing"
    step = 0.0 if study.grid == "complete" else 1 / (study.grid[0] - 1)
    room[1:] += step * ranges[1:]
    if front.shape[1] == 2:
        assert all((points <= each + room).all(axis=1).any() for each in front), "a stretch of the front is missing"


@pytest.mark.parametrize("seed", range(int(FIRST or 0) // 10, int(LAST) // 10))
def test_the_integer_program_agrees_with_pruning_on_catalogues_too_large_to_enumerate(seed, tmp_path):
    """The solver's numerical troubles start at a size that the generated studies do not reach."""
    data = studies.small(seed, roof=15, wall=25, window=8 + seed % 3 * 40, ventilation=2, heating=seed % 3)
    names = [["space_heating", "investment"], ["lcc", "ghg"], ["ghg", "investment"], ["npv", "space_heating"]][seed % 4]
    study = studies.load(tmp_path, data | {"objectives": names, "grid": 15})
    whole, result = retrofront.solve(study, grid="complete"), retrofront.solve(study, method="milp")
    assert whole.proof.claim == "complete"
    check_bounds(study, result, found(study, whole))
    check_spread(study, result, found(study, whole))
    assert result.proof.gap < 0.02
