"""Takes the pieces out of sums, so that what is left can be put in tables.

Each sum, and each argument of a piece, becomes a linear *column*. Each piece becomes a *node*, which reads its
arguments' columns and adds its value to the columns that it stood in. A node comes after those in its arguments.
The first columns are then the sums.

The sum `cost − minimum(0.2 · cost, cap)` is held as `cost + maximum(−0.2 · cost, −cap)`. Its columns are `cost`,
`−0.2 · cost` and `−cap`. One node takes the larger of the last two, and adds it to the first.

A *line* has a weight for each column, and then a constant.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from attrs import frozen

from retrofront.arrays import Flags, Floats, Ints
from retrofront.expressions.algebra import Atom, Kind, Linear, Piece, holds

Owner = TypeVar("Owner")


@frozen(eq=False)
class Node:
    """Its value, times `weights`, is added to the columns `targets`."""

    kind: Kind
    arguments: tuple[int, ...]
    targets: Ints
    weights: Floats

    @property
    def comparison(self) -> tuple[Kind, int, int]:
        """Equal for nodes that have the same condition."""
        return self.kind, self.arguments[0], self.arguments[1]

    def is_on(self, columns: Floats) -> Flags:
        """For [plan, column]: whether its condition holds."""
        return np.asarray(holds(self.kind, columns[:, self.arguments[0]], columns[:, self.arguments[1]]))

    def value(self, columns: Floats) -> Floats:
        if self.kind is Kind.MAXIMUM:
            return np.asarray(columns[:, self.arguments].max(axis=1))
        return np.where(self.is_on(columns), columns[:, self.arguments[2]], 0.0)

    def weight_in(self, lines: Floats) -> Floats:
        """For each line. What is left when two weights cancel is 0."""
        weight = lines[:, self.targets] @ self.weights
        return np.where(np.abs(weight) > 1e-13 * (np.abs(lines[:, self.targets]) @ np.abs(self.weights)), weight, 0.0)


@frozen(eq=False)
class Ranges:
    """What each column stays within. They may be infinite."""

    low: Floats
    high: Floats

    def of_difference(self, node: Node) -> tuple[float, float]:
        """The left side of a node's comparison, less the right."""
        left, right = node.arguments[:2]
        return float(self.low[left] - self.high[right]), float(self.high[left] - self.low[right])

    def outcomes(self, node: Node) -> list[bool]:
        """Whether its condition may hold, fail, or both."""
        left, right = node.arguments[:2]
        most, least = (self.high[left], self.low[right]), (self.low[left], self.high[right])
        may_hold = not np.isfinite(most).all() or holds(node.kind, *most)
        may_fail = not np.isfinite(least).all() or not holds(node.kind, *least)
        return [True] * bool(may_hold) + [False] * bool(may_fail)

    def rivals(self, node: Node) -> list[int]:
        """The arguments of a maximum that may be needed."""
        surest = max(node.arguments, key=lambda column: self.low[column])
        return [column for column in node.arguments if column == surest or self.high[column] > self.low[surest]]

    def of_value(self, node: Node) -> tuple[float, float]:
        if node.kind is Kind.MAXIMUM:
            return float(self.low[list(node.arguments)].max()), float(self.high[list(node.arguments)].max())
        own = node.arguments[2]
        ends = [end for on in self.outcomes(node) for end in ((self.low[own], self.high[own]) if on else (0.0,))]
        return float(min(ends)), float(max(ends))

    def steps(self, node: Node) -> list[int]:
        """+1 if its value may step up as its condition comes to hold, and −1 if down."""
        own = node.arguments[2]
        possible = {1: self.high[own] > 0, -1: self.low[own] < 0}
        return [sign for sign in possible if possible[sign]] if len(self.outcomes(node)) > 1 else []


