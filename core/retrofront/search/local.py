"""Pareto local search: simulates the plans that differ from the best ones in one space, until none is better."""

from collections.abc import Callable, Iterator

import numpy as np

from retrofront.arrays import Floats, Ints, row_hashes
from retrofront.evaluation.links import both_ways
from retrofront.evaluation.problem import Task
from retrofront.pareto.dominance import normalised
from retrofront.search.archive import Archive

_BATCH = 12_000  # plans simulated in a round


def improve(archive: Archive, wanted: Callable[[Floats], Ints], budget: int) -> Iterator[float]:
    """Search around the `wanted` points first, then outwards until `budget` plans are simulated.

    Yields the share of the budget that is spent.
    """
    task, expanded = archive.task, np.zeros(0, np.uint64)
    start = archive.simulated
    moves = sum(len(domain) for domain in task.domains)
    while True:
        pool = archive.plans if len(archive.plans) else archive.nearest
        waiting = ~np.isin(row_hashes(pool), expanded)
        spent = archive.simulated - start
        distance = np.arange(len(pool), dtype=float)
        if len(archive.plans):
            distance = _distances(archive.values, wanted(archive.values))
        if spent > budget:
            waiting &= distance == 0
        if not waiting.any() or spent > 3 * budget:
            return
        yield min(spent / budget, 1.0)
        # A large archive takes larger rounds, or filtering it would cost more than the simulations.
        count = max(_BATCH, 2 * len(pool)) // moves + 1
        chosen = pool[np.flatnonzero(waiting)[np.argsort(distance[waiting], kind="stable")[:count]]]
        expanded = np.concatenate([expanded, row_hashes(chosen)])
        archive.add_new(neighbours(task, chosen))


def neighbours(task: Task, plans: Ints) -> Ints:
    """Each change of one space, with the spaces that rules tie to it made to follow."""
    spaces = np.repeat(np.arange(len(task.domains)), [len(domain) for domain in task.domains])
    moved = np.repeat(plans[:, None, :], len(spaces), axis=1)
    moved[:, np.arange(len(spaces)), spaces] = np.concatenate(task.domains)
    moved = moved.reshape(-1, plans.shape[1])
    settled = np.tile(spaces, len(plans))[:, None] == np.arange(plans.shape[1])
    for leader, follower, allowed in both_ways(task.pairings) * 2:
        rows = np.flatnonzero(
            settled[:, leader] & ~settled[:, follower] & ~allowed[moved[:, leader], moved[:, follower]]
        )
        domain = task.domains[follower]
        # The nearest allowed choice keeps the year of the leader's, where the options are the same.
        distance = np.where(allowed[:, domain], np.abs(np.arange(len(allowed))[:, None] - domain), np.inf)
        moved[rows, follower], settled[rows, follower] = domain[distance.argmin(axis=1)][moved[rows, leader]], True
    return moved


def _distances(values: Floats, wanted: Ints) -> Floats:
    from scipy.spatial import KDTree

    if not len(wanted):
        return np.ones(len(values))
    points = normalised(values)
    return np.asarray(KDTree(points[wanted]).query(points)[0])
