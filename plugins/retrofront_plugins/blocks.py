"""Arrays as the compiled loops take them: a block of plans at a time, with a lane for each plan."""

import math
from collections import deque
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from retrofront import Floats

HOURS = 8760
WARM_UP = 720  # the year's last hours, which are run first to settle what is stored
LANES = 32  # as many plans as there are in a block of an hourly series
Totals = Mapping[str, Floats]
UNUSED = np.zeros((0, LANES))  # in place of a series that a loop need not read or write


def in_blocks(rows: Floats) -> Floats:
    """From [row, plan] to [block, row, lane]. The last plan fills the last block."""
    count = -(-rows.shape[1] // LANES)
    blocks = aligned(count, len(rows), LANES)
    padded = rows.take(np.arange(count * LANES), axis=1, mode="clip")
    blocks[:] = padded.reshape(len(rows), count, LANES).transpose(1, 0, 2)
    return blocks


def aligned(*dimensions: int) -> Floats:
    """An empty array that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(dimensions)
    raw = np.empty(size + 8)
    start = -raw.ctypes.data % 64 // 8
    return raw[start : start + size].reshape(dimensions)


def empty_series() -> Floats:
    """As [hour, lane]. Fresh memory takes as long to touch as a year does to simulate, so it is used again."""
    return np.asarray(_Loan())


class _Loan:
    """Memory for one series. It goes back to the spares when the last array on it is gone."""

    _spares: ClassVar[deque[Floats]] = deque(maxlen=24)

    def __init__(self) -> None:
        try:
            self._memory = self._spares.pop()
        except IndexError:
            self._memory = aligned(HOURS, LANES)
        self.__array_interface__ = self._memory.__array_interface__

    def __del__(self) -> None:
        self._spares.append(self._memory)


def plan_count(totals: Totals) -> int:
    return len(next(iter(totals.values())))
