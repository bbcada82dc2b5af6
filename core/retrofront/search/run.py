"""What all searches of one run share: its settings, its counters and its progress."""

from collections.abc import Callable

from attrs import define, field

from retrofront.model.linearise import Linearisation
from retrofront.solvers.interface import Effort, Solver

Progress = Callable[[str, float | None], None]


@define
class Run:
    solver: Solver
    effort: Effort
    fits: Linearisation
    progress: Progress
    solves: int = 0
    simulated: int = 0
    warnings: list[str] = field(factory=list)
