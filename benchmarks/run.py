"""Runs the benchmarks that are named, or all, and prints a Markdown table. Run nothing else meanwhile."""

import importlib
import sys

from timing import SHARED

BENCHMARKS = (
    "startup",
    "kernel",
    "genetic",
    "large",
    "augmecon",
    "linearisation",
    "systems",
    "portfolio",
    "stages",
    "owner",
    "named",
    "reports",
    "reading",
    "calibration",
    "models",
)

if __name__ == "__main__":
    if not SHARED.is_dir():
        sys.exit(f"The benchmarks need the reference data in {SHARED}.")
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
    print("| measure | figure |\n| --- | --- |")
    for name in sys.argv[1:] or BENCHMARKS:
        importlib.import_module(name).run()
