"""A calibration against a run of the same study."""

import calendar
import tempfile
from pathlib import Path

from timing import ROOT, process, report

MWH = (66, 58, 52, 34, 19, 9, 6, 7, 14, 33, 50, 62)  # about a fifth more than the example needs


def run() -> None:
    example = (ROOT / "examples/lamella.toml").read_text(encoding="utf-8")
    months = [(f"2023-{n:02}-01", f"2023-{n:02}-{calendar.monthrange(2023, n)[1]}", MWH[n - 1]) for n in range(1, 13)]
    for name, bills in (("one bill", [("2023-01-01", "2023-12-31", sum(MWH))]), ("twelve bills", months)):
        typed = ", ".join(f'{{ from = {a}, to = {b}, carrier = "district_heat", mwh = {mwh} }}' for a, b, mwh in bills)
        with tempfile.TemporaryDirectory() as folder:
            study = Path(folder, "study.toml")
            study.write_text(example.replace('id = "lamella"', f'id = "lamella"\nbills = [{typed}]'), encoding="utf-8")
            fitting = process("-m", "retrofront", "calibrate", study, "--out", "fitted.toml", repeats=5)[0]
            running = process("-m", "retrofront", "run", study, repeats=5)[0]
        figure = f"{fitting:.2f} s / {running:.2f} s = {fitting / running:.2f}"
        report(f"lamella example with {name}: `calibrate` / `run`", figure)
