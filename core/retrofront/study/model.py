"""A study, read and checked."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from attrs import field, frozen

from retrofront.kit.records import Building, Option
from retrofront.registry import Registry

COMPLETE: Literal["complete"] = "complete"
Grid = tuple[int, ...] | Literal["complete"]


@frozen
class Limit:
    """Bounds on an objective."""

    objective: str
    min: float | None
    max: float | None


@frozen
class Settings:
    """How the study is solved. See `retrofront.study.keys` for the meaning of each."""

    solver: Mapping[str, Any]
    linearisation: Mapping[str, Any]
    search: Mapping[str, Any]


@frozen(eq=False)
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
    stages: tuple[int, ...] = field(default=(), repr=False)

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
        return self.stages or (0,)

    def unit(self, objective: str) -> str:
        return self.registry.objectives[objective].unit.replace("{currency}", self.currency or "money")
