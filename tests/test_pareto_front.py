import itertools
import math
import signal
import subprocess
import sys
import time

import numpy as np
import pyomo.environ as pyo
import pytest

import retrofront
from support.enumeration import assert_on_front, assert_same_front, brute_front
from support.programs import model_of
from support.shared import ROOT, shared, shared_json

both_solvers = pytest.mark.parametrize("solver", ["glpk", "highs"])
PUBLIC = [
    *("2kp50", "2kp100", "3kp40", "AP_p-4_n-5_4AP05", "KP_p-3_n-10_ins-1", "KP_p-3_n-30_ins-1"),
    *(f"{name}_ins-{n}" for name in ("AP_p-3_n-5", "AP_p-3_n-10", "KP_p-3_n-20") for n in (1, 2)),
    *(f"KP_p-{p}_n-{size}_ins-{n}" for p in (4, 5) for size in (10, 20) for n in (1, 2)),
]


def test_every_public_front_is_listed():
    assert sorted(PUBLIC) == sorted(path.stem for path in shared("reference/fronts").glob("*.json"))


@pytest.mark.parametrize(
    ("name", "solver"),
    [
        *((name, "glpk") for name in PUBLIC),
        *((n, "highs") for n in PUBLIC if "n-5" in n or ("KP" in n and "n-10" in n)),
    ],
)
def test_a_public_front_is_reproduced_exactly(name, solver):
    instance = shared_json(f"reference/fronts/{name}.json")
    model = model_of(instance)
    front = retrofront.pareto_front(model, list(model.obj_list.values()), solver=solver)
    assert sorted(front.points) == sorted(map(tuple, instance["front"]))
    assert front.complete
    assert front.solves <= {2: 1.2, 3: 2.3, 4: 5, 5: 12}[len(instance["objectives"])] * len(front.points)


def random_program(seed):
    """General integers, mixed senses, and costs of four kinds. Returns the model and all its feasible scores."""
    rng = np.random.default_rng(seed)
    count, top = 2 + seed % 3, [1, 1, 3, 1, 2, 1, 4]
    size = (count, len(top))
    costs = [
        rng.uniform(-1, 9, size),
        rng.integers(1, 4, size) * 1e6 + rng.integers(0, 3, size),
        (rng.integers(1, 9, size) * 1e8 + rng.integers(0, 9, size)) / 100,
        rng.integers(0, 3, size) / 3,
    ][seed // 3 % 4]
    weights, senses = rng.integers(1, 4, len(top)) * 1e6 + rng.integers(0, 3, len(top)), [1, -1, -1, 1][:count]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(top)), domain=pyo.Integers, bounds=lambda _, j: (-(j == 2), top[j]))
    model.unused = pyo.Var(domain=pyo.Binary)
    model.room = pyo.Constraint(expr=sum(w * model.x[j] for j, w in enumerate(weights)) <= 12e6 + 4)
    model.goals = pyo.ObjectiveList()
    for row, sense in zip(costs, senses, strict=True):
        model.goals.add(5 + sum(c * model.x[j] for j, c in enumerate(row)), sense=sense)
    xs = np.array(list(itertools.product(*(range(-(j == 2), t + 1) for j, t in enumerate(top)))))
    return model, costs, senses, np.round((xs[xs @ weights <= 12e6 + 4] @ costs.T + 5) * senses, 6)


@both_solvers
@pytest.mark.parametrize("seed", range(8))
def test_random_programs_equal_enumeration(seed, solver):
    model, costs, senses, scores = random_program(seed)
    front = retrofront.pareto_front(model, model.goals, solver=solver)
    assert_same_front(np.array(front.points) * senses, brute_front(scores), 1e-13)
    for point in front.points:
        assert costs @ [point.variables[f"x[{j}]"] for j in range(7)] + 5 == pytest.approx(point)
    assert model.x[0].value is None
    assert model.goals.active


@both_solvers
@pytest.mark.parametrize("seed", [0, 1, 5, 10])
def test_a_grid_lies_on_the_front_and_has_its_ends(seed, solver):
    model, _, senses, scores = random_program(seed)
    front = retrofront.pareto_front(model, model.goals, grid=4, solver=solver)
    assert front.status == "grid"
    assert_on_front(np.array(front.points) * senses, brute_front(scores))
    assert (np.array(front.points) * senses).min(axis=0) == pytest.approx(scores.min(axis=0), abs=1e-5)


def line(domain=pyo.Integers, bounds=(0, 1000)):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=domain, bounds=bounds)
    model.low = pyo.Objective(expr=model.x)
    model.high = pyo.Objective(expr=2 * model.x, sense=pyo.maximize)
    return model


def front_of(model, **arguments):
    return retrofront.pareto_front(model, [model.low, model.high], **arguments)


