"""The buildings as they stand in one year: what a roadmap and a renovation passport show for each step."""

from typing import Any

from retrofront import DataError, Detail, PlanView, Study, hookimpl
from retrofront_objectives import carbon, cash
from retrofront_objectives.energy import solar_used
from retrofront_objectives.families import MONEY, PER_M2, require_heating, yearly_or_zero


def _value(plan: PlanView, objective: str) -> Any:
    """Its plugin may have been left out."""
    if objective not in plan.study.registry.objectives:
        raise DataError(f"there is no objective '{objective}'.")
    return plan.value(objective)


def _objective(name: str, label: str, unit: str) -> Detail:
    return Detail(name, label, unit, "state", lambda plan: _value(plan, name))


def _heat_per_m2(plan: PlanView) -> Any:
    return _value(plan, "space_heating") / plan.total("floor_area")


def _running_cost(plan: PlanView) -> Any:
    return plan.mean(cash.running(plan))


def _heat_to_reach(study: Study) -> dict[str, float]:
    """The limits on heat that hold from some year on, and so for the finished work."""
    area, levels = sum(building["floor_area"] for building in study.buildings), {}
    for limit in (each for each in study.limits if each.objective == "space_heating" and each.by_year is not None):
        if isinstance(limit.max, float) and (limit.building is None or len(study.buildings) == 1):
            level = limit.max if limit.per_m2 else limit.max / area
            levels[f"Heat at most {level:.3g} kWh/m²"] = level
    return levels


def _bought_per_m2(plan: PlanView) -> Any:
    if plan.study.get("classes"):
        raise DataError("the energy that sets the class is shown instead.")
    require_heating(plan)
    by_carrier = (yearly_or_zero(plan, f"bought:{name}") for name in plan.study.carriers)
    return sum(map(plan.mean, by_carrier)) / plan.total("floor_area")


@hookimpl
def retrofront_details() -> list[Detail]:
    return [
        Detail("heat_per_m2", "Heat", PER_M2, "state", _heat_per_m2, limits=_heat_to_reach),
        Detail("bought_per_m2", "Energy bought", PER_M2, "state", _bought_per_m2),
        _objective("space_heating", "Heat", "kWh/y"),
        _objective("final_energy", "Final energy", "kWh/y"),
        _objective("primary_energy", "Primary energy", "kWh/y"),
        _objective("energy_cost", "Energy cost", f"{MONEY}/y"),
        Detail("running_cost", "Running cost, at that year's prices", f"{MONEY}/y", "state", _running_cost),
        Detail("carbon", "Carbon from energy", "kg CO2e/y", "state", lambda plan: plan.mean(carbon.operational(plan))),
        Detail(
            "solar_share",
            "Solar electricity made and used on site, of the final energy",
            "share",
            "state",
            lambda plan: solar_used(plan) / _value(plan, "final_energy"),
        ),
    ]
