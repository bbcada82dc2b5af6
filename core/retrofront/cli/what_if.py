"""Shows a comparison of scenarios, and a sensitivity."""

from __future__ import annotations

from pathlib import Path

from retrofront.analysis.comparison import Comparison
from retrofront.analysis.sensitivity import Sensitivity
from retrofront.cli import terminal
from retrofront.results.wording import number, work
from retrofront.study.model import Study


def show_comparison(study: Study, comparison: Comparison, files: list[Path]) -> None:
    name, unit = comparison.objective, study.unit(comparison.objective)
    titles = {0: ["Least regret"]}
    for scenario, at in comparison.best.items():
        titles.setdefault(at, []).append(f"Best in {scenario}")
    shown = [("\n".join(words), comparison.plans[at]) for at, words in titles.items()]
    sizes = ", ".join(f"{scenario} {len(result.plans)}" for scenario, result in comparison.results.items())
    terminal.say(f"{study.name}. Plans on each scenario's front: {sizes}.\n\n{name} in {unit}:")
    rows = [
        [title, *(number(plan.values[s][name], unit) for s in comparison.results), number(plan.worst_regret, unit)]
        for title, plan in shown
    ]
    terminal.table(["", *comparison.results, "Worst regret"], rows, numeric=range(1, len(comparison.results) + 2))
    if any(plan.worst_regret is None for _, plan in shown):
        terminal.say("A plan with no worst regret breaks a limit or budget in some scenario, or has no value there.")
    terminal.say()
    terminal.table(["", "What to do"], [[title, work(plan.choices, plan.years)] for title, plan in shown])
    terminal.say(f"\nIn every scenario's best plan: {work(comparison.always) if comparison.always else 'no measure'}")
    terminal.say(f"Wrote {', '.join(file.name for file in files)} and each scenario's result in {files[0].parent}")


def show_sensitivity(study: Study, sensitivity: Sensitivity) -> None:
    unit = study.unit(sensitivity.objective)
    terminal.say(
        f"{sensitivity.objective} is {number(sensitivity.value, unit)} {unit}. With one input changed at a time:\n"
    )
    rows = [
        [
            each.input,
            *(number(value, each.unit) for value in each.inputs),
            *(number(value, unit) for value in each.values[::2]),
            "" if each.break_even is None else f"{number(each.break_even)} {each.unit}",
        ]
        for each in sensitivity.effects
    ]
    terminal.table(["Input", "Low", "Now", "High", "At low", "At high", "Breaks even at"], rows, numeric=range(1, 6))
