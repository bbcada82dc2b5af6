"""Sums with pieces, as tables: the linear columns, and the nodes that join them."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import evolve

from retrofront.arrays import Ints
from retrofront.evaluation.sums import Additive, Sums, Term, joined
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.algebra import Kind, Linear, holds
from retrofront.expressions.pieces import Node, Pieces, Ranges, lay_out
from retrofront.plugins.records import Building

Block = tuple[Sequence[Linear], Sequence[Building]]  # some sums, and the members that they are taken over


def tabulated(tabulator: Tabulator, blocks: Sequence[Block]) -> tuple[Sums, Pieces]:
    """The sums of all blocks, side by side."""
    columns, pieces = lay_out([each for sums, _ in blocks for each in sums])
    tables, start = [], 0
    for sums, members in blocks:
        tables.append(tabulator.tabulate(columns[start : start + len(sums)], members, constants=True))
        start += len(sums)
    if not pieces.nodes:
        return joined(tables), pieces
    arguments = tabulator.tabulate(columns[start:], tabulator.members, constants=True)
    return _Simplifier(tabulator, joined([*tables, arguments])).without(pieces)


def ranges_of(sums: Sums, pieces: Pieces, domains: list[Ints], responses: Mapping[Term, tuple[float, float]]) -> Ranges:
    """What each column stays within, given that of the responses. One that is not given may be anything."""
    low, high = sums.plain.extremes(domains)
    for term, weight in sums.weights.items():
        weights = np.array(weight.extremes(domains))[:, None, :]
        values = np.array((0.0, 1.0) if term.switch else responses.get(term, (-np.inf, np.inf)))[:, None]
        products = np.multiply(weights, values, out=np.zeros((2, 2, sums.width)), where=weights != 0)
        low, high = low + products.min(axis=(0, 1)), high + products.max(axis=(0, 1))
    return pieces.ranges(low, high)


class _Simplifier:
    """Takes out the nodes that tables can stand for, and sharpens conditions. It changes `sums` as it goes.

    A model cannot tell "at least" from "above". So a condition that many plans meet exactly, such as a count of at
    least 1, is moved half way to the next value that can occur.
    """

    def __init__(self, tabulator: Tabulator, sums: Sums) -> None:
        self._tabulator, self._sums = tabulator, sums
        self._domains = [each.domain for each in tabulator.decisions]
        self._fed: set[int] = set()  # the columns that a remaining node adds to
        self._sharpened: dict[tuple[Kind, int, int], int] = {}  # the column that stands for a comparison
        self._zero = self._new_column(Sums(Additive.zero(1)))

    def without(self, pieces: Pieces) -> tuple[Sums, Pieces]:
        nodes = []
        for node in pieces.nodes:
            if (left := self._simplified(node)) is not None:
                nodes.append(left)
                self._fed.update(left.targets.tolist())
        return self._sums.without_idle_terms(), Pieces(pieces.count, self._sums.width, tuple(nodes))

    def _simplified(self, node: Node) -> Node | None:
        if all(map(self._is_constant, node.arguments)):
            self._sums.plain.constant[node.targets] += node.value(self._sums.plain.constant[None])[0] * node.weights
            return None
        if node.kind is Kind.MAXIMUM:
            return node
        if node.comparison not in self._sharpened:
            if (sharp := self._sharp(node)) is None:
                return node
            self._sharpened[node.comparison] = self._new_column(sharp)
        column, value = self._sharpened[node.comparison], node.arguments[2]
        sharp = self._column(column)
        if not (sharp.weights and self._is_constant(value)):
            return evolve(node, kind=Kind.IF_AT_LEAST, arguments=(column, self._zero, value))
        # The column is ½ where the condition holds and −½ elsewhere, so the node is a number times a switch.
        amounts = node.weights * self._sums.plain.constant[value]
        ((switch, weight),) = sharp.weights.items()
        self._sums.plain.constant[node.targets] += (sharp.plain.constant[0] + 0.5) * amounts
        self._sums.weight(switch).constant[node.targets] += weight.constant[0] * amounts
        return None

    def _sharp(self, node: Node) -> Sums | None:
        """A column that is at least ½ where the condition holds, and at most −½ elsewhere. None if there is none."""
        sides = [self._column(column) for column in node.arguments[:2]]
        if any(side.weights for side in sides) or self._fed.intersection(node.arguments[:2]):
            return None
        difference = (sides[0].plain + sides[1].plain.mixed(-np.ones((1, 1)))).within(self._domains)
        if not difference.tables:
            return None
        size = float(np.abs([side.plain.extremes(self._domains) for side in sides]).max())

        def holds_at(value: float) -> bool:
            """At this value of the difference. The sides' size sets what counts as noise."""
            return bool(holds(node.kind, size + value, size))

        return self._as_a_switch(difference, holds_at) or _between_counts(difference, holds_at)

    def _as_a_switch(self, difference: Additive, holds_at: Callable[[float], bool]) -> Sums | None:
        """For a condition such as "any wall changes", which one part is enough to decide.

        With `sign` +1, it fails at the least difference and holds after the smallest step up from there, and so after
        any. With −1, it holds at the greatest difference and fails after any step down.
        """
        for sign in (1.0, -1.0):
            signed = difference.times(np.array([sign]))
            steps = {space: table - table[self._domains[space]].min() for space, table in signed.tables.items()}
            least, smallest_step = signed.extremes(self._domains)[0][0], min(t[t > 0].min() for t in steps.values())
            if holds_at(sign * least) != holds_at(sign * (least + smallest_step)):
                stepping = Additive(np.zeros(1), {space: 1.0 * (table > 0) for space, table in steps.items()})
                switch = self._tabulator.switch_on(stepping)
                return Sums(Additive(np.array([-sign / 2])), {switch: Additive(np.array([sign]))})
        return None

    def _column(self, column: int) -> Sums:
        own = self._sums.columns(np.array([column]))
        return Sums(own.plain.within(self._domains), own.within(self._domains).weights)

    def _is_constant(self, column: int) -> bool:
        tables = (table[:, column].any() for table in self._sums.plain.tables.values())
        return column not in self._fed and not any(tables) and not self._column(column).weights

    def _new_column(self, column: Sums) -> int:
        self._sums = joined([self._sums, column])
        return self._sums.width - 1


def _between_counts(difference: Additive, holds_at: Callable[[float], bool]) -> Sums | None:
    """For a condition on a whole number: "count ≥ 3" becomes "count − 2.5 ≥ 0"."""
    if not Additive(np.zeros(1), difference.tables).is_whole():
        return None
    constant = float(difference.constant[0])
    nearest = round(-constant)
    least_that_holds = nearest if holds_at(constant + nearest) else nearest + 1
    return Sums(Additive(np.array([0.5 - least_that_holds]), difference.tables))
