"""Assembles the Pyomo model of a task: a binary for each choice, and planes for each response."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from retrofront.arrays import Floats
from retrofront.evaluation.links import Pairing
from retrofront.evaluation.problem import Task
from retrofront.evaluation.sums import Additive, Figures, Term
from retrofront.milp.linearise import Linearisation


class Milp:
    """`model` holds the variables and their constraints. `parts(figures)` gives expressions over them."""

    def __init__(self, task: Task, fits: Linearisation) -> None:
        self._task, self._fits = task, fits
        self.model = model = pyo.ConcreteModel("retrofront")
        pairs = [(space, choice) for space, domain in enumerate(task.domains) for choice in domain.tolist()]
        model.choose = pyo.Var(pairs, domain=pyo.Binary)
        model.one_choice = pyo.Constraint(
            range(len(task.domains)), rule=lambda _, s: self._count(s, task.domains[s].tolist()) == 1
        )
        # Continuous variables run from 0 to 1, which keeps every row well scaled.
        model.level = pyo.VarList(bounds=(0, 1))
        model.flag = pyo.VarList(domain=pyo.Binary)
        for name in ("totals", "planes", "switches", "shares", "rules"):
            model.add_component(name, pyo.ConstraintList())
        for pairing in task.pairings:
            self._define_rule(pairing)
        self._inputs: dict[tuple[Any, ...], Any] = {}
        self._shares: dict[tuple[Term, int], list[tuple[int, Any]]] = {}
        self._wanted_high, self._wanted_low = _pulls(task)
        terms = dict.fromkeys(term for gauge in task.gauges for term in gauge.figures.weights)
        self._terms = {t: self._define_switch(t) if t.any else self._define_response(t) for t in terms}

    def parts(self, figures: Figures) -> list[Any]:
        expressions = [self._sum(figures.plain, column) for column in range(figures.width)]
        for term, weight in figures.weights.items():
            low, span, level = self._terms[term]
            for column in range(figures.width):
                product = float(weight.constant[column]) * level
                for space, table in weight.tables.items():
                    shares = self._define_shares(term, space)
                    product += pyo.quicksum(float(table[j, column]) * v for j, v in shares if table[j, column])
                expressions[column] += low * self._sum(weight, column) + span * product
        return expressions

    def _count(self, space: int, choices: list[int]) -> Any:
        return pyo.quicksum(self.model.choose[space, choice] for choice in choices)

    def _sum(self, additive: Additive, column: int) -> Any:
        terms: list[Any] = [float(additive.constant[column])]
        for space, table in additive.tables.items():
            domain = self._task.domains[space]
            for choice, value in zip(domain.tolist(), table[domain, column].tolist(), strict=True):
                if value:
                    terms.append(MonomialTermExpression((value, self.model.choose[space, choice])))
        return LinearExpression(terms)

    def _define_rule(self, pairing: Pairing) -> None:
        """Choices in the first space that allow the same in the second share one row."""
        first, second = self._task.domains[pairing.first], self._task.domains[pairing.second]
        allowed = pairing.allowed[np.ix_(first, second)]
        for row in np.unique(allowed[~allowed.all(axis=1)], axis=0):
            causes = self._count(pairing.first, first[(allowed == row).all(axis=1)].tolist())
            self.model.rules.add(causes <= self._count(pairing.second, second[row].tolist()))

    def _define_inputs(self, totals: Additive) -> list[Any]:
        """The inputs of some planes, each as an expression in one variable. Equal inputs share theirs."""
        inputs = []
        for column, (low, high) in enumerate(np.transpose(totals.extremes(self._task.domains)).tolist()):
            tables = ((space, table[:, column]) for space, table in totals.tables.items())
            key = (low, *((space, values.tobytes()) for space, values in tables if values.any()))
            if key not in self._inputs:
                self._inputs[key] = low + (high - low) * self.model.level.add() if high > low else low
                if high > low:
                    self.model.totals.add(self._inputs[key] == self._sum(totals, column))
            inputs.append(self._inputs[key])
        return inputs

    def _define_response(self, term: Term) -> tuple[float, float, Any]:
        """The response as low + span · level."""
        model, planes = self.model, self._fits[term].planes
        slopes, offsets = planes.coefficients[:, :-1], planes.coefficients[:, -1]
        totals = self._fits[term].totals[term.period]
        lows, highs = (ends + offsets for ends in totals.mixed(slopes.T).extremes(self._task.domains))
        low, high = float(lows.max()), float(highs.max())
        if high - low <= 1e-9 * abs(high):
            return planes.sign * low, 0.0, 0.0
        level, inputs = model.level.add(), self._define_inputs(totals)
        height = low + (high - low) * level
        reachable = np.flatnonzero(highs >= low).tolist()
        heights = [sum(map(lambda a, x: a * x, slopes[k].tolist(), inputs), float(offsets[k])) for k in reachable]
        for plane in heights:
            model.planes.add(height >= plane)
        # "At least each plane" is enough only while nothing gains from a higher value.
        if term in (self._wanted_high if planes.sign > 0 else self._wanted_low):
            active = [model.flag.add() for _ in heights]
            model.planes.add(sum(active) == 1)
            for k, plane, flag in zip(reachable, heights, active, strict=True):
                above = totals.mixed((slopes - slopes[k]).T).extremes(self._task.domains)[1] + offsets
                model.planes.add(height <= plane + float(above.max() - offsets[k]) * (1 - flag))
        return planes.sign * low, planes.sign * (high - low), level

    def _define_switch(self, term: Term) -> tuple[float, float, Any]:
        """1 if any part has the quantity, which is never negative, and otherwise 0."""
        total = self._task.problem.switch(term)
        if total.constant[0] > 0:
            return 1.0, 0.0, 0.0
        level, counts = self.model.level.add(), []
        for space, table in total.tables.items():
            domain = self._task.domains[space]
            counts.append(self._count(space, domain[table[domain, 0] > 0].tolist()))
            self.model.switches.add(level >= counts[-1])
        self.model.switches.add(level <= sum(counts))
        return 0.0, 1.0, level

    def _define_shares(self, term: Term, space: int) -> list[tuple[int, Any]]:
        """Splits a term's level into one variable per choice, of which only the chosen one is above 0."""
        level = self._terms[term][2]
        if (term, space) not in self._shares and not isinstance(level, float):
            shares = [(choice, self.model.level.add()) for choice in self._task.domains[space].tolist()]
            for choice, share in shares:
                self.model.shares.add(share <= self.model.choose[space, choice])
            self.model.shares.add(pyo.quicksum(share for _, share in shares) == level)
            self._shares[term, space] = shares
        return self._shares.get((term, space), [])


def _pulls(task: Task) -> tuple[set[Term], set[Term]]:
    """The terms that some objective or condition would like higher, and those it would like lower."""
    wishes: list[tuple[Figures, Floats]] = []
    for aim, gauge in task.goals:
        wishes.append((gauge.figures, aim.formula.corners(-aim.sign)))
    wishes += [(gauge.figures, each.formula.conditions(each.level, each.side)[:, :-1]) for each, gauge in task.bounds]
    higher, lower = set(), set()
    for figures, rows in wishes:
        for term, weight in figures.mixed(rows.T).weights.items():
            low, high = weight.extremes(task.domains)
            noise = 1e-9 * max(np.abs(low).max(), np.abs(high).max())
            if (high > noise).any():
                higher.add(term)
            if (low < -noise).any():
                lower.add(term)
    return higher, lower