def test_a_huge_front_is_thinned_to_the_stated_tolerance():
    front = front_of(line(bounds=(0, 10**6)), max_points=40)
    assert (front.status, len(front.points) <= 40, front.solves < 200) == ("thinned", True, True)
    assert np.diff([x for x, _ in front.points]).max() / 2 <= front.tolerance * 10**6 < 10**5


@both_solvers
def test_a_continuous_front_is_refused_whole_but_sampled_on_a_grid(solver):
    with pytest.raises(retrofront.ModelError, match="not finite"):
        front_of(line(pyo.Reals), solver=solver)
    assert [x for x, _ in front_of(line(pyo.Reals), grid=3, solver=solver).points] == pytest.approx([0, 500, 1000])


@both_solvers
def test_continuous_variables_that_follow_the_integers_leave_a_finite_front(solver):
    model = line(bounds=(0, 4))
    model.y = pyo.Var(bounds=(0, None))
    model.tie = pyo.Constraint(expr=model.y >= 1.5 * model.x - 2)
    model.low.expr = model.y
    assert np.array(front_of(model, solver=solver).points) == pytest.approx(
        np.array([(0, 2), (1, 4), (2.5, 6), (4, 8)])
    )


@both_solvers
@pytest.mark.parametrize(
    ("bounds", "rule", "words"),
    [
        ((0, 9), lambda m: m.x * m.y <= 3, "nonlinear"),
        ((0, None), lambda m: m.x >= 1, "'high' is unbounded"),
        ((0, 9), lambda m: m.x >= 10, "infeasible"),
        ((3, 2), lambda m: m.x >= 0, "infeasible"),
        ((0.2, 0.8), lambda m: m.x >= 0, "infeasible"),
        ((None, None), lambda m: 2 * m.x - 2 * m.y == 1, "infeasible"),
        ((0, 9), lambda m: math.nan * m.x + m.y <= 1, "NaN"),
        ((0, 9), lambda m: math.inf * m.x + m.y <= 1, "infinite"),
        ((0, 9), lambda m: m.x <= math.nan, "bound"),
        ((0, 9), lambda m: m.y - 2**53 * m.x == 1, "cannot count"),
        ((0, math.nan), lambda m: m.x <= 1, "bound"),
    ],
)
def test_a_bad_model_gets_a_clear_error(bounds, rule, words, solver):
    model = line(bounds=bounds)
    model.y = pyo.Var(domain=pyo.Integers)
    model.rule = pyo.Constraint(rule=rule)
    with pytest.raises(retrofront.ModelError, match=words):
        front_of(model, solver=solver)


@both_solvers
def test_what_would_abort_glpk_is_harmless(solver):
    model = line(bounds=(0, 2))
    model.add_component("n" * 400, pyo.Constraint(expr=model.x + model.x + 1e-300 * model.x <= 1e30))
    model.empty = pyo.Constraint(expr=0 * model.x <= 1)
    assert front_of(model, solver=solver).points == [(0, 0), (1, 2), (2, 4)]
    model.x.fix(1)
    (point,) = front_of(model, solver=solver).points
    assert (point, point.variables["x"]) == ((1, 2), 1)


@both_solvers
@pytest.mark.parametrize(
    ("arguments", "status"), [({"time_limit": 0.2}, "time_limit"), ({"gap": 0.2, "grid": 2}, "gap")]
)
def test_a_limit_on_effort_is_marked(arguments, status, solver):
    model = model_of(shared_json("reference/fronts/3kp40.json"))
    front = retrofront.pareto_front(model, model.obj_list, solver=solver, **arguments)
    assert (front.status, front.complete) == (status, False)


HARD = """
import numpy as np, pyomo.environ as pyo, retrofront, sys
rows = np.random.default_rng(0).integers(1, 100, (6, 50)).tolist()  # a market split: hours of branching
m = pyo.ConcreteModel()
m.x = pyo.Var(range(50), domain=pyo.Binary)
m.c = pyo.Constraint(range(6), rule=lambda m, i: sum(a * m.x[j] for j, a in enumerate(rows[i])) == sum(rows[i]) // 2)
m.o = pyo.Objective(expr=m.x[0])
retrofront.pareto_front(m, [m.o], solver=sys.argv[1], time_limit=0.01)
print("solving", flush=True)
try:
    retrofront.pareto_front(m, [m.o], solver=sys.argv[1])
except KeyboardInterrupt:
    print("stopped", flush=True)
"""


@both_solvers
@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_ends_a_solve_that_would_take_hours(solver):
    def listen():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        [sys.executable, "-c", HARD, solver], stdout=subprocess.PIPE, text=True, cwd=ROOT, preexec_fn=listen
    ) as child:
        try:
            assert child.stdout.readline() == "solving\n"
            time.sleep(1.2)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0] == "stopped\n"
        finally:
            child.kill()
