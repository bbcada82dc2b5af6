"""The exact values of known plans, building by building."""

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.evaluation.tabulator import Decision, Problem
from retrofront.expressions.algebra import Linear
from retrofront.expressions.formulas import Formula
from retrofront.plugins.records import KEEP, Building, Option, Space
from retrofront.study.model import Study

# Plans of a whole study: for each member's id, a row per plan with the choice in each of its spaces.
Plans = Mapping[str, Ints]


def decisions_of(study: Study, member: Building) -> list[Decision]:
    return [Decision(member, space, space.options, study.work_years) for space in member.spaces]


def by_member(problem: Problem, plans: Ints) -> dict[str, Ints]:
    return {member: plans[:, spaces] for member, spaces in problem.spaces_of.items()}


def member_sums(study: Study, member: Building, plans: Plans, expressions: Sequence[Linear]) -> Floats:
    """One member's share of each expression, without the expression's bare constant."""
    stages = len(study.work_years)
    used: dict[tuple[str, str], Ints] = {}

    def chosen(owner: Building, space: Space) -> tuple[Option, ...]:
        choices = plans[owner.id][:, owner.spaces.index(space)]
        used[owner.id, space.id] = np.unique((choices[choices > 0] - 1) // stages)
        return tuple(space.options[index] for index in used[owner.id, space.id])

    problem = Problem(study, [member], chosen)
    columns = []
    for decision in problem.decisions:
        choices = plans[decision.member.id][:, decision.member.spaces.index(decision.space)]
        option, stage = np.divmod(choices - 1, stages)
        renumbered = 1 + np.searchsorted(used[decision.member.id, decision.space.id], option) * stages + stage
        columns.append(np.where(choices > 0, renumbered, 0))
    narrow = np.column_stack(columns)
    figures = problem.figures(expressions, [member], constants=False)
    return figures(narrow, problem.terms(narrow, [figures]))


@frozen(eq=False)
class Appraisal:
    """The parts of some formulas, for each member and plan."""

    formulas: Mapping[str, Formula]
    shares: Mapping[str, Floats]

    @staticmethod
    def expressions(formulas: Mapping[str, Formula]) -> list[Linear]:
        return [part for formula in formulas.values() for part in formula.parts]

    @classmethod
    def of(cls, study: Study, formulas: Mapping[str, Formula], plans: Plans) -> "Appraisal":
        expressions = cls.expressions(formulas)
        return cls(formulas, {m.id: member_sums(study, m, plans, expressions) for m in study.members})

    def parts(self, name: str, member: str | None = None) -> Floats:
        names = list(self.formulas)
        start = sum(len(self.formulas[other].parts) for other in names[: names.index(name)])
        parts = self.formulas[name].parts
        shares = self.shares.values() if member is None else [self.shares[member]]
        constants = np.array([part.constant for part in parts])
        return sum((share[:, start : start + len(parts)] for share in shares), constants)

    def values(self, name: str, member: str | None = None) -> Floats:
        return self.formulas[name].value(self.parts(name, member))


def describe(study: Study, plans: Plans) -> list[tuple[dict[str, dict[str, str]], dict[str, dict[str, int]]]]:
    """For each plan, its options and the years of its work, by member and space."""
    count = len(plans[study.members[0].id])
    described: list[tuple[dict[str, dict[str, str]], dict[str, dict[str, int]]]] = [({}, {}) for _ in range(count)]
    for member in study.members:
        decisions = decisions_of(study, member)
        made: dict[tuple[int, ...], tuple[dict[str, str], dict[str, int]]] = {}
        for (options, years), row in zip(described, map(tuple, plans[member.id].tolist()), strict=True):
            if row not in made:
                meant = {d.space.id: d.meaning(choice) for d, choice in zip(decisions, row, strict=True)}
                when = {space: year or 0 for space, (option, year) in meant.items() if option != KEEP}
                made[row] = {space: option for space, (option, _) in meant.items()}, when
            options[member.id], years[member.id] = dict(made[row][0]), dict(made[row][1])
    return described
