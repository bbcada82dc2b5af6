"""Assembles the Pyomo model of a problem: a binary for each choice, and a variable for each term and piece.

Continuous variables run from 0 to 1, which keeps every row well scaled.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from retrofront.evaluation.links import LinkTable
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.sums import Additive, Term
from retrofront.expressions.algebra import Kind
from retrofront.expressions.pieces import Node, Ranges
from retrofront.milp.fitting import Fit, Linearisation

_FEW_CHANGES = 3  # in a space with no more, each gets a binary to branch on


class Scaled(NamedTuple):
    """A term, as low + span · level."""

    low: float
    span: float
    level: Any

    @property
    def value(self) -> Any:
        return self.low + self.span * self.level


class Model:
    """`pyomo` holds the variables and constraints, and `sums` an expression for each of the question's sums.

    A response is free within its entry of `ranges`, until planes tie it to the choices.
    """

    def __init__(self, problem: Problem, ranges: Mapping[Term, tuple[float, float]]) -> None:
        self._problem, self._domains = problem, problem.domains
        self.pyomo = model = pyo.ConcreteModel("retrofront")
        pairs = [(space, choice) for space, domain in enumerate(self._domains) for choice in domain.tolist()]
        model.choose = pyo.Var(pairs, domain=pyo.Binary)
        model.level = pyo.VarList(bounds=(0, 1))
        model.flag = pyo.VarList(domain=pyo.Binary)
        for name in ("one_choice", "rules", "switches", "shares", "pieces", "totals", "planes", "branches"):
            model.add_component(name, pyo.ConstraintList())
        for space, domain in enumerate(self._domains):
            model.one_choice.add(self._chosen(space, domain) == 1)
        for link in problem.links:
            self._define_link(link)
        self.terms = {term: self._define_switch(term) for term in problem.sums.weights if term.switch}
        self.terms |= {term: self._variable(*ranges[term]) for term in problem.responses}
        self.sums = [self._expression(problem.sums.plain, column) for column in range(problem.sums.width)]
        for term, weight in problem.sums.weights.items():
            self._add_product(self.terms[term], weight)
        self._define_pieces(problem.ranges(ranges), problem.pulls(ranges)[1])
        self._define_branches()

    @classmethod
    def fitted(cls, problem: Problem, fits: Linearisation) -> "Model":
        """With each response replaced by its fitted planes."""
        ranges = {term: fits[term].range(term.period, problem.domains) for term in problem.responses}
        model = cls(problem, ranges)
        for term, sides in problem.sides(ranges).items():
            # "Beyond each plane" is enough only while nothing gains from going further.
            model._define_planes(term, fits[term], pinned=-fits[term].planes.sign in sides)
        return model

    def _variable(self, low: float, high: float) -> Scaled:
        return Scaled(low, max(high - low, 0.0), self.pyomo.level.add())

    def _chosen(self, space: int, choices: Any) -> Any:
        """1 if one of these choices is made."""
        return pyo.quicksum(self.pyomo.choose[space, choice] for choice in choices.tolist())

    def _expression(self, additive: Additive, column: int) -> Any:
        pieces: list[Any] = [float(additive.constant[column])]
        for space, table in additive.tables.items():
            domain = self._domains[space]
            for choice, value in zip(domain.tolist(), table[domain, column].tolist(), strict=True):
                if value:
                    pieces.append(MonomialTermExpression((value, self.pyomo.choose[space, choice])))
        return LinearExpression(pieces)

    def _define_branches(self) -> None:
        """A binary for whether each space changes in each stage. They add nothing, but are better to branch on.

        Those of the weightiest spaces come last, which is where the solver starts.
        """
        decisions, tables = self._problem.tabulator.decisions, self._problem.sums.plain.tables
        reach = np.ptp(self._problem.sums.plain.extremes(self._domains), axis=0) + 1e-300
        weight = {space: float((np.ptp(table, axis=0) / reach).sum()) for space, table in tables.items()}
        for space in sorted(weight, key=weight.__getitem__):
            changes = self._domains[space][self._domains[space] > 0]
            groups = decisions[space].stages[changes] if len(changes) > _FEW_CHANGES else changes
            for group in np.unique(groups)[::-1]:
                self.pyomo.branches.add(self.pyomo.flag.add() == self._chosen(space, changes[groups == group]))

    def _define_link(self, link: LinkTable) -> None:
        """Choices in the first space that allow the same in the second share one row."""
        first, second = self._domains[link.first], self._domains[link.second]
        allowed = link.allowed[np.ix_(first, second)]
        for row in np.unique(allowed[~allowed.all(axis=1)], axis=0):
            causes = first[(allowed == row).all(axis=1)]
            self.pyomo.rules.add(self._chosen(link.first, causes) <= self._chosen(link.second, second[row]))

    def _define_switch(self, term: Term) -> Scaled:
        total, rows = self._problem.tabulator.totals(term), self.pyomo.switches
        low, high = (float(end[0]) for end in total.extremes(self._domains))
        if low > 0 or high <= 0:
            return self._variable(float(low > 0), float(low > 0))
        if not total.is_never_negative():  # the total itself decides, and at exactly 0 the model allows both
            on, least = self.pyomo.flag.add(), float(total.is_whole())  # unless it is a whole number
            rows.add(self._expression(total, 0) <= high * on)
            rows.add(self._expression(total, 0) >= low * (1 - on) + least * on)
            return Scaled(0.0, 1.0, on)
        on = self.pyomo.level.add()
        domains = self._domains
        causes = [self._chosen(s, domains[s][table[domains[s], 0] > 0]) for s, table in total.tables.items()]
        for cause in causes:
            rows.add(on >= cause)
        rows.add(on <= sum(causes))
        return Scaled(0.0, 1.0, on)

    def _add_product(self, term: Scaled, weight: Additive) -> None:
        """Add a term times its weight to the sums.

        Where the weight depends on a space, the term's level is split into a share for each choice, of which only
        the chosen one can be above 0. That is exact, but slow to solve, so `Problem.cases` avoids it where it can.
        """
        products = [float(constant) * term.level for constant in weight.constant]
        for space, table in weight.tables.items():
            shares = {choice: self.pyomo.level.add() for choice in self._domains[space].tolist()}
            self.pyomo.shares.add(pyo.quicksum(shares.values()) == term.level)
            for choice, share in shares.items():
                self.pyomo.shares.add(share <= self.pyomo.choose[space, choice])
                for column in np.flatnonzero(table[choice]).tolist():
                    products[column] += float(table[choice, column]) * share
        for column, product in enumerate(products):
            self.sums[column] += term.low * self._expression(weight, column) + term.span * product

    def _define_pieces(self, ranges: Ranges, pulls: list[set[int]]) -> None:
        """Turn the columns into the question's sums. Each "big M" is the most that the study's own numbers allow."""
        conditions: dict[object, Any] = {}
        for node, wanted in zip(self._problem.pieces.nodes, pulls, strict=True):
            if node.kind is Kind.MAXIMUM:
                value = self._maximum(node, ranges, is_wanted_high=-1 in wanted)
            else:
                if node.comparison not in conditions:
                    conditions[node.comparison] = self._condition(node, ranges)
                value = self._gated(node, ranges, conditions[node.comparison])
            for target, weight in zip(node.targets.tolist(), node.weights.tolist(), strict=True):
                self.sums[target] += weight * value
        del self.sums[self._problem.pieces.count :]

    def _maximum(self, node: Node, ranges: Ranges, is_wanted_high: bool) -> Any:
        """It is at least each argument. Only if something gains from more does a binary hold it down to one of them."""
        rivals, (low, high) = ranges.rivals(node), ranges.of_value(node)
        if len(rivals) == 1:
            return self.sums[rivals[0]]
        value, rows = self._variable(low, high).value, self.pyomo.pieces
        for column in rivals:
            rows.add(value >= self.sums[column])
        if is_wanted_high:
            picks = [self.pyomo.flag.add() for _ in rivals]
            rows.add(sum(picks) == 1)
            for column, pick in zip(rivals, picks, strict=True):
                rows.add(value <= self.sums[column] + float(high - ranges.low[column]) * (1 - pick))
        return value

    def _condition(self, node: Node, ranges: Ranges) -> Any:
        """1 where it holds. Where its two sides are equal, the model allows both."""
        if len(outcomes := ranges.outcomes(node)) == 1:
            return float(outcomes[0])
        on, (low, high) = self.pyomo.flag.add(), ranges.of_difference(node)
        difference = self.sums[node.arguments[0]] - self.sums[node.arguments[1]]
        self.pyomo.pieces.add(difference >= min(low, 0.0) * (1 - on))
        self.pyomo.pieces.add(difference <= max(high, 0.0) * on)
        return on

    def _gated(self, node: Node, ranges: Ranges, on: Any) -> Any:
        """The third argument times a binary, by McCormick's four rows (1976)."""
        column = node.arguments[2]
        argument, low, high = self.sums[column], float(ranges.low[column]), float(ranges.high[column])
        if low == high or isinstance(on, float):
            return low * on if low == high else argument * on
        value, rows = self._variable(*ranges.of_value(node)).value, self.pyomo.pieces
        rows.add(value >= low * on)
        rows.add(value <= high * on)
        rows.add(value >= argument - high * (1 - on))
        rows.add(value <= argument - low * (1 - on))
        return value

    def _define_planes(self, term: Term, fit: Fit, pinned: bool) -> None:
        """The response is at least each plane and, if `pinned`, no more than one of them. Signs flip if concave."""
        model, totals = self.pyomo, fit.totals[term.period]
        if not self.terms[term].span:
            return
        inputs = []
        for column, (low, high) in enumerate(np.transpose(totals.extremes(self._domains)).tolist()):
            inputs.append(self._variable(low, high).value if high > low else low)
            if high > low:
                model.totals.add(inputs[-1] == self._expression(totals, column))
        height = fit.planes.sign * self.terms[term].value
        slopes, offsets = fit.planes.coefficients[:, :-1], fit.planes.coefficients[:, -1]
        flags = []
        for own, offset in zip(slopes, offsets.tolist(), strict=True):
            plane = offset + sum(slope * value for slope, value in zip(own.tolist(), inputs, strict=True))
            model.planes.add(height >= plane)
            if pinned:
                others_above = totals.mixed((slopes - own).T).extremes(self._domains)[1] + offsets - offset
                flags.append(model.flag.add())
                model.planes.add(height <= plane + float(others_above.max()) * (1 - flags[-1]))
        if pinned:
            model.planes.add(sum(flags) == 1)
