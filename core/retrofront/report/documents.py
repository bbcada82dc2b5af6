"""What the documents hold, in order. The page has the same parts, and lets its reader choose the plan."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from retrofront.report.blocks import Block, Heading, Text, Timeline
from retrofront.report.sections import chart, roadmap, scenarios, trust
from retrofront.report.sections.comparison import comparison
from retrofront.report.sections.measures import Measures
from retrofront.report.sections.passport import passport
from retrofront.report.subject import Subject
from retrofront.results.wording import amount


@frozen
class Document:
    """`kicker` says what kind it is, and `byline` who made it and when."""

    kicker: str
    title: str
    byline: str
    blocks: Sequence[Block]


def first_screen(subject: Subject) -> Document:
    return _document(subject, "Renovation plans", [*trust.alerts(subject), *comparison(subject)])


def closing(subject: Subject) -> list[Block]:
    return [*trust.trust(subject), *trust.inputs(subject), *trust.for_specialists(subject)]


def report_on_paper(subject: Subject) -> Document:
    """It has the measures of the plan that is asked for, or else of each in the first table."""
    blocks = [*first_screen(subject).blocks, Heading("All the plans"), *chart.chart(subject)]
    return _document(subject, "Renovation plans", [*blocks, *_plans(subject), *closing(subject)])


def draft_passport(subject: Subject) -> Document:
    return _document(subject, "Renovation passport: draft", list(passport(subject)))


def _plans(subject: Subject) -> Iterator[Block]:
    measures = Measures(subject)
    for number, entry in enumerate([subject.asked] if subject.asked else subject.featured):
        is_first = number == 0
        yield Heading(entry.heading)
        yield from measures.blocks(entry.plan)
        yield from [Text(measures.note, style="small")] * (is_first and bool(measures.note))
        if subject.has_stages:
            yield from (Heading("Roadmap", 2), Timeline(roadmap.stops(subject, entry.plan)))
            yield from [Text(roadmap.NOTE, style="small")] * is_first
        if entry.plan.scenarios:
            yield from (
                Heading(f"{entry.name}, if the future turns out otherwise", 2),
                *scenarios.scenarios(subject, entry.plan),
            )
            yield Text(scenarios.note(subject), style="small")


def _document(subject: Subject, kicker: str, blocks: list[Block]) -> Document:
    study, date = subject.result.study, subject.date
    areas = [each["floor_area"] for each in subject.result.buildings.values() if each["floor_area"]]
    size = f"{amount(sum(areas), 'm²')} of heated floor" + f" in {len(areas):,} buildings" * (len(areas) > 1)
    author = f"Prepared by {study['author']}" if study.get("author") else ""
    return Document(kicker, study["name"], " · ".join(filter(None, [size, author, date.isoformat()])), blocks)
