"""A result as a report speaks of it: its plans in one numbered list, and its parts and years by their names."""

import datetime

import numpy as np
from attrs import define, evolve, field

from retrofront.errors import RetrofrontError
from retrofront.results.highlights import beating, by_role, named_plans, ranks
from retrofront.results.record import Column, OwnPlan, Plan, Record, State
from retrofront.results.wording import in_sentence

_PER_AREA = "/m²/y"


@define(eq=False)
class Entry:
    """A plan of the front, a named one beside it, or a package. `tag` marks it on charts, and `at` is its place."""

    at: int
    tag: str
    plan: Plan
    titles: list[str] = field(factory=list)
    package: OwnPlan | None = None

    @property
    def name(self) -> str:
        return self.package.label if self.package else f"Plan {self.tag}"

    @property
    def title(self) -> str:
        """What is said of it, as one phrase."""
        first, *others = self.titles or [self.name]
        return ", and ".join([first, *map(in_sentence, others)])

    @property
    def heading(self) -> str:
        return f"{self.name}: {in_sentence(self.title)}" if self.titles else self.name


def value_of(plan: Plan, column: Column) -> float | None:
    return plan.finished.get(column.name) if isinstance(column, State) else plan[column.name]


class Subject:
    """`entries` are the front, then the named plans that are not on it, then the packages.

    Those that are `featured` make up the first table. `asked` is a plan's number or a package's id, to feature too.
    """

    def __init__(self, result: Record, asked: str | None = None) -> None:
        self.result, self.named = result, named_plans(result)
        self.entries = [Entry(at, str(at + 1), plan) for at, plan in enumerate(result.plans)]
        self.featured = list(dict.fromkeys(self._name(each.title, each.plan, each.index) for each in self.named))
        self.packages = {
            name: Entry(len(self.entries) + at, f"P{at + 1}", each.plan, package=each)
            for at, (name, each) in enumerate(result.packages.items())
        }
        self.entries += self.packages.values()
        self.asked = None if asked is None else self._find(asked)
        rivals = (rival for each in self.packages.values() if (rival := self.rival_of(each)) and not rival.package)
        self.featured = list(
            dict.fromkeys(filter(None, [*self.featured, self.asked, *rivals, *self.packages.values()]))
        )
        self.date = _date(result.run.get("date"))
        self.first_year: int = result.study.get("first_year") or self.date.year

    def role(self, role: str) -> Column | None:
        return by_role(self.result.columns, role)

    @property
    def per_area(self) -> list[State]:
        """The states that are per m² of floor."""
        return [state for state in self.result.states if state.unit.endswith(_PER_AREA)]

    @property
    def has_stages(self) -> bool:
        return bool(self.result.plans[0].roadmap)

    @property
    def building_count(self) -> int:
        """Without plants."""
        return sum(bool(each["floor_area"]) for each in self.result.buildings.values())

    def state_like(self, column: Column) -> State | None:
        """The same figure for a single year."""
        alike = (column.name, column.unit, column.grades)
        return next((each for each in self.result.states if (each.name, each.unit, each.grades) == alike), None)

    def told_apart(self, column: Column) -> Column:
        """With stages, a figure "a year" has two meanings, and this label says which."""
        if not self.has_stages or not column.unit.endswith("/y"):
            return column
        return evolve(column, label=column.label + (", when finished" if isinstance(column, State) else ", mean"))

    def today(self, column: Column) -> float | None:
        """The baseline's class is that of the year after the last stage, so its state stands in."""
        is_state = isinstance(column, State) or (column.grades and self.state_like(column))
        return (self.result.today if is_state else self.result.baseline).get(column.name)

    def rival_of(self, entry: Entry) -> Entry | None:
        """A plan within the limits that takes no more money, and is better in every objective or the first."""
        if (outlay := self.role("outlay")) is None:
            return None
        # What is left after grants counts as money too.
        others = (
            each for each in self.result.columns if (each.role, each.unit, each.sense) == ("other", outlay.unit, "min")
        )
        money, allowed = [outlay, *others], self.within_limits
        costs_no_more = (ranks([each.plan for each in allowed], money) <= ranks([entry.plan], money)).all(axis=1)
        affordable = [allowed[at] for at in np.flatnonzero(costs_no_more)]
        objectives = self.result.objectives
        for criteria in (objectives, [each for each in objectives if each != outlay][:1]) if affordable else ():
            if criteria and (best := beating([e.plan for e in affordable], entry.plan, criteria, outlay)) is not None:
                return affordable[best]
        return None

    @property
    def within_limits(self) -> list[Entry]:
        return [entry for entry in self.entries if not (entry.package and entry.package.breaks)]

    def building(self, name: str) -> str:
        return self._label("buildings", name, name)

    def space(self, building: str, name: str) -> str:
        return self._label("spaces", f"{building}/{name}", name)

    def option(self, name: str) -> str:
        return self._label("options", name, name)

    def _label(self, kind: str, key: str, otherwise: str) -> str:
        return str(self.result.study.get("labels", {}).get(kind, {}).get(key, otherwise))

    def _name(self, title: str, plan: Plan, index: int | None) -> Entry:
        if index is None:
            beside = self.entries[len(self.result.plans) :]
            same = (each.at for each in beside if (each.plan.choices, each.plan.years) == (plan.choices, plan.years))
            index = next(same, len(self.entries))
        if index == len(self.entries):
            self.entries.append(Entry(index, str(index + 1), plan))
        self.entries[index].titles.append(title)
        return self.entries[index]

    def _find(self, asked: str) -> Entry:
        by_name = self.packages | {entry.tag: entry for entry in self.entries}
        if asked not in by_name:
            packages = f", or a package: {', '.join(self.packages)}" if self.packages else ""
            raise RetrofrontError(
                f"There is no plan '{asked}'. Choose from 1 to {len(self.entries) - len(self.packages)}{packages}."
            )
        return by_name[asked]


def _date(text: str | None) -> datetime.date:
    """That of the run. The first release stored none."""
    try:
        return datetime.date.fromisoformat(text or "")
    except ValueError:
        return datetime.date.today()
