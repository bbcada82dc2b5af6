"""How the plans of each scenario fare in the others, and the files that say so."""

import json
import os
import re
from pathlib import Path

from attrs import asdict, field, frozen

from retrofront.files.output import write_files
from retrofront.plugins.records import KEEP
from retrofront.result import Result, files_of
from retrofront.results.record import FORMAT, Values
from retrofront.results.table import Cell, csv_bytes


@frozen
class ComparedPlan:
    """A plan from the front of the scenarios in `found_in`, which gives its number there.

    `values` and `regret` are by scenario. Regret is how much worse it is than that scenario's best plan, and None
    where it has no value or breaks a limit. `breaks` lists such limits, by scenario.
    """

    choices: dict[str, dict[str, str]]
    years: dict[str, dict[str, int]]
    found_in: dict[str, int]
    values: dict[str, Values]
    regret: dict[str, float | None]
    worst_regret: float | None
    breaks: dict[str, list[str]] = field(factory=dict)


@frozen(repr=False)
class Comparison:
    """`plans` are ordered by their worst regret in `objective`. `best` is each scenario's best plan in it, as an
    index of `plans`, and `always` holds the measures that all of those share."""

    objective: str
    results: dict[str, Result]
    plans: list[ComparedPlan]
    best: dict[str, int]
    always: dict[str, dict[str, str]]

    def to_json(self) -> str:
        data = {"format": FORMAT, "objective": self.objective, "best": self.best, "always": self.always}
        return json.dumps(data | {"plans": [asdict(plan) for plan in self.plans]}, allow_nan=False)

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the comparison, and each scenario's result in a folder of its own."""
        of_scenarios: dict[str, bytes] = {}
        for number, (name, result) in enumerate(self.results.items(), 1):
            subfolder = f"{number}-{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:40]}"
            of_scenarios |= {f"{subfolder}/{file}": content for file, content in files_of(result).items()}
        names = list(self.plans[0].values[next(iter(self.results))])
        header = [
            "found in",
            "worst regret",
            *(f"{n} in {s}" for s in self.results for n in (*names, "regret")),
            "work",
        ]
        rows: list[list[Cell]] = [
            [
                ", ".join(f"{scenario} {number}" for scenario, number in plan.found_in.items()),
                plan.worst_regret,
                *(value for s in self.results for value in (*plan.values[s].values(), plan.regret[s])),
                " ".join(f"{b}/{s}={o}" for b, own in plan.choices.items() for s, o in own.items() if o != KEEP),
            ]
            for plan in self.plans
        ]
        files = {"comparison.json": self.to_json().encode(), "comparison.csv": csv_bytes(header, rows)}
        write_files(Path(folder), of_scenarios | files)
        return [Path(folder) / name for name in files]
