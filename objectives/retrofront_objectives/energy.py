"""Energy: useful, final and primary, and what solar panels make."""

from collections.abc import Callable
from typing import Any

from retrofront import Objective, PlanView, Study, hookimpl
from retrofront_objectives.families import bought, require_heating, savings, yearly_or_zero

_USEFUL = ("space_heating", "hot_water")
_SUPPLIED = ("final_heating", "final_hot_water")
_FINAL = (*_SUPPLIED, "building_electricity", "household_electricity")
_PRIMARY = ("primary_non_renewable", "primary_renewable")


def _sum_of(*names: str) -> Callable[[PlanView], Any]:
    def value(plan: PlanView) -> Any:
        if set(names) & set(_SUPPLIED):
            require_heating(plan)
        return sum(plan.mean(yearly_or_zero(plan, name)) for name in names)

    return value


def _primary(*keys: str) -> Callable[[PlanView], Any]:
    """Of two keys, a carrier may give just one, which is then all its primary energy."""

    def value(plan: PlanView) -> Any:
        return sum(
            plan.mean(kwh * sum(plan.by_year(carrier[key]) for key in keys if carrier[key] is not None))
            for _, carrier, kwh in bought(plan, *keys)
        )

    return value


def _note_on_factors(study: Study) -> str:
    changes = any(isinstance(carrier[key], tuple) for carrier in study.carriers.values() for key in _PRIMARY)
    return "Primary energy is a mean over all years, since its factors change." if changes else ""


def _kwh(name: str, value: Callable[[PlanView], Any], meaning: str, **more: Any) -> Objective:
    return Objective(name, "kWh/y", "min", value, meaning=meaning, **more)


def _ratio(name: str, above: Callable[[PlanView], Any], below: Callable[[PlanView], Any], meaning: str) -> Objective:
    return Objective(name, "share", "max", lambda plan: above(plan) / below(plan), meaning=meaning)


def solar_used(plan: PlanView) -> Any:
    return _sum_of("produced")(plan) - _sum_of("exported", "battery:loss")(plan)


def _electricity_demand(plan: PlanView) -> Any:
    return _sum_of("bought:electricity")(plan) + solar_used(plan)


@hookimpl
def retrofront_objectives() -> list[Objective]:
    amounts = [
        _kwh(
            "space_heating",
            _sum_of("space_heating"),
            "useful heat for the rooms",
            label="Heat",
            role="energy",
            note=lambda study: "Heat is what the rooms need, without hot water, whatever supplies it.",
        ),
        _kwh("hot_water", _sum_of("hot_water"), "useful heat for hot water"),
        _kwh("useful_energy", _sum_of(*_USEFUL), "useful heat for rooms and hot water"),
        _kwh("final_heating", _sum_of("final_heating"), "energy into the heating system, for the rooms"),
        _kwh("final_hot_water", _sum_of("final_hot_water"), "energy into the heating system, for hot water"),
        _kwh("building_electricity", _sum_of("building_electricity"), "electricity for fans and other services"),
        _kwh("household_electricity", _sum_of("household_electricity"), "electricity for the households"),
        _kwh("final_energy", _sum_of(*_FINAL), "heating, hot water and electricity, before solar panels"),
        _kwh("primary_non_renewable", _primary(_PRIMARY[0]), "non-renewable primary energy in what is bought"),
        _kwh("primary_renewable", _primary(_PRIMARY[1]), "renewable primary energy in what is bought"),
        _kwh("primary_energy", _primary(*_PRIMARY), "all primary energy in what is bought", note=_note_on_factors),
    ]
    return [
        *amounts,
        *map(savings, amounts),
        _ratio(
            "efficiency", _sum_of(*_USEFUL), _sum_of(*_SUPPLIED), "useful over final energy, for heating and hot water"
        ),
        _ratio(
            "heating_efficiency", _sum_of(_USEFUL[0]), _sum_of(_SUPPLIED[0]), "useful over final energy, for heating"
        ),
        _ratio(
            "hot_water_efficiency",
            _sum_of(_USEFUL[1]),
            _sum_of(_SUPPLIED[1]),
            "useful over final energy, for hot water",
        ),
        Objective(
            "electricity_production", "kWh/y", "max", _sum_of("produced"), meaning="the yield of the solar panels"
        ),
        _ratio("self_consumption", solar_used, _sum_of("produced"), "solar electricity used on site, over the yield"),
        _ratio("self_production", solar_used, _electricity_demand, "solar electricity used on site, over the demand"),
        _kwh("backup_energy", _sum_of("final_backup"), "energy into the heating system's backup", gives_way=True),
        _kwh("space_cooling", _sum_of("space_cooling"), "useful cooling to hold `cooling_setpoint`"),
        Objective("peak_heating", "kW", "min", _sum_of("peak_heating"), meaning="the highest hourly heating power"),
        Objective(
            "overheating", "K·h/y", "min", _sum_of("overheating"), meaning="degree-hours of indoor air above 26 °C"
        ),
    ]
