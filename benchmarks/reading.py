"""Reading ten times the usual input."""

import functools
import tempfile
from pathlib import Path

import retrofront
from portfolio import block
from timing import ROOT, report, timed


def with_prices(folder: Path, count: int) -> Path:
    rows = (f"roof-{n};roof;0,{100 + n % 300};0,037;1 {n % 1000:03},5;40" for n in range(count))
    (folder / f"{count}.csv").write_text(
        "\n".join(["id;type;thickness;conductivity;cost;lifetime", *rows]), encoding="utf-8"
    )
    text = (ROOT / "examples/lamella.toml").read_text(encoding="utf-8").replace(', allow = ["brick-*"]', "")
    (path := folder / f"{count}.toml").write_text(
        f'options = "{count}.csv"\n{text[text.index("[weather]") :]}', encoding="utf-8"
    )
    return path


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for what, make, usual in (("buildings", block, 500), ("rows of prices", with_prices, 1500)):
            small, large = (
                timed(functools.partial(retrofront.load, make(Path(scratch), n)), 2)[0] for n in (usual, 10 * usual)
            )
            report(f"reading {10 * usual:,} {what} / {usual:,}", f"{large:.2f} s / {small:.2f} s = {large / small:.1f}")
