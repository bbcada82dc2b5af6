"""The data that the page's script gets. What plans share is stored once, which keeps large reports small."""

from collections.abc import Hashable
from typing import Any

from attrs import asdict

from retrofront.plugins.records import KEEP
from retrofront.report.conditions import in_plain_words
from retrofront.report.figures import grade_colours, title
from retrofront.report.sections import chart, roadmap, scenarios
from retrofront.report.sections.measures import Line, Measures
from retrofront.report.subject import Entry, Subject, value_of
from retrofront.results.record import Column, Values


class _Numbered(dict[Any, int]):
    """Gives each distinct thing a number: its place in `list(self)`."""

    def __missing__(self, thing: Hashable) -> int:
        self[thing] = len(self)
        return self[thing]


def payload(subject: Subject) -> dict[str, Any]:
    """`plans` are the subject's entries, of which the first `front` are the front."""
    result, columns, measures = subject.result, chart.plotted(subject), Measures(subject)
    texts, stops, options = _Numbered(), _Numbered(), _Numbered({KEEP: 0})
    members = [_member(subject, name, options) for name in result.buildings if len(result.buildings) > 1]
    charts = [each["name"] for each in result.details if each["kind"] != "stage"]

    def line(each: Line) -> list[Any]:
        return [texts[each.style, *each.texts], *(None if x is None else _short(x) for x in each.figures)]

    def plan(entry: Entry) -> dict[str, Any]:
        own = entry.plan
        return {
            "values": [value_of(own, column) for column in columns],
            "measures": list(map(line, measures.lines(own))),
            "charts": [list(map(_short, own.details[name])) for name in charts],
            "notes": own.notes,
            "stops": [stops[stop] for stop in roadmap.stops(subject, own)] if subject.has_stages else [],
            "scenarios": [_rounded(subject, values) for values in own.scenarios.values()],
            "breaks": [in_plain_words(subject, own.breaks.get(name, [])) for name in own.scenarios],
        }

    plans = list(map(plan, subject.entries))
    return {
        "columns": [_column(subject, column) for column in columns],
        "objectives": len(result.objectives),
        "axes": [-1 if column is None else columns.index(column) for column in chart.first_axes(subject)],
        "baseline": [subject.today(column) for column in columns],
        "plans": plans,
        "front": len(result.plans),
        "featured": [
            {"at": each.at, "tag": each.tag, "name": each.name, "heading": each.heading, "own": bool(each.package)}
            for each in subject.featured
        ],
        "first": (subject.asked or subject.featured[0]).at,
        "measures": {"words": measures.text_titles, "figures": measures.figure_titles, "texts": list(texts)},
        "stops": list(map(asdict, stops)),
        "members": members,
        "options": list(map(subject.option, options)),
        "firstYear": subject.first_year,
        "details": result.details,
        "scenarios": {name: _rounded(subject, values) for name, values in result.scenarios.items()},
        "notes": {"measures": measures.note, "roadmap": roadmap.NOTE, "scenarios": scenarios.note(subject)},
    }


def _column(subject: Subject, column: Column) -> dict[str, Any]:
    return asdict(column) | {
        "title": title(subject.told_apart(column)) + " (%)" * (column.unit == "share"),
        "colours": grade_colours(len(column.grades)),
        "range": chart.axis_range(subject, column),
        "limits": chart.limits_on(subject, column),
    }


def _member(subject: Subject, name: str, options: _Numbered) -> dict[str, Any]:
    """`states` are the distinct ways in which plans leave it, and `state` says which each plan has."""
    spaces, states, state = list(subject.result.plans[0].choices[name]), _Numbered(), []
    for plan in (entry.plan for entry in subject.entries):
        years, values = plan.years.get(name, {}), plan.buildings.get(name, {})
        state.append(states[tuple(plan.choices[name].values()), tuple(years.items()), tuple(values.items())])
    rows = [
        [[options[each] for each in chosen], list(map(dict(years).get, spaces)), _rounded(subject, dict(values), 7)]
        for chosen, years, values in states
    ]
    labels = [subject.space(name, space) for space in spaces]
    return {"name": subject.building(name), "spaces": labels, "states": rows, "state": state}


def _rounded(subject: Subject, values: Values, digits: int = 11) -> list[float | None]:
    own = (values.get(column.name) for column in subject.result.columns)
    return [None if value is None else float(f"{value:.{digits}g}") for value in own]


def _short(value: float) -> float:
    return float(f"{value:.4g}") if abs(value) < 1e3 else round(value)
