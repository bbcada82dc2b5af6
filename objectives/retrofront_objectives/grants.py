"""Grants: a share of what some measures cost, or a fixed amount, perhaps only if the building then meets limits."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from retrofront import (
    Building,
    CashFlow,
    CostItem,
    Key,
    Objective,
    PlanView,
    Section,
    Series,
    Study,
    hookimpl,
    matching,
    minimum,
    where,
)
from retrofront_objectives.families import MONEY, markup, members, nothing, repeated_ids

_RECEIVED = "money, received"  # not "money", which a scenario's `cost_factor` would scale
_KEYS = (
    Key("id", "", "its name in the ledger", kind="text", required=True),
    Key("options", "", "patterns of the options that it is for; all by default", kind="texts"),
    Key("share", "share", "of their first purchases, with fees, margin and tax", low=0, high=1),
    Key("most", _RECEIVED, "the cap on `share`, for each building", low=0),
    Key("amount", _RECEIVED, "in place of `share`: once, to each building that takes any of them", low=0),
    Key("when", "", "limits, all of which the finished building must meet", kind="limits"),
)
Grant = Mapping[str, Any]


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {"study": [Key("grants", "", "a list of subsidies that the work can receive", kind="tables", keys=_KEYS)]}


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    yield from repeated_ids("grants", study.get("grants", ()))
    for grant in study.get("grants", ()):
        place = f"grants[{grant['id']}]"
        if (grant["share"] is None) == (grant["amount"] is None):
            yield place, "give either `share` or `amount`."
        elif grant["most"] is not None and grant["share"] is None:
            yield f"{place}.most", "caps a `share`, and this grant is an `amount`."
        if grant["options"] == ():
            yield f"{place}.options", "is empty, so it matches nothing. Leave it out for all options."
        for pattern in grant["options"] or ():
            if not matching(pattern, (option.id for option in study.options)):
                yield f"{place}.options", f"'{pattern[:60]}' matches no option."


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    for grant in study.get("grants", ()):
        options, place = _options(study, grant), f"grants[{grant['id']}]"
        takers = [member for member in study.members if _can_take(study, member.id, options)]
        if not takers:
            yield place, "is for options that no space takes, so it is never received."
        elif grant["when"] and any(member.serves for member in takers):
            yield place, "has `when`, which only a building can meet, so a plant does not receive it."


@hookimpl
def retrofront_cash_flows(plan: PlanView) -> list[CashFlow]:
    return [CashFlow(f"grant: {grant['id']}", _received(plan, grant)) for grant in plan.study.get("grants", ())]


@hookimpl
def retrofront_cost_items(plan: PlanView) -> Iterator[CostItem]:
    for grant in plan.study.get("grants", ()):
        options = _options(plan.study, grant)
        for name, flows in _by_taker(plan, grant):
            own = _own_options(plan.study, name, grant, options)
            yield CostItem("grant", flows, building=name, label=f"Grant: {grant['id']}", options=own)


@hookimpl
def retrofront_objectives() -> list[Objective]:
    common: dict[str, Any] = {"role": "other", "shown_with": "grants", "gives_way": True}
    return [
        Objective("grants", MONEY, "max", total, meaning="all grants that are received", **common),
        Objective("net_investment", MONEY, "min", net_investment, meaning="`investment` less `grants`", **common),
    ]


def total(plan: PlanView) -> Any:
    return sum((_received(plan, grant) for grant in plan.study.get("grants", ())), nothing(plan)).sum()


def net_investment(plan: PlanView) -> Any:
    return plan.value("investment") - total(plan)


def _received(plan: PlanView, grant: Grant) -> Series:
    return np.asarray(sum((flows for _, flows in _by_taker(plan, grant)), nothing(plan)))


def _by_taker(plan: PlanView, grant: Grant) -> Iterator[tuple[str, Series]]:
    """For each member that can have it. Each year of work brings what is due so far, less what has been received."""
    study, options, zeros = plan.study, _options(plan.study, grant), nothing(plan)
    for name, view in (plan.buildings if grant["when"] else members(plan)).items():
        if not _can_take(study, name, options):
            continue
        qualifies, so_far, received, flows = view.meets(grant["when"]), 0, 0, zeros.copy()
        if grant["share"] is None:
            bought = view.purchases("changed", options=options)
        else:
            bought = _price(plan, name, view, grant, options)
        for year in study.work_years:
            so_far += bought[year]
            due = where(qualifies, _due(plan, grant, so_far), 0)
            flows[year] += due - received
            received = due
        yield name, flows


def _price(plan: PlanView, name: str, view: PlanView, grant: Grant, options: set[str] | None) -> Series:
    """What a member pays for the grant's options.

    A plant's `cost_per_kw` is booked in the buildings that it serves. Under a cap it is one purchase, the plant's.
    """
    study, member = plan.study, plan.study.member(name)
    own = view.purchases("cost", options=_own_options(study, name, grant, options))
    if not member.serves or grant["most"] is None:
        return own
    sized = _sized(member) if options is None else _sized(member) & options
    served = (each for served, each in plan.buildings.items() if served in member.serves)
    return np.asarray(sum((each.purchases("cost", options=sized) for each in served if sized), own))


def _own_options(study: Study, name: str, grant: Grant, options: set[str] | None) -> set[str] | None:
    """Those for which a member gets the grant itself, and not through its plant."""
    plant = study.member(name).plant
    if plant is None or not _sized(plant) or (grant["share"] is not None and grant["most"] is None):
        return options
    return ({option.id for option in study.options} if options is None else options) - _sized(plant)


def _sized(plant: Building) -> set[str]:
    return {option.id for space in plant.spaces for option in space.options if option.get("cost_per_kw")}


def _due(plan: PlanView, grant: Grant, bought: Any) -> Any:
    """`bought` is the price of the work or, for an `amount`, the number of its measures."""
    if grant["share"] is None:
        return where(bought >= 1, grant["amount"], 0)
    share = grant["share"] * markup(plan) * bought
    return share if grant["most"] is None else minimum(share, grant["most"])


def _options(study: Study, grant: Grant) -> set[str] | None:
    ids = [option.id for option in study.options]
    return None if grant["options"] is None else {name for each in grant["options"] for name in matching(each, ids)}


def _can_take(study: Study, member: str, options: set[str] | None) -> bool:
    """A building also pays for its share of its plant's size."""
    own = study.member(member)
    spaces = (*own.spaces, *(own.plant.spaces if own.plant else ()))
    return any(options is None or option.id in options for space in spaces for option in space.options)
