"""The compiled dominance filter for sums of two lists of partial solutions.

A criterion is an additive part plus a function of additive inputs whose slopes are known only to lie in a set.
Its columns are: the additive part, the inputs along the mean slope, and the inputs along each direction in
which the slope can differ, scaled by how much. `scales` bounds the length of the slope. One solution beats
another if it does so for every slope in the set. With no inputs, that is plain dominance.
"""

import numpy as np

from retrofront.arrays import Floats, Ints, compiled

_BLOCK = 16


@compiled
def sieve(
    left: Floats,
    right: Floats,
    order: Ints,
    labels: Ints,
    starts: Ints,
    scales: Floats,
    slack: Floats,
    most: int,
    effort: int,
) -> Ints:
    """The entries of `order` that no earlier one with the same label beats to within `slack`.

    An entry i stands for left[i // len(right)] + right[i % len(right)]. `labels[n]` is that of `order[n]`, and
    equal labels are adjacent. Returns nothing if over `most` survive, or `effort` comparisons do not suffice.
    """
    width, criteria = left.shape[1], len(scales)
    room = min(most, len(order)) + 1
    kept, rows, centres = np.empty(room, np.int64), np.empty((room, width)), np.empty((room, criteria))
    # The least centre in each block, and in it and all before it, let a search skip blocks and stop early.
    lowest, running = np.empty((room // _BLOCK + 1, criteria)), np.empty((room // _BLOCK + 1, criteria))
    count = first = last_winner = 0
    reach = np.empty(criteria)
    for at in range(len(order)):
        if at > 0 and labels[at] != labels[at - 1]:
            first = count
        i, j = divmod(order[at], len(right))
        for column in range(width):
            rows[count, column] = left[i, column] + right[j, column]
        for c in range(criteria):
            centres[count, c] = rows[count, starts[c]] + (scales[c, 0] + scales[c, 1]) / 2 * rows[count, starts[c] + 1]
            reach[c] = centres[count, c] + slack[c]
        beaten = first <= last_winner < count and _beats(rows, last_winner, count, starts, scales, slack)
        block = (count - 1) // _BLOCK
        while not beaten and count > first and block >= first // _BLOCK and _within(running, block, reach):
            effort -= 1
            if _within(lowest, block, reach):
                effort -= _BLOCK
                for other in range(min(count, (block + 1) * _BLOCK) - 1, max(first, block * _BLOCK) - 1, -1):
                    if _within(centres, other, reach) and _beats(rows, other, count, starts, scales, slack):
                        beaten, last_winner = True, other
                        break
            block -= 1
        if effort < 0 or (not beaten and count >= most):
            return kept[:0]
        if not beaten:
            block = count // _BLOCK
            for c in range(criteria):
                lowest[block, c] = min(lowest[block, c], centres[count, c]) if count % _BLOCK else centres[count, c]
                running[block, c] = min(lowest[block, c], running[block - 1, c]) if block else lowest[block, c]
            kept[count] = order[at]
            count += 1
    return kept[:count]


@compiled
def _within(points: Floats, at: int, reach: Floats) -> bool:
    for c in range(len(reach)):  # noqa: SIM110 - Numba has no generator expressions
        if points[at, c] > reach[c]:
            return False
    return True


@compiled
def _beats(rows: Floats, a: int, b: int, starts: Ints, scales: Floats, slack: Floats) -> bool:
    for c in range(len(scales)):
        start = starts[c]
        worst = rows[a, start + 1] - rows[b, start + 1]
        for column in range(start + 2, starts[c + 1]):
            worst += abs(rows[a, column] - rows[b, column])
        if rows[a, start] - rows[b, start] + worst * scales[c, 1 if worst > 0 else 0] > slack[c]:
            return False
    return True
