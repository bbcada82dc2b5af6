"""A report of 5,000 plans. That of 500 buildings is measured with the portfolio."""

import tempfile
from pathlib import Path

from portfolio import block, command, measure_report


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        study = block(Path(scratch), 1, "\n[search]\nmax_plans = 5400\n")
        text = (
            study.read_text(encoding="utf-8")
            .replace("grid = 100", 'grid = "complete"')
            .replace('"investment"]', '"investment", "lcc"]')
        )
        study.write_text(text, encoding="utf-8")
        seconds, _, result = command(study)
        measure_report(f"{len(result['plans']):,} plans", study.with_suffix(""), seconds)
