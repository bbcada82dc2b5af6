"""The command `cost-optimal`: global cost against primary energy, with the cost-optimal plan marked."""

import json
from collections.abc import Callable
from typing import Any

from retrofront import Command, DataError, InfeasibleError, Output, Plan, Study, hookimpl, solve
from retrofront_objectives.cost_optimal.cases import LEFT_OUT, VIEWS, Case, cases, lacks
from retrofront_objectives.cost_optimal.page import page

ABOUT_THE_SAME = 0.005  # of the lowest global cost
_LEVELS = 40  # where the whole front would take too long


@hookimpl
def retrofront_commands() -> list[Command]:
    meaning = "Set global cost against primary energy, by Regulation (EU) 2025/2273, and mark the cost-optimal plan."
    return [Command("cost-optimal", meaning, _run)]


def _run(study: Study, progress: Callable[[str, float | None], None]) -> Output:
    every_case, solved, without_plan = list(cases(study)), [], []
    for number, case in enumerate(every_case):
        progress(f"Case {number + 1} of {len(every_case)}", number / len(every_case))
        try:
            solved.append(_solved(case))
        except InfeasibleError as error:  # a limit on money may hold at the study's own rate and prices only
            if not number:
                raise
            without_plan.append(f"{case.view}, {case.rate * 100:g} %, prices {case.prices}: {error}")
    data: dict[str, Any] = {"study": study.name, "currency": study.currency, "cases": solved}
    data |= {"without_plan": without_plan, "lacks": list(lacks(study)), "left_out": list(LEFT_OUT)}
    rows = [_summary(case, study.currency or "money") for case in solved]
    notes = [
        f"Primary energy is for a year. Of the plans found within {ABOUT_THE_SAME:.1%} of the lowest global cost, the "
        "cost-optimal one has the least primary energy. The study's limits and rules apply.",
        *(f"{case['view'].capitalize()}: {case['plans'][case['cost_optimal']]['work']}" for case in _main(solved)),
        *dict.fromkeys(case["claim"] for case in solved),
        *([_listed("These cases gave no plan:", without_plan)] if without_plan else []),
        *([_listed("The study lacks:", data["lacks"])] if data["lacks"] else []),
        _listed("Left out of the method:", data["left_out"]),
    ]
    table = [
        {key: case[key] for key in ("view", "discount_rate", "prices")}
        | {key: plan[key] for key in ("primary_energy_per_m2", "global_cost_per_m2", "global_cost", "work")}
        | {"mark": ", ".join(mark for mark in ("cost_optimal", "lowest_cost") if case[mark] == at)}
        for case in solved
        for at, plan in enumerate(case["plans"])
    ]
    files: dict[str, Any] = {
        "cost-optimal.html": page(data, rows, notes),
        "cost-optimal.json": json.dumps(data),
        "cost-optimal.csv": table,
    }
    return Output(rows=rows, notes=notes, data=data, files=files)


def _solved(case: Case) -> dict[str, Any]:
    """Its plans come in the order of their cost, and so of falling energy."""
    study, cost = case.study, VIEWS[case.view]
    is_quick = len(study.members) == 1 and not study.stages
    result = solve(study, [cost, "primary_energy"], "complete" if is_quick else _LEVELS, front_only=True)
    area = sum(building["floor_area"] for building in study.buildings)

    def figures(values: Any) -> dict[str, float]:
        if values[cost] is None or values["primary_energy"] is None:
            raise DataError("a plan has no global cost or no primary energy.")
        per_m2 = {"global_cost_per_m2": values[cost] / area, "primary_energy_per_m2": values["primary_energy"] / area}
        return {"global_cost": values[cost], **per_m2}

    plans = [
        figures(plan) | {"work": _work(plan), "choices": plan.choices, "years": plan.years} for plan in result.plans
    ]
    costs = [figures(plan)["global_cost"] for plan in result.plans]
    return {
        "view": case.view,
        "discount_rate": case.rate,
        "prices": case.prices,
        "claim": result.proof.statement,
        "maintenance_alone": figures(result.baseline),
        "plans": plans,
        "lowest_cost": 0,
        "cost_optimal": sum(each <= costs[0] + ABOUT_THE_SAME * abs(costs[0]) for each in costs) - 1,
    }


def _work(plan: Plan) -> str:
    """As `--choose` takes it."""
    measures = [
        f"{member}/" * (len(plan.choices) > 1)
        + f"{space}={option}"
        + (f"@{plan.years[member][space]}" if plan.years else "")
        for member, own in plan.choices.items()
        for space, option in own.items()
        if option != "keep"
    ]
    return ", ".join(measures) or "maintenance alone"


def _summary(case: dict[str, Any], money: str) -> dict[str, Any]:
    best, today = case["plans"][case["cost_optimal"]], case["maintenance_alone"]
    return {
        "View": case["view"],
        "Rate": f"{case['discount_rate'] * 100:g} %",
        "Prices": case["prices"],
        "Cost-optimal: kWh/m²": best["primary_energy_per_m2"],
        f"Cost-optimal: {money}/m²": best["global_cost_per_m2"],
        "Maintenance alone: kWh/m²": today["primary_energy_per_m2"],
        f"Maintenance alone: {money}/m²": today["global_cost_per_m2"],
    }


def _main(solved: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The first of each view."""
    return list({case["view"]: case for case in reversed(solved)}.values())[::-1]


def _listed(title: str, items: list[str]) -> str:
    return "\n- ".join([title, *items])
