"""What finding the named plans adds to a run of each example, and how long a PDF takes."""

import json
import tempfile
from pathlib import Path

from timing import ROOT, process, report

EXAMPLES = ("lamella", "flats", "systems", "electrified", "roadmap", "estate")


def measure_named(what: str, result: dict, seconds: float) -> None:
    """`seconds` is the whole command's, with the named plans in it."""
    named = result["run"]["seconds_for_named"]
    rest = seconds - named
    report(f"{what}: named plans / the rest of the run", f"{named:.1f} s / {rest:.1f} s = {named / rest:.2f}")


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name in EXAMPLES:
            out, study = Path(scratch) / name, ROOT / f"examples/{name}.toml"
            seconds, _ = process("-m", "retrofront", "run", study, "--no-cache", "--out", out, repeats=1)
            measure_named(f"{name} example", json.loads((out / "result.json").read_text(encoding="utf-8")), seconds)
        writing, _ = process("-m", "retrofront", "report", out, "--author", "A", "--out", out / "report.pdf")
        report(
            f"{name} example: `report` as a PDF / `run`", f"{writing:.1f} s / {seconds:.1f} s = {writing / seconds:.2f}"
        )
