"""What a run found, as plain data. `retrofront.Result` adds the files and views."""

import json
from typing import Any

from attrs import asdict, field, frozen

from retrofront.proof import Proof

FORMAT = 1
Values = dict[str, float | None]
Ledger = dict[str, list[float]]


@frozen
class Column:
    """An objective, as a result describes it. `grades` are the names of its values from 1 up, if it has any."""

    name: str
    unit: str
    sense: str
    label: str = ""
    meaning: str = ""
    role: str = ""
    grades: tuple[str, ...] = field(default=(), converter=tuple[str, ...])


@frozen
class Plan:
    """One renovation plan. Every number is simulated, and None where it does not exist.

    `values` holds the chosen objectives and those with a limit, and `figures` the other headline objectives.
    `choices[building][space]` is an option's id or "keep". `notes` says why a value is None.
    No plan that is as good in the other objectives has a first objective beyond `bound`, and `gap` is the distance
    to it as a share. With several buildings, `buildings` holds each one's own values.
    With stages, `years` gives the year of each change, and `roadmap` each stage's year, work and values.
    `scenarios` holds its values in each scenario, and `details` the figures of the result's charts.
    `breaks` lists, for a scenario in which it misses any, the limits and budgets that it misses.
    `ledger` holds, by name, what it receives in each year from 0. Negative is paid.
    """

    values: Values
    choices: dict[str, dict[str, str]]
    years: dict[str, dict[str, int]] = field(factory=dict)
    figures: Values = field(factory=dict, repr=False)
    notes: dict[str, str] = field(factory=dict, repr=False)
    bound: float | None = field(default=None, repr=False)
    gap: float | None = field(default=None, repr=False)
    buildings: dict[str, Values] = field(factory=dict, repr=False)
    roadmap: list[dict[str, Any]] = field(factory=list, repr=False)
    scenarios: dict[str, Values] = field(factory=dict, repr=False)
    details: dict[str, list[float]] = field(factory=dict, repr=False)
    breaks: dict[str, list[str]] = field(factory=dict, repr=False)
    ledger: Ledger = field(factory=dict, repr=False)

    def __getitem__(self, name: str) -> float | None:
        return self.values[name] if name in self.values else self.figures[name]


@frozen(repr=False)
class Record:
    """The plans of a run. None dominates another, and the best in the first objective comes first."""

    study: dict[str, Any]
    input_hash: str
    versions: dict[str, str]
    objectives: list[Column]
    figures: list[Column]
    conditions: list[str]  # the limits and rules, in words
    baseline: Values
    buildings: dict[str, dict[str, Any]]  # the floor area and the baseline of each building and plant
    plans: list[Plan]
    details: list[dict[str, Any]]
    scenarios: dict[str, Values]  # the baseline in each
    proof: Proof
    run: dict[str, Any]
    warnings: list[str]
    ledger: Ledger = field(factory=dict)  # of the baseline
    discount: list[float] = field(factory=list)  # what one unit of money in each year is worth in year 0

    def __repr__(self) -> str:
        names = ", ".join(column.name for column in self.objectives)
        return f"<Result of {self.study['name']!r}: {len(self.plans)} plans over {names}>"

    @property
    def columns(self) -> list[Column]:
        """The objectives, then the other figures that every plan has."""
        return [*self.objectives, *self.figures]

    def to_json(self) -> str:
        data = asdict(self, recurse=False)
        for name in ("objectives", "figures"):
            data[name] = [asdict(column, filter=lambda _, value: value != ()) for column in data[name]]
        data["proof"] = asdict(self.proof)
        data["plans"] = [
            {key: value for key, value in asdict(plan, recurse=False).items() if value not in (None, {}, [])}
            for plan in self.plans
        ]
        if not self.discount:  # as in a result from before there were ledgers
            del data["ledger"], data["discount"]
        return json.dumps({"format": FORMAT} | data, allow_nan=False, separators=(",", ":"))
