"""What the systems and the physics cost."""

import subprocess
import sys
from pathlib import Path

from release import FIRST_RELEASE, ITS_EXAMPLES, released
from timing import ROOT, compare_runs, report

EXAMPLES = ROOT / "examples"


def building_year(*arguments: str, env: dict[str, str] | None = None) -> float:
    """µs."""
    command = [sys.executable, Path(__file__).with_name("building_year.py"), ITS_EXAMPLES / "lamella.toml", *arguments]
    return 1e6 * float(subprocess.run(command, env=env, check=True, capture_output=True).stdout)


def run() -> None:
    with released() as release:  # in turns, since the machine's speed drifts
        rounds = [(building_year(env=release), building_year(), building_year("summer")) for _ in range(4)]
    then, now, summer = map(min, zip(*rounds, strict=True))
    report(f"a building-year / the same at {FIRST_RELEASE}", f"{now:.1f} µs / {then:.1f} µs = {now / then:.2f}")
    figure = f"{summer:.1f} µs / {now:.1f} µs = {summer / now:.1f}"
    report("a building-year with bypass, airing and blinds / without", figure)
    compare_runs("systems example / lamella", EXAMPLES / "systems.toml", EXAMPLES / "lamella.toml")
    compare_runs("electrified example / systems", EXAMPLES / "electrified.toml", EXAMPLES / "systems.toml")
