"""`pareto_front` on models as people write them. Each is held against enumeration."""

import itertools
import random

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct, Disjunction
from pyomo.network import Arc, Port

import retrofront
from support.enumeration import assert_same_front, brute_front

both_solvers = pytest.mark.parametrize("solver", ["glpk", "highs"])
COUNT = 7


def measures(seed, scale):
    """The model, its total cost, and for each plan its picks, saving and cost."""
    rng, model = random.Random(seed), pyo.ConcreteModel()
    cost, saving = [round(rng.uniform(1, 9) * scale, 2) for _ in range(COUNT)], rng.choices(range(5, 60), k=COUNT)
    model.x = pyo.Var(range(COUNT), domain=pyo.Binary)
    model.saving = pyo.Objective(expr=sum(s * model.x[i] for i, s in enumerate(saving)), sense=pyo.maximize)
    picks = np.array(list(itertools.product((0, 1), repeat=COUNT)))
    return model, sum(c * model.x[i] for i, c in enumerate(cost)), picks, picks @ saving, (picks @ cost).round(2)


def total_in_variables(model, total, picks, cost, big):
    model.net, model.gross = pyo.Var(), pyo.Var(bounds=(0, 1.25 * np.median(cost)))
    model.with_tax, model.is_net = (
        pyo.Constraint(expr=model.gross == 1.25 * model.net),
        pyo.Constraint(expr=model.net == total),
    )
    return model.gross + 7, np.where(cost <= np.median(cost), 1.25 * cost + 7, np.nan)


def total_as_a_floor(model, total, picks, cost, big):
    model.net, model.gross = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(domain=pyo.NonNegativeReals)
    model.rows = pyo.ConstraintList(rule=[model.net >= total, model.gross >= 1.25 * model.net])
    return model.gross, 1.25 * cost


def site_cost(model, total, picks, cost, big):
    model.spent, model.site = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(domain=pyo.Binary)
    model.rows = pyo.ConstraintList(rule=[model.spent == total, model.spent <= big * model.site])
    return model.spent + cost.max() / 2 * model.site, cost + cost.max() / 2 * picks.any(axis=1)


def site_cost_on_a_floor(model, total, picks, cost, big):
    expression, values = site_cost(model, total, picks, cost, big)
    model.rows[1].set_value(model.spent >= total)
    return expression, values


def cap_that_a_measure_lifts(model, total, picks, cost, big):
    cap = float(np.sort(cost)[20]) + cost.max() / 1000
    model.row = pyo.Constraint(expr=total <= cap + big * model.x[0])
    return total, np.where((cost <= cap) | (picks[:, 0] == 1), cost, np.nan)


def cap_that_a_measure_sets(model, total, picks, cost, big):
    cap = float(np.median(cost)) + cost.max() / 1000
    model.row = pyo.Constraint(expr=total <= cap + big * (1 - model.x[0]))
    return total, np.where((cost <= cap) | (picks[:, 0] == 0), cost, np.nan)


def subsidy_with_a_ceiling(model, total, picks, cost, big):
    model.aid = pyo.Var(bounds=(0, cost.max() / 10))
    model.rows = pyo.ConstraintList(rule=[model.aid <= 0.3 * total, model.aid <= big * model.x[1]])
    return total - model.aid, cost - np.minimum(0.3 * cost, cost.max() / 10) * picks[:, 1]


def budget_met_exactly(model, total, picks, cost, big):
    rest, decided = float(np.sort(cost)[1]), 7_654_321.09
    model.done = pyo.Var(domain=pyo.Binary)
    model.done.fix(1)
    model.row = pyo.Constraint(expr=decided * model.done + total <= round(decided + rest, 2))
    return total, np.where(cost <= rest, cost, np.nan)


def rest_of_the_budget(model, total, picks, cost, big):
    rest, decided = float(np.sort(cost)[1]), 7_654_321.09
    model.row = pyo.Constraint(expr=total <= round(decided + rest, 2) - decided)
    return total, np.where(cost <= rest, cost, np.nan)


WAYS = (total_in_variables, total_as_a_floor, site_cost, site_cost_on_a_floor, subsidy_with_a_ceiling)
WAYS += (cap_that_a_measure_lifts, cap_that_a_measure_sets, budget_met_exactly, rest_of_the_budget)


