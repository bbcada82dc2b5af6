"""The result of a run, with its files and views."""

import os
from pathlib import Path
from typing import Any

from attrs import asdict, frozen

from retrofront.files.output import write_files
from retrofront.report import notebook
from retrofront.report.page import report_html
from retrofront.report.subject import Subject
from retrofront.report.workbook import plans_workbook
from retrofront.results.record import Record
from retrofront.results.table import csv_bytes, plan_table


@frozen(repr=False)
class Result(Record):
    """The plans of a run. None dominates another, and the best in the first objective comes first."""

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the result's files into a folder, and return their paths."""
        files = files_of(self)
        write_files(Path(folder), files)
        return [Path(folder) / name for name in files]

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row per plan, numbered from 1: its figures, then its choice in each space."""
        return notebook.frame(self)

    def plot(self, x: str | None = None, y: str | None = None, colour: str | None = None) -> Any:
        """A Plotly figure of the front. By default the second objective is across, and the third is the colour."""
        return notebook.figure(self, x, y, colour)

    def _repr_html_(self) -> str:
        return notebook.summary_html(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `result` holds the plans found by then, marked as partial."""

    def __init__(self, result: Result) -> None:
        self.result = result


def files_of(result: Result) -> dict[str, bytes]:
    subject = Subject(result)
    return {
        "result.json": result.to_json().encode() + b"\n",
        "plans.csv": csv_bytes(*plan_table(result)),
        "plans.xlsx": plans_workbook(subject),
        "report.html": report_html(subject).encode(errors="replace"),
    }


def result_of(record: Record) -> Result:
    return Result(**asdict(record, recurse=False))
