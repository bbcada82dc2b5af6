"""The buildings as they stand in one year: what a roadmap and a renovation passport show for each step."""

from collections.abc import Callable
from typing import Any

from retrofront import DataError, Detail, PlanView, hookimpl
from retrofront_objectives import carbon
from retrofront_objectives.energy import solar_used
from retrofront_objectives.families import MONEY, PER_M2, bought


def _objective(name: str, label: str, unit: str) -> Detail:
    return Detail(name, label, unit, "state", lambda plan: plan.value(name))


def _per_m2(name: str, label: str, kwh: Callable[[PlanView], Any]) -> Detail:
    return Detail(name, label, PER_M2, "state", lambda plan: kwh(plan) / plan.total("floor_area"))


def _all_bought(plan: PlanView) -> Any:
    if plan.study.get("classes"):
        raise DataError("the energy that sets the class is shown instead.")
    return sum(plan.mean(kwh) for _, _, kwh in bought(plan, "price", or_else=("monthly", "hourly", "ghg")))


@hookimpl
def retrofront_details() -> list[Detail]:
    return [
        _per_m2("heat_per_m2", "Heat", lambda plan: plan.value("space_heating")),
        _per_m2("bought_per_m2", "Energy bought", _all_bought),
        _objective("space_heating", "Heat", "kWh/y"),
        _objective("final_energy", "Final energy", "kWh/y"),
        _objective("primary_energy", "Primary energy", "kWh/y"),
        _objective("energy_cost", "Energy cost", f"{MONEY}/y"),
        Detail("carbon", "Carbon from energy", "kg CO2e/y", "state", lambda plan: plan.mean(carbon.operational(plan))),
        Detail(
            "solar_share",
            "Solar electricity made and used on site, of the final energy",
            "share",
            "state",
            lambda plan: solar_used(plan) / plan.value("final_energy"),
        ),
    ]
