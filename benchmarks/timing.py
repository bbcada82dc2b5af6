"""What the benchmarks share."""

import contextlib
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import psutil

from retrofront import Study
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
Answer = TypeVar("Answer")


def timed(work: Callable[[], Answer], repeats: int = 3) -> tuple[float, Answer]:
    """The least seconds of some runs, and the last answer."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def process(*arguments: object, repeats: int = 3, env: dict[str, str] | None = None) -> tuple[float, float]:
    """The least seconds of Python with these arguments in an empty folder, and the peak MB with its children."""

    def run() -> float:
        peak = 0
        with tempfile.TemporaryDirectory() as folder:
            child = psutil.Popen([sys.executable, *map(str, arguments)], cwd=folder, env=env, stdout=subprocess.DEVNULL)
            while child.poll() is None:
                with contextlib.suppress(psutil.Error):
                    peak = max(peak, sum(each.memory_info().rss for each in (child, *child.children(recursive=True))))
                time.sleep(0.02)
        if child.returncode:
            raise SystemExit(f"{arguments} failed")
        return peak / 1e6

    return timed(run, repeats)


def problem_of(study: Study, objectives: Sequence[str]) -> Problem:
    inventory = Inventory(study)
    return Problem.of(Tabulator(inventory, study.members), Question.of(Formulas(inventory), objectives))


def report(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


def compare_runs(what: str, study: Path, peer: Path, repeats: int = 3) -> list[dict[str, Any]]:
    """Times the whole command on two studies, and the search alone. Returns their results."""
    commands, searches, results = [math.inf] * 2, [math.inf] * 2, [dict[str, Any]()] * 2
    for at, path in [*enumerate((study, peer))] * repeats:  # in turns, since the machine's speed drifts
        with tempfile.TemporaryDirectory() as folder:
            seconds, _ = process("-m", "retrofront", "run", path, "--out", folder, repeats=1)
            results[at] = json.loads(Path(folder, "result.json").read_text(encoding="utf-8"))
        commands[at], searches[at] = min(commands[at], seconds), min(searches[at], results[at]["run"]["seconds"])
    for how, (first, second) in (("whole command", commands), ("search alone", searches)):
        report(f"{what}, {how}", f"{first:.1f} s / {second:.1f} s = {first / second:.1f}")
    return results
