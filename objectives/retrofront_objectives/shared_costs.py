"""Costs that several measures share, such as a scaffold."""

from collections.abc import Iterator, Mapping
from typing import Any

from retrofront import Key, PlanView, Section, Series, Study, hookimpl, matching, where
from retrofront_objectives.families import members, nothing, repeated_ids

_KEYS = (
    Key("id", "", "its name in the ledger", kind="text", required=True),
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
    return {"study": [Key("shared_costs", "", "costs that measures share", kind="tables", keys=_KEYS)]}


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


def paid(plan: PlanView) -> dict[str, Series]:
    """By id, before fees, margin and tax."""
    return {cost["id"]: _paid(plan, cost) for cost in plan.study.get("shared_costs", ())}


def _paid(plan: PlanView, cost: Mapping[str, Any]) -> Series:
    study, views = plan.study, members(plan)
    changes = [
        view.purchases("changed", spaces=spaces)
        for name, view in views.items()
        if (spaces := _spaces(study, name, cost["spaces"]))
    ]
    if changes and "/" in cost["spaces"][0]:
        # One cost for several buildings is no part of any one's own figures.
        has_all = not any(each.id not in views and _spaces(study, each.id, cost["spaces"]) for each in study.members)
        changes = [sum(changes, nothing(plan))] if has_all else []
    flows = nothing(plan)
    for year in plan.study.work_years:
        flows[year] += sum(where(each[year] >= 1, cost["cost"], 0) for each in changes)
    return flows


def _spaces(study: Study, member: str, patterns: list[str]) -> set[str]:
    """The ids of those of a member's spaces that match."""
    ids, found = [space.id for space in study.member(member).spaces], set()
    for pattern in patterns:
        owner, slash, space = pattern.rpartition("/")
        if not slash or matching(owner, [member]):
            found.update(matching(space, ids))
    return found
