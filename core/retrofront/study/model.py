"""A study, read and checked."""

import functools
import math
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, Literal

from attrs import evolve, field, frozen

from retrofront.plugins.calling import blame
from retrofront.plugins.objectives import Objective
from retrofront.plugins.records import Building, Option
from retrofront.plugins.registry import Registry

COMPLETE: Literal["complete"] = "complete"
WORST = "worst:"  # before an objective's name: its worst value over the scenarios
Grid = tuple[int, ...] | Literal["complete"]


@frozen
class Limit:
    """Bounds on an objective: for the whole study, or for one `building`. See `keys.LIMIT` for the others.

    A bound may be the name of one of the objective's grades. `place` is where the study gives it.
    """

    objective: str
    min: float | str | None
    max: float | str | None
    per_m2: bool = False
    by_year: int | None = None
    building: str | None = None
    place: str = field(default="", repr=False)


@frozen
class Link:
    """Ties two spaces, each a member's id and a space's.

    They take the "same" choice, or one of the options `chosen` in the first "requires" or "excludes" one of the
    `other` options in the second. "after" is as "requires", and the first's work must not come before the second's.
    """

    kind: str
    first: tuple[str, str]
    second: tuple[str, str]
    chosen: frozenset[str] = frozenset()
    other: frozenset[str] = frozenset()


@frozen
class Rule:
    name: str
    links: tuple[Link, ...]


@frozen
class Package:
    """A plan of the owner's own. `choices[member][space]` is an option's id, perhaps with @YEAR."""

    label: str
    choices: Mapping[str, Mapping[str, str]]


@frozen
class Settings:
    """How the study is solved. See `retrofront.study.keys` for the meaning of each."""

    solver: Mapping[str, Any]
    linearisation: Mapping[str, Any]
    search: Mapping[str, Any]


@frozen(eq=False, slots=False)
class Study:
    """Buildings, a catalogue of measures, prices, and what to optimise. Get one from `retrofront.load`."""

    path: Path
    name: str
    currency: str
    objectives: tuple[str, ...]
    grid: Grid
    limits: tuple[Limit, ...] = field(repr=False)
    economics: Mapping[str, Any] = field(repr=False)
    carriers: Mapping[str, Mapping[str, Any]] = field(repr=False)
    options: tuple[Option, ...] = field(repr=False)
    buildings: tuple[Building, ...] = field(repr=False)
    settings: Settings = field(repr=False)
    registry: Registry = field(repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    plants: tuple[Building, ...] = field(default=(), repr=False)
    rules: tuple[Rule, ...] = field(default=(), repr=False)
    stages: Mapping[str, Any] = field(factory=dict, repr=False)
    scenarios: Mapping[str, "Study"] = field(factory=dict, repr=False)
    values: Mapping[str, Any] = field(factory=dict, repr=False, kw_only=True)
    other_weather: Path | None = field(default=None, repr=False, kw_only=True)  # that was loaded in place of its own
    remarks: tuple[str, ...] = field(default=(), repr=False, kw_only=True)  # the warnings on how files were read
    author: str = field(default="", repr=False, kw_only=True)
    first_year: int | None = field(default=None, repr=False, kw_only=True)
    packages: Mapping[str, Package] = field(factory=dict, repr=False, kw_only=True)

    def get(self, key: str, default: Any = None) -> Any:
        """The value of a key that a plugin has declared for the top of the study."""
        value = self.values.get(key)
        return default if value is None else value

    @property
    def years(self) -> int:
        return int(self.economics["years"])

    @property
    def members(self) -> tuple[Building, ...]:
        """Everything that has spaces: the buildings, then the plants."""
        return self.buildings + self.plants

    @property
    def work_years(self) -> tuple[int, ...]:
        """The years in which work can be done."""
        return tuple(self.stages.get("years", (0,)))

    def member(self, name: str) -> Building:
        return self._members[name]

    @functools.cached_property
    def _members(self) -> dict[str, Building]:
        return {member.id: member for member in self.members}

    def objective(self, name: str) -> Objective:
        """By its name, or by that of its worst case."""
        return self.registry.objectives[name.removeprefix(WORST)]

    def grades(self, objective: str) -> tuple[str, ...]:
        """The names of its values from 1 up, if it has any."""
        found = self.objective(objective)
        with blame(self.registry.owner(found), f"the grades of '{objective}'"):
            return tuple(map(str, found.grades(self)))

    def levels(self, limit: Limit) -> list[tuple[int, float]]:
        """Each bound as a side, which is +1 for "at least" and −1 for "at most", and a number."""
        bounds = ((side, bound) for side, bound in ((1, limit.min), (-1, limit.max)) if bound is not None)
        return [
            (side, self.grades(limit.objective).index(bound) + 1.0 if isinstance(bound, str) else float(bound))
            for side, bound in bounds
        ]

    def unit(self, objective: str) -> str:
        return self.spelt(self.objective(objective).unit)

    def spelt(self, unit: str) -> str:
        """A unit with the study's currency in it."""
        return unit.replace("{currency}", "money").replace("money", self.currency or "money")

    @property
    def plan_count(self) -> int:
        """The number of ways to choose, before rules and limits."""
        spaces = (space for member in self.members for space in member.spaces)
        return math.prod(len(space.options) * len(self.work_years) + 1 - space["must_replace"] for space in spaces)

    def only(self, ids: Collection[str]) -> "Study":
        """The study with these members alone, and no rules."""
        return evolve(
            self,
            buildings=tuple(each for each in self.buildings if each.id in ids),
            plants=tuple(each for each in self.plants if each.id in ids),
            limits=tuple(each for each in self.limits if each.building in ids),
            rules=(),
            packages={},
            scenarios={name: each.only(ids) for name, each in self.scenarios.items()},
        )
