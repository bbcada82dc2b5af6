"""Shows a result, or one plan's values."""

from pathlib import Path

from retrofront.cli import terminal
from retrofront.report.sections.comparison import verdict
from retrofront.report.subject import Subject
from retrofront.result import Result
from retrofront.results import wording
from retrofront.results.columns import column_of
from retrofront.results.highlights import handful
from retrofront.results.record import Column, Values
from retrofront.results.wording import effort, number, shown_with_change, work
from retrofront.study.model import Study

_MOST_COLUMNS = 5


def show_result(result: Result, files: list[Path]) -> None:
    shown, count = handful(result), len(result.plans)
    columns = result.columns[: max(_MOST_COLUMNS, len(result.objectives))]

    def cell(value: float | None, column: Column) -> str:
        return "\n".join(shown_with_change(value, result.baseline[column.name], column)).strip()

    among = f", of which {len(shown)} are shown" if len(shown) < count else ""
    terminal.say(f"{result.study['name']}: {count:,} plan{'s' * (count != 1)}{among}\n")
    rows = [["Baseline", *(wording.shown(result.baseline[column.name], column) for column in columns)]]
    rows += [[f"Plan {at + 1}", *(cell(result.plans[at][c.name], c) for c in columns)] for at in shown]
    header = ["", *(f"{column.name}\n{column.unit}" for column in columns)]
    terminal.table(header, rows, numeric=range(1, len(header)))
    terminal.say()
    terminal.table(
        ["", "What to do"],
        [[f"Plan\u00a0{at + 1}", work(result.plans[at].choices, result.plans[at].years)] for at in shown],
    )
    _show_roadmap(result, shown[-1])
    _show_featured(Subject(result), columns)
    terminal.say(f"\n{effort(result)}")
    terminal.say(result.proof.statement)
    terminal.say(f"Wrote {', '.join(file.name for file in files)} in {files[0].parent}")


def show_values(study: Study, baseline: Values, values: Values, breaks: list[str]) -> None:
    rows = []
    for name, value in values.items():
        column, before = column_of(study, name), baseline[name]
        rows.append([name, wording.shown(before, column), *shown_with_change(value, before, column), column.unit])
    terminal.table(["Objective", "Baseline", "Plan", "Change", "Unit"], rows, numeric=(1, 2, 3))
    if breaks:
        terminal.say("\n  ".join(["\nThis plan breaks:", *breaks]))


def _show_featured(subject: Subject, columns: list[Column]) -> None:
    """The plans of the report's first table."""
    rows = [
        [each.tag, each.title, *(wording.shown(each.plan[column.name], column) for column in columns)]
        for each in subject.featured
    ]
    terminal.say()
    terminal.table(["Plan", "", *(column.name for column in columns)], rows, numeric=range(2, 2 + len(columns)))
    if subject.has_stages:
        terminal.say("Figures for a year are means over all years.")
    for entry in subject.packages.values():
        terminal.say(f"\n{entry.name} {' '.join(verdict(subject, entry))}")


def _show_roadmap(result: Result, at: int) -> None:
    if roadmap := result.plans[at].roadmap:
        figures = [each for each in result.details if each["kind"] == "stage"]
        rows = [
            [str(stage["year"]), *(number(stage["values"][f["name"]], f["unit"]) for f in figures)] for stage in roadmap
        ]
        terminal.say(f"\nPlan {at + 1}, after each stage:")
        terminal.table(
            ["Year", *(f"{f['label']}\n{f['unit']}" for f in figures)], rows, numeric=range(len(figures) + 1)
        )
