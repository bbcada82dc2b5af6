"""Pareto local search (Paquete and others, 2004): simulates each change of one space in the best plans.

It gives no evidence. It improves plans where the integer program is a poor guide, as with a response that has steps.
"""

import numpy as np

from retrofront.arrays import Floats, Ints, row_hashes
from retrofront.evaluation import samples
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import side_by_side
from retrofront.evidence import Evidence
from retrofront.pareto.dominance import normalised
from retrofront.search.archive import Archive, listed
from retrofront.search.run import Search
from retrofront.study.model import COMPLETE

_BATCH = 12_000  # plans simulated in a round
_STARTS = 500
_CORNERS = 12


def improve(search: Search, budget: int) -> Evidence:
    problem, rng = search.problem, np.random.default_rng(0)
    # A plan beyond a step or a valley looks poor until it is improved, so extreme plans get searches of their own.
    totals = side_by_side(responder.totals[period] for responder, period in problem.simulations)
    kinds = [kind for responder, _ in problem.simulations for kind in responder.kinds]
    for start in np.unique(samples.corner_plans(totals, kinds, problem.domains, _CORNERS, rng), axis=0):
        own = Archive(len(start), len(search.question.objectives))
        own.simulate(problem, start[None])
        _climb(search, own, budget // (4 * _CORNERS))
        search.archive.simulate(problem, own.plans)
    search.archive.simulate(problem, samples.scattered_plans(problem.domains, _STARTS, rng))
    _climb(search, search.archive, budget)
    return Evidence()


def _climb(search: Search, archive: Archive, budget: int) -> None:
    """Search around the plans that would be listed first, then outwards until `budget` plans are simulated."""
    problem = search.problem
    moves, start = sum(map(len, problem.domains)), archive.simulated
    expanded = seen = np.zeros(0, np.uint64)
    while (spent := archive.simulated - start) <= 3 * budget:
        search.run.step("Improving against the simulation", min(spent / budget, 1.0))
        plans = archive.plans if len(archive.plans) else archive.nearest
        distance = _distances(search, archive.scores) if len(archive.plans) else np.arange(len(plans), dtype=float)
        waiting = np.flatnonzero(~np.isin(row_hashes(plans), expanded) & ((distance == 0) | (spent <= budget)))
        if not len(waiting):
            break
        # A large archive takes larger rounds, or filtering it would cost more than the simulations.
        count = max(min(_BATCH, budget), 2 * len(plans)) // moves + 1
        chosen = plans[waiting[np.argsort(distance[waiting], kind="stable")[:count]]]
        around = neighbours(problem, chosen)
        hashes, first = np.unique(row_hashes(around), return_index=True)
        fresh = ~np.isin(hashes, seen, assume_unique=True)
        expanded, seen = np.concatenate([expanded, row_hashes(chosen)]), np.concatenate([seen, hashes[fresh]])
        archive.simulate(problem, around[np.sort(first[fresh])])


def neighbours(problem: Problem, plans: Ints) -> Ints:
    """Each change of one space, with the spaces that rules tie to it made to follow."""
    spaces = np.repeat(np.arange(len(problem.domains)), [len(domain) for domain in problem.domains])
    moved = np.repeat(plans[:, None, :], len(spaces), axis=1)
    moved[:, np.arange(len(spaces)), spaces] = np.concatenate(problem.domains)
    moved = moved.reshape(-1, plans.shape[1])
    settled = np.tile(spaces, len(plans))[:, None] == np.arange(plans.shape[1])
    for link in problem.links_both_ways * 2:  # twice, so that a follower can lead in turn
        leader, follower, domain = link.first, link.second, problem.domains[link.second]
        broken = ~link.allowed[moved[:, leader], moved[:, follower]]
        rows = np.flatnonzero(broken & settled[:, leader] & ~settled[:, follower])
        # The nearest allowed choice keeps the year of the leader's, where the options are the same.
        distance = np.where(link.allowed[:, domain], np.abs(np.arange(len(link.allowed))[:, None] - domain), np.inf)
        moved[rows, follower] = domain[distance.argmin(axis=1)][moved[rows, leader]]
        settled[rows, follower] = True
    return moved


def _distances(search: Search, scores: Floats) -> Floats:
    """From each plan of the archive to the nearest that the grid lists. In a complete front, all are alike."""
    from scipy.spatial import KDTree

    points = normalised(scores)
    if search.grid == COMPLETE:
        return np.ones(len(points))
    return np.asarray(KDTree(points[listed(scores, search.grid, search.axes, 0)]).query(points)[0])
