"""A question as tables over the choices: what the methods search."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
from attrs import evolve, frozen

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.links import LinkTable, link_tables
from retrofront.evaluation.piecewise import ranges_of, tabulated
from retrofront.evaluation.responses import Responder
from retrofront.evaluation.sums import Sums, Term
from retrofront.evaluation.tabulator import Tabulator
from retrofront.evidence import Reliance
from retrofront.expressions.pieces import Pieces, Ranges
from retrofront.expressions.question import Question

_CHUNK = 1 << 21  # numbers per array: bounds the memory of a large batch


@frozen(eq=False)
class Problem:
    """`pieces` make the question's sums from the columns of `sums`. `domains` holds each space's allowed choices."""

    question: Question
    tabulator: Tabulator
    sums: Sums
    pieces: Pieces
    links: tuple[LinkTable, ...]
    domains: list[Ints]

    @classmethod
    def of(cls, tabulator: Tabulator, question: Question) -> "Problem":
        blocks = []
        for each in question.asked:
            members = [member for member in tabulator.members if each.building in (None, member.id)]
            blocks.append((each.formula.sums, members))
        links = link_tables(tabulator.decisions, question.rules)
        domains = [each.domain for each in tabulator.decisions]
        return cls(question, tabulator, *tabulated(tabulator, blocks), links, domains)

    @property
    def plan_count(self) -> int:
        return math.prod(len(domain) for domain in self.domains)

    @property
    def first_plan(self) -> Ints:
        """As [1, space]: it keeps whatever may be kept."""
        return np.array([[domain[0] for domain in self.domains]], np.int64)

    @property
    def responses(self) -> list[Term]:
        return [term for term in self.sums.weights if not term.switch]

    @property
    def simulations(self) -> dict[tuple[Responder, int], list[Term]]:
        """The responses, grouped by the responder and the period that give them in one call."""
        groups: dict[tuple[Responder, int], list[Term]] = {}
        for term in self.responses:
            groups.setdefault((self.tabulator.responder(term), term.period), []).append(term)
        return groups

    @property
    def links_both_ways(self) -> list[LinkTable]:
        return [each for link in self.links for each in (link, LinkTable(link.second, link.first, link.allowed.T))]

    @property
    def reliance(self) -> Reliance:
        """What a method relies on if it bounds the responses without simulating every plan."""
        unsmooth = (self.tabulator.responder(term).unsmooth for term in self.responses)
        return Reliance(bool(self.responses), frozenset().union(*unsmooth))

    def within(self, domains: list[Ints]) -> "Problem":
        return evolve(self, sums=self.sums.within(domains), domains=domains)

    def nearest(self, plans: Ints) -> Ints:
        """The plans, with the first allowed choice in place of any that is not allowed."""
        pairs = zip(plans.T, self.domains, strict=True)
        return np.column_stack([np.where(np.isin(choices, domain), choices, domain[0]) for choices, domain in pairs])

    def cases(self, most: int) -> list["Problem"]:
        """At most so many problems that share out the plans, by the choices that scale a term.

        A heating system is such a choice. Once they are all fixed, each term has a constant weight.
        """
        weights = self.sums.within(self.domains).weights.values()
        groups: dict[int, list[Ints]] = {}
        for space in sorted({space for weight in weights for space in weight.tables}):
            domain = self.domains[space]
            scaling = np.hstack([weight.tables[space][domain] for weight in weights if space in weight.tables])
            kinds = np.unique(scaling, axis=0, return_inverse=True)[1].ravel()
            groups[space] = [domain[kinds == kind] for kind in dict.fromkeys(kinds.tolist())]
        return self.split(groups, most)

    def split(self, groups: dict[int, list[Ints]], most: int) -> list["Problem"]:
        """A problem for each combination of the spaces' groups of choices. A space stays whole if need be."""
        taken: dict[int, list[Ints]] = {}
        for space, own in groups.items():
            if len(own) * math.prod(map(len, taken.values())) <= most:
                taken[space] = own
        picks = (dict(zip(taken, pick, strict=True)) for pick in itertools.product(*taken.values()))
        return [self.within([pick.get(space, domain) for space, domain in enumerate(self.domains)]) for pick in picks]

    @property
    def has_constant_weights(self) -> bool:
        return not any(weight.tables for weight in self.sums.weights.values())

    def ranges(self, responses: Mapping[Term, tuple[float, float]]) -> Ranges:
        """What each column stays within, given that of the responses."""
        return ranges_of(self.sums, self.pieces, self.domains, responses)

    def pulls(self, responses: Mapping[Term, tuple[float, float]]) -> tuple[Floats, list[set[int]]]:
        """What the question would like low, as `Pieces.pulls` gives it. With a ratio, that depends on the level."""
        every_way = np.vstack([np.eye(self.pieces.count), -np.eye(self.pieces.count)])
        directions = self.question.directions() if self.question.is_monotone else every_way
        return self.pieces.pulls(directions, self.ranges(responses))

    def sides(self, responses: Mapping[Term, tuple[float, float]]) -> dict[Term, list[int]]:
        """For each response, the sides that a model must hold it to: +1 if the question would like it too low."""
        sides, directions = dict[Term, list[int]](), self.pulls(responses)[0]
        for term in self.responses:
            low, high = self.sums.weights[term].mixed(directions.T).extremes(self.domains)
            noise = 1e-12 * max(np.abs(low).max(), np.abs(high).max())
            sides[term] = [side for side, pull in ((1, high), (-1, -low)) if (pull > noise).any()]
        return sides

    def evaluate(self, plans: Ints) -> Floats:
        """As [plan, sum], by simulation."""
        return self.pieces(self.tabulator.evaluate(self.sums, plans))

    def score(self, plans: Ints) -> tuple[Floats, Floats]:
        """Simulate. Returns the scores as [plan, objective], and each plan's excess, which is 0 if it is feasible."""
        step = max(256, _CHUNK // max(32, self.sums.width))
        chunks = [
            self.question.score(self.evaluate(plans[at : at + step])) for at in range(0, max(len(plans), 1), step)
        ]
        scores, excess = (np.concatenate(each) for each in zip(*chunks, strict=True))
        for link in self.links:
            excess += ~link.allowed[plans[:, link.first], plans[:, link.second]]
        return scores, excess
