"""An owner's money: studies with grants, scaffolds, a loan, classes and a tariff, against the same without."""

import tempfile
import tomllib
from pathlib import Path

import tomli_w

from portfolio import block, command
from timing import ROOT, compare_runs, report

MONEY = {
    "grants": [
        {"id": "facade", "options": ["wall*"], "share": 0.25, "most": 300_000},
        {"id": "deep", "share": 0.1, "when": {"space_heating": {"max": 45, "per_m2": True}}},
    ],
    "shared_costs": [
        {"id": f"scaffold-{side}", "spaces": [f"wall-{side}", f"windows-{side}"], "cost": 120_000}
        for side in ("north", "south")
    ],
}


def written(path: Path, data: dict) -> Path:
    path.write_text(tomli_w.dumps(data), encoding="utf-8")
    return path


def run() -> None:
    example = ROOT / "examples/flats.toml"
    plain = tomllib.loads(example.read_text(encoding="utf-8"))
    for key in ("grants", "shared_costs", "loan", "classes", "limits"):
        del plain[key]
    heat = plain["carriers"]["district_heat"]
    heat["price"] = max(heat.pop("monthly")) * 0.85
    plain["objectives"][1] = "investment"  # which is what the loan is paid on
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        compare_runs("flats example / without its owner's money", example, written(folder / "plain.toml", plain))
        stock = tomllib.loads(block(folder, 50).read_text(encoding="utf-8"))
        for objectives, grid in ((["space_heating", "net_investment"], 100), (["lcc", "investment", "ghg"], 10)):
            asked = stock | {"objectives": objectives, "grid": grid}
            seconds, _, result = command(written(folder / "with.toml", asked | MONEY))
            peer = command(written(folder / "without.toml", asked))[0]
            what = f"50 buildings, {', '.join(objectives)}: with grants and scaffolds / without"
            report(what, f"{seconds:.0f} s / {peer:.0f} s = {seconds / peer:.1f}")
            gaps = [plan["gap"] for plan in result["plans"]]
            report(f"the same: worst gap of {len(gaps)} plans", f"{max(gaps):.2%}")
