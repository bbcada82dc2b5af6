"""Shows what a calibration found."""

import json
from pathlib import Path
from typing import Any

from retrofront.calibration.result import Calibration
from retrofront.cli import terminal
from retrofront.results.wording import number

_BUILDINGS, _BILLS = 4, 40  # that are shown


def show_calibration(found: Calibration, path: Path) -> None:
    data = json.loads(found.to_json())
    for name, building in list(data["buildings"].items())[:_BUILDINGS]:
        terminal.say(f"{name}\n")
        _show_moves(building["moved"])
        _show_bills(building["bills"])
        _show_savings(building["savings"], data["confidence"])
    if (others := len(data["buildings"]) - _BUILDINGS) > 0:
        terminal.say(f"--json shows the other {others:,} buildings.")
    terminal.say(f"Wrote {path}. Next: retrofront run {terminal.quoted(path)}")


def _show_moves(moves: list[dict[str, Any]]) -> None:
    rows = [[m["key"], m["unit"], f"{m['before']:g}", f"{m['after']:g}", ", ".join(m["spaces"])] for m in moves]
    if rows:
        terminal.table(["What moved", "Unit", "Was", "Is", "In"], rows, numeric=(2, 3))
    terminal.say("" if rows else "Nothing moved.\n")


def _show_bills(bills: list[dict[str, Any]]) -> None:
    def off(bill: dict[str, Any], when: str) -> str:
        return f"{(bill[when] / bill['kwh'] - 1) * 100:+.1f} %" if bill["kwh"] else f"{bill[when]:+,.0f} kWh"

    rows = [[b["carrier"], b["from"], b["to"], number(b["kwh"]), off(b, "before"), off(b, "after")] for b in bills]
    terminal.table(["Bill", "From", "To", "kWh", "Model before", "Model now"], rows[:_BILLS], numeric=(3, 4, 5))
    terminal.say(f"and {len(rows) - _BILLS:,} more\n" if len(rows) > _BILLS else "")


def _show_savings(savings: list[dict[str, Any]], confidence: float) -> None:
    if not savings:
        return
    for objective, unit in dict.fromkeys((each["objective"], each["unit"]) for each in savings):
        rows = [
            [each["name"], *(number(each[end]) for end in ("best", "low", "high")), ", ".join(_options(each))]
            for each in savings
            if each["objective"] == objective
        ]
        terminal.table([f"Saving in {objective}, {unit}", "Best fit", "From", "To", "Measures"], rows, (1, 2, 3))
        terminal.say()
    terminal.say(
        f"Other values meet the bills too, and the range holds {confidence * 100:g} % of those fits. It leaves out "
        "errors in what was not fitted, such as areas, and in the measures themselves.\n"
    )


def _options(saving: dict[str, Any]) -> list[str]:
    return list(dict.fromkeys(saving["choices"].values()))
