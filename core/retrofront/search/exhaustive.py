"""Lists every plan of a task."""

from collections.abc import Iterator

import numpy as np

from retrofront.arrays import Ints
from retrofront.evaluation.problem import Task

_BATCH = 1 << 15


def every_plan(task: Task) -> Iterator[tuple[float, Ints]]:
    """Batches of plans, each with the share that came before it."""
    for start in range(0, task.plan_count, _BATCH):
        numbers = np.arange(start, min(start + _BATCH, task.plan_count))
        columns = []
        for domain in reversed(task.domains):
            numbers, digit = np.divmod(numbers, len(domain))
            columns.append(domain[digit])
        yield start / task.plan_count, np.column_stack(columns[::-1])
