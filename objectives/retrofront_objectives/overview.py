"""The figures that `retrofront check` shows of a building as it is."""

import functools
from typing import Any

from retrofront import Building, DataError, Detail, Key, PlanView, Quantities, Section, hookimpl
from retrofront_objectives.families import yearly_or_zero

_LOSSES = {"h_opaque": "opaque parts", "h_window": "windows", "h_ventilation": "air"}


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "building": [Key("metered_heat", "kWh/y", "heat metered in a normal year, to set beside the model's", above=0)]
    }


@hookimpl
def retrofront_building_quantities(building: Building) -> Quantities:
    return {"metered_heat": building["metered_heat"]} if building.get("metered_heat") else {}


def _loss(name: str, plan: PlanView) -> Any:
    return plan.mean(yearly_or_zero(plan, name))


def _against_meter(names: tuple[str, ...], plan: PlanView) -> Any:
    if not plan.buildings or not all(plan.study.member(name)["metered_heat"] for name in plan.buildings):
        raise DataError("add `metered_heat` to each building.")
    return sum(plan.value(name) for name in names) / plan.total("metered_heat") - 1


@hookimpl
def retrofront_details() -> list[Detail]:
    meters = {
        "heat for the rooms": ("space_heating",),
        "energy bought for heat and hot water": ("final_heating", "final_hot_water"),
    }
    return [
        *(
            Detail(name, f"Heat loss, {text}", "W/K", "check", functools.partial(_loss, name))
            for name, text in _LOSSES.items()
        ),
        Detail(
            "heat_per_area",
            "Heat today",
            "kWh/m²",
            "check",
            lambda plan: plan.value("space_heating") / plan.total("floor_area"),
        ),
        *(
            Detail(
                names[0], f"Above the metered heat: {text}", "share", "check", functools.partial(_against_meter, names)
            )
            for text, names in meters.items()
        ),
    ]
