"""A plan's cash, year by year. Each function returns a series for the years 0 to the last."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from retrofront import Floats, PlanView, Series
from retrofront_objectives.families import bought, changes, yearly_or_zero


def _markup(plan: PlanView, taxed: bool) -> float:
    return math.prod(1 + plan.study.economics[key] for key in ("fees", "margin", "tax")[: 2 + taxed])


def first_purchases(plan: PlanView, taxed: bool = True) -> Series:
    """The additional cost is paid with the first work."""
    paid = plan.purchases("cost") + plan.once("cost") + changes(plan, "additional_cost")
    return np.asarray(paid * _markup(plan, taxed))


def later_purchases(plan: PlanView, taxed: bool = True) -> Series:
    """Renewals, less what is left of the parts in the final year."""
    flows = plan.renewals("replacement_cost")
    flows[-1] -= plan.residual("cost", "replacement_cost")
    return np.asarray(flows * _markup(plan, taxed))


def _growth(plan: PlanView, carrier: Mapping[str, Any]) -> Floats:
    """By year, with 1 in year 1."""
    return np.asarray((1 + carrier["price_growth"]) ** np.arange(-1.0, plan.study.years))


def _prices(plan: PlanView, carrier: Mapping[str, Any], growing: bool) -> Floats:
    prices = plan.by_year(carrier["price"] or 0.0) * _growth(plan, carrier)
    return prices if growing else np.full(len(prices), prices[1])


def energy(plan: PlanView, growing: bool = True) -> Series:
    """With `growing` off, every year has the first year's prices."""
    cost = 0 * plan.yearly("maintenance")
    for name, carrier, kwh in bought(plan, "price"):
        cost += kwh * _prices(plan, carrier, growing)
        cost += carrier["fixed_fee"] * yearly_or_zero(plan, f"connected:{name}")
        cost += carrier["power_fee"] * yearly_or_zero(plan, f"peak_bought:{name}")
    return np.asarray(cost)


def feed_in(plan: PlanView, growing: bool = True) -> Series:
    exported, carrier = yearly_or_zero(plan, "exported"), plan.study.carriers.get("electricity")
    if carrier is None:
        return exported
    prices = _prices(plan, carrier, growing=True)
    rise = prices / prices[1] if prices[1] else _growth(plan, carrier)
    return np.asarray(exported * carrier["feed_in"] * (rise if growing else 1.0))


def running(plan: PlanView, growing: bool = True) -> Series:
    return np.asarray(plan.yearly("maintenance") + plan.yearly("operating_cost") + energy(plan, growing))


def costs(plan: PlanView, taxed: bool = True) -> Series:
    return np.asarray(first_purchases(plan, taxed) + later_purchases(plan, taxed) + running(plan) - feed_in(plan))


def net(plan: PlanView) -> Series:
    return np.asarray(plan.yearly("rent") - costs(plan))


def gain(plan: PlanView) -> Series:
    """The plan's cash flows less the baseline's."""
    return np.asarray(net(plan) - net(plan.baseline))
