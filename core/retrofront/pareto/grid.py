"""The ε-constraint method on a grid of any dimension. The first objective is optimised, and all are minimised."""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.pareto.dominance import lexical_order, spans

Solution = TypeVar("Solution")


@frozen(eq=False)
class Point(Generic[Solution]):
    values: Floats
    solution: Solution


# Minimises one objective, with an upper bound on each. None means that nothing meets the bounds.
Oracle = Callable[[int, Floats], Point[Solution] | None]


def grid_search(
    oracle: Oracle[Solution], levels: Sequence[int], report: Callable[[float], None] = lambda share: None
) -> Iterator[Point[Solution]]:
    """Each objective's best point, then the best point of each cell that earlier answers do not settle."""
    count = len(levels) + 1
    ends = []
    for objective in range(count):
        point = oracle(objective, np.full(count, np.inf))
        if point is None:
            return
        ends.append(point)
        yield point
    axes = grid_axes(np.array([point.values for point in ends]), levels)
    yield from cell_search(oracle, axes, ends[0], report)


def even_levels(cells: float, objectives: int) -> tuple[int, ...]:
    """The same number of levels for each constrained objective, making about this many cells."""
    return (max(2, round(cells ** (1 / max(objectives - 1, 1)))),) * (objectives - 1)


def grid_axes(points: Floats, levels: Sequence[int]) -> list[Floats]:
    """For each constrained objective, its levels from loosest to tightest, evenly over these points."""
    low, high = spans(points)
    axes = [np.linspace(high[k], low[k], count) for k, count in enumerate(levels, 1)]
    for axis in axes:
        axis[0] = np.inf  # with three objectives, the front reaches beyond the ends' worst values
    return axes


def cell_search(
    oracle: Oracle[Solution],
    axes: list[Floats],
    loosest: Point[Solution],
    report: Callable[[float], None] = lambda share: None,
) -> Iterator[Point[Solution]]:
    settled = np.zeros([len(axis) for axis in axes], bool)
    for number, cell in enumerate(np.ndindex(settled.shape)):
        if settled[cell]:
            continue
        bounds = np.array([np.inf, *(axis[at] for axis, at in zip(axes, cell, strict=True))])
        point = oracle(0, bounds) if number else loosest
        # An answer also settles every tighter cell that it fits, and no answer settles them all.
        reach = [-np.inf] * len(axes) if point is None else point.values[1:]
        ends = [int((axis >= value).sum()) for axis, value in zip(axes, reach, strict=True)]
        settled[tuple(slice(at, max(at + 1, end)) for at, end in zip(cell, ends, strict=True))] = True
        report(float(settled.mean()))
        if point is not None and number:
            yield point


def grid_choice(points: Floats, levels: Sequence[int]) -> Ints:
    """The points of a known front that the grid search returns."""
    order = lexical_order(points)
    ordered = points[order]

    def oracle(objective: int, bounds: Floats) -> Point[int] | None:
        fits = np.asarray((ordered <= bounds).all(axis=1))
        best = int(np.argmax(fits))
        return Point(ordered[best], best) if fits[best] else None

    found = cell_search(oracle, grid_axes(ordered, levels), Point(ordered[0], 0))
    return np.asarray(order[np.unique([0, *(point.solution for point in found)])])
