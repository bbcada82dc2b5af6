"""Staged runs against unstaged ones."""

import tempfile
from pathlib import Path

from portfolio import block, command
from timing import SHARED, compare_runs, report

SIX_STAGES = "\n[stages]\nyears = [0, 5, 10, 15, 20, 25]\nbudget = [1.5e6, 1.5e6, 1.5e6, 1.5e6, 1.5e6, 1.5e6]\n"
THREE_STAGES = "\n[stages]\nyears = [0, 5, 10]\nbudget = [100e6, 100e6, 100e6]\n"


def run() -> None:
    text = (SHARED / "studies/lamella.toml").read_text(encoding="utf-8").replace("../weather", str(SHARED / "weather"))
    text = text.replace(', "ghg"]', "]").replace("grid = 12", "grid = 20")
    with tempfile.TemporaryDirectory() as scratch:
        plain, staged = Path(scratch, "plain.toml"), Path(scratch, "staged.toml")
        plain.write_text(text, encoding="utf-8")
        staged.write_text(text + SIX_STAGES, encoding="utf-8")
        compare_runs("lamella, 20 levels: 6 stages / unstaged", staged, plain, repeats=1)
        seconds, _, result = command(block(Path(scratch), 50, THREE_STAGES))
        peer = command(block(Path(scratch), 50))[0]
    report(
        "50 buildings: 3 stages with shared budgets / unstaged",
        f"{seconds:.0f} s / {peer:.1f} s = {seconds / peer:.1f}",
    )
    report(
        f"the same: worst gap of {len(result['plans'])} plans", f"{max(plan['gap'] for plan in result['plans']):.2%}"
    )
