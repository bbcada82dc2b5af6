"""How a plan fares in the scenarios."""

from collections.abc import Iterator

from retrofront.report.blocks import Block, Cell, Row, Table, Text
from retrofront.report.conditions import in_plain_words
from retrofront.report.figures import cell, title
from retrofront.report.subject import Subject
from retrofront.results.record import Plan


def note(subject: Subject) -> str:
    first, last = subject.first_year + 1, subject.first_year + subject.result.study["years"]
    return (
        f"Costs for a year or a month are at each scenario's prices of {first}, so a faster rise in prices does not "
        f"show in them. Life-cycle cost, present value and payback use the prices of every year up to {last}."
    )


def scenarios(subject: Subject, plan: Plan) -> Iterator[Block]:
    """Only the figures that differ."""
    rows = []
    for column in subject.result.columns:
        for name, by_scenario in (("today", subject.result.scenarios), ("this plan", plan.scenarios)):
            values = [own.get(column.name) for own in by_scenario.values()]
            if len(set(values)) > 1:
                rows.append(
                    Row(
                        [
                            Cell(f"{title(subject.told_apart(column))}, {name}"),
                            *(cell(value, column) for value in values),
                        ]
                    )
                )
    yield Table("scenarios", ["In the scenario", *plan.scenarios], rows, figures_from=1)
    for name, broken in plan.breaks.items():
        yield Text(f"this plan breaks the limits: {in_plain_words(subject, broken)}.", lead=f"In ‘{name}’")
