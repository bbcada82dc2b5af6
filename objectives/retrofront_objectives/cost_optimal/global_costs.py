"""Global cost in the regulation's two views."""

from typing import Any

from retrofront import Key, Objective, PlanView, Section, Series, hookimpl
from retrofront_objectives import carbon, cash
from retrofront_objectives.families import MONEY, bought, nothing

FINANCIAL, MACRO = "global_cost_financial", "global_cost_macro"
POLLUTANTS = {"pm25": "PM2.5", "nox": "NOx"}
_FOR_MACRO = f"for `{MACRO}`"


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    taxes = Key(
        "tax_share",
        "share",
        f"of its prices and fees that is taxes and charges, {_FOR_MACRO}",
        low=0,
        high=1,
        gives_way=True,
    )
    factors = [
        Key(key, "g/kWh", f"{name} from energy bought, {_FOR_MACRO}", kind="by_year", low=0, high=50, gives_way=True)
        for key, name in POLLUTANTS.items()
    ]
    prices = [
        Key(
            f"{key}_price",
            "money/kg",
            f"of {name}, {_FOR_MACRO}; may be by year",
            kind="by_year",
            low=0,
            gives_way=True,
        )
        for key, name in POLLUTANTS.items()
    ]
    return {"carrier": [taxes, *factors], "economics": prices}


@hookimpl
def retrofront_objectives() -> list[Objective]:
    financial = "Regulation (EU) 2025/2273, with taxes and grants: the same as `lcc`"
    macro = "the same without taxes, charges and grants, and with priced carbon, PM2.5 and NOx from operation"
    return [
        Objective(FINANCIAL, MONEY, "min", lambda plan: plan.value("lcc"), meaning=financial, gives_way=True),
        Objective(MACRO, MONEY, "min", _macro, meaning=macro, gives_way=True),
    ]


def _macro(plan: PlanView) -> Any:
    """Other plugins' cash flows are left out, since they may only move money from one pocket to another."""
    costs = cash.all_purchases(plan, taxed=False) + cash.upkeep(plan) - cash.feed_in(plan) + _damage(plan)
    for name, bill in cash.energy_bills(plan).items():
        costs += bill * (1 - (plan.study.carriers[name]["tax_share"] or 0.0))
    return plan.present_value(costs)


def _damage(plan: PlanView) -> Series:
    """Whatever has a price needs its factor in every carrier that is used."""
    economics, damage = plan.study.economics, nothing(plan)
    if (price := plan.by_year(economics["carbon_price"])).any():
        damage += price * carbon.operational(plan)
    for key in (key for key in POLLUTANTS if economics[f"{key}_price"]):
        per_gram = plan.by_year(economics[f"{key}_price"]) / 1000
        for _, carrier, kwh in bought(plan, key):
            damage += kwh * (plan.by_year(carrier[key]) * per_gram)
    return damage
