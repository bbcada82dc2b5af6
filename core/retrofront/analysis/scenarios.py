"""Solves every scenario, and sees how each one's plans fare in the others."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from attrs import evolve

from retrofront.analysis.comparison import ComparedPlan, Comparison
from retrofront.driver import run_question
from retrofront.errors import InfeasibleError, mistake, suggestion
from retrofront.evaluation.appraisal import examine
from retrofront.evaluation.choosing import read_choices
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.milp.fitting import Linearisation
from retrofront.plugins.records import KEEP
from retrofront.result import Result
from retrofront.results.columns import row_of
from retrofront.search.run import Run
from retrofront.study.model import WORST, Grid, Study


def compare_scenarios(
    study: Study, objectives: Sequence[str], grid: Grid, regret: str | None, start: Callable[[Study], Run]
) -> Comparison:
    if not study.scenarios:
        raise mistake(study.path, "scenarios", "is missing: name some, such as [scenarios.dear-heat].")
    names = list(dict.fromkeys(name.removeprefix(WORST) for name in objectives))
    if regret not in (None, *names):
        raise mistake(study.path, "regret", f"must be one of the objectives.{suggestion(regret or '', names)}")
    grid = grid if isinstance(grid, str) else grid[: len(names) - 1]
    fits: dict[tuple[str, ...], Linearisation] = {}
    results, asked = {}, {}
    for name, scenario in study.scenarios.items():
        scenario = evolve(
            scenario,
            name=f"{study.name}: {name}",
            scenarios=study.scenarios,
            warnings=study.warnings,
            remarks=study.remarks,
            packages=study.packages,
        )
        run = start(scenario)
        # Planes describe the building, so they hold at any prices.
        run.fits = fits.setdefault(tuple(member.weather.digest for member in scenario.members), run.fits).reused()
        formulas = Formulas(Inventory(scenario))
        asked[name] = formulas.inventory, (question := Question.of(formulas, names))
        try:
            results[name] = run_question(formulas, question, grid, run, front_only=False)
        except InfeasibleError as error:
            raise type(error)(f"In the scenario '{name}': {error}") from error
    return _compared(study, names, regret, results, asked)


def _compared(
    study: Study,
    names: Sequence[str],
    regret: str | None,
    results: dict[str, Result],
    asked: dict[str, tuple[Inventory, Question]],
) -> Comparison:
    distinct: dict[str, tuple[Any, dict[str, int]]] = {}
    for scenario, result in results.items():
        for number, plan in enumerate(result.plans, 1):
            distinct.setdefault(repr((plan.choices, plan.years)), (plan, {}))[1][scenario] = number
    plans = np.vstack([read_choices(study, plan.choices, plan.years) for plan, _ in distinct.values()])
    values, scores, broken_in = {}, {}, {}
    for scenario, (inventory, question) in asked.items():
        own, breaks = examine(inventory, question, plans)
        broken_in[scenario] = breaks
        values[scenario] = {
            each.name: np.where(np.isinf(column), np.nan, each.sign * column + 0.0)
            for each, column in zip(question.objectives, own.T, strict=True)
        }
        scores[scenario] = np.where([[bool(broken)] for broken in breaks], np.inf, own)
    first = values[next(iter(values))]
    varying = (
        n for n in names if any(not np.array_equal(each[n], first[n], equal_nan=True) for each in values.values())
    )
    objective = regret or next(varying, names[0])
    ranks = np.array([scores[scenario][:, names.index(objective)] for scenario in results])
    regrets = np.subtract(
        ranks, ranks.min(axis=1, keepdims=True), out=np.full(ranks.shape, np.nan), where=np.isfinite(ranks)
    )
    by_scenario, worst = dict(zip(results, regrets, strict=True)), {"": regrets.max(axis=0)}
    compared = [
        ComparedPlan(
            plan.choices,
            plan.years,
            found_in,
            {s: row_of(values[s], names, at) for s in results},
            row_of(by_scenario, list(results), at),
            row_of(worst, [""], at)[""],
            {scenario: own[at] for scenario, own in broken_in.items() if own[at]},
        )
        for at, (plan, found_in) in enumerate(distinct.values())
    ]
    order = np.argsort(worst[""], kind="stable").tolist()
    best = dict(zip(results, ranks.argmin(axis=1).tolist(), strict=True))
    winners = [compared[at].choices for at in best.values()]
    always = {
        b: {s: o for s, o in own.items() if o != KEEP and all(w[b][s] == o for w in winners)}
        for b, own in winners[0].items()
    }
    places = {scenario: order.index(at) for scenario, at in best.items()}
    return Comparison(
        objective, results, [compared[at] for at in order], places, {b: own for b, own in always.items() if own}
    )
