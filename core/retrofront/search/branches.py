"""Turns lines over columns with pieces into lines that are linear, for the methods that have no integer variables.

Both functions take the nodes from the last to the first, and put a node's arguments in its place. The arguments hold
only earlier nodes, so in the end none is left.

`cost − minimum(0.2 · cost, cap)` is the larger of `0.8 · cost` and `cost − cap`, so it is one branch with those two
lines, or two keys. `cost − where(heat ≤ 50, bonus, 0)` is two branches: `cost − bonus` given that `heat − 50 ≤ 0`, and
`cost` given that `50 − heat ≤ 0`. Its keys are `cost − bonus`, `cost` and `heat`.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve, field, frozen

from retrofront.arrays import Flags, Floats, Ints
from retrofront.expressions.algebra import Kind
from retrofront.expressions.pieces import Node, Pieces, Ranges

GIVEN = -1  # the origin of a line that only says where a branch is


@frozen(eq=False)
class Branch:
    """The plans at which the lines of the origin GIVEN are at most 0.

    There, each original line is at most the largest of the `lines` that have its number among the `origins`. Every
    plan has a branch in which the two are equal.
    """

    lines: Floats
    origins: Ints
    decided: dict[object, bool] = field(factory=dict)  # by comparison

    def of(self, first: int, stop: int) -> Floats:
        """The lines with these origins."""
        return self.lines[(first <= self.origins) & (self.origins < stop)]

    @property
    def given(self) -> Floats:
        return self.of(GIVEN, 0)

    def given_that(self, *lines: Floats) -> "Branch":
        origins = np.append(self.origins, np.full(len(lines), GIVEN))
        return evolve(self, lines=np.vstack([self.lines, *lines]), origins=origins)


def branches(pieces: Pieces, ranges: Ranges, lines: Floats, most: int, one_each: bool = False) -> list[Branch] | None:
    """For lines that are wanted low. None if there would be over `most` branches, or that many lines for each.

    With `one_each`, every original line stays one line, at the price of more branches.
    """
    found = [Branch(lines, np.arange(len(lines)))]
    for node in reversed(pieces.nodes):
        if node.kind is Kind.MAXIMUM:
            found = [child for each in found for child in _by_argument(each, node, ranges, one_each)]
        else:
            found = [child for each in found for child in _by_outcome(each, node, ranges)]
        if len(found) > most or max(len(each.lines) for each in found) > most * len(lines):
            return None
    return found


def _by_argument(branch: Branch, node: Node, ranges: Ranges, one_each: bool) -> Iterator[Branch]:
    weights, rivals = node.weight_in(branch.lines), ranges.rivals(node)
    if not weights.any():
        yield branch
    elif (weights >= 0).all() and not one_each:  # a line is then the largest of those with each argument
        lines, sources = _with_each(branch.lines, weights, rivals)
        yield evolve(branch, lines=lines, origins=branch.origins[sources])
    else:
        for column in rivals:
            child = evolve(branch, lines=_with(branch.lines, weights, column))
            # A smaller argument would flatter a line in which the maximum is wanted low.
            others = [other for other in rivals if other != column] if (weights > 0).any() else []
            yield child.given_that(*(_difference(child.lines, other, column) for other in others))


def _by_outcome(branch: Branch, node: Node, ranges: Ranges) -> Iterator[Branch]:
    weights, (left, right, value) = node.weight_in(branch.lines), node.arguments
    if not weights.any():
        yield branch
        return
    outcomes = [branch.decided[node.comparison]] if node.comparison in branch.decided else ranges.outcomes(node)
    for on in outcomes:
        lines = _with(branch.lines, weights, value) if on else branch.lines
        child = Branch(lines, branch.origins, branch.decided | {node.comparison: on})
        at_most_zero = _difference(lines, right, left) if on else _difference(lines, left, right)
        yield child.given_that(at_most_zero) if len(outcomes) > 1 else child


@frozen(eq=False)
class Keys:
    """As [key, column], each with the number of the direction that it comes from.

    One that guards `steps` may serve several directions and name only one, so the keys hold only all together.
    """

    weights: Floats
    origins: Ints
    steps: Flags


def keys_for(pieces: Pieces, ranges: Ranges, directions: Floats, most: int) -> Keys | None:
    """Linear keys such that a plan that is no higher than another in all is no higher in any of the `directions`.

    That holds of a maximum if it holds with each argument in its place. Of a `where`, it must hold with the condition
    met and not, and the plan must not be nearer to the step that harms. None if that takes over `most` more keys.
    """
    weights = np.pad(directions, ((0, 0), (0, pieces.width - pieces.count)))
    origins, steps = np.arange(len(directions)), np.zeros(len(directions), bool)
    for node in reversed(pieces.nodes):
        pull = node.weight_in(weights)
        if node.kind is Kind.MAXIMUM:
            weights, sources = _with_each(weights, pull, ranges.rivals(node))
            origins, steps = origins[sources], steps[sources]
        else:
            left, right, value = node.arguments
            bent, sources = _with_each(weights, pull, [value if on else None for on in ranges.outcomes(node)])
            # By the sign of the harm that comes as the condition is met: a key in which it does.
            harms = {step * np.sign(pull[key]): key for key in np.flatnonzero(pull) for step in ranges.steps(node)}
            weights = np.vstack([bent, *(sign * _difference(weights, left, right) for sign in harms)])
            origins = np.append(origins[sources], origins[list(harms.values())])
            steps = np.append(steps[sources], np.ones(len(harms), bool))
        if len(weights) > len(directions) + most:
            return None
    return Keys(weights, origins, steps)


def _with(lines: Floats, weights: Floats, column: int | None) -> Floats:
    """The lines with a column, or with 0, in the place of a node that has these weights in them."""
    changed = lines.copy()
    if column is not None:
        changed[:, column] += weights
    return changed


def _with_each(lines: Floats, weights: Floats, columns: Sequence[int | None]) -> tuple[Floats, Ints]:
    """A line that has the node is repeated for each column. Also returns the line that each comes from."""
    having = np.flatnonzero(weights)
    copies = [_with(lines[having], weights[having], column) for column in columns[1:]]
    sources = np.concatenate([np.arange(len(lines)), *[having] * len(copies)])
    return np.vstack([_with(lines, weights, columns[0]), *copies]), sources


def _difference(like: Floats, plus: int, minus: int) -> Floats:
    """A line as long as those of `like`: one column less another."""
    columns = np.arange(like.shape[1])
    return np.asarray(1.0 * (columns == plus) - (columns == minus))
