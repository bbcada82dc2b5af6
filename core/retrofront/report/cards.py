"""The top of the report, in plain words."""

from collections.abc import Iterator
from typing import Any

from retrofront.results.highlights import by_role, named_plans
from retrofront.results.record import Column, Plan, Record
from retrofront.results.wording import amount, change, grade, work


def today(result: Record) -> Iterator[tuple[str, str]]:
    """Pairs of a figure and what it is."""
    area = sum(each["floor_area"] or 0 for each in result.buildings.values())
    count = sum(each["floor_area"] is not None for each in result.buildings.values())
    yield amount(area, "m²"), "of heated floor" + f" in {count:,} buildings" * (count > 1)
    period = f"over {result.study['years']} years"
    texts = {
        "energy": "of heat for the rooms",
        "running_cost": "for energy",
        "carbon": period,
        "lifetime_cost": f"in life-cycle cost {period}",
    }
    for role, text in texts.items():
        if (column := by_role(result, role)) and (value := result.baseline[column.name]) is not None:
            per_area = f", or {value / area:,.0f} kWh per m²" if role == "energy" and area else ""
            yield amount(value, column.unit), text + per_area


def cards(result: Record) -> list[dict[str, Any]]:
    return [
        {
            "index": at,
            "title": " and ".join([titles[0], *(title[0].lower() + title[1:] for title in titles[1:])]),
            "work": list(_stages(result.plans[at])),
            "facts": list(_facts(result, result.plans[at])),
        }
        for at, titles in named_plans(result).items()
    ]


def _stages(plan: Plan) -> Iterator[tuple[str, list[str]]]:
    """A heading, which is empty without stages, and the work under it."""
    for stage in plan.roadmap if any(plan.years.values()) else [{"work": plan.choices}]:
        if stage["work"]:
            yield (
                f"Year {stage['year']}" if "year" in stage else "",
                work({name: {} for name in plan.choices} | stage["work"]).split("; "),
            )


def _facts(result: Record, plan: Plan) -> Iterator[tuple[str, str]]:
    def against_today(column: Column) -> str:
        value, before = plan[column.name], result.baseline[column.name]
        if value is None or before is None or value == before:
            return "no change"
        share = change(value, before, column.unit).lstrip("+-").replace(" ", "\u00a0")
        difference = f"{amount(abs(value - before), column.unit)} {'less' if value < before else 'more'}"
        return f"{difference} ({share})" if share else difference

    if column := by_role(result, "outlay"):
        yield "Costs", amount(plan[column.name], column.unit)
    for role in ("energy", "running_cost", "carbon", "lifetime_cost"):
        if column := by_role(result, role):
            yield column.label, against_today(column)
    if column := by_role(result, "return_time"):
        years, why = plan[column.name], plan.notes.get(column.name, "")
        yield (
            "Payback",
            why if years is None else f"{years:.0f} years" if years >= 1.5 else "under 2 years",
        )
    for column in (column for column in result.objectives if column.role in ("", "other")):
        yield column.label, grade(plan[column.name], column.grades) or amount(plan[column.name], column.unit)
