"""Plans as numbers. A plan is a row of integers: its choice in each space of the study, member by member."""

import functools

import numpy as np
from attrs import frozen

from retrofront.arrays import Ints
from retrofront.plugins.records import KEEP, Building, Option, Space
from retrofront.study.model import Study

Choices = dict[str, dict[str, str]]  # by member and space: an option's id, or "keep"
Years = dict[str, dict[str, int]]  # by member and changed space


@frozen(eq=False, slots=False)
class Decision:
    """A space and its choices. Choice 0 keeps it. The others are each option in each year of work."""

    member: Building
    space: Space
    options: tuple[Option, ...]
    work_years: tuple[int, ...]

    @property
    def size(self) -> int:
        return 1 + len(self.options) * len(self.work_years)

    @property
    def domain(self) -> Ints:
        """The choices that are allowed."""
        return np.arange(int(self.space["must_replace"]), self.size)

    @property
    def stages(self) -> Ints:
        """For each choice of an option: the number of its year of work, from 0."""
        return (np.arange(self.size) - 1) % len(self.work_years)

    @functools.cached_property
    def parts(self) -> Ints:
        """For each choice: 0 for the kept part, or the option's number from 1."""
        return (np.arange(self.size) - 1) // len(self.work_years) + 1

    def choice(self, option: str, year: int) -> int:
        if option == KEEP:
            return 0
        index = [each.id for each in self.options].index(option)
        return 1 + index * len(self.work_years) + self.work_years.index(year)

    def meaning(self, choice: int) -> tuple[str, int | None]:
        """The option's id and its year."""
        if choice == 0:
            return KEEP, None
        index, stage = divmod(choice - 1, len(self.work_years))
        return self.options[index].id, self.work_years[stage]


def decisions_of(study: Study, member: Building) -> list[Decision]:
    return [Decision(member, space, space.options, study.work_years) for space in member.spaces]


def columns_of(study: Study) -> dict[str, slice]:
    """Where each member's spaces are in a plan."""
    columns, start = {}, 0
    for member in study.members:
        columns[member.id] = slice(start, start + len(member.spaces))
        start += len(member.spaces)
    return columns


def baseline_of(study: Study) -> Ints:
    """As [1, space]: the plan that keeps everything."""
    return np.zeros((1, sum(len(member.spaces) for member in study.members)), np.int64)


def without_work_from(study: Study, plans: Ints, year: int) -> Ints:
    """The plans as they stand just before the work of that year."""
    stages = (plans - 1) % len(study.work_years)
    return np.where(stages < study.work_years.index(year), plans, 0)


def describe(study: Study, plans: Ints) -> list[tuple[Choices, Years]]:
    described: list[tuple[Choices, Years]] = [({}, {}) for _ in plans]
    for name, columns in columns_of(study).items():
        decisions = decisions_of(study, study.member(name))
        known: dict[tuple[int, ...], tuple[dict[str, str], dict[str, int]]] = {}
        for (choices, years), row in zip(described, map(tuple, plans[:, columns].tolist()), strict=True):
            if row not in known:
                meant = {each.space.id: each.meaning(choice) for each, choice in zip(decisions, row, strict=True)}
                options = {space: option for space, (option, _) in meant.items()}
                known[row] = options, {space: year for space, (_, year) in meant.items() if year is not None}
            choices[name], years[name] = dict(known[row][0]), dict(known[row][1])
    return described
