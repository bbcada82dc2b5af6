"""A draft of a renovation passport, after annex VIII of Directive (EU) 2024/1275."""

from collections.abc import Iterator
from typing import Any

from retrofront.report.blocks import Block, Cell, Heading, Row, Table, Text, Timeline
from retrofront.report.conditions import in_plain_words
from retrofront.report.figures import cell, title
from retrofront.report.sections import roadmap
from retrofront.report.sections.measures import Measures, work_of
from retrofront.report.subject import Entry, Subject
from retrofront.results.record import Column
from retrofront.results.wording import in_sentence, number

_FROM_THE_EXPERT = {
    "National requirements": "The minimum standards and the rules on fossil fuels that apply, with their dates.",
    "District heating and cooling": "Whether a network is near, and what a connection would take.",
    "Funding": "The grants and loans that are open, with links.",
    "Advice": "Where the owner gets technical advice, with contact details.",
    "Circularity and life-cycle carbon": "Notes on reusing products, and on the carbon of the materials.",
    "Health, comfort and the climate": "Notes on indoor air, comfort, and adapting to a warmer climate.",
}


def passport(subject: Subject) -> Iterator[Block]:
    result, entry = subject.result, subject.asked or _first_with_work(subject)
    steps, measures = roadmap.steps_of(subject, entry.plan), Measures(subject, with_savings=False)
    yield Text(
        "This is a draft. A passport needs a qualified expert and a visit to the building. The marked gaps are theirs.",
        style="alert",
    )
    yield _gap(
        "The building and the expert", "Address, the expert's name and qualification, and the date of the visit."
    )
    if subject.building_count > 1:
        yield _gap("One building", "These figures are for several buildings together, and a passport is for one.")
    yield Heading("The building today")
    if result.states:
        rows = [Row([Cell(title(each)), cell(result.today.get(each.name), each)]) for each in result.states]
        yield Table("today", ["", "Today"], rows, figures_from=1)
    yield from _lacking(subject)
    yield Heading("The roadmap")
    yield Text(f"{entry.heading}. {roadmap.NOTE}" if subject.has_stages else f"{entry.heading}.")
    yield Timeline(roadmap.stops(subject, entry.plan))
    yield Text(_why(subject, entry, len(steps)), lead="Why in this order.")
    yield from (Text(text) for text in [measures.renewals(entry.plan)] if text)
    yield _gap("Technical reasons for the order", "Such as damp, or work that must be ready before other work.")
    for count, step in enumerate(steps, 1):
        yield Heading(f"Step {count}, in {subject.first_year + step['year']}")
        yield from measures.blocks(entry.plan, step["year"])
        yield from _effect(subject, step)
    yield Heading("The prices that are assumed")
    yield Text(
        f"Energy costs are at the prices of {subject.first_year + 1}. Energy and carbon use each year's factors."
    )
    yield from (Text(text, lead=f"{name}:") for name, text in result.study["inputs"].get("Energy", {}).items())
    yield Heading("For the expert to supply")
    yield from (_gap(name, text) for name, text in _FROM_THE_EXPERT.items())


def _first_with_work(subject: Subject) -> Entry:
    return next((entry for entry in subject.featured if work_of(entry.plan)), subject.featured[0])


def _gap(name: str, text: str) -> Text:
    return Text(text, lead=f"To be supplied: {in_sentence(name)}.", style="gap")


def _lacking(subject: Subject) -> Iterator[Block]:
    if not subject.result.states:
        yield _gap("Energy performance", "This result lacks those figures. Run the study again.")
    elif not any(each.grades for each in subject.result.states):
        yield _gap("Energy class", "Today and after each step. With `classes` in the study, it is filled in.")
    if subject.result.states:
        yield _gap("The official rating", "These figures are a model's. Primary energy needs the carriers' factors.")


def _why(subject: Subject, entry: Entry, steps: int) -> str:
    if steps < 2:
        return "All work is done at once." if steps else "This plan has no work."
    if entry.package:
        return "The owner has chosen these years."
    labels = ", ".join(in_sentence(column.label) for column in subject.result.objectives)
    reason = f"for the {in_sentence(entry.title)}" if entry.titles else f"as a trade-off between {labels}"
    conditions = in_plain_words(subject, subject.result.conditions, 20)
    within = f" They keep these limits: {conditions}." if conditions else ""
    return f"The years were chosen together with the measures, {reason}.{within}"


def _effect(subject: Subject, step: dict[str, Any]) -> Iterator[Block]:
    before, after = step.get("before", {}), step.get("after", {})
    rows = [
        Row([Cell(title(each)), *_change(before.get(each.name), after.get(each.name), each)])
        for each in subject.result.states
    ]
    if rows:
        yield Table("effect", ["In a year", "Before the step", "After it", "Saved", "Saved (%)"], rows, figures_from=1)


def _change(before: float | None, after: float | None, column: Column) -> list[Cell]:
    """The share is of the state before this step."""
    cells = [cell(before, column), cell(after, column)]
    if before is None or after is None or column.grades or column.unit == "share":
        return [*cells, Cell(""), Cell("")]
    share = (before - after) / before if before else None
    return [*cells, cell(before - after, column), Cell(number(share, "share"), share)]
