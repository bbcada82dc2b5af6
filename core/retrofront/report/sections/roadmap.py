"""A plan's stages as a timeline, from today."""

import collections
from collections.abc import Mapping
from typing import Any

from retrofront.plugins.records import KEEP
from retrofront.report.blocks import Cell, Stop
from retrofront.report.figures import cell
from retrofront.report.subject import Subject
from retrofront.results.record import Plan, Values
from retrofront.results.wording import amount

NOTE = "The figures under a year are those of the year after the work, at that year's prices."
_FEW_BUILDINGS = 3


def steps_of(subject: Subject, plan: Plan) -> list[dict[str, Any]]:
    """The stages that have work. A plan without stages is one step."""
    if plan.roadmap:
        return [stage for stage in plan.roadmap if stage["work"]]
    work = {name: {s: o for s, o in own.items() if o != KEEP} for name, own in plan.choices.items()}
    step = {"year": 0, "work": work, "values": {}, "before": subject.result.today, "after": plan.finished}
    return [step] if any(work.values()) else []


def stops(subject: Subject, plan: Plan) -> list[Stop]:
    figures = [each for each in subject.result.details if each["kind"] == "stage"]

    def facts(values: Values) -> tuple[tuple[str, str], ...]:
        return tuple((f["label"], amount(values[f["name"]], f["unit"])) for f in figures if f["name"] in values)

    today = Stop("Today", _grade(subject, subject.result.today), (), facts(subject.result.today))
    return [today] + [
        Stop(
            str(subject.first_year + step["year"]),
            _grade(subject, step.get("after", {})),
            work_in_words(subject, step["work"]),
            facts(step["values"]),
        )
        for step in steps_of(subject, plan)
    ]


def work_in_words(subject: Subject, work: Mapping[str, Mapping[str, str]]) -> tuple[str, ...]:
    """Each option with the spaces that take it or, with many buildings, the number of those."""
    count, places = len(subject.result.buildings), collections.defaultdict[str, list[tuple[str, str]]](list)
    for building, own in work.items():
        for space, option in own.items():
            places[option].append((building, space))

    def where(own: list[tuple[str, str]]) -> str:
        buildings = list(dict.fromkeys(subject.building(building) for building, _ in own))
        if count == 1:
            return ", ".join(subject.space(*place) for place in own)
        return ", ".join(buildings) if len(buildings) <= _FEW_BUILDINGS else f"{len(buildings):,} buildings"

    return tuple(f"{subject.option(option)} ({where(own)})" for option, own in places.items())


def _grade(subject: Subject, states: Values) -> Cell | None:
    graded = (each for each in subject.result.states if each.grades and states.get(each.name) is not None)
    return next((cell(states[each.name], each) for each in graded), None)
