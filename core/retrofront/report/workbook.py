"""Builds plans.xlsx."""

from collections.abc import Iterator

from retrofront.files.workbooks import Sheet, workbook_bytes
from retrofront.results.record import Column, Record
from retrofront.results.table import Cell, plan_table
from retrofront.results.wording import work

_MOST_SPACES = 300  # as columns of the first sheet. Beyond it, the sheet of buildings lists the work


def plans_workbook(result: Record) -> bytes:
    return workbook_bytes(_sheets(result))


def _title(column: Column) -> str:
    return f"{column.name} ({column.unit})" if column.unit else column.name


def _sheets(result: Record) -> Iterator[Sheet]:
    names, titles = [column.name for column in result.columns], [_title(column) for column in result.columns]
    plans = list(enumerate(result.plans, 1))
    header, rows = plan_table(result, sum(map(len, result.plans[0].choices.values())) <= _MOST_SPACES)
    yield Sheet("Plans", ["plan", *titles, *header[len(titles) + 1 :]], rows)
    yield Sheet(
        "Today", ["objective", "value", "unit"], [[c.name, result.baseline[c.name], c.unit] for c in result.columns]
    )
    if len(result.buildings) > 1:
        rows = [
            [number, name, *map(own.get, names), work({name: plan.choices[name]}, {name: plan.years.get(name, {})})]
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
            [number, name, *map(own.get, names), "; ".join(plan.breaks.get(name, []))]
            for number, plan in plans
            for name, own in plan.scenarios.items()
        ]
        yield Sheet("Scenarios", ["plan", "scenario", *titles, "breaks"], rows)
    about: list[list[Cell]] = [
        ["study", result.study["name"]],
        ["claim", result.proof.statement],
        ["input hash", result.input_hash],
    ]
    about += [["warning", text] for text in result.warnings]
    about += [[name, version] for name, version in result.versions.items()]
    yield Sheet("About", ["item", "value"], about)
