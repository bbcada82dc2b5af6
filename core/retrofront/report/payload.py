"""The data that the page's script gets. What plans share is stored once, which keeps large reports small."""

from typing import Any

from attrs import asdict

from retrofront.plugins.records import KEEP
from retrofront.results.highlights import named_plans
from retrofront.results.record import Record, Values


def payload(result: Record) -> dict[str, Any]:
    names = [column.name for column in result.columns]
    options = {KEEP: 0}

    def rounded(values: Values, digits: int = 11) -> list[float | None]:
        return (
            [None if (value := values.get(name)) is None else float(f"{value:.{digits}g}") for name in names]
            if values
            else []
        )

    members, states = [], []
    for building, about in result.buildings.items():
        distinct: dict[tuple[Any, ...], int] = {}
        spaces, rows, own = list(result.plans[0].choices[building]), list[Any](), []
        for plan in result.plans:
            chosen, years, values = (
                plan.choices[building],
                plan.years.get(building, {}),
                plan.buildings.get(building, {}),
            )
            key = (*chosen.values(), *years.items(), *values.values())
            if distinct.setdefault(key, len(distinct)) == len(rows):
                picks = [options.setdefault(option, len(options)) for option in chosen.values()]
                rows.append([picks, [years.get(space) for space in spaces] if years else [], rounded(values, 7)])
            own.append(distinct[key])
        members.append({"id": building, "spaces": spaces, "states": rows, "baseline": rounded(about["baseline"])})
        states.append(own)
    charts = [each["name"] for each in result.details if each["kind"] != "stage"]
    return {
        "columns": [asdict(column) for column in result.columns],
        "objectives": len(result.objectives),
        "baseline": [result.baseline[name] for name in names],
        "options": list(options),
        "members": members,
        "details": result.details,
        "scenarios": {name: rounded(values) for name, values in result.scenarios.items()},
        "named": named_plans(result),
        "first": next(iter(named_plans(result))),
        "plans": [
            {
                "values": [plan[name] for name in names],
                "states": own,
                "charts": [
                    [float(f"{x:.4g}") if abs(x) < 1e3 else round(x) for x in plan.details[name]] for name in charts
                ],
                "notes": plan.notes,
                "gap": plan.gap,
                "roadmap": [[stage["year"], stage["values"]] for stage in plan.roadmap],
                "scenarios": [rounded(values) for values in plan.scenarios.values()],
                "breaks": [plan.breaks.get(name, []) for name in plan.scenarios],
            }
            for plan, own in zip(result.plans, zip(*states, strict=True), strict=True)
        ],
    }
