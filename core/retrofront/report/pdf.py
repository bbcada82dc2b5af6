"""Draws a document as a PDF, with Typst. The text goes in as JSON, so none of it is ever read as markup."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import asdict, evolve

from retrofront.files.text import printable
from retrofront.report.blocks import Block, Cell, Row, Table
from retrofront.report.documents import Document
from retrofront.report.page import ASSETS

_MOST_COLUMNS = 7  # of figures, side by side
_MARGINS = (17, 14, 11, 21, 25)  # mm above the text, which are tried in turn
_LEAST_FILLED = 0.3  # of the last page's height
_WIDEST = 38  # letters: longer text wraps
_LONG_WORD = re.compile(r"\S{24}(?=\S)")


def pdf_bytes(document: Document, author: str) -> bytes:
    import typst

    blocks = [_as_data(each) for block in document.blocks for each in _fitted(block)]
    data = _breakable(asdict(document, recurse=False) | {"blocks": blocks, "author": author})
    template, text = str(ASSETS / "report.typ"), json.dumps(data)
    layouts = [{"document": text, "margin": str(margin)} for margin in _MARGINS]

    def ends_well(layout: dict[str, str]) -> bool:
        """Whether the last page has more than a few stray lines."""
        return bool(json.loads(typst.query(template, "<end>", "value", True, sys_inputs=layout)) > _LEAST_FILLED)

    pdf = typst.compile(template, sys_inputs=next(filter(ends_well, layouts), layouts[0]))
    assert isinstance(pdf, bytes)
    return pdf


def _fitted(block: Block) -> Iterator[Block]:
    """A table with too many figures for the page's width becomes several."""
    if not isinstance(block, Table):
        yield block
        return
    table = _turned(block) if block.turns else block
    start, count = table.figures_from, len(table.header) - table.figures_from
    if count <= _MOST_COLUMNS:
        yield table
        return
    parts = -(-count // _MOST_COLUMNS)
    width = -(-count // parts)
    for own in (slice(at, at + width) for at in range(start, start + count, width)):
        rows = [evolve(row, cells=[*row.cells[:start], *row.cells[own]]) for row in table.rows]
        yield evolve(table, header=[*table.header[:start], *table.header[own]], rows=rows)


def _turned(table: Table) -> Table:
    """Each row's heading becomes a column's title, under its tag."""
    titles = ["\n".join(filter(None, [row.tag, row.cells[0].text])) for row in table.rows]
    remarks = [Cell("", note=row.cells[0].note) for row in table.rows]
    rows = [Row([Cell(title), *(row.cells[at] for row in table.rows)]) for at, title in enumerate(table.header) if at]
    return evolve(table, header=["", *titles], rows=[*rows, Row([Cell(""), *remarks])])


def _as_data(block: Block) -> dict[str, Any]:
    return asdict(block) | ({"widths": _widths(block)} if isinstance(block, Table) else {})


def _widths(table: Table) -> list[int]:
    """For each column, about as many letters as it needs."""
    rows: list[Sequence[str]] = [[cell.text for cell in row.cells] for row in table.rows if row.style != "remark"]
    words = [[max(title.split(), key=len, default="") for title in table.header]] if table.header else []
    widths = [min(max(map(len, column)), _WIDEST) + 3 for column in zip(*rows, *words, strict=True)]
    if table.name in ("inputs", "work") and table.header:  # its last column is a list
        widths[-1] = _WIDEST + 20 if table.name == "inputs" else 3 * _WIDEST
    if table.turns:  # its columns are alike
        widths = [30, *[max(widths[1:])] * (len(widths) - 1)]
    return widths if table.header else [1, 3]


def _breakable(data: Any) -> Any:
    """Text that can be drawn, and in which even a very long word can wrap."""
    if isinstance(data, dict):
        return {key: _breakable(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return list(map(_breakable, data))
    if isinstance(data, str):
        return _LONG_WORD.sub("\\g<0>\u200b", printable(data).encode(errors="replace").decode())
    return data
