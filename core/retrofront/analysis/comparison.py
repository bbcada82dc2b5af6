"""Solves every scenario, and sees how each one's plans fare in the others."""

import json
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from attrs import asdict, evolve, frozen

from retrofront.driver import run_question
from retrofront.errors import InfeasibleError, mistake, suggestion
from retrofront.evaluation.appraisal import examine
from retrofront.evaluation.choosing import read_choices
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.files.output import write_files
from retrofront.milp.fitting import Linearisation
from retrofront.plugins.records import KEEP
from retrofront.result import Result
from retrofront.results.assemble import row_of
from retrofront.results.record import FORMAT, Values
from retrofront.results.table import Cell, csv_bytes
from retrofront.search.run import Run
from retrofront.study.model import WORST, Grid, Study


@frozen
class ComparedPlan:
    """A plan from the front of the scenarios in `found_in`, which gives its number there.

    `values` and `regret` are by scenario. Regret is how much worse it is than that scenario's best plan, and None
    where it has no value or breaks a limit.
    """

    choices: dict[str, dict[str, str]]
    years: dict[str, dict[str, int]]
    found_in: dict[str, int]
    values: dict[str, Values]
    regret: dict[str, float | None]
    worst_regret: float | None


@frozen(repr=False)
class Comparison:
    """`plans` are ordered by their worst regret in `objective`. `best` is each scenario's best plan in it, as an
    index of `plans`, and `always` holds the measures that all of those share."""

    objective: str
    results: dict[str, Result]
    plans: list[ComparedPlan]
    best: dict[str, int]
    always: dict[str, dict[str, str]]

    def to_json(self) -> str:
        data = {"format": FORMAT, "objective": self.objective, "best": self.best, "always": self.always}
        return json.dumps(data | {"plans": [asdict(plan) for plan in self.plans]}, allow_nan=False)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the comparison, and each scenario's result in a folder of its own."""
        for number, (name, result) in enumerate(self.results.items(), 1):
            result.save(Path(folder) / f"{number}-{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:40]}")
        names = list(self.plans[0].values[next(iter(self.results))])
        header = [
            "found in",
            "worst regret",
            *(f"{n} in {s}" for s in self.results for n in (*names, "regret")),
            "work",
        ]
        rows: list[list[Cell]] = [
            [
                ", ".join(f"{scenario} {number}" for scenario, number in plan.found_in.items()),
                plan.worst_regret,
                *(value for s in self.results for value in (*plan.values[s].values(), plan.regret[s])),
                " ".join(f"{b}/{s}={o}" for b, own in plan.choices.items() for s, o in own.items() if o != KEEP),
            ]
            for plan in self.plans
        ]
        files = {"comparison.json": self.to_json().encode(), "comparison.csv": csv_bytes(header, rows)}
        write_files(Path(folder), files)
        return [Path(folder) / name for name in files]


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
        scenario = evolve(scenario, name=f"{study.name}: {name}", scenarios=study.scenarios)
        run = start(scenario)
        # Planes describe the building, so they hold at any prices.
        run.fits = fits.setdefault(tuple(member.weather.digest for member in scenario.members), run.fits).reused()
        formulas = Formulas(Inventory(scenario))
        asked[name] = formulas.inventory, (question := Question.of(formulas, names))
        try:
            results[name] = run_question(formulas, question, grid, run)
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
    values, scores = {}, {}
    for scenario, (inventory, question) in asked.items():
        own, breaks = examine(inventory, question, plans)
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
