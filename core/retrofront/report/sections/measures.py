"""A plan's measures, with what each costs and saves."""

import collections
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from retrofront.plugins.records import KEEP
from retrofront.report.blocks import Block, Cell, Row, RowStyle, Table
from retrofront.report.subject import Subject
from retrofront.results.record import Plan, Work
from retrofront.results.wording import amount, in_sentence, number, spoken_unit

_MOST_BUILDINGS = 12  # with more, each measure is summed over them
_SAVINGS_NOTE = (
    "What a measure saves is what the finished plan would lose without it. Measures affect each other, so their "
    "savings do not add up to the plan's."
)


class Line(NamedTuple):
    """A row of the table: its `texts`, and then its `figures`. A "remark" has one text alone."""

    style: RowStyle
    texts: tuple[str, ...]
    figures: tuple[float | None, ...] = ()


class Measures:
    """The table has the same columns for every plan of a result."""

    def __init__(self, subject: Subject, with_savings: bool = True) -> None:
        self._subject, self._outlay = subject, subject.role("outlay")
        known = [work for entry in subject.entries for work in entry.plan.measures]
        self._has_grants = any("grant" in work for work in known)
        saved = {name for work in known[:1000] for name in work.get("saves", ())}
        self._saved = [column for column in subject.result.columns if with_savings and column.name in saved]
        self._saved.sort(key=lambda column: column.role != "energy")
        self.text_titles = ["Measure", "Where", *["Year"] * subject.has_stages, "Quantity"]
        money = f" ({self._outlay.unit})" if self._outlay else ""
        self.figure_titles = [f"Cost{money}", *[f"Grant{money}"] * self._has_grants]
        self.figure_titles += [f"Saves {in_sentence(c.label)} ({spoken_unit(c.unit)})" for c in self._saved]
        costs = f"Costs are {self._outlay.meaning}. " if self._outlay and self._outlay.meaning else ""
        self.note = costs + _SAVINGS_NOTE * bool(self._saved)

    def blocks(self, plan: Plan, year: int | None = None) -> Iterator[Block]:
        """Of the whole plan, or of one year's work."""
        lines = self.lines(plan) if year is None else self._of_year(plan, year)
        rows = [
            Row([*map(Cell, texts), *(Cell("" if each is None else number(each), each) for each in figures)], style)
            for style, texts, figures in lines
        ]
        yield Table("measures", [*self.text_titles, *self.figure_titles], rows, len(self.text_titles) - 1)

    def lines(self, plan: Plan) -> Iterator[Line]:
        works = work_of(plan)
        yield from self._listed(plan, works)
        today, finished = self._subject.result.today, plan.finished
        saved = [_difference(today.get(each.name), finished.get(each.name)) for each in self._saved]
        cost, grants = plan[self._outlay.name] if self._outlay else None, _total(w.get("grant") for w in works)
        yield Line("total", self._texts("The whole plan"), (cost, *[grants] * self._has_grants, *saved))
        if renewals := self.renewals(plan):
            yield Line("remark", (renewals,))

    def renewals(self, plan: Plan) -> str:
        """A sentence, or nothing."""
        subject, years = self._subject, []
        for each in plan.renewals:
            names = ", ".join(dict.fromkeys(subject.space(*place.partition("/")[::2]) for place in each["spaces"]))
            cost = amount(each["cost"], self._outlay.unit if self._outlay else "")
            years.append(f"in {subject.first_year + each['year']}, {names} ({cost})")
        return f"Bought again at the end of its life, beyond the investment: {'; '.join(years)}." if years else ""

    def what(self, work: Work) -> str:
        option = self._subject.option(work.get("option", ""))
        if work["kind"] == "plant":
            return f"Share of {self._subject.building(work.get('plant', ''))}: {option}"
        return option if work["kind"] == "measure" else work.get("label", "")

    def where(self, work: Work) -> str:
        return self._subject.space(work.get("plant") or work.get("building", ""), work.get("space", ""))

    def kept(self, plan: Plan, building: str) -> str:
        spaces = (space for space, option in plan.choices[building].items() if option == KEEP)
        return ", ".join(self._subject.space(building, space) for space in spaces)

    def _of_year(self, plan: Plan, year: int) -> Iterator[Line]:
        works = [work for work in work_of(plan) if work.get("year", 0) == year]
        has_work = (line for line in self._listed(plan, works) if line.style != "group" or any(line.figures))
        yield from (line for line in has_work if line.style != "remark")
        yield self._sum("total", "This step", works)

    def _listed(self, plan: Plan, works: Sequence[Work]) -> Iterator[Line]:
        return self._summed(works) if len(plan.choices) > _MOST_BUILDINGS else self._by_building(plan, works)

    def _sum(self, style: RowStyle, name: str, works: Sequence[Work]) -> Line:
        """Of the money alone, since savings do not add up."""
        money = self.figures(works)[: 1 + self._has_grants]
        return Line(style, self._texts(name), (*money, *[None] * len(self._saved)))

    def _by_building(self, plan: Plan, works: Sequence[Work]) -> Iterator[Line]:
        subject, groups = self._subject, dict[str | None, list[Work]]({name: [] for name in plan.choices})
        for work in works:
            groups.setdefault(work.get("building"), []).append(work)
        for building, own in groups.items():
            if len(plan.choices) > 1:
                yield self._sum("group", "In common" if building is None else subject.building(building), own)
            for work in sorted(own, key=lambda work: work.get("year", 0)):
                yield Line("", self._texts(self.what(work), self.where(work), [work]), self.figures([work]))
            if building in plan.choices and (kept := self.kept(plan, building)):
                yield Line("remark", (f"Kept as it is: {kept}.",))

    def _summed(self, works: Sequence[Work]) -> Iterator[Line]:
        alike: dict[tuple[int, str], list[Work]] = collections.defaultdict(list)
        for work in works:
            alike[work.get("year", 0), self.what(work)].append(work)
        for (_, what), own in sorted(alike.items()):
            count = len({work.get("building") for work in own})
            where = f"{count:,} buildings" if count > 1 else self._subject.building(own[0].get("building", ""))
            yield Line("", self._texts(what, where, own), self.figures(own))

    def _texts(self, what: str, where: str = "", works: Sequence[Work] = ()) -> tuple[str, ...]:
        year = str(self._subject.first_year + works[0]["year"]) if works and "year" in works[0] else ""
        quantities: dict[str, float] = collections.defaultdict(float)
        for work in (work for work in works if "quantity" in work):
            quantities[work.get("unit", "")] += work["quantity"]
        quantity = " and ".join(f"{number(total)} {unit}".strip() for unit, total in quantities.items())
        return (what, where, *[year] * self._subject.has_stages, quantity)

    def figures(self, works: Sequence[Work]) -> tuple[float | None, ...]:
        figures = [_total(work.get("cost") for work in works)]
        figures += [_total(work.get("grant") for work in works)] * self._has_grants
        return (*figures, *(_total(work.get("saves", {}).get(c.name) for work in works) for c in self._saved))


def work_of(plan: Plan) -> list[Work]:
    """Its measures. Where a result lacks their figures, they are made from the choices."""
    return plan.measures or [
        Work(
            kind="measure",
            building=building,
            space=space,
            option=option,
            year=plan.years.get(building, {}).get(space, 0),
        )
        for building, own in plan.choices.items()
        for space, option in own.items()
        if option != KEEP
    ]


def _total(amounts: Iterable[float | None]) -> float | None:
    known = [each for each in amounts if each is not None]
    return sum(known) if known else None


def _difference(before: float | None, after: float | None) -> float | None:
    return None if before is None or after is None else before - after
