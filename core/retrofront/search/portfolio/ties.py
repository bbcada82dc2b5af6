"""Shares out a question's sums among the units. A piece that depends on several of them is a *tie*.

A tie's arguments still add up over the units. So they become columns of the table, and the tie is worked out on top.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import baseline_of
from retrofront.evaluation.piecewise import tabulated
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.algebra import Atom, Linear, Piece
from retrofront.expressions.formulas import Formula
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.pieces import Pieces, Ranges, by_owner, lay_out
from retrofront.expressions.question import Question
from retrofront.plugins.records import Building
from retrofront.search.branches import branches, keys_for
from retrofront.search.cells import Answer, Relaxation

_MOST_BRANCHES = 32
_MOST_LINES = 400  # for each sum


@frozen(eq=False)
class Columns:
    """What the table holds. `ties` make the question's sums from it, and `directions` are wanted low.

    `terms` is by the first member of a unit or by plant, and then by column. Those under None count for all.
    """

    constants: Floats
    terms: dict[str | None, dict[int, Linear]]
    ties: Pieces
    ranges: Ranges
    directions: Floats

    def sole_owner(self, row: Floats) -> str | None:
        """The only unit or plant that can change a row over the columns, if there is just one."""
        used = set(np.flatnonzero(row[:-1]).tolist())
        owners = [owner for owner, own in self.terms.items() if not used.isdisjoint(own)]
        return owners[0] if len(owners) == 1 else None

    def of(self, owner: str) -> tuple[Linear, ...]:
        """The columns as one unit or plant adds to them."""
        common, own = self.terms.get(None, {}), self.terms.get(owner, {})
        return tuple(common.get(at, Linear()) + own.get(at, 0.0) for at in range(self.ties.width))


def columns_for(inventory: Inventory, question: Question, groups: Sequence[Sequence[Building]]) -> Columns | None:
    """`groups` hold the buildings of each unit. None if the ties have too many branches."""
    study = inventory.study
    owners = {each.id: group[0].id for group in (*groups, *zip(study.plants)) for each in group}
    everyone = frozenset(owners.values())

    @functools.cache
    def owner_of(term: Atom | Piece) -> str | None:
        """None for a total over all members, and for a tie."""
        if isinstance(term, Atom):
            return term.member and owners[term.member]
        members = {atom.member for atom in Linear({term: 1.0}).atoms()}
        first, *others = everyone if None in members else {owners[each or ""] for each in members}
        return None if others or _has_a_plant_s_response(inventory, study.member(first), term) else first

    columns, ties = lay_out(question.sums, opens=lambda piece: owner_of(piece) is None)
    ranges = ties.ranges(*_known_values(inventory, columns, ties.count))
    keys = keys_for(ties, ranges, question.directions(), _MOST_LINES * ties.count)
    every_way = ties.lines(np.pad(question.directions(), ((0, 0), (0, 1))))
    most_branches = branches(ties, ranges, every_way, _MOST_LINES)
    if keys is None or most_branches is None or len(most_branches) > _MOST_BRANCHES:
        return None
    return Columns(
        np.array([each.constant for each in columns]), by_owner(columns, owner_of), ties, ranges, keys.weights
    )


def _has_a_plant_s_response(inventory: Inventory, member: Building, piece: Piece) -> bool:
    """A plant's peak depends on all its buildings."""
    if not member.serves:
        return False
    sums = tabulated(Tabulator(inventory, [member]), [([Linear({piece: 1.0})], [member])])[0]
    return any(not term.switch for term in sums.weights)


def _known_values(inventory: Inventory, columns: Sequence[Linear], first: int) -> tuple[Floats, Floats]:
    """The lowest and highest value of each column. They are known only for arguments that are all of the baseline."""
    low, high = np.full(len(columns), -np.inf), np.full(len(columns), np.inf)
    if known := [at for at in range(first, len(columns)) if all(atom.baseline for atom in columns[at].atoms())]:
        formula = Formula(tuple(columns[at] for at in known))
        low[known] = high[known] = Appraisal(inventory, {"": formula}, baseline_of(inventory.study)).sums("")[0]
    return low, high


class Untied:
    """Makes a relaxation over the table's columns into one over the question's sums, by asking it of each branch."""

    def __init__(self, relaxation: Relaxation, columns: Columns) -> None:
        self._relaxation, self._ties, self._ranges = relaxation, columns.ties, columns.ranges

    def steps(self, row: Floats) -> Floats:
        found = branches(self._ties, self._ranges, self._ties.lines(row[None]), _MOST_LINES) or []
        return np.concatenate([[], *(self._relaxation.steps(line) for each in found for line in each.of(0, 1))])

    def minimise(self, costs: Floats, rows: Floats, ceiling: float, tolerance: float) -> Answer:
        found = branches(self._ties, self._ranges, self._ties.lines(np.vstack([costs, -rows])), _MOST_LINES)
        if found is None:
            return Answer(-math.inf, final=True)
        floor, best, least = math.inf, Answer(math.inf, final=True), math.inf
        for branch in found:
            own_rows = -np.vstack([branch.of(len(costs), len(costs) + len(rows)), branch.given])
            answer = self._relaxation.minimise(branch.of(0, len(costs)), own_rows, min(ceiling, least), tolerance)
            floor = min(floor, answer.floor)
            if answer.sums is not None and answer.modelled is not None:
                sums, modelled = self._ties(np.array([answer.sums, answer.modelled]))
                if (cost := float((costs @ np.append(modelled, 1.0)).max())) < least:
                    best, least = evolve(answer, sums=sums, modelled=modelled), cost
        return evolve(best, floor=floor)
