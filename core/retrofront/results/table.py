"""The plans as a table, with a row for each."""

import csv
import io

from retrofront.results.record import Record
from retrofront.results.wording import dated

Cell = str | float | None


def plan_table(result: Record, choices: bool = True) -> tuple[list[str], list[list[Cell]]]:
    """The header and the rows: the plan's number, its values, and its choice in each space."""
    first = result.plans[0].choices if choices else {}
    spaces = [(building, space) for building, chosen in first.items() for space in chosen]
    header = ["plan", *(column.name for column in result.columns), *(f"{b}/{s}" for b, s in spaces)]
    rows: list[list[Cell]] = [
        [
            number,
            *(plan[column.name] for column in result.columns),
            *(dated(plan.choices[b][s], plan.years.get(b, {}).get(s)) for b, s in spaces),
        ]
        for number, plan in enumerate(result.plans, 1)
    ]
    return header, rows


def csv_bytes(header: list[str], rows: list[list[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles å, ä and ö."""
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in [list[Cell](header), *rows])
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: Cell) -> Cell:
    """A spreadsheet would run text that starts like a formula, but not after an apostrophe."""
    if isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))):
        return f"'{cell}"
    return cell
