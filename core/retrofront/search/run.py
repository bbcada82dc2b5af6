"""What all searches of one run share: its settings, its clock, its counters and its progress."""

import math
import time
from collections.abc import Callable

from attrs import define, field

from retrofront.front.program_oracle import OutOfTime
from retrofront.solvers.interface import Effort, Solver
from retrofront.study.model import Settings, Study

Progress = Callable[[str, float | None], None]

# The correction against the simulation follows, so a solve need not close its last fraction of a gap.
_NODES = 2000


@define
class Run:
    settings: Settings
    solver: Solver
    progress: Progress
    deadline: float
    solves: int = 0
    simulated: int = 0
    warnings: list[str] = field(factory=list)

    @classmethod
    def of(cls, study: Study, progress: Progress = lambda step, share: None) -> "Run":
        chosen = study.settings.solver
        deadline = time.monotonic() + (chosen["time_limit"] or math.inf)
        return cls(study.settings, study.registry.solver(chosen["name"]), progress, deadline)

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