@frozen(eq=False)
class Pieces:
    """The `nodes` that make `count` sums out of `width` columns."""

    count: int
    width: int
    nodes: tuple[Node, ...] = ()

    def __call__(self, columns: Floats) -> Floats:
        """From the linear parts as [plan, column], to [plan, sum]."""
        return self.filled(columns)[:, : self.count]

    def filled(self, columns: Floats) -> Floats:
        """Every column, with the nodes' values added."""
        columns = np.array(columns, order="F") if self.nodes else columns
        for node in self.nodes:
            before = columns[:, node.targets]
            after = before + np.outer(node.value(columns), node.weights)
            # What is left when a grant cancels a cost is noise, and a ratio must see it as 0.
            columns[:, node.targets] = np.where(np.abs(after) < 1e-12 * np.abs(before), 0.0, after)
        return columns

    def lines(self, rows: Floats) -> Floats:
        """From rows over (sums, 1)."""
        return np.hstack([rows[:, :-1], np.zeros((len(rows), self.width - self.count)), rows[:, -1:]])

    def ranges(self, low: Floats, high: Floats) -> Ranges:
        """From those of the linear parts."""
        ranges = Ranges(low.copy(), high.copy())
        for node in self.nodes:
            ends = np.outer(node.weights, ranges.of_value(node))
            ranges.low[node.targets] += ends.min(axis=1)
            ranges.high[node.targets] += ends.max(axis=1)
        return ranges

    def pulls(self, directions: Floats, ranges: Ranges) -> tuple[Floats, list[set[int]]]:
        """If the `directions`, as [direction, sum], are wanted low: which way each argument and node is then wanted.

        Returns directions over the columns: those given, and one for each way in which an argument is wanted.
        And for each node, +1 if it is wanted low and −1 if high.
        """
        lines = np.pad(directions, ((0, 0), (0, self.width - self.count)))
        wanted: dict[int, set[int]] = {}  # by argument
        of_nodes = []
        for node in reversed(self.nodes):
            signs = set(np.sign(node.weight_in(lines)).astype(int).tolist()) - {0}
            for target, weight in zip(node.targets.tolist(), node.weights.tolist(), strict=True):
                signs.update(sign if weight > 0 else -sign for sign in wanted.get(target, ()))
            of_nodes.append(signs)
            for column in node.arguments if node.kind is Kind.MAXIMUM else node.arguments[2:]:
                wanted.setdefault(column, set()).update(signs)
            for step in () if node.kind is Kind.MAXIMUM else ranges.steps(node):
                wanted.setdefault(node.arguments[0], set()).update(step * sign for sign in signs)
                wanted.setdefault(node.arguments[1], set()).update(-step * sign for sign in signs)
        single = [sign * (np.arange(self.width) == column) for column, signs in wanted.items() for sign in signs]
        return np.vstack([lines, *single]), of_nodes[::-1]

    def straightened(self, weights: Floats, columns: Floats) -> Floats:
        """From weights as [sum, k] to [column, k]: each node becomes one plane through some plans' linear parts."""
        lines, columns = np.pad(weights.T, ((0, 0), (0, self.width - self.count))), self.filled(columns)
        for node in reversed(self.nodes):
            if node.kind is Kind.MAXIMUM:
                largest = columns[:, node.arguments].argmax(axis=1)
                slopes = np.bincount(largest, minlength=len(node.arguments)) / len(columns)
            else:
                left, right, value = columns[:, node.arguments].T
                ramp = value.mean() / (np.ptp(left - right) or np.inf)
                slopes = np.array([ramp, -ramp, node.is_on(columns).mean()])
            for column, change in zip(node.arguments, np.outer(slopes, node.weight_in(lines)), strict=True):
                lines[:, column] += change
        return lines.T


def lay_out(sums: Sequence[Linear], opens: Callable[[Piece], bool] = lambda piece: True) -> tuple[list[Linear], Pieces]:
    """The columns, and the nodes. A piece stays in its column, with all that is in it, unless it `opens`."""
    columns = [Linear()] * len(sums)
    of_arguments: dict[object, int] = {}
    found: dict[Piece, tuple[tuple[int, ...], dict[int, float]]] = {}  # its arguments, and its weight by target

    def enter(column: int, expression: Linear) -> None:
        stays: dict[Atom | Piece, float] = {}
        for term, weight in expression.terms.items():
            if isinstance(term, Piece) and term not in found and weight and opens(term):
                found[term] = tuple(map(column_of, term.arguments)), {}
            if isinstance(term, Piece) and term in found and weight:
                found[term][1][column] = weight
            elif weight:
                stays[term] = weight
        columns[column] = Linear(stays, expression.constant)

    def column_of(argument: Linear) -> int:
        if (key := argument.key) not in of_arguments:
            of_arguments[key] = len(columns)
            columns.append(Linear())
            enter(of_arguments[key], argument)
        return of_arguments[key]

    for column, expression in enumerate(sums):
        enter(column, expression)
    nodes = (
        Node(piece.kind, arguments, np.array(list(weights)), np.array(list(weights.values())))
        for piece, (arguments, weights) in found.items()
    )
    return columns, Pieces(len(sums), len(columns), tuple(nodes))


def by_owner(sums: Sequence[Linear], owner: Callable[[Atom | Piece], Owner]) -> dict[Owner, dict[int, Linear]]:
    """Each owner's terms, by the number of the sum that they stand in. The constants are left out."""
    split: dict[Owner, dict[int, dict[Atom | Piece, float]]] = {}
    for number, expression in enumerate(sums):
        for term, weight in expression.terms.items():
            split.setdefault(owner(term), {}).setdefault(number, {})[term] = weight
    return {key: {number: Linear(terms) for number, terms in own.items()} for key, own in split.items()}
