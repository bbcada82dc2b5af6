"""Costs that several measures share, such as a scaffold."""

from collections.abc import Iterator, Mapping
from typing import Any

from retrofront import CostItem, Key, PlanView, Section, Series, Study, hookimpl, matching, where
from retrofront_objectives.families import markup, members, nothing, repeated_ids

_KEYS = (
    Key("id", "", "its name in the ledger", kind="text", required=True),
    Key("label", "", "what people see in place of the id", kind="text"),
    Key(
        "spaces",
        "",
        "patterns: in each building by itself, or BUILDING/SPACE for one cost in all",
        kind="texts",
        required=True,
    ),
    Key("cost", "money", "paid once in each year in which any of them changes", required=True, low=0),
)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "study": [
            Key(
                "shared_costs", "", "a list of costs that measures share, such as a scaffold", kind="tables", keys=_KEYS
            )
        ]
    }


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    yield from repeated_ids("shared_costs", study.get("shared_costs", ()))
    for cost in study.get("shared_costs", ()):
        place, patterns = f"shared_costs[{cost['id']}].spaces", cost["spaces"]
        if not patterns:
            yield place, "is empty: list the spaces."
        if len({"/" in pattern for pattern in patterns}) > 1:
            yield place, "has names with and without a building. Write all as BUILDING/SPACE, or none."
        for pattern in patterns:
            if not any(_spaces(study, member.id, [pattern]) for member in study.members):
                yield place, f"'{pattern[:60]}' matches no space."


@hookimpl
def retrofront_cost_items(plan: PlanView) -> Iterator[CostItem]:
    for cost in plan.study.get("shared_costs", ()):
        for payer, amounts in _by_payer(plan, cost).items():
            yield CostItem("cost", amounts * markup(plan), building=payer, label=cost["label"] or cost["id"])


def paid(plan: PlanView) -> dict[str, Series]:
    """By id, before fees, margin and tax."""
    costs = plan.study.get("shared_costs", ())
    return {cost["id"]: sum(_by_payer(plan, cost).values(), nothing(plan)) for cost in costs}


def _by_payer(plan: PlanView, cost: Mapping[str, Any]) -> dict[str | None, Series]:
    """By member, or under None if it is one cost for several."""
    study, views = plan.study, members(plan)
    changes: dict[str | None, Series] = {
        name: view.purchases("changed", spaces=spaces)
        for name, view in views.items()
        if (spaces := _spaces(study, name, cost["spaces"]))
    }
    if changes and "/" in cost["spaces"][0]:
        # One cost for several buildings is no part of any one's own figures.
        has_all = not any(each.id not in views and _spaces(study, each.id, cost["spaces"]) for each in study.members)
        changes = {None: sum(changes.values(), nothing(plan))} if has_all else {}
    flows, zeros = {}, nothing(plan)
    for payer, changed in changes.items():
        flows[payer] = zeros.copy()
        for year in study.work_years:
            flows[payer][year] += where(changed[year] >= 1, cost["cost"], 0)
    return flows


def _spaces(study: Study, member: str, patterns: list[str]) -> set[str]:
    """The ids of those of a member's spaces that match."""
    ids, found = [space.id for space in study.member(member).spaces], set()
    for pattern in patterns:
        owner, slash, space = pattern.rpartition("/")
        if not slash or matching(owner, [member]):
            found.update(matching(space, ids))
    return found
