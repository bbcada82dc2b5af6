"""Dominance among points whose coordinates are all minimised. Infinity stands for a value that is missing."""

import numpy as np

from retrofront.arrays import Flags, Floats, Ints


def nondominated(points: Floats) -> Ints:
    """The indices, in order, of the points that no other beats. Of equal points the first is kept."""
    import moocore

    if len(points) == 0:
        return np.zeros(0, np.int64)
    if points.shape[1] == 1:
        return np.asarray(np.argmin(points, axis=0))
    # moocore does not promise which of equal points it keeps, and large but finite values are safest.
    finite = np.minimum(points, 1e300)
    front = np.flatnonzero(moocore.is_nondominated(finite, keep_weakly=True))
    return front[np.sort(np.unique(finite[front], axis=0, return_index=True)[1])]


def lexical_order(points: Floats) -> Ints:
    """The order by the first coordinate, with ties broken by the next."""
    return np.lexsort(points.T[::-1])


def spans(points: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest finite value of each coordinate, or 0 where there is none."""
    finite = np.isfinite(points)
    some = finite.any(axis=0)
    low = np.min(points, axis=0, where=finite, initial=np.inf)
    high = np.max(points, axis=0, where=finite, initial=-np.inf)
    return np.where(some, low, 0.0), np.where(some, high, 0.0)


def normalised(points: Floats) -> Floats:
    """Each coordinate from 0 at its best to 1 at its worst. A missing value is 2."""
    low, high = spans(points)
    return np.minimum((points - low) / np.where(high > low, high - low, 1.0), 2.0)


def spread(points: Floats, count: int) -> Ints:
    """Up to `count` indices: the best in each coordinate, then each time the point farthest from all taken."""
    if len(points) <= count:
        return np.arange(len(points))
    taken = list(dict.fromkeys(points.argmin(axis=0).tolist()))
    columns = np.ascontiguousarray(points.T)
    distance = np.min([((columns - columns[:, [at]]) ** 2).sum(axis=0) for at in taken], axis=0)
    while len(taken) < count and distance.max() > 0:
        taken.append(int(distance.argmax()))
        distance = np.minimum(distance, ((columns - columns[:, taken[-1:]]) ** 2).sum(axis=0))
    return np.array(taken)


def unbeaten(points: Floats, rivals: Floats) -> Flags:
    """For points of which none dominates another: whether no rival dominates each."""
    import moocore

    if points.shape[1] == 1 or not len(points):
        return np.asarray(points[:, 0] <= rivals[:, 0].min(initial=np.inf))
    together = np.minimum(np.vstack([points, rivals]), 1e300)
    return np.asarray(moocore.is_nondominated(together, keep_weakly=True)[: len(points)])


def shortfall(points: Floats, others: Floats) -> float:
    """How far the points must move in every coordinate before each of the others is no better than one of them."""
    import moocore

    if not len(others) or not len(points):
        return np.inf if len(others) else -np.inf
    # moocore needs two coordinates, and finite ones.
    points, others = (np.minimum(each[:, [0, *range(each.shape[1])]], 1e300) for each in (points, others))
    return float(moocore.epsilon_additive(points, ref=others))
