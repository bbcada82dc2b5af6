"""One building with many spaces: how time and gaps grow, and what NSGA-II reaches in the same time."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import retrofront
from genetic import evolve
from portfolio import command
from timing import SHARED, problem_of, report

SEEDS = (1, 2, 3)
SPACES = (20, 80, 160)


def study_of(folder: Path, spaces: int, seed: int) -> Path:
    script = [sys.executable, SHARED / "studies/make_large.py", SHARED / "weather/gothenburg.epw"]
    path = folder / f"large-{spaces}-{seed}.toml"
    path.write_bytes(subprocess.check_output([*script, "--spaces", str(spaces), "--seed", str(seed)]))
    return path


def genetic_excess(path: Path, result: dict, seconds: float) -> list[float]:
    """For each of our plans: how much more NSGA-II's best costs, of those no worse in the other objectives."""
    study = retrofront.load(path)
    visited = evolve(problem_of(study, study.objectives), ("time", seconds))
    ours = np.array([[plan["values"][name] for name in study.objectives] for plan in result["plans"]])
    return [visited[(visited[:, 1:] <= plan[1:]).all(axis=1), 0].min(initial=np.inf) / plan[0] - 1 for plan in ours]


def run() -> None:
    totals = {}
    with tempfile.TemporaryDirectory() as scratch:
        for spaces in SPACES:
            paths = [study_of(Path(scratch), spaces, seed) for seed in SEEDS]
            seconds, megabytes, results = zip(*map(command, paths), strict=True)
            totals[spaces] = mean = float(np.mean(seconds))
            figure = f"{mean:.1f} s / {totals[20]:.1f} s = {mean / totals[20]:.1f}; {max(megabytes):.0f} MB"
            report(f"{spaces} spaces / 20, and peak memory", figure)
            gaps = np.array([plan["gap"] for result in results for plan in result["plans"]])
            figure = f"{np.sum(gaps <= 0.005)} of {len(gaps)}; {gaps.max():.2%}"
            report(f"{spaces} spaces: plans within 0.5 % of their bound, and the worst gap", figure)
            excess = np.concatenate(list(map(genetic_excess, paths, results, seconds)))
            matched = excess[np.isfinite(excess)]
            figure = f"{len(matched)} of {len(excess)}; {np.median(matched):+.2%}" if len(matched) else "none"
            report(f"{spaces} spaces, NSGA-II: levels that it meets, and its median `lcc` there against ours", figure)
