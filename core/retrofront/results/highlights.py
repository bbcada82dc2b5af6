"""Picks a handful of plans that show the whole front."""

import numpy as np

from retrofront.arrays import Floats
from retrofront.front.dominance import normalised, spread
from retrofront.results.result import Column, Result


def ranks(result: Result, columns: list[Column]) -> Floats:
    """A row per plan, in which lower is better."""
    values = np.array([[plan[column.name] for column in columns] for plan in result.plans], float)
    signs = [1 if column.sense == "min" else -1 for column in columns]
    return np.asarray(np.nan_to_num(values.reshape(-1, len(columns)) * signs, nan=np.inf, posinf=np.inf))


def handful(result: Result, count: int = 6) -> list[int]:
    """Indices of plans that lie far apart, from the lightest to the deepest in the first objective."""
    points = normalised(ranks(result, result.objectives))
    return sorted(spread(points, count).tolist(), reverse=True)
