"""GLPK, inside the process. It aborts on bad input, so it is only ever called through Program."""

import contextlib
import ctypes
import math
import signal
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from retrofront.arrays import Flags, Floats, Ints
from retrofront.errors import ModelError
from retrofront.plugins.hookspecs import hookimpl
from retrofront.plugins.solvers import Effort, Outcome, Solver

_FOREVER_MS = 2**31 - 2
_UNWATCHED_MS = 700  # a solve that ends this soon needs no callback to notice Ctrl-C
_EVENTS_PER_NODE = 6
# The simplex method can go round in circles, which these two end.
_STEPS_PER_LINE = 50
_STALLED_MS = 120_000
_Callback = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)


class _Controls(ctypes.Structure):
    """The head of glp_iocp. swiglpk cannot set its callback, so that is written through this view."""

    _fields_ = (
        *((name, ctypes.c_int) for name in ("msg_lev", "br_tech", "bt_tech")),
        *((name, ctypes.c_double) for name in ("tol_int", "tol_obj")),
        *((name, ctypes.c_int) for name in ("tm_lim", "out_frq", "out_dly")),
        ("cb_func", _Callback),
    )


@hookimpl
def retrofront_solvers() -> list[Solver]:
    return [Solver("glpk", GlpkSession)]


class GlpkSession:
    def __init__(self, integer: Flags) -> None:
        import swiglpk

        self._glpk = glpk = swiglpk
        glpk.glp_term_out(glpk.GLP_OFF)
        self._problem = glpk.glp_create_prob()
        self._costs = np.zeros(len(integer))
        self._bound = -math.inf  # of the solve that is running
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        glpk.glp_add_cols(self._problem, len(integer))
        for column in np.flatnonzero(integer).tolist():
            glpk.glp_set_col_kind(self._problem, column + 1, glpk.GLP_IV)

    def add_row(self) -> None:
        self._glpk.glp_add_rows(self._problem, 1)

    def set_row(self, row: int, columns: Ints, values: Floats) -> None:
        glpk = self._glpk
        indices, numbers = glpk.intArray(len(columns) + 1), glpk.doubleArray(len(columns) + 1)
        for array, source in ((indices, (columns + 1).astype(np.intc)), (numbers, np.ascontiguousarray(values, float))):
            ctypes.memmove(int(array.this) + source.itemsize, source.ctypes.data, source.nbytes)  # GLPK counts from 1
        glpk.glp_set_mat_row(self._problem, row + 1, len(columns), indices, numbers)

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._glpk.glp_set_row_bnds(self._problem, row + 1, *self._bounds(lower, upper))

    def set_column_bounds(self, column: int, lower: float, upper: float) -> None:
        self._glpk.glp_set_col_bnds(self._problem, column + 1, *self._bounds(lower, upper))

    def solve(self, costs: Floats, effort: Effort, start: Floats | None) -> Outcome:
        glpk, problem = self._glpk, self._problem
        for column in np.flatnonzero(costs != self._costs).tolist():
            glpk.glp_set_obj_coef(problem, column + 1, float(costs[column]))
        self._costs = costs.copy()
        deadline = time.monotonic() + (math.inf if effort.seconds is None else effort.seconds)
        # A basis kept from earlier solves can turn singular, so the second attempt starts afresh. The third scales too.
        for attempt in range(3):
            if attempt:
                glpk.glp_std_basis(problem)
            if attempt == 2:
                glpk.glp_scale_prob(problem, glpk.GLP_SF_AUTO)
            outcome = self._attempt(effort, deadline, start)
            if attempt == 2:  # the factors would not suit the rows that are set later
                glpk.glp_unscale_prob(problem)
            if outcome is not None:
                return outcome
        raise ModelError("GLPK failed for numerical reasons. Scale the model, or try the solver 'highs'.")

    def close(self) -> None:
        if self._folder is not None:
            self._folder.cleanup()
        if self._problem is not None:
            self._glpk.glp_delete_prob(self._problem)
            self._problem = None

    def _attempt(self, effort: Effort, deadline: float, start: Floats | None) -> Outcome | None:
        glpk, problem = self._glpk, self._problem
        code = self._relax(deadline)
        if code == glpk.GLP_ETMLIM:
            return Outcome("stopped")
        status = glpk.glp_get_status(problem)
        if code == 0 and status in (glpk.GLP_NOFEAS, glpk.GLP_UNBND):
            return Outcome("infeasible" if status == glpk.GLP_NOFEAS else "unbounded")
        if code != 0 or status != glpk.GLP_OPT:
            return None
        self._bound = glpk.glp_get_obj_val(problem)
        code = self._branch(effort, deadline, start is not None and self._suggest(start))
        status = glpk.glp_mip_status(problem)
        if code == 0 and status == glpk.GLP_NOFEAS:
            return Outcome("infeasible")
        found = status in (glpk.GLP_OPT, glpk.GLP_FEAS)
        x = np.array([glpk.glp_mip_col_val(problem, j + 1) for j in range(len(self._costs))]) if found else None
        best = glpk.glp_mip_obj_val(problem) if found else math.inf
        if code == glpk.GLP_ETMLIM:
            return Outcome("stopped", x, min(self._bound, best))
        if not found or code not in (0, glpk.GLP_EMIPGAP):
            return None
        return Outcome("optimal", x, best if code == 0 else best - effort.gap * abs(best))

    def _relax(self, deadline: float) -> int:
        """Solve the relaxation in slices of time, between which Python sees Ctrl-C."""
        glpk = self._glpk
        controls = glpk.glp_smcp()
        glpk.glp_init_smcp(controls)
        controls.msg_lev, controls.meth = glpk.GLP_MSG_OFF, glpk.GLP_DUALP
        size = glpk.glp_get_num_rows(self._problem) + len(self._costs)
        last = glpk.glp_get_it_cnt(self._problem) + 1000 + _STEPS_PER_LINE * size
        while True:
            controls.tm_lim = min(_milliseconds(deadline), 1000)
            controls.it_lim = max(last - glpk.glp_get_it_cnt(self._problem), 0)
            code: int = glpk.glp_simplex(self._problem, controls)
            if code == 0 and glpk.glp_get_status(self._problem) == glpk.GLP_INFEAS:
                controls.meth = glpk.GLP_PRIMAL  # only the primal method tells infeasible from unbounded
                code = glpk.glp_simplex(self._problem, controls)
            if code != glpk.GLP_ETMLIM or time.monotonic() >= deadline:
                return code

    def _suggest(self, start: Floats) -> bool:
        """GLPK takes a known solution only from a file. Returns whether it did."""
        rows = self._glpk.glp_get_num_rows(self._problem)
        lines = [f"s mip {rows} {len(start)} f {float(self._costs @ start)!r}", *(f"i {i + 1} 0" for i in range(rows))]
        lines += [*(f"j {j} {value!r}" for j, value in enumerate(start.tolist(), 1)), "e o f\n"]
        try:
            self._folder = self._folder or tempfile.TemporaryDirectory()
            path = Path(self._folder.name, "start")
            path.write_text("\n".join(lines))
        except OSError:
            return False
        return bool(self._glpk.glp_read_mip(self._problem, str(path)) == 0)

    def _branch(self, effort: Effort, deadline: float, suggested: bool) -> int:
        glpk = self._glpk
        controls = glpk.glp_iocp()
        glpk.glp_init_iocp(controls)
        controls.msg_lev, controls.mip_gap = glpk.GLP_MSG_OFF, effort.gap
        # The defaults, 1e-5 and 1e-7, give wrong answers when prices are near a million.
        controls.tol_int, controls.tol_obj = 1e-10, 1e-12
        # Plain branching with no preprocessing makes more nodes, but takes half the time on the test programs.
        controls.br_tech, controls.pp_tech, controls.use_sol = glpk.GLP_BR_MFV, glpk.GLP_PP_NONE, int(suggested)
        # The long-step ratio test gains nothing here, and rounding can fail an assertion in it, which ends the process.
        controls.flip = glpk.GLP_OFF
        if effort.nodes is not None:
            # With few nodes, the caller's order matters: its last columns decide the most.
            controls.br_tech = glpk.GLP_BR_LFV
            # Dense rows leave noise of 1e-9. Taken for a fraction, it can fail both branches, and so the whole.
            controls.tol_int = 1e-5
        if effort.nodes is None:
            controls.tm_lim = min(_milliseconds(deadline), _UNWATCHED_MS)
            code: int = glpk.glp_intopt(self._problem, controls)
            if code != glpk.GLP_ETMLIM or _milliseconds(deadline) < _UNWATCHED_MS:
                return code
            controls.use_sol = int(glpk.glp_mip_status(self._problem) == glpk.GLP_FEAS)
        controls.tm_lim = min(_milliseconds(deadline), _FOREVER_MS if effort.nodes is None else _STALLED_MS)
        with _watched(controls, math.inf if effort.nodes is None else effort.nodes * _EVENTS_PER_NODE) as bounds:
            code = glpk.glp_intopt(self._problem, controls)
        self._bound = max([self._bound, *bounds])
        return code

    def _bounds(self, lower: float, upper: float) -> tuple[int, float, float]:
        glpk = self._glpk
        if math.isinf(lower):
            return (glpk.GLP_FR, 0.0, 0.0) if math.isinf(upper) else (glpk.GLP_UP, 0.0, upper)
        if math.isinf(upper):
            return glpk.GLP_LO, lower, 0.0
        return glpk.GLP_FX if lower == upper else glpk.GLP_DB, lower, upper


