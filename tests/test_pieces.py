"""`maximum`, `minimum`, `abs` and `where`: against NumPy on the plans' plain values, and in every method."""

import types

import numpy as np
import pytest

import retrofront
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.search.integer import FittedProgram
from retrofront.search.run import Run
from retrofront.testing import check_plugin
from support import paths, studies
from support.enumeration import Everything, assert_same_front, brute_front, found

# In terms of the investment, the embodied carbon, the number of changes, and the investment in each building.
FORMS = {
    "cap": "cost - minimum(0.3 * cost, 4e5)",
    "nested": "maximum(cost - 2e6, minimum(10 * carbon, 1e6), 3e5) - abs(cost - 20 * carbon) / 4",
    "bonus": "cost - where((carbon >= 4e4) & ~(cost > 3e6), 0.4 * cost, 1e5)",
    "either": "where((count >= 3) | (cost < 5e5), cost - 9e5, 0.5 * cost)",
    "count": "cost / 9 + where(count >= 2, 3e5, 0) - where(count > 3, 5e5, 0) + where(count <= 0, 1e5, 0)",
    "any": "where(cost > 0, 2e5, 0) - carbon + where(count < 1, 0, 0.01 * cost)",
    "worst": "maximum(*each) - 0.2 * cost",
    "fair": "maximum(*each) - minimum(*each) - 3 * carbon",
    "own caps": "cost - sum(minimum(0.9 * own, 6e5) + where(own >= 1e6, 7e5, 0) for own in each)",
}
NUMPY = {
    "maximum": lambda *values: np.max(np.broadcast_arrays(*values), axis=0),
    "minimum": lambda *values: np.min(np.broadcast_arrays(*values), axis=0),
    "where": np.where,
}
PLUGIN = """
from retrofront import *
def value(plan):
    cost, carbon, count = plan.value("investment"), plan.value("ghg_embodied"), plan.total("changed")
    each = [house.value("investment") for house in plan.buildings.values()]
    return {}
@hookimpl
def retrofront_objectives():
    return [Objective("low", "", "min", value), Objective("high", "", "max", value)]
"""


def with_plugin(tmp_path, source, data=None):
    (tmp_path / "mine.py").write_text(source)
    data = data or studies.small(3, 2, roof=0, wall=2, window=1, heating=0, ventilation=1)
    return studies.load(tmp_path, data, plugins=[tmp_path / "mine.py"])


@pytest.fixture(params=FORMS)
def case(request, tmp_path):
    study = with_plugin(tmp_path, PLUGIN.format(FORMS[request.param]))
    every = Everything(study)
    plain = {"cost": every.values("investment"), "carbon": every.values("ghg_embodied")}
    plain |= {
        "count": np.count_nonzero(every.rows, axis=1),
        "each": [every.values("investment", b.id) for b in study.buildings],
    }
    return types.SimpleNamespace(study=study, every=every, true=eval(FORMS[request.param], NUMPY | plain))


def test_the_exact_values(case):
    assert case.every.values("low") == pytest.approx(case.true, rel=1e-9, abs=1e-3)


@pytest.mark.parametrize(("name", "sign"), [("low", 1), ("high", -1)])
def test_one_solve_of_the_pyomo_model_gives_the_optimum(case, name, sign):
    inventory = Inventory(case.study)
    problem = Problem.of(Tabulator(inventory, case.study.members), Question.of(Formulas(inventory), [name]))
    program = FittedProgram(problem, Run.of(case.study))
    with program.program:
        answer = program.minimise(np.array([[sign, 0.0]]), np.zeros((0, 2)), np.inf, 0.0)
    best = sign * (sign * case.true).min()
    assert (answer.sums[0], answer.modelled[0], sign * answer.floor) == pytest.approx((best,) * 3, abs=5)


@pytest.mark.parametrize("method", ["pruning", "decomposition"])
def test_the_whole_front(case, method):
    result = retrofront.solve(case.study, ["low", "space_heating"], "complete", method=method, cache=False)
    assert result.proof.claim == "complete"
    assert_same_front(
        found(case.study, result), brute_front(np.column_stack([case.true, case.every.values("space_heating")])), 1e-8
    )


def test_prices_give_true_bounds(case, monkeypatch):
    paths.take(monkeypatch, paths.PRICED)
    heat = case.every.values("space_heating")
    for plan in retrofront.solve(case.study, ["low", "space_heating"], 4, method="decomposition", cache=False).plans:
        assert plan.bound <= case.true[heat <= plan["space_heating"]].min() + 1


@pytest.mark.parametrize("plant", [False, True])
def test_a_limit_on_the_worst_building_is_held_in_each(tmp_path, monkeypatch, plant):
    worst = 'maximum(house.value("space_heating") for house in plan.buildings.values())'
    study = with_plugin(tmp_path, PLUGIN.format(worst), studies.estate(1, plant, sized=False))
    every = Everything(study)
    paths.take(monkeypatch, paths.UNMERGED)
    plans = retrofront.solve(study, ["investment", "low"], 6, method="decomposition", cache=False).plans
    assert len(plans) > 3
    for plan in plans:
        least = every.values("investment")[every.values("low") <= plan["low"]].min()
        assert (plan["investment"], plan.bound) == pytest.approx((least, least), rel=1e-6, abs=1)


def test_a_convex_piece_needs_no_binary(tmp_path):
    from retrofront.milp.model import Model

    study = with_plugin(tmp_path, PLUGIN.format("maximum(*each)"))
    inventory = Inventory(study)
    questions = (Question.of(Formulas(inventory), [name]) for name in ("low", "high"))
    low, high = (Model(Problem.of(Tabulator(inventory, study.members), each), {}).pyomo for each in questions)
    assert len(high.flag) - len(low.flag) == 2