@both_solvers
@pytest.mark.parametrize("write", WAYS)
@pytest.mark.parametrize(("seed", "scale", "big"), [(0, 1, 1e12), (1, 1, 1e6), (2, 1e4, 1e9), (3, 1e8, 1e12)])
def test_the_front_equals_enumeration(write, seed, scale, big, solver):
    model, total, picks, saving, cost = measures(seed, scale)
    expression, spent = write(model, total, picks, cost, big)
    model.cost = pyo.Objective(expr=expression)
    front = retrofront.pareto_front(model, [model.saving, model.cost], solver=solver)
    expected = brute_front(np.column_stack([-saving, spent.round(5)])[np.isfinite(spent)])
    assert front.complete
    assert_same_front(np.array(front.points) * [-1, 1], expected, 1e-6)
    for point in front.points:
        for name, value in point.variables.items():
            model.find_component(name).set_value(value, skip_validation=True)
        assert pyo.value(model.cost) == pytest.approx(point[1])
        assert all(
            min(row.lslack(), row.uslack()) > -1e-6 * scale for row in model.component_data_objects(pyo.Constraint)
        )


@both_solvers
def test_a_big_m_that_cannot_be_shrunk_is_named(solver):
    model = pyo.ConcreteModel()
    model.first, model.a, model.b = pyo.Var(domain=pyo.Binary), pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.end = pyo.Var()
    model.ends = pyo.ConstraintList(rule=[model.end >= model.a + 3, model.end >= model.b + 5])
    model.big = pyo.Param(initialize=1e4, mutable=True)
    orders = [model.a + 3 <= model.b + model.big * (1 - model.first), model.b + 5 <= model.a + model.big * model.first]
    model.order = pyo.ConstraintList(rule=orders)
    model.goal = pyo.Objective(expr=model.end)
    assert retrofront.pareto_front(model, [model.goal], solver=solver).points == [pytest.approx((8,))]
    model.big = 1e13
    with pytest.raises(retrofront.ModelError, match=r"'order'.*big M"):
        retrofront.pareto_front(model, [model.goal], solver=solver)


@both_solvers
@pytest.mark.parametrize("seed", range(4))
def test_the_gap_is_of_the_objective_with_its_constant(seed, solver):
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    cost = rng.integers(100, 1000, 16)
    saving, picks = cost + rng.integers(0, 60, 16), (np.arange(2**16)[:, None] >> np.arange(16)) & 1
    best = (picks @ saving)[picks @ cost <= cost.sum() // 2].max()
    model.x = pyo.Var(range(16), domain=pyo.Binary)
    model.budget = pyo.Constraint(expr=sum(c * model.x[i] for i, c in enumerate(cost.tolist())) <= int(cost.sum() // 2))
    model.left = pyo.Objective(expr=int(best) + 50 - sum(s * model.x[i] for i, s in enumerate(saving.tolist())))
    ((left,),) = retrofront.pareto_front(model, [model.left], solver=solver, gap=0.05).points
    assert 50 <= left <= 50 / 0.95


def test_only_known_kinds_of_component_are_accepted():
    def front(model):
        return retrofront.pareto_front(model, [model.saving]).points

    model, *_ = measures(0, 1)
    (free,) = front(model)
    model.left, model.right = Port(initialize={"x": model.x[0]}), Port(initialize={"x": 1 - model.x[1]})
    model.arc = Arc(ports=(model.left, model.right))
    with pytest.raises(retrofront.ModelError, match=r"'arc' \(Arc\)"):
        front(model)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    (tied,) = front(model)
    model.case, model.other = Disjunct(), Disjunct()
    model.case.row, model.other.row = (pyo.Constraint(expr=model.x[i] == 0) for i in (2, 3))
    with pytest.raises(retrofront.ModelError, match=r"'case' \(Disjunct\)"):
        front(model)
    model.either = Disjunction(expr=[model.case, model.other])
    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    assert free > tied > front(model)[0]


@both_solvers
def test_either_of_two_fuels(solver):
    rng, model = random.Random(11), pyo.ConcreteModel()
    cost = [round(rng.uniform(2e4, 9e5), 2) for _ in range(COUNT)]
    saving = [round(rng.uniform(1e3, 6e4), 1) for _ in range(COUNT)]
    model.x, model.pump = pyo.Var(range(COUNT), domain=pyo.Binary), pyo.Var(domain=pyo.Binary)
    model.power, model.oil = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(domain=pyo.NonNegativeReals)
    heat = 4e5 - sum(s * model.x[i] for i, s in enumerate(saving))
    rows = [model.power + model.oil == heat, model.power <= 1e6 * model.pump, model.oil <= 1e6 * (1 - model.pump)]
    model.rows = pyo.ConstraintList(rule=rows)
    model.cost = pyo.Objective(expr=sum(c * model.x[i] for i, c in enumerate(cost)) + 3e5 * model.pump)
    model.carbon = pyo.Objective(expr=0.03 * model.power + 0.2 * model.oil)
    picks = np.array(list(itertools.product((0, 1), repeat=COUNT + 1)))
    true = np.column_stack([picks @ [*cost, 3e5], (4e5 - picks @ [*saving, 0]) * np.where(picks[:, -1], 0.03, 0.2)])
    front = retrofront.pareto_front(model, [model.cost, model.carbon], solver=solver)
    assert_same_front(np.array(front.points), brute_front(true), 1e-7)
