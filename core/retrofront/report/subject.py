"""A result as a report speaks of it: its plans in one numbered list, and its parts and years by their names."""

import datetime

import numpy as np
from attrs import define, field

from retrofront.errors import RetrofrontError
from retrofront.results.highlights import beating, by_role, named_plans, ranks
from retrofront.results.record import Column, OwnPlan, Plan, Record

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
        return ", and ".join([first, *(each[:1].lower() + each[1:] for each in others)])

    @property
    def heading(self) -> str:
        return f"{self.name}: {self.title[:1].lower()}{self.title[1:]}" if self.titles else self.name


class Subject:
    """`entries` are the front, then the named plans that are not on it, then the packages.

    Those that are `featured` make up the first table. `asked` is a plan's number or a package's id, to feature too.
    """

    def __init__(self, result: Record, asked: str | None = None) -> None:
        self.result, self.named = result, named_plans(result)
        self.entries = [Entry(at, str(at + 1), plan) for at, plan in enumerate(result.plans)]
        self.featured = list(dict.fromkeys(self._name(each.title, each.plan, each.index) for each in self.named))
        self._within_limits = list(self.entries)
        self.packages = {
            name: Entry(len(self.entries) + at, f"P{at + 1}", each.plan, package=each)
            for at, (name, each) in enumerate(result.packages.items())
        }
        self.entries += self.packages.values()
        self.asked = None if asked is None else self._find(asked)
        rivals = (self.rival_of(each.plan) for each in self.packages.values())
        self.featured = list(
            dict.fromkeys(filter(None, [*self.featured, self.asked, *rivals, *self.packages.values()]))
        )
        self.date = _date(result.run.get("date"))
        self.first_year: int = result.study.get("first_year") or self.date.year

    def role(self, role: str) -> Column | None:
        return by_role(self.result.columns, role)

    @property
    def per_area(self) -> list[Column]:
        """The states that are per m² of floor."""
        return [state for state in self.result.states if state.unit.endswith(_PER_AREA)]

    @property
    def has_stages(self) -> bool:
        return bool(self.result.plans[0].roadmap)

    def rival_of(self, plan: Plan) -> Entry | None:
        """A plan that costs no more, and does better: in every objective if possible, and otherwise in the first."""
        outlay, plans = self.role("outlay"), [each.plan for each in self._within_limits]
        if outlay is None:
            return None
        affordable = np.flatnonzero(ranks(plans, [outlay])[:, 0] <= ranks([plan], [outlay])[0, 0])
        plans, objectives = [plans[at] for at in affordable], self.result.objectives
        best = beating(plans, plan, objectives, outlay)
        if best is None and plans and (first := [each for each in objectives if each != outlay][:1]):
            best = beating(plans, plan, first, outlay)
        return None if best is None else self._within_limits[affordable[best]]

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
            raise RetrofrontError(f"There is no plan '{asked}'. Choose from 1 to {len(self._within_limits)}{packages}.")
        return by_name[asked]


def _date(text: str | None) -> datetime.date:
    """That of the run. The first release stored none."""
    try:
        return datetime.date.fromisoformat(text or "")
    except ValueError:
        return datetime.date.today()
