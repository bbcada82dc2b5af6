"""Greenhouse gases, in kg CO2e over all years."""

from typing import Any

from retrofront import Objective, PlanView, hookimpl
from retrofront_objectives.carriers import bought


def ghg(plan: PlanView) -> Any:
    embodied = (plan.purchases("embodied_ghg") + plan.renewals("embodied_ghg")).sum()
    return embodied + sum(kwh.sum() * plan.study.carriers[name]["ghg"] for name, kwh in bought(plan, "ghg"))


@hookimpl
def retrofront_objectives() -> list[Objective]:
    return [Objective("ghg", "kg CO2e", "min", ghg, label="Carbon", headline=True)]
