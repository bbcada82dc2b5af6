"""Picks a handful of plans that show the whole front."""

import numpy as np

from retrofront.arrays import Floats
from retrofront.pareto.dominance import normalised, spread
from retrofront.results.record import Column, Record


def ranks(result: Record, columns: list[Column]) -> Floats:
    """A row per plan, in which lower is better."""
    values = np.array([[plan[column.name] for column in columns] for plan in result.plans], float)
    signs = [1 if column.sense == "min" else -1 for column in columns]
    return np.asarray(np.nan_to_num(values.reshape(-1, len(columns)) * signs, nan=np.inf, posinf=np.inf))


def handful(result: Record, count: int = 6) -> list[int]:
    """Indices of plans that lie far apart, from the lightest to the deepest in the first objective."""
    points = normalised(ranks(result, result.objectives))
    return sorted(spread(points, count).tolist(), reverse=True)


def by_role(result: Record, role: str) -> Column | None:
    return next((column for column in result.columns if column.role == role), None)


def named_plans(result: Record) -> dict[int, list[str]]:
    """The plans to show first, each with its titles. Ties go to the smaller outlay, and doing nothing is not named."""
    outlay = by_role(result, "outlay")
    spent = ranks(result, [outlay])[:, 0] if outlay else np.zeros(len(result.plans))

    def best(column: Column) -> int:
        return int(np.lexsort((spent, ranks(result, [column])[:, 0]))[0])

    def title(column: Column) -> str:
        word = "Best" if column.grades else "Lowest" if column.sense == "min" else "Highest"
        return f"{word} {column.label[:1].lower()}{column.label[1:]}"

    picks = [(best(column), title(column)) for role in ("lifetime_cost", "carbon") if (column := by_role(result, role))]
    if len(result.objectives) > 1 and len(result.plans) > 2:
        knee = (normalised(ranks(result, result.objectives)) ** 2).sum(axis=1).argmin()
        picks.insert(1, (int(knee), "Best balance"))
    if energy := by_role(result, "energy"):
        picks.append((best(energy), "Deepest cut in heat"))
    picks += [
        (best(c), title(c))
        for c in result.objectives
        if c.role not in ("lifetime_cost", "carbon", "energy", "outlay", "worth")
    ]
    named: dict[int, list[str]] = {}
    for at, text in [pick for pick in picks if spent[pick[0]] or not spent.any()] or [(0, "Best plan")]:
        named.setdefault(at, []).append(text)
    return named
