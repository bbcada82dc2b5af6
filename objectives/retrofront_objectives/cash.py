"""A plan's cash, year by year. Each function returns a series for the years 0 to the last."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from retrofront import CashFlow, CostItem, Floats, PlanView, Series
from retrofront_objectives import shared_costs
from retrofront_objectives.families import bought, changes, markup, members, nothing, yearly_or_zero

_DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def _own_purchases(plan: PlanView) -> Series:
    """Before fees, margin and tax. The additional cost is paid with the first work."""
    return np.asarray(plan.purchases("cost") + _beside_the_measures(plan))


def _beside_the_measures(plan: PlanView) -> Series:
    return np.asarray(plan.once("cost") + changes(plan, "additional_cost"))


def cost_items(plan: PlanView) -> Iterator[CostItem]:
    """The purchases, measure by measure. What a plant costs per kW is paid by the buildings that it serves."""
    factor = markup(plan)
    for name, view in members(plan).items():
        member = plan.study.member(name)
        for owner in filter(None, (member, member.plant)):
            for space in (space for space in owner.spaces if space.options):
                # A building and its plant may each have a space of this id, but they have no option in common.
                options = [option.id for option in space.options] if member.plant else None
                price = view.purchases("cost", spaces=[space.id], options=options)
                yield CostItem(
                    "cost", _in_years_of_work(plan, price, factor), building=name, measure=(owner.id, space.id)
                )
        rest = _in_years_of_work(plan, _beside_the_measures(view), factor)
        yield CostItem("cost", rest, building=name, label="Additional cost of the site")
    yield CostItem("renewal", factor * plan.renewals("replacement_cost"))


def _in_years_of_work(plan: PlanView, series: Series, factor: float) -> dict[int, Any]:
    return {year: factor * series[year] for year in plan.study.work_years}


def first_purchases(plan: PlanView, taxed: bool = True) -> Series:
    return np.asarray(sum(shared_costs.paid(plan).values(), _own_purchases(plan)) * markup(plan, taxed))


def _residual(plan: PlanView) -> Series:
    """What is left of the parts in the final year."""
    flows = nothing(plan)
    flows[-1] = plan.residual("cost", "replacement_cost")
    return flows


def all_purchases(plan: PlanView, taxed: bool) -> Series:
    """With the renewals, and less the residual value."""
    later = plan.renewals("replacement_cost") - _residual(plan)
    return np.asarray(first_purchases(plan, taxed) + later * markup(plan, taxed))


def _growth(plan: PlanView, rate: float) -> Floats:
    """By year, with 1 in year 1."""
    return np.asarray((1 + rate) ** np.arange(-1.0, plan.study.years))


def _mean_prices(plan: PlanView, carrier: Mapping[str, Any]) -> Floats:
    """By year: the mean over its hours."""
    price = carrier["price"]
    if price is None and carrier.get("monthly"):
        price = float(np.average(carrier["monthly"], weights=_DAYS_IN_MONTH))
    elif price is None:
        price = float(np.mean(carrier.get("hourly") or 0.0))
    return np.asarray(plan.by_year(price) * _growth(plan, carrier["price_growth"]))


def energy_bills(plan: PlanView, growing: bool = True) -> dict[str, Series]:
    """By carrier. With `growing` off, every year has the first year's prices."""
    bills = {}
    for name, carrier, kwh in bought(plan, "price", or_else=("monthly", "hourly")):
        prices, growth = _mean_prices(plan, carrier), _growth(plan, carrier["price_growth"])
        bill = kwh * (prices if growing else prices[1])
        if carrier["price"] is None:
            bill += yearly_or_zero(plan, f"premium:{name}") * (growth if growing else 1.0)
        bill += carrier["fixed_fee"] * yearly_or_zero(plan, f"connected:{name}")
        bills[name] = bill + carrier["power_fee"] * yearly_or_zero(plan, f"peak_bought:{name}")
    return bills


def energy(plan: PlanView, growing: bool = True) -> Series:
    return np.asarray(sum(energy_bills(plan, growing).values(), nothing(plan)))


def feed_in(plan: PlanView, growing: bool = True) -> Series:
    exported, carrier = yearly_or_zero(plan, "exported"), plan.study.carriers.get("electricity")
    if carrier is None:
        return exported
    prices = _mean_prices(plan, carrier)
    rise = prices / prices[1] if prices[1] else _growth(plan, carrier["price_growth"])
    if carrier["feed_in_growth"] is not None:
        rise = _growth(plan, carrier["feed_in_growth"])
    return np.asarray(exported * carrier["feed_in"] * (rise if growing else 1.0))


def upkeep(plan: PlanView) -> Series:
    return np.asarray(plan.yearly("maintenance") + plan.yearly("operating_cost"))


def running(plan: PlanView, growing: bool = True) -> Series:
    return np.asarray(upkeep(plan) + energy(plan, growing))


def built_in_flows(plan: PlanView) -> Iterator[CashFlow]:
    factor = markup(plan)
    yield CashFlow("measures", -factor * _own_purchases(plan))
    yield from (CashFlow(f"shared cost: {name}", -factor * paid) for name, paid in shared_costs.paid(plan).items())
    yield CashFlow("renewals", -factor * plan.renewals("replacement_cost"))
    yield CashFlow("residual value", factor * _residual(plan))
    yield CashFlow("maintenance", -plan.yearly("maintenance"))
    yield CashFlow("operation", -plan.yearly("operating_cost"))
    yield from (CashFlow(f"energy: {name}", -bill) for name, bill in energy_bills(plan).items())
    yield CashFlow("feed-in", feed_in(plan))


def costs(plan: PlanView) -> Series:
    """All that the ledger pays, less all that it receives."""
    return np.asarray(-sum(plan.cash_flows.values(), nothing(plan)))


def net(plan: PlanView) -> Series:
    return np.asarray(plan.yearly("rent") - costs(plan))


def gain(plan: PlanView) -> Series:
    """The plan's cash flows less the baseline's."""
    return np.asarray(net(plan) - net(plan.baseline))
