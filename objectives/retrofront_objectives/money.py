"""Costs, and what a plan is worth."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from retrofront import CashFlow, CostItem, Detail, Objective, PlanView, hookimpl
from retrofront_objectives import cash, returns
from retrofront_objectives.carbon import emissions
from retrofront_objectives.families import MONEY

Value = Callable[[PlanView], Any]
_PAYBACK_NOTE = (
    "Payback is when the savings first cover the investment with interest. Parts that are bought again can undo it."
)


def _investment(plan: PlanView) -> Any:
    return cash.first_purchases(plan).sum()


def _npv(plan: PlanView) -> Any:
    return plan.present_value(cash.gain(plan))


def _global_cost(plan: PlanView) -> Any:
    price = plan.by_year(plan.study.economics["carbon_price"])
    tax = cash.all_purchases(plan, taxed=True) - cash.all_purchases(plan, taxed=False)
    return plan.present_value(cash.costs(plan) - tax + (price * emissions(plan) if price.any() else 0.0))


def _running(plan: PlanView) -> Any:
    return plan.mean(cash.running(plan, growing=False))


def _surplus(plan: PlanView) -> Any:
    return plan.mean(plan.yearly("rent") + cash.feed_in(plan, growing=False)) - _running(plan)


def _a_year(name: str, value: Value, meaning: str, **more: Any) -> Objective:
    sense = more.pop("sense", "min")
    return Objective(name, f"{MONEY}/y", sense, value, meaning=f"{meaning}, at the first year's prices", **more)


def _per_investment(name: str, unit: str, above: Value, meaning: str) -> Objective:
    return Objective(
        name, unit, "max", lambda plan: above(plan) / _investment(plan), meaning=f"{meaning}, over the investment"
    )


@hookimpl
def retrofront_cash_flows(plan: PlanView) -> Iterator[CashFlow]:
    return cash.built_in_flows(plan)


@hookimpl
def retrofront_cost_items(plan: PlanView) -> Iterator[CostItem]:
    return cash.cost_items(plan)


@hookimpl
def retrofront_objectives() -> list[Objective]:
    return [
        Objective(
            "investment", MONEY, "min", _investment, meaning="first purchases, with fees, margin and tax", role="outlay"
        ),
        Objective(
            "lcc",
            MONEY,
            "min",
            lambda plan: plan.present_value(cash.costs(plan)),
            meaning="present value of all costs, less residual value, feed-in and grants",
            label="Life-cycle cost",
            note=lambda study: f"Life-cycle cost is all that is paid in {study.years} years, in today's money.",
            role="lifetime_cost",
        ),
        Objective(
            "npv",
            MONEY,
            "max",
            _npv,
            meaning="present value of the plan's cash flows less the baseline's",
            label="Net present value",
            role="worth",
        ),
        Objective(
            "npv_absolute",
            MONEY,
            "max",
            lambda plan: plan.present_value(cash.net(plan)),
            meaning="present value of rent less `lcc`",
        ),
        Objective(
            "global_cost",
            MONEY,
            "min",
            _global_cost,
            meaning="`lcc` without tax, and with `carbon_price` on all emissions",
        ),
        _a_year("maintenance_cost", lambda plan: plan.mean("maintenance"), "maintenance"),
        _a_year("operating_cost", lambda plan: plan.mean("operating_cost"), "operation"),
        _a_year(
            "energy_cost",
            lambda plan: plan.mean(cash.energy(plan, growing=False)),
            "energy and its fees",
            role="running_cost",
        ),
        _a_year(
            "feed_in_earnings",
            lambda plan: plan.mean(cash.feed_in(plan, growing=False)),
            "electricity sold",
            sense="max",
        ),
        Objective(
            "cost_savings",
            "share",
            "max",
            lambda plan: 1 - _running(plan) / _running(plan.baseline),
            meaning="the share of the baseline's running cost that is saved",
        ),
        _per_investment(
            "profitability_index", "ratio", lambda plan: _npv(plan) + _investment(plan), "`npv` plus the investment"
        ),
        _per_investment(
            "savings_per_investment",
            f"kWh/y per {MONEY}",
            lambda plan: plan.value("final_energy_savings"),
            "final energy saved",
        ),
        _per_investment(
            "roi",
            "share",
            lambda plan: _surplus(plan) - _surplus(plan.baseline),
            "a year's gain in earnings less running cost",
        ),
        Objective(
            "irr",
            "share",
            "max",
            returns.irr,
            meaning="the rate at which `npv` falls to 0, for a flow that pays first",
            label="Internal rate of return",
        ),
        Objective(
            "mirr",
            "share",
            "max",
            returns.mirr,
            meaning="the return with costs financed, and gains reinvested, at set rates",
            label="Modified rate of return",
        ),
        Objective(
            "payback",
            "years",
            "min",
            returns.payback,
            meaning="when the discounted gains first cover the investment",
            note=lambda study: _PAYBACK_NOTE,
            role="return_time",
        ),
    ]


@hookimpl
def retrofront_details() -> list[Detail]:
    label = "Money gained or lost so far, against doing nothing (discounted)"
    return [Detail("cash_flow", label, MONEY, "line", lambda plan: np.cumsum(cash.gain(plan) * plan.discount))]