def _milliseconds(deadline: float) -> int:
    return int(max(1, min((deadline - time.monotonic()) * 1000, _FOREVER_MS)))


def _least_open_bound(tree: int) -> float:
    """swiglpk cannot take the callback's pointer, so GLPK is called directly, where its functions can be found."""
    import swiglpk

    try:
        library = ctypes.CDLL(swiglpk._swiglpk.__file__)
        best_node, node_bound = library.glp_ios_best_node, library.glp_ios_node_bound
    except (OSError, AttributeError):
        return -math.inf
    node_bound.restype = ctypes.c_double
    node = best_node(ctypes.c_void_p(tree))
    return float(node_bound(ctypes.c_void_p(tree), node)) if node else -math.inf


@contextlib.contextmanager
def _watched(controls: Any, events: float) -> Iterator[list[float]]:
    """End the search after so many callback events, or on Ctrl-C, by setting its time limit to 0.

    Yields a list, into which goes the least bound of the nodes that are left open.
    """
    view = _Controls.from_address(int(controls.this))
    if (view.tol_obj, view.tm_lim) != (controls.tol_obj, controls.tm_lim):
        raise ModelError("This build of GLPK has an unknown layout. Use the solver 'highs'.")
    pressed: list[bool] = []
    bounds: list[float] = []

    def count(tree: int, info: int) -> None:
        nonlocal events
        events -= 1
        if events < 0 or pressed:
            view.tm_lim = 0
            bounds[:] = [_least_open_bound(tree)]

    view.cb_func = callback = _Callback(count)
    # An exception cannot leave a callback, so the signal is noted and raised again afterwards.
    listening = threading.current_thread() is threading.main_thread()
    previous = signal.getsignal(signal.SIGINT)
    if listening := listening and callable(previous):
        signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield bounds
    finally:
        del callback
        if listening:
            signal.signal(signal.SIGINT, previous)
    if pressed:
        signal.raise_signal(signal.SIGINT)
