"""The budget of each stage, and the figures of a roadmap."""

import functools
from collections.abc import Iterator
from typing import Any

from retrofront import Constraint, Detail, Key, PlanView, Section, Study, hookimpl
from retrofront_objectives import carbon, cash
from retrofront_objectives.families import MONEY


def _spent(plan: PlanView, year: int) -> Any:
    return cash.first_purchases(plan)[year]


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "stages": [
            Key(
                "budget",
                "money",
                "a list of the most that each stage may spend on first purchases",
                kind="numbers",
                low=0,
            )
        ]
    }


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    budget = study.stages.get("budget")
    if budget is not None and len(budget) != len(study.work_years):
        yield "stages.budget", f"needs one amount for each of the {len(study.work_years)} stages, not {len(budget)}."


@hookimpl
def retrofront_constraints(study: Study) -> list[Constraint]:
    budgets = zip(study.work_years, study.stages.get("budget") or (), strict=False)
    return [
        Constraint(f"the budget of year {year}", functools.partial(_spent, year=year), max=most)
        for year, most in budgets
    ]


@hookimpl
def retrofront_details() -> list[Detail]:
    """Running cost and carbon are those of the year after the work, at that year's prices and factors."""
    return [
        Detail("cost", "Cost of the work", MONEY, "stage", _spent),
        Detail("space_heating", "Heat", "kWh/y", "stage", lambda plan, year: plan.value("space_heating")),
        Detail("final_energy", "Final energy", "kWh/y", "stage", lambda plan, year: plan.value("final_energy")),
        Detail("running_cost", "Running cost", f"{MONEY}/y", "stage", lambda plan, year: plan.mean(cash.running(plan))),
        Detail(
            "carbon", "Carbon from energy", "kg CO2e/y", "stage", lambda plan, year: plan.mean(carbon.operational(plan))
        ),
    ]
