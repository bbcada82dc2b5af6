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
    """The best point of each cell that earlier answers do not settle, as in AUGMECON (Mavrotas, 2009)."""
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


def grid_choice(points: Floats, axes: list[Floats]) -> Ints:
    """Of a known front: the best point of each cell, and in each objective that has levels."""
    order = lexical_order(points)
    ordered = points[order]

    def oracle(objective: int, bounds: Floats) -> Point[int] | None:
        fits = np.asarray((ordered <= bounds).all(axis=1))
        best = int(np.argmax(fits))
        return Point(ordered[best], best) if fits[best] else None

    found = [point.solution for point in cell_search(oracle, axes, Point(ordered[0], 0))]
    columns = [ordered[:, objective] for objective, axis in enumerate(axes, 1) if len(axis) > 1]
    # The loosest level also admits a missing value, so the best point that has one is an end too.
    ends = [int(at) for column in columns for at in (column.argmin(), np.isfinite(column).argmax())]
    return np.asarray(order[np.unique([0, *found, *ends])])
