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
    reach, middle = np.empty(criteria), (scales[:, 0] + scales[:, 1]) / 2
    # What beat the last sum with the same row of `right` is the likeliest to beat this one.
    winners = np.full(len(right), -1)

    # Numba inlines closures. Calls with array arguments would cost more than the comparisons.
    def within(points: Floats, at: int) -> bool:
        fits = True
        for c in range(criteria):
            fits &= points[at, c] <= reach[c]
        return fits

    def beats(a: int, b: int) -> bool:
        wins = True
        for c in range(criteria):
            start = starts[c]
            worst = rows[a, start + 1] - rows[b, start + 1]
            for column in range(start + 2, starts[c + 1]):
                worst += abs(rows[a, column] - rows[b, column])
            wins &= rows[a, start] - rows[b, start] + worst * (scales[c, 1] if worst > 0 else scales[c, 0]) <= slack[c]
        return wins

    count = first = 0
    for at in range(len(order)):
        if at > 0 and labels[at] != labels[at - 1]:
            first = count
        i, j = divmod(order[at], len(right))
        for column in range(width):
            rows[count, column] = left[i, column] + right[j, column]
        if winners[j] >= first and beats(winners[j], count):
            continue
        for c in range(criteria):
            centres[count, c] = rows[count, starts[c]] + middle[c] * rows[count, starts[c] + 1]
            reach[c] = centres[count, c] + slack[c]
        beaten, block = False, (count - 1) // _BLOCK
        while not beaten and count > first and block >= first // _BLOCK and within(running, block):
            effort -= 1
            if within(lowest, block):
                effort -= _BLOCK
                for other in range(min(count, (block + 1) * _BLOCK) - 1, max(first, block * _BLOCK) - 1, -1):
                    if within(centres, other) and beats(other, count):
                        beaten, winners[j] = True, other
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
