"""Simulates every plan. The best of them are the front, so this assumes nothing."""

from collections.abc import Iterator

import numpy as np

from retrofront.arrays import Ints
from retrofront.evaluation.problem import Problem
from retrofront.evidence import Evidence
from retrofront.search.archive import Archive
from retrofront.search.run import Run

_BATCH = 1 << 15


def enumerate_plans(problem: Problem, archive: Archive, run: Run) -> Evidence:
    for number, plans in enumerate(every_plan(problem)):
        run.step("Simulating every plan", number * _BATCH / problem.plan_count)
        archive.simulate(problem, plans)
    return Evidence(cover=archive.scores)


def every_plan(problem: Problem) -> Iterator[Ints]:
    """In batches. Spaces that no response depends on vary fastest, so that a batch repeats its simulations."""
    simulated = {space for term in problem.responses for space in problem.tabulator.totals(term).tables}
    order = sorted(range(len(problem.domains)), key=lambda space: space in simulated)
    for start in range(0, problem.plan_count, _BATCH):
        numbers = np.arange(start, min(start + _BATCH, problem.plan_count))
        plans = np.empty((len(numbers), len(order)), np.int64)
        for space in order:
            numbers, digit = np.divmod(numbers, len(problem.domains[space]))
            plans[:, space] = problem.domains[space][digit]
        yield plans
