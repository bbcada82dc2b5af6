"""Many buildings: against one MILP in HiGHS, and growth with their number."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import retrofront
from named import measure_named
from retrofront.arrays import one_thread
from retrofront.milp.fitting import Linearisation
from retrofront.milp.model import Model
from retrofront.report.page import report_html
from retrofront.report.subject import Subject
from retrofront.solvers import highs
from retrofront.solvers.matrices import compile_model
from retrofront.solvers.program import Program
from timing import ROOT, SHARED, problem_of, process, report, timed

SAMPLED = (12, 37, 62, 87)  # of the 100 points
PEER_SECONDS = 20  # a solve that is cut short counts as this, which favours the peer


def block(folder: Path, buildings: int, extra: str = "") -> Path:
    command = [
        sys.executable,
        ROOT / "benchmarks/make_block.py",
        SHARED / "weather/gothenburg.epw",
        "--buildings",
        str(buildings),
    ]
    path = folder / f"block-{buildings}-{len(extra)}.toml"
    path.write_text(subprocess.check_output(command, text=True) + extra, encoding="utf-8")
    return path


def command(study: Path) -> tuple[float, float, dict]:
    """Seconds, peak MB and the result of a run with no cache."""
    out = study.with_suffix("")
    seconds, megabytes = process("-m", "retrofront", "run", study, "--no-cache", "--out", out, repeats=1)
    return seconds, megabytes, json.loads((out / "result.json").read_text(encoding="utf-8"))


def measure_report(what: str, folder: Path, seconds: float) -> None:
    """`seconds` is the whole command's, with the report in it."""
    result = retrofront.load_result(folder)
    writing, page = timed(lambda: report_html(Subject(result)).encode(), 1)
    report(f"report of {what}: size", f"{len(page) / 1e6:.1f} MB")
    rest = seconds - writing
    report(
        f"report of {what}: writing it / the rest of the run", f"{writing:.2f} s / {rest:.1f} s = {writing / rest:.2f}"
    )


def one_milp(path: Path, budgets: list[float]) -> float:
    """Mean seconds of a solve, with HiGHS's own defaults. Fitting and building the model are not counted."""
    study = retrofront.load(path)
    problem = problem_of(study, study.objectives)
    fits = Linearisation(study.settings.linearisation | {"tolerance": 0.01})
    with one_thread():
        fits.fit_all(problem)
    model = Model.fitted(problem, fits)
    matrices = compile_model(model.pyomo, [("A sum", each) for each in model.sums])
    heat, investment = matrices.expressions
    highs._OPTIONS, seconds = {"output_flag": False}, []
    with Program(matrices, study.registry.solver("highs"), exact=False) as program:
        row = program.add_row(investment[:-1])
        for budget in budgets:
            program.set_bounds(row, upper=budget - investment[-1])
            seconds.append(timed(lambda: program.minimise(heat[:-1], retrofront.Effort(PEER_SECONDS, 0.001)), 1)[0])
    return float(np.mean(seconds))


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        small = block(Path(scratch), 50)
        seconds, _, result = command(small)
        plans = result["plans"]
        report(f"50 buildings: worst gap of {len(plans)} plans", f"{max(plan['gap'] for plan in plans):.4%}")
        measure_named("50 buildings", result, seconds)
        peer = 100 * one_milp(small, [plans[at]["values"]["investment"] for at in SAMPLED])
        what = f"100 points from one MILP in HiGHS ({len(SAMPLED)} timed) / the whole command"
        report(what, f"{peer:.0f} s / {seconds:.1f} s = {peer / seconds:.1f}")
        three = small.with_name("three.toml")
        text = small.read_text(encoding="utf-8").replace('"investment"]', '"investment", "ghg"]')
        three.write_text(text.replace("grid = 100", "grid = 10"), encoding="utf-8")
        longer, _, result = command(three)
        gaps = [plan["gap"] for plan in result["plans"]]
        report(f"50 buildings, with carbon too, on a grid of 10: worst gap of {len(gaps)} plans", f"{max(gaps):.2%}")
        report("the same / two objectives", f"{longer:.1f} s / {seconds:.1f} s = {longer / seconds:.1f}")
        large, megabytes, result = command(stock := block(Path(scratch), 500))
        report("500 buildings / 50", f"{large:.0f} s / {seconds:.1f} s = {large / seconds:.1f}")
        report("500 buildings: peak memory of all processes", f"{megabytes:,.0f} MB")
        report("500 buildings: worst gap", f"{max(plan['gap'] for plan in result['plans']):.4%}")
        measure_named("500 buildings", result, large)
        measure_report("500 buildings", stock.with_suffix(""), large)
