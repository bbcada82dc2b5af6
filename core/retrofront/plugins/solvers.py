"""What a solver plugin provides."""

from collections.abc import Callable
from typing import Literal, Protocol

from attrs import frozen

from retrofront.arrays import Flags, Floats, Ints


@frozen
class Effort:
    """When a solve may stop before it has proven its answer. A limit on nodes repeats exactly, unlike time."""

    seconds: float | None = None
    gap: float = 0.0
    nodes: int | None = None


@frozen(eq=False)
class Outcome:
    """How a solve ended. "optimal" allows for the gap. When "stopped", `x` is the best so far, or None.

    `bound` is a cost that no solution is below, if the solver knows one.
    """

    status: Literal["optimal", "stopped", "infeasible", "unbounded"]
    x: Floats | None = None
    bound: float | None = None


class Session(Protocol):
    """One minimisation problem, kept loaded between solves. Numbers are finite, except for bounds."""

    def add_row(self) -> None:
        """Append an empty row with no bounds. Rows and columns count from 0."""

    def set_row(self, row: int, columns: Ints, values: Floats) -> None:
        """Replace all coefficients of a row."""

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None: ...

    def set_column_bounds(self, column: int, lower: float, upper: float) -> None: ...

    def solve(self, costs: Floats, effort: Effort, start: Floats | None) -> Outcome:
        """Minimise. `start` is a feasible solution, which may be ignored. Raise ModelError if the solver fails."""

    def close(self) -> None: ...


@frozen
class Solver:
    """A named solver. `open(integer)` starts a session with one column for each flag."""

    name: str
    open: Callable[[Flags], Session]
