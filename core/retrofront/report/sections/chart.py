"""The chart of all plans: which figures it shows at first, and its picture for paper."""

import math
from collections.abc import Iterator

from attrs import frozen

from retrofront.report.blocks import Block, Chart, Mark, MarkStyle, Text
from retrofront.report.figures import title
from retrofront.report.subject import Subject, value_of
from retrofront.results.record import Column, State
from retrofront.results.wording import grade, in_sentence

_MARGIN = 0.07  # of the plans' range, at each end
_REACH = 1.5  # times that range: anything further from the plans would squeeze them into a corner
_MOST_DOTS = 2000


def plotted(subject: Subject) -> list[Column]:
    """The figures that can be an axis."""
    return [*subject.result.columns, *subject.per_area]


def first_axes(subject: Subject) -> tuple[Column, Column, Column | None]:
    """Across, up, and as colour. Money goes across, and a figure that has a limit goes up, so that the limit shows."""
    objectives, outlay, columns = subject.result.objectives, subject.role("outlay"), plotted(subject)
    limited = [each for each in columns if limits_on(subject, each) and not each.grades and each != outlay]
    across = outlay or objectives[-1]
    up = next((each for each in [*limited, *objectives, *columns] if each != across), across)
    return across, up, next((each for each in objectives if each not in (across, up)), None)


def lead(subject: Subject) -> str:
    labels = ", ".join(in_sentence(column.label) for column in subject.result.objectives)
    return (
        f"Each dot is a plan that no other beats in all of these at once: {labels}. A chart shows just two figures, so "
        "a dot may look beaten. Numbers mark the plans of the table."
    )


@frozen
class _Axis:
    low: float
    high: float

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def place(self, value: float) -> float:
        """From 0 to 1. What lies beyond an end is put on it."""
        return min(max((value - self.low) / (self.high - self.low), 0.0), 1.0)

    def ticks(self, column: Column) -> Iterator[tuple[float, str]]:
        """At round values, about five of them."""
        rough = (self.high - self.low) / 6
        power = 10 ** math.floor(math.log10(rough))
        step = 1 if column.grades else next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
        for value in (step * at for at in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)):
            text = f"{value * 100:.6g} %" if column.unit == "share" else f"{value:,.10g}"
            yield self.place(value), grade(value, column.grades) if column.grades else text


def chart(subject: Subject) -> Iterator[Block]:
    across, up, _ = first_axes(subject)
    x, y = _axis_for(subject, across), _axis_for(subject, up)
    marks = [Mark(place, None, text, "tick") for place, text in x.ticks(across)]
    marks += [Mark(None, place, text, "tick") for place, text in y.ticks(up)]
    marks += [Mark(x.place(at), None, text, "limit") for at, text in limits_on(subject, across) if x.holds(at)]
    marks += [Mark(None, y.place(at), text, "limit") for at, text in limits_on(subject, up) if y.holds(at)]

    def add(first: float | None, second: float | None, label: str, style: MarkStyle) -> None:
        if first is not None and second is not None:
            label += "" if x.holds(first) and y.holds(second) else ", beyond the edge"
            marks.append(Mark(x.place(first), y.place(second), label, style))

    for plan in subject.result.plans[:: math.ceil(len(subject.result.plans) / _MOST_DOTS)]:
        add(value_of(plan, across), value_of(plan, up), "", "")
    add(subject.today(across), subject.today(up), "Today", "today")
    for entry in subject.featured:
        style: MarkStyle = "package" if entry.package else "named"
        add(value_of(entry.plan, across), value_of(entry.plan, up), entry.tag, style)
    yield Text(lead(subject))
    yield Chart(title(subject.told_apart(across)), title(subject.told_apart(up)), marks)


def axis_range(subject: Subject, column: Column) -> tuple[float, float]:
    """It holds all plans, and also today and the limits where those lie near them."""
    values = [value for each in subject.entries if (value := value_of(each.plan, column)) is not None]
    low, high = min(values, default=0.0), max(values, default=0.0)
    reach = _REACH * (high - low or abs(high) or 1.0)
    others = [subject.today(column), *(level for level, _ in limits_on(subject, column))]
    near = [low, high, *(each for each in others if each is not None and low - reach <= each <= high + reach)]
    margin = _MARGIN * (max(near) - min(near) or reach)
    return min(near) - margin, max(near) + margin


def _axis_for(subject: Subject, column: Column) -> _Axis:
    return _Axis(*axis_range(subject, column))


def limits_on(subject: Subject, column: Column) -> list[tuple[float, str]]:
    """Each one's level and label."""
    own = (column.name, isinstance(column, State))
    return [(each["level"], each["label"]) for each in subject.result.limits if (each["of"], each["is_state"]) == own]
