"""Lists what the plugins offer."""

from typing import Any

from retrofront.cli import terminal
from retrofront.plugins.registry import Registry


def objective_rows(registry: Registry) -> list[dict[str, Any]]:
    return [
        {
            "name": each.name,
            "unit": each.unit.replace("{currency}", "money"),
            "sense": each.sense,
            "meaning": each.meaning,
            "needs": list(each.needs),
            "plugin": registry.owner(each),
        }
        for each in registry.objectives.values()
    ]


def show_objectives(rows: list[dict[str, Any]]) -> None:
    keys = ("name", "unit", "sense", "meaning")
    terminal.table([key.capitalize() for key in keys], [[row[key] for key in keys] for row in rows])


def show_plugins(registry: Registry) -> None:
    offers: dict[str, dict[str, Any]] = {
        "component types": registry.types,
        "objectives": registry.objectives,
        "simulations": registry.simulations,
        "solvers": registry.solvers,
        "commands": registry.commands,
    }
    rows = []
    for plugin, source in registry.versions.items():
        own = {kind: [n for n, x in items.items() if registry.owner(x) == plugin] for kind, items in offers.items()}
        lines = [f"{kind}: {', '.join(names)}" for kind, names in own.items() if names]
        hooks = ", ".join(hook.removeprefix("retrofront_") for hook in registry.hooks.hooks_of(plugin))
        rows.append([plugin, source, "\n".join(lines) or f"hooks: {hooks}"])
    terminal.table(["Plugin", "From", "Offers"], rows)
