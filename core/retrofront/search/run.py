"""What all searches of one run share: its settings, its clock, its counters and its progress."""

import math
import time
from collections.abc import Callable
from pathlib import Path

from attrs import define, field, frozen

from retrofront.arrays import Floats
from retrofront.evaluation.appraisal import Plans
from retrofront.milp.linearise import Linearisation
from retrofront.pareto.program_oracle import OutOfTime
from retrofront.plugins.solvers import Effort, Solver
from retrofront.results.proof import Proof
from retrofront.study.model import Settings, Study

Progress = Callable[[str, float | None], None]

# The correction against the simulation follows, so a solve need not close its last fraction of a gap.
_NODES = 1000


@frozen
class Resources:
    """Where the buildings of a portfolio are computed and kept. `workers` of None means all cores."""

    scheduler: str | None = None
    workers: int | None = None
    cache: Path | None = None


@frozen(eq=False)
class Found:
    """`bounds` is, for each plan, what the first objective, minimised, cannot be below at its level of the others.

    With no `plans`, `suspects` names the members that have no feasible plan by themselves, if that is known.
    """

    plans: Plans
    proof: Proof
    bounds: Floats | None = None
    suspects: tuple[str, ...] = ()


@define
class Run:
    settings: Settings
    solver: Solver
    fits: Linearisation
    progress: Progress
    resources: Resources
    deadline: float
    solves: int = 0
    counts: dict[str, int] = field(factory=dict)
    warnings: list[str] = field(factory=list)

    @classmethod
    def of(
        cls, study: Study, progress: Progress | None = None, resources: Resources | None = None, timed: bool = True
    ) -> "Run":
        settings = study.settings
        deadline = time.monotonic() + ((timed and settings.solver["time_limit"]) or math.inf)
        solver, fits = study.registry.solver(settings.solver["name"]), Linearisation(settings.linearisation)
        return cls(settings, solver, fits, progress or (lambda step, share: None), resources or Resources(), deadline)

    def count(self, what: str, number: int) -> None:
        self.counts[what] = self.counts.get(what, 0) + number

    def step(self, name: str, share: float | None = None) -> None:
        """Report progress. Raises OutOfTime once the time limit has passed."""
        self.progress(name, share)
        if time.monotonic() > self.deadline:
            raise OutOfTime

    def effort(self) -> Effort:
        left = self.deadline - time.monotonic()
        if left <= 0:
            raise OutOfTime
        nodes = _NODES if self.settings.search["correct"] else None
        return Effort(None if math.isinf(left) else left, self.settings.solver["gap"], nodes)
