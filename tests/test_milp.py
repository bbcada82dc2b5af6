"""The solver's answers against enumeration: first of the linearised model itself, then of the simulation."""

import itertools

import numpy as np
import pytest

import retrofront
from retrofront.evaluation.problem import Task
from retrofront.evaluation.tabulator import Problem
from retrofront.expressions.formulas import Formulas
from retrofront.expressions.question import Brief
from retrofront.milp.linearise import Linearisation
from retrofront.milp.oracle import PlanOracle
from retrofront.milp.planes import relative_errors
from support import studies
from support.enumeration import Everything, assert_on_front, found

FIVE = ("space_heating", "investment", "lcc", "npv", "ghg")
SETS = [*itertools.combinations(FIVE, 2), *itertools.combinations(FIVE, 3)]


def linearised(study, names):
    task = Task.of(Problem(study, study.members), Brief.of(Formulas(study), names))
    fits = Linearisation(study.settings.linearisation)
    fits.cover(task)
    return task, fits


@pytest.mark.parametrize("solver", ["glpk", "highs"])
@pytest.mark.parametrize(("seed", "names"), list(enumerate(SETS)), ids=str)
def test_each_solve_is_the_best_plan_of_the_linearised_model(tmp_path, seed, names, solver):
    study = studies.load(tmp_path, studies.small(seed, heating=2))
    task, fits = linearised(study, names)
    plans = Everything(study).rows
    terms = {t: fits[t].planes(fits[t].totals[0](plans)) for g in task.gauges for t in g.figures.weights}
    values = np.column_stack([aim.ranked(gauge.values(plans, terms)) for aim, gauge in task.goals])
    rng, span = np.random.default_rng(seed), np.ptp(values, axis=0)
    with PlanOracle(task, fits, study.registry.solver(solver), retrofront.Effort) as oracle:
        for objective in list(range(len(names))) * 3:
            bounds = values.min(axis=0) + span * rng.uniform(0, 0.8, len(names))
            bounds[objective] = np.inf
            fitting, point = values[(values <= bounds).all(axis=1)], oracle(objective, bounds)
            assert (point is None) == (len(fitting) == 0)
            if point is not None:
                chosen = values[(plans == point.solution).all(axis=1)][0]
                assert (chosen <= bounds).all()
                assert chosen[objective] == pytest.approx(fitting[:, objective].min(), abs=1e-6 * span[objective])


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
    task, fits = linearised(study, ["space_heating", "investment"])
    (term,), everything = task.goals[0][1].figures.weights, Everything(study)
    inputs = fits[term].totals[0](everything.rows)
    assert relative_errors(fits[term].planes, inputs, everything.values("space_heating"), 0.0).max() <= tolerance
