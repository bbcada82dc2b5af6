"""The example with systems, against the lamella block."""

from timing import ROOT, compare_runs


def run() -> None:
    compare_runs("systems example / lamella", ROOT / "examples/systems.toml", ROOT / "examples/lamella.toml", "≤ 3")
