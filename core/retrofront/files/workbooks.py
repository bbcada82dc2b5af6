"""Writes workbooks."""

import io
from collections.abc import Iterable, Sequence

from attrs import frozen

_MOST_ROWS = 1_000_000  # of a sheet, within Excel's limit


@frozen
class Sheet:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    """Numbers are numbers, and text is text even where it looks like a formula."""
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        title = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        large = book.add_format({"num_format": "#,##0"})
        for sheet in sheets:
            for part, start in enumerate(range(0, max(len(sheet.rows), 1), _MOST_ROWS), 1):
                page = book.add_worksheet(sheet.name + f" {part}" * (part > 1))
                rows = sheet.rows[start : start + _MOST_ROWS]
                page.freeze_panes(1, 1)
                page.autofilter(0, 0, len(rows), len(sheet.header) - 1)
                for column, text in enumerate(sheet.header):
                    page.write_string(0, column, text, title)
                    widest = max(len(each) for each in (text, *(r[column] for r in rows[:50])) if isinstance(each, str))
                    page.set_column(column, column, min(max(widest + 3, 11), 60))
                for line, row in enumerate(rows, 1):
                    for column, cell in enumerate(row):
                        if isinstance(cell, str):
                            page.write_string(line, column, cell)
                        elif cell is not None:
                            page.write_number(line, column, cell, large if abs(cell) >= 1000 else None)
    return data.getvalue()
