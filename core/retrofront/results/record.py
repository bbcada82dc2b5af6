"""What a run found, as plain data. `retrofront.Result` adds the files and views."""

import json
from typing import Any, Literal, NotRequired, TypedDict

from attrs import asdict, field, frozen

from retrofront.proof import Proof

FORMAT = 1
Values = dict[str, float | None]
Ledger = dict[str, list[float]]
_ADDED_LATER = ("ledger", "discount", "named", "packages", "states", "today", "limits", "trust")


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
    note: str = ""


@frozen
class State(Column):
    """A figure of the buildings as they stand in one year. An objective of its name may be a mean over all years."""


class Work(TypedDict):
    """A line of what a plan costs. A key that does not apply is absent.

    A "measure" is an option in a space of the `building`. A "plant" line is that building's share of a measure in the
    `plant`. A "shared" line, such as a scaffold, has a `label`. `saves` is by objective: what the finished plan would
    lose in a year without this measure.
    """

    kind: Literal["measure", "plant", "shared"]
    building: NotRequired[str]
    plant: NotRequired[str]
    space: NotRequired[str]
    option: NotRequired[str]
    label: NotRequired[str]
    year: NotRequired[int]
    quantity: NotRequired[float]
    unit: NotRequired[str]
    cost: NotRequired[float]
    grant: NotRequired[float]
    saves: NotRequired[Values]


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
    `measures` are the lines of its investment, and `finished` the result's `states` after the last stage. A stage with
    work has those too, `before` and `after` it, and both at the prices and factors of the year that follows.
    `renewals` holds each `year` in which parts are bought again, their `cost`, and the first few `spaces`.
    `saving` is, by objective, the low and the high end of what it saves in a year.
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
    measures: list[Work] = field(factory=list, repr=False)
    renewals: list[dict[str, Any]] = field(factory=list, repr=False)
    finished: Values = field(factory=dict, repr=False)
    saving: dict[str, list[float]] = field(factory=dict, repr=False)

    def __getitem__(self, name: str) -> float | None:
        return self.values[name] if name in self.values else self.figures[name]


@frozen
class Named:
    """A plan with a `title`: the best in `objective` within the limits, as far as `proof` says.

    `index` is its place among the result's plans, or None if it is not one of them.
    """

    title: str
    objective: str
    plan: Plan
    index: int | None = None
    proof: Proof | None = None


@frozen
class OwnPlan:
    """One of the owner's packages, with the limits, rules and budgets that it `breaks`.

    `beaten_by` is the index of a plan of the front that is no worse in any objective, and better in one.
    """

    label: str
    plan: Plan
    breaks: list[str]
    beaten_by: int | None = None

    @property
    def values(self) -> Values:
        return self.plan.values | self.plan.figures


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
    named: list[Named] = field(factory=list)
    packages: dict[str, OwnPlan] = field(factory=dict)
    states: list[State] = field(factory=list)
    today: Values = field(factory=dict)  # the states before any work
    limits: list[dict[str, Any]] = field(factory=list)  # levels of the figures and states, for charts
    trust: dict[str, Any] = field(factory=dict)

    def __repr__(self) -> str:
        names = ", ".join(column.name for column in self.objectives)
        return f"<Result of {self.study['name']!r}: {len(self.plans)} plans over {names}>"

    @property
    def columns(self) -> list[Column]:
        """The objectives, then the other figures that every plan has."""
        return [*self.objectives, *self.figures]

    def to_json(self) -> str:
        data = asdict(self, recurse=False)
        for name in ("objectives", "figures", "states"):
            data[name] = [
                asdict(column, filter=lambda key, value: value or key.name not in ("grades", "note"))
                for column in data[name]
            ]
        data["proof"] = asdict(self.proof)
        data["plans"] = list(map(_plan_data, self.plans))
        data["named"] = list(map(_named_data, self.named))
        data["packages"] = {
            name: {"values": each.values} | asdict(each, recurse=False) | {"plan": _plan_data(each.plan)}
            for name, each in self.packages.items()
        }
        if not self.discount:  # a result of the first release is written again as it was
            data = {key: value for key, value in data.items() if value or key not in _ADDED_LATER}
        return json.dumps({"format": FORMAT} | data, allow_nan=False, separators=(",", ":"))


def _plan_data(plan: Plan) -> dict[str, Any]:
    return {key: value for key, value in asdict(plan, recurse=False).items() if value not in (None, {}, [])}


def _named_data(named: Named) -> dict[str, Any]:
    data = {"title": named.title, "objective": named.objective, "index": named.index, "plan": _plan_data(named.plan)}
    return data | ({"proof": asdict(named.proof)} if named.proof else {})
