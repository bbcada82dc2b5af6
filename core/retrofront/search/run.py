"""What a method is given: one search, and the run that it is part of."""

import functools
import math
import time
from collections.abc import Callable
from pathlib import Path

from attrs import define, field, frozen

from retrofront.arrays import Floats
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.milp.fitting import Linearisation
from retrofront.pareto.program_oracle import OutOfTime
from retrofront.plugins.solvers import Effort, Solver
from retrofront.search.archive import Archive
from retrofront.search.thresholds import Thresholds
from retrofront.study.model import Grid, Settings, Study

Progress = Callable[[str, float | None], None]


@frozen
class Resources:
    """Where the buildings of a portfolio are computed and kept. `workers` of None means all cores."""

    scheduler: str | None = None
    workers: int | None = None
    cache: Path | None = None


@define
class Run:
    """Settings, the clock, counters and progress."""

    settings: Settings
    solver: Solver
    fits: Linearisation
    progress: Progress
    resources: Resources
    deadline: float
    thresholds: Thresholds = field(factory=Thresholds.in_force)
    started: float = field(factory=time.monotonic)
    counts: dict[str, int] = field(factory=lambda: {"solves": 0})
    warnings: list[str] = field(factory=list)

    @classmethod
    def of(
        cls, study: Study, progress: Progress | None = None, resources: Resources | None = None, timed: bool = True
    ) -> "Run":
        settings = study.settings
        deadline = time.monotonic() + ((timed and settings.solver["time_limit"]) or math.inf)
        solver, fits = study.registry.solver(settings.solver["name"]), Linearisation(settings.linearisation)
        return cls(settings, solver, fits, progress or (lambda step, share: None), resources or Resources(), deadline)

    def count(self, what: str, number: int = 1) -> None:
        self.counts[what] = self.counts.get(what, 0) + number

    def step(self, name: str, share: float | None = None) -> None:
        """Report progress. Raises OutOfTime once the time limit has passed."""
        self.progress(name, share)
        if time.monotonic() > self.deadline:
            raise OutOfTime

    def effort(self, nodes: int | None, gap: float) -> Effort:
        """For the next solve, which is counted."""
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise OutOfTime
        self.count("solves")
        return Effort(None if math.isinf(left) else left, gap, nodes)


@define(eq=False, slots=False)
class Search:
    """One question about one study. The methods put what they simulate into `archive`, so it outlives Ctrl-C.

    `axes` are the grid's levels, once a method has found floors on them. It `was_split` once a method has searched
    the buildings one by one, and `gap` is what the methods so far leave open.
    """

    question: Question
    inventory: Inventory
    grid: Grid
    run: Run
    archive: Archive
    axes: list[Floats] | None = None
    was_split: bool = False
    gap: float = math.inf

    @property
    def study(self) -> Study:
        return self.inventory.study

    @functools.cached_property
    def problem(self) -> Problem:
        """The tables of the whole study. They are costly for many buildings, so they are made only on demand."""
        return Problem.of(Tabulator(self.inventory, self.study.members), self.question)
