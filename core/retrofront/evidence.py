"""What a method knows about the plans that it did not list. Only `retrofront.verify` turns that into a claim.

Everything here is in scores: lower is better, and infinity is a value that does not exist.
"""

from collections.abc import Mapping

import numpy as np
from attrs import field, frozen

from retrofront.arrays import Floats
from retrofront.pareto.dominance import shortfall

NOISE = 1e-9  # of an objective's size: two routes to a score may differ by this
SOLVER_NOISE = 1e-6


@frozen
class Reliance:
    """Whether evidence relies on the `smoothness` of simulations, and those that are `unsmooth`, or may be."""

    smoothness: bool = False
    unsmooth: frozenset[str] = frozenset()

    def __or__(self, other: "Reliance") -> "Reliance":
        return Reliance(self.smoothness or other.smoothness, self.unsmooth | other.unsmooth)


@frozen(eq=False)
class Evidence:
    """With no arguments, nothing is known.

    `cover` is [point, objective]: every feasible plan is no better, in any objective, than one of these points.
    An empty cover therefore says that no plan is feasible. `suspects` then names the members that have no plan
    even by themselves, if that is known.

    `cells` is [cell, objective]: no feasible plan with scores within a cell has a first score below its entry of
    `floors`. `axes` are the levels of the grid on which those cells lie. No feasible plan at all has a score below
    `ends[objective]`.
    """

    cover: Floats | None = None
    cells: Floats = field(factory=lambda: np.zeros((0, 1)))
    floors: Floats = field(factory=lambda: np.zeros(0))
    axes: list[Floats] | None = None
    reliance: Reliance = Reliance()
    suspects: tuple[str, ...] | None = None
    contradicted: bool = False  # the method has itself met a plan that its assumption ruled out
    ends: Mapping[int, float] = field(factory=dict, kw_only=True)

    def holds_for(self, scores: Floats) -> bool:
        """Whether it is true of some feasible plans that were simulated."""
        sizes = sizes_of(scores)
        if self.cover is not None:
            return not self.contradicted and shortfall(self.cover / sizes, scores / sizes) <= NOISE
        lenient = scores + SOLVER_NOISE * sizes
        within_ends = all((lenient[:, objective] >= floor).all() for objective, floor in self.ends.items())
        return not self.contradicted and within_ends and bool((lenient[:, 0] >= self.floors_at(scores)).all())

    def least(self, objective: int) -> float:
        """A score that no feasible plan is below."""
        if self.cover is not None:
            return float(self.cover[:, objective].min(initial=np.inf))
        return self.ends.get(objective, -np.inf)

    def floors_at(self, scores: Floats) -> Floats:
        """For each plan: what the first score cannot be below, with the others no worse than the plan's."""
        if (cover := self.cover) is not None:
            return np.array([cover[(cover[:, 1:] <= each[1:]).all(axis=1), 0].min(initial=np.inf) for each in scores])
        floors = np.full(len(scores), -np.inf)
        for cell, floor in zip(self.cells, self.floors.tolist(), strict=True):
            inside = (scores[:, 1:] <= cell[1:]).all(axis=1)
            floors[inside] = np.maximum(floors[inside], floor)
        return floors


def sizes_of(scores: Floats) -> Floats:
    """For each objective, its largest finite score in size, or 1."""
    largest = np.max(np.abs(scores), axis=0, where=np.isfinite(scores), initial=0.0)
    return np.where(largest > 0, largest, 1.0)


def relative_gaps(scores: Floats, floors: Floats) -> Floats:
    """How far each score lies above its floor, as a share of the larger of them. Infinite if one of them is."""
    gaps = np.where(floors >= scores, 0.0, np.inf)
    known = (floors < scores) & np.isfinite(scores) & np.isfinite(floors)
    gaps[known] = (scores[known] - floors[known]) / np.maximum(np.abs(scores[known]), np.abs(floors[known]))
    return gaps
