"""What a document is made of. All text is plain, so whatever draws a block never takes it for markup."""

from collections.abc import Sequence
from typing import Literal

from attrs import field, frozen

RowStyle = Literal["", "group", "total", "remark"]  # a remark has one cell, across the table
MarkStyle = Literal["", "today", "named", "package", "tick", "limit"]


@frozen
class Heading:
    text: str
    level: int = 1
    kind: str = field(default="heading", init=False)


@frozen
class Text:
    """A paragraph, whose `lead` is in bold. A "gap" is for an expert to fill in."""

    text: str
    lead: str = ""
    style: Literal["", "small", "alert", "gap"] = ""
    kind: str = field(default="text", init=False)


@frozen
class Cell:
    """A figure has its unrounded `value`, and a class its `colour`."""

    text: str
    value: float | None = None
    note: str = ""
    colour: str = ""


@frozen
class Row:
    """The first cell is its heading. A row about a plan has the `tag` that marks it on charts, and its `entry`."""

    cells: Sequence[Cell]
    style: RowStyle = ""
    tag: str = ""
    entry: int | None = None


@frozen
class Table:
    """The columns from `figures_from` on are set to the right. On paper, one that `turns` has its rows as columns."""

    name: str
    header: Sequence[str]
    rows: Sequence[Row]
    figures_from: int = 1000
    turns: bool = False
    kind: str = field(default="table", init=False)


@frozen
class Stop:
    """A point of a timeline. `facts` are pairs of a label and an amount."""

    when: str
    grade: Cell | None
    work: tuple[str, ...]
    facts: tuple[tuple[str, str], ...]


@frozen
class Timeline:
    stops: Sequence[Stop]
    kind: str = field(default="timeline", init=False)


@frozen
class Mark:
    """On a chart, whose corners are 0 and 1. A tick or a limit lies across the axis for which it has no place."""

    x: float | None
    y: float | None
    label: str = ""
    style: MarkStyle = ""


@frozen
class Chart:
    across: str
    up: str
    marks: Sequence[Mark]
    kind: str = field(default="chart", init=False)


Block = Heading | Text | Table | Timeline | Chart


def text_rows(rows: Sequence[Sequence[str]]) -> list[Row]:
    return [Row([Cell(text) for text in row]) for row in rows]
