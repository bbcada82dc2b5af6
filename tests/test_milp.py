"""The solver's answers against enumeration: first of the linearised model itself, then of the simulation."""

import itertools

import numpy as np
import pytest

import retrofront
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.milp.planes import relative_errors
from retrofront.milp.tangents import Tangents
from retrofront.search.integer import FittedProgram
from retrofront.search.run import Run
from support import studies
from support.enumeration import Everything, assert_on_front, found

FIVE = ("space_heating", "investment", "lcc", "npv", "ghg")
SETS = [*itertools.combinations(FIVE, 2), *itertools.combinations(FIVE, 3)]


def problem_of(study, names):
    inventory = Inventory(study)
    return Problem.of(Tabulator(inventory, study.members), Question.of(Formulas(inventory), names))


def linearised(study, names):
    problem, run = problem_of(study, names), Run.of(study)
    run.fits.fit_all(problem)
    return problem, run


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize(("seed", "names"), list(enumerate(SETS)), ids=str)
def test_each_solve_is_the_best_plan_of_the_linearised_model(tmp_path, seed, names, solver):
    study = studies.load(tmp_path, studies.small(seed, heating=2) | {"solver": {"name": solver}})
    problem, run = linearised(study, names)
    scores = problem.question.score(run.fits.evaluate(problem, Everything(study).rows))[0]
    directions, rng, span = problem.question.directions(), np.random.default_rng(seed), np.ptp(scores, axis=0)
    program = FittedProgram(problem, run)
    with program.program:
        for objective in list(range(len(names))) * 3:
            levels = scores.min(axis=0) + span * rng.uniform(0, 0.8, len(names))
            levels[objective] = scores[:, objective].max() + 1
            costs, rows = np.append(directions[objective], 0.0)[None], np.column_stack([-directions, levels])
            fitting, answer = scores[(scores <= levels).all(axis=1)], program.minimise(costs, rows, np.inf, 0.0)
            assert (answer.plan is None) == (len(fitting) == 0)
            if answer.plan is not None:
                chosen, best = directions @ answer.sums, fitting[:, objective].min()
                assert (chosen <= levels).all()
                assert (chosen[objective], answer.floor) == pytest.approx((best, best), abs=1e-6 * span[objective])


@pytest.mark.parametrize("seed", range(4))
def test_tangents_touch_their_anchor_and_stay_on_their_side_of_every_plan(tmp_path, seed):
    data = studies.with_systems(seed) if seed % 2 else studies.small(seed, wall=6, window=5)
    study = studies.load(tmp_path, data)
    problem, plans = problem_of(study, ["lcc", "overheating"]), Everything(study).rows
    at = np.random.default_rng(seed).choice(len(plans), 60)
    wanted = [(term, side) for term in problem.sums.weights for side in (1, -1)]
    for (term, side), planes in Tangents(problem).planes(plans[at], wanted).items():
        totals = problem.tabulator.totals(term)(plans)
        true = totals > 0 if term.switch else problem.tabulator.responder(term)(totals, [term.name])
        beyond, size = side * (planes(plans) - true), np.abs(true).max() + 1e-3
        assert beyond.max() <= 1e-7 * size, term
        assert np.abs(beyond[at, np.arange(len(at))]).max() <= 1e-9 * size


@pytest.mark.parametrize(("seed", "names"), list(enumerate(SETS)), ids=str)
def test_a_grid_run_gives_the_best_simulated_plan_of_each_cell(tmp_path, seed, names):
    names = names[seed % 2 :] + names[: seed % 2]
    study = studies.load(tmp_path, studies.small(seed))
    front, points = Everything(study).front(names), found(study, retrofront.solve(study, names, 4))
    assert_on_front(points, front)
    for cell in itertools.product(*np.linspace(front.min(axis=0), front.max(axis=0), 4).T[1:]):
        best = [each[(each[:, 1:] <= cell).all(axis=1), 0].min(initial=np.inf) for each in (points, front)]
        assert best[0] == pytest.approx(best[1])


@pytest.mark.parametrize("tolerance", [0.02, 0.005])
def test_the_planes_hold_their_tolerance_on_other_plans(tmp_path, tolerance):
    study = studies.load(tmp_path, studies.small(3, wall=8, window=6) | {"linearisation": {"tolerance": tolerance}})
    problem, run = linearised(study, ["space_heating", "investment"])
    fit, everything = run.fits[problem.responses[0]], Everything(study)
    inputs = fit.totals[0](everything.rows)
    assert relative_errors(fit.planes, inputs, everything.values("space_heating"), 0.0).max() <= tolerance
