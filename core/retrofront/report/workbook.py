"""Builds plans.xlsx."""

from collections.abc import Iterator, Mapping
from typing import Any

from retrofront.files.workbooks import Sheet, workbook_bytes
from retrofront.results.highlights import handful
from retrofront.results.record import Column, Ledger, Record
from retrofront.results.table import Cell, plan_table
from retrofront.results.wording import grade, work

_MOST_LEDGERS = 100
_MOST_SPACES = 300  # as columns of the first sheet. Beyond it, the sheet of buildings lists the work


def plans_workbook(result: Record) -> bytes:
    return workbook_bytes(_sheets(result))


def _title(column: Column) -> str:
    return f"{column.name} ({column.unit})" if column.unit else column.name


def _cells(result: Record, values: Mapping[str, Any]) -> list[Cell]:
    """A grade is shown by its name."""
    return [grade(values.get(each.name), each.grades) or values.get(each.name) for each in result.columns]


def _ledger(result: Record) -> Sheet:
    """A row for each plan and year, so that the present values of a plan add up to its whole."""
    chosen = sorted(handful(result, _MOST_LEDGERS)) if len(result.plans) > _MOST_LEDGERS else range(len(result.plans))
    ledgers: dict[Cell, Ledger] = {"today": result.ledger, **{at + 1: result.plans[at].ledger for at in chosen}}
    names = list(dict.fromkeys(name for ledger in ledgers.values() for name in ledger))
    rows: list[list[Cell]] = []
    for plan, ledger in ledgers.items():
        for year, factor in enumerate(result.discount):
            amounts = [ledger[name][year] if name in ledger else 0 for name in names]
            rows.append([plan, year, *amounts, sum(amounts), factor, sum(amounts) * factor])
    return Sheet("Ledger", ["plan", "year", *names, "total received", "discount factor", "present value"], rows)


def _sheets(result: Record) -> Iterator[Sheet]:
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
        yield _ledger(result)
    about: list[list[Cell]] = [
        ["study", result.study["name"]],
        ["claim", result.proof.statement],
        ["input hash", result.input_hash],
    ]
    if len(plans) > _MOST_LEDGERS:
        about.append(["ledger", f"is given for {_MOST_LEDGERS} of the plans. result.json has it for all."])
    about += [["warning", text] for text in result.warnings]
    about += [[name, version] for name, version in result.versions.items()]
    yield Sheet("About", ["item", "value"], about)
