"""Builds plans.xlsx."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from retrofront.files.workbooks import Sheet, workbook_bytes
from retrofront.report.figures import title
from retrofront.report.sections.comparison import compared_columns, verdict
from retrofront.report.sections.measures import Measures, work_of
from retrofront.report.subject import Entry, Subject, value_of
from retrofront.results.highlights import handful
from retrofront.results.record import Column, Ledger, Record
from retrofront.results.table import Cell, plan_table
from retrofront.results.wording import grade, work

_MOST_LEDGERS = 100
_MOST_MEASURES = 5000  # rows, beyond those of the first table's plans
_MOST_SPACES = 300  # as columns of the first sheet. Beyond it, the sheet of buildings lists the work


def plans_workbook(subject: Subject) -> bytes:
    return workbook_bytes(_sheets(subject))


def _title(column: Column) -> str:
    return f"{column.name} ({column.unit})" if column.unit else column.name


def _cells(result: Record, values: Mapping[str, Any]) -> list[Cell]:
    """A grade is shown by its name."""
    return [grade(values.get(each.name), each.grades) or values.get(each.name) for each in result.columns]


def _ledger(subject: Subject) -> Sheet:
    """A row for each plan and year, so that the present values of a plan add up to its whole."""
    result = subject.result
    chosen = sorted(handful(result, _MOST_LEDGERS)) if len(result.plans) > _MOST_LEDGERS else range(len(result.plans))
    entries = [*(subject.entries[at] for at in chosen), *subject.featured]
    ledgers: dict[Cell, Ledger] = {"today": result.ledger, **{_number(each): each.plan.ledger for each in entries}}
    names = list(dict.fromkeys(name for ledger in ledgers.values() for name in ledger))
    rows: list[list[Cell]] = []
    for plan, ledger in ledgers.items():
        for year, factor in enumerate(result.discount):
            amounts = [ledger[name][year] if name in ledger else 0 for name in names]
            rows.append([plan, year, *amounts, sum(amounts), factor, sum(amounts) * factor])
    return Sheet("Ledger", ["plan", "year", *names, "total received", "discount factor", "present value"], rows)


def _comparison(subject: Subject) -> Sheet:
    """The report's first table."""
    columns = compared_columns(subject)

    def cells(values: Iterable[float | None]) -> list[Cell]:
        return [grade(value, column.grades) or value for value, column in zip(values, columns, strict=True)]

    rows: list[list[Cell]] = [["today", "Today", *cells(map(subject.today, columns)), ""]]
    for entry in subject.featured:
        remark = f"It {' '.join(verdict(subject, entry))}" if entry.package else ""
        rows.append([_number(entry), entry.title, *cells(value_of(entry.plan, each) for each in columns), remark])
    return Sheet(
        "Comparison", ["plan", "name", *(title(subject.told_apart(each)) for each in columns), "verdict"], rows
    )


def _with_measures(subject: Subject) -> list[Entry]:
    """The plans of the first table, and as many of the others as fit, chosen to lie far apart."""
    lines = max(len(work_of(entry.plan)) for entry in subject.featured) + len(subject.result.buildings)
    room = _MOST_MEASURES // lines - len(subject.featured)
    others = sorted(handful(subject.result, room)) if room > 0 else []
    return list(dict.fromkeys([*subject.featured, *(subject.entries[at] for at in others)]))


def _measures(subject: Subject, entries: list[Entry]) -> Sheet:
    """A row for each line of a plan, so that its costs add up to the investment."""
    table, rows = Measures(subject), list[list[Cell]]()
    for entry in entries:
        for line in work_of(entry.plan):
            year = subject.first_year + line["year"] if "year" in line else None
            texts = [subject.building(line.get("building", "")), table.what(line), table.where(line)]
            rows.append([_number(entry), *texts, year, line.get("quantity"), line.get("unit"), *table.figures([line])])
        for building in entry.plan.choices:
            if kept := table.kept(entry.plan, building):
                row: list[Cell] = [_number(entry), subject.building(building), "Kept as it is", kept]
                rows.append(row + [None] * (3 + len(table.figure_titles)))
    return Sheet(
        "Measures", ["plan", "building", "measure", "where", "year", "quantity", "unit", *table.figure_titles], rows
    )


def _number(entry: Entry) -> Cell:
    return entry.tag if entry.package else entry.at + 1


def _sheets(subject: Subject) -> Iterator[Sheet]:
    result, with_measures = subject.result, _with_measures(subject)
    names, titles = [column.name for column in result.columns], [_title(column) for column in result.columns]
    plans = list(enumerate(result.plans, 1))
    header, rows = plan_table(result, sum(map(len, result.plans[0].choices.values())) <= _MOST_SPACES)
    for row in rows:
        row[1 : len(names) + 1] = _cells(result, dict(zip(names, row[1:], strict=False)))
    yield Sheet("Plans", ["plan", *titles, *header[len(titles) + 1 :]], rows)
    yield Sheet(
        "Today",
        ["objective", "value", "unit"],
        [[c.name, cell, c.unit] for c, cell in zip(result.columns, _cells(result, result.baseline), strict=True)],
    )
    yield _comparison(subject)
    yield _measures(subject, with_measures)
    if len(result.buildings) > 1:
        rows = [
            [number, name, *_cells(result, own), work({name: plan.choices[name]}, {name: plan.years.get(name, {})})]
            for number, plan in plans
            for name, own in plan.buildings.items()
        ]
        yield Sheet("Buildings", ["plan", "building", *titles, "work"], rows)
    if figures := [each for each in result.details if each["kind"] == "stage"]:
        rows = [
            [n, stage["year"], *(stage["values"][f["name"]] for f in figures), work(stage["work"])]
            for n, plan in plans
            for stage in plan.roadmap
        ]
        yield Sheet("Roadmap", ["plan", "year", *(f"{f['name']} ({f['unit']})" for f in figures), "work"], rows)
    if result.scenarios:
        rows = [
            [number, name, *_cells(result, own), "; ".join(plan.breaks.get(name, []))]
            for number, plan in plans
            for name, own in plan.scenarios.items()
        ]
        yield Sheet("Scenarios", ["plan", "scenario", *titles, "breaks"], rows)
    if result.ledger or result.plans[0].ledger:
        yield _ledger(subject)
    about: list[list[Cell]] = [
        ["study", result.study["name"]],
        ["claim", result.proof.statement],
        ["input hash", result.input_hash],
    ]
    if len(plans) > _MOST_LEDGERS:
        about.append(["ledger", f"is given for {_MOST_LEDGERS} of the plans. result.json has it for all."])
    if len(with_measures) < len(subject.entries):
        about.append(["measures", f"are given for {len(with_measures):,} of the plans."])
    about += [["warning", text] for text in result.warnings]
    about += [[name, version] for name, version in result.versions.items()]
    yield Sheet("About", ["item", "value"], about)
