"""HiGHS, inside the process."""

import math
import threading
from typing import Any

import numpy as np

from retrofront.arrays import Flags, Floats, Ints
from retrofront.errors import ModelError
from retrofront.plugins.hookspecs import hookimpl
from retrofront.plugins.solvers import Effort, Outcome, Solver

_OPTIONS = {
    "output_flag": False,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-7,  # that of its simplex method. Any less, and it drops feasible nodes
    "small_matrix_value": 1e-12,
    # These would run again at each of many small solves.
    "presolve": "off",
    "mip_heuristic_run_feasibility_jump": False,
}


@hookimpl
def retrofront_solvers() -> list[Solver]:
    return [Solver("highs", HighsSession)]


class HighsSession:
    def __init__(self, integer: Flags) -> None:
        import highspy

        self._library: Any = highspy
        self._highs = highs = self._library.Highs()
        self._columns = np.arange(len(integer), dtype=np.int32)
        self._rows: list[Ints] = []
        self._integer = bool(integer.any())
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        highs.addVars(len(integer), np.zeros(len(integer)), np.zeros(len(integer)))
        highs.changeColsIntegrality(len(integer), self._columns, integer.astype(np.uint8))
        highs.HandleUserInterrupt = True

    def add_row(self) -> None:
        self._highs.addRow(-math.inf, math.inf, 0, self._columns[:0], np.zeros(0))
        self._rows.append(np.zeros(0, np.int64))

    def set_row(self, row: int, columns: Ints, values: Floats) -> None:
        entries = dict.fromkeys(self._rows[row].tolist(), 0.0) | dict(
            zip(columns.tolist(), values.tolist(), strict=True)
        )
        for column, value in entries.items():
            self._highs.changeCoeff(row, column, value)
        self._rows[row] = columns

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def set_column_bounds(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower, upper)

    def solve(self, costs: Floats, effort: Effort, start: Floats | None) -> Outcome:
        highs, status = self._highs, self._library.HighsModelStatus
        highs.changeColsCost(len(costs), self._columns, costs)
        highs.setOptionValue("mip_rel_gap", float(effort.gap))
        highs.setOptionValue("mip_max_nodes", effort.nodes or 2**31 - 1)
        spent = 0.0 if self._integer else highs.getRunTime()  # the clock of a plain LP is never reset
        highs.setOptionValue("time_limit", math.inf if effort.seconds is None else spent + max(effort.seconds, 1e-3))
        if start is not None:
            highs.setSolution(len(start), self._columns, start)
        self._run()
        ending = highs.getModelStatus()
        if ending == status.kInfeasible:
            return Outcome("infeasible")
        if ending in (status.kUnbounded, status.kUnboundedOrInfeasible):
            return Outcome("unbounded")
        found = highs.getInfo().primal_solution_status == self._library.kSolutionStatusFeasible
        x = np.array(highs.getSolution().col_value) if found or ending == status.kOptimal else None
        if ending in (status.kOptimal, status.kTimeLimit, status.kSolutionLimit):
            bound = highs.getInfo().mip_dual_bound if self._integer else None
            return Outcome("optimal" if ending == status.kOptimal else "stopped", x, bound)
        raise ModelError(f"HiGHS failed: {highs.modelStatusToString(ending)}. Scale the model, or try 'glpk'.")

    def close(self) -> None:
        self._highs.HandleUserInterrupt = False

    def _run(self) -> None:
        """Solve in another thread, so that this one sees Ctrl-C."""
        done = threading.Event()

        def work() -> None:
            try:
                self._highs.run()
            finally:
                # HiGHS keeps a scheduler for each thread. Left to the thread's end, it can deadlock on Windows.
                self._library.Highs.resetGlobalScheduler(False)
                done.set()

        threading.Thread(target=work, daemon=True).start()
        try:
            while not done.wait(0.2):
                pass
        except KeyboardInterrupt:
            self._highs.cancelSolve()
            done.wait(1.0)
            raise