def test_a_building_s_own_figure_is_that_of_the_building_alone(tmp_path):
    source = PLUGIN.format("maximum(*each) + minimum(cost, 5e5)").replace(
        'Objective("high", "", "max", value)', ONLY_ONE
    )
    result = retrofront.solve(with_plugin(tmp_path, source), ["space_heating", "low", "first"], 2)
    for name, own in result.plans[0].buildings.items():
        assert own["low"] == pytest.approx(own["investment"] + 5e5)
        assert own["first"] == (own["investment"] if name == "house-1" else None)


ONLY_ONE = 'Objective("first", "", "min", lambda plan: plan.buildings["house-1"].value("investment"))'


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("maximum(0, cost / plan.total('floor_area') - 10)", lambda cost, area: cost / area - 10),
        ("where(cost / count >= 1, 7, 2) + where(np.float64(3) <= cost, 1, 0)", lambda cost, area: 8),
        ("maximum(plan.purchases('cost'), 5).sum()", lambda cost, area: cost + 5 * 30),
        ("minimum(cost, np.inf) + maximum(dict(enumerate(each)).values())", lambda cost, area: 2 * cost),
        ("sum(1 for house in plan.buildings.values() if house.total('floor_area') > 9)", lambda cost, area: 2),
        ("minimum(each) + maximum(3, 4) + where(True & (cost < 0), 1, 0)", lambda cost, area: 4),
    ],
)
def test_as_people_write_them(tmp_path, form, expected):
    study = with_plugin(tmp_path, "import numpy as np" + PLUGIN.format(form))
    values = retrofront.evaluate(study, {"house-1": {"wall": "wall-1"}})
    area = sum(house["floor_area"] for house in study.buildings)
    assert values["low"] == pytest.approx(expected(values["investment"], area))


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("max(cost, 5)", "retrofront's `maximum`"),
        ("5 if cost >= 1 and carbon >= 1 else 0", "&, | or ~"),
        ("where(cost, 1, 0)", "a condition was expected"),
        ("plan.purchases('cost', options=['wall-*']).sum()", "no option 'wall-*'"),
        ("plan.purchases('cost', spaces='wal').sum()", "no space 'wal'"),
        ("cost >= 5", "got a condition"),
        ("maximum(cost / carbon, 1)", "a ratio where only a sum"),
    ],
)
def test_a_misuse_says_what_to_write(tmp_path, form, words):
    with pytest.raises(retrofront.PluginError) as error:
        retrofront.evaluate(with_plugin(tmp_path, PLUGIN.format(form)))
    assert words in str(error.value)


FLOWS = """
from retrofront import *
@hookimpl
def retrofront_cash_flows(plan):
    spent = plan.value("investment")
    return [CashFlow("aid", {})]
"""


def test_a_cash_flow_enters_every_money_objective_but_the_investment(tmp_path):
    data, work = studies.small(1), {"house": {"wall": "wall-1", "air": "ventilation-1"}}
    data["grants"] = [{"id": "same", "share": 0.2, "most": 1e5}]
    granted = retrofront.evaluate(studies.load(tmp_path, data), work)
    study = with_plugin(tmp_path, FLOWS.format("{0: minimum(0.2 * spent, 1e5), 150: 1e9}"), studies.small(1))
    aided, plain = retrofront.evaluate(study, work), retrofront.evaluate(studies.load(tmp_path, studies.small(1)), work)
    for name in ("lcc", "npv", "irr", "mirr", "payback"):
        assert aided[name] == pytest.approx(granted[name])
        assert aided[name] != pytest.approx(plain[name])
    assert (aided["investment"], aided["lcc"]) == pytest.approx((plain["investment"], plain["lcc"] - 1e5))
    (plan,) = retrofront.solve(study, ["space_heating"]).plans
    assert (plan.ledger["aid"][0], plan.details["cash_flow"][0]) == pytest.approx((1e5, 1e5 - plan["investment"]))
    check_plugin(tmp_path / "mine.py", study.path)


def test_a_cash_flow_that_lacks_data_is_not_dropped_in_silence(tmp_path):
    study = with_plugin(tmp_path, FLOWS.format("{0: plan.total('cots')}"), studies.small(1))
    assert "are left out: nothing in the study gives 'cots'" in retrofront.solve(study).warnings[-1]


def test_a_cash_flow_per_m2_reaches_the_charts(tmp_path):
    study = with_plugin(tmp_path, FLOWS.format("{0: minimum(spent / plan.total('floor_area'), 50)}"), studies.small(1))
    (plan,) = retrofront.solve(study, ["space_heating"]).plans
    assert (plan.ledger["aid"][0], plan.details["cash_flow"][0]) == pytest.approx((50, 50 - plan["investment"]))


@pytest.mark.parametrize(
    ("amounts", "words"),
    [("{2027: 5}", "2027 is not a year"), ("spent", "by year"), ("{0: plan.value('npv')}", "made of the cash flows")],
)
def test_a_faulty_cash_flow_is_named(tmp_path, amounts, words):
    with pytest.raises(retrofront.PluginError, match=rf"mine.py.*{words}"):
        retrofront.evaluate(with_plugin(tmp_path, FLOWS.format(amounts)))


def test_the_check_finds_a_function_that_remembers_its_calls(tmp_path):
    study = with_plugin(tmp_path, "calls = []" + PLUGIN.format("minimum(cost, 1e5 * len(calls.append(1) or calls))"))
    with pytest.raises(AssertionError, match="worked out again"):
        check_plugin(tmp_path / "mine.py", study.path)
