"""The one place where a CSV file or a workbook's sheet becomes rows of cells."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from attrs import evolve, field, frozen

from retrofront.errors import StudyError, mistake, suggestion
from retrofront.files.numbers import decimal_mark
from retrofront.files.sheets import Stored, Uncomputed, open_workbook
from retrofront.files.text import read_text

MOST_MB = 30
MOST_ROWS = 600_000
MOST_CELLS = 5_000_000
_HEADER_WITHIN = 50  # rows
_AS_THEY_ARE = (Stored, Uncomputed)  # cells that are not plain text
IsHeader = Callable[[Sequence[str]], bool]


@frozen(eq=False)
class Table:
    """`rows` have their numbers in the file, and are not empty. `above` holds the rows before the header."""

    source: str
    header: list[str]
    rows: list[tuple[int, list[str]]]
    above: list[list[str]]
    mark: str
    hidden: list[int] = field(factory=list)  # the numbers of those rows that a workbook does not show


def column_name(index: int) -> str:
    return (column_name(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def read_table(path: Path, is_header: IsHeader, needs: str, sheet: str = "", prefer: str = "") -> Table:
    """The table under the first row that `is_header`. Without a `sheet`, one named `prefer` comes first."""
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise mistake(path, "", "cannot be read in this format. Save it as .xlsx or .csv.")
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _from_workbook(path, is_header, needs, sheet, prefer)
    return text_table(path, read_text(path, MOST_MB), is_header, needs)


def text_table(path: Path, text: str, is_header: IsHeader, needs: str) -> Table:
    if text.count("\n") > MOST_ROWS or max(map(text.count, ",;\t")) > MOST_CELLS:
        raise _too_large(str(path))

    def rows(delimiter: str) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
        return ((reader.line_num, row) for row in reader)

    try:
        for delimiter in ";\t,|":
            if any(is_header(_clean(row)) for _, row in itertools.islice(rows(delimiter), _HEADER_WITHIN)):
                found = _table(str(path), rows(delimiter), is_header, delimiter)
                assert found is not None
                _check_whole(found, text, delimiter)
                return found
    except csv.Error as error:
        raise mistake(path, "", f"is not a valid table: {error}. Look for a stray quotation mark.") from error
    raise mistake(path, "", f"has no header row in its first {_HEADER_WITHIN} lines. It needs {needs}.")


def _check_whole(table: Table, text: str, delimiter: str) -> None:
    """A quotation mark that is never closed swallows the rows after it."""
    for number, row in table.rows[-1:]:
        if text.count('"') % 2 and any("\n" in cell and delimiter in cell for cell in row):
            raise mistake(table.source, f"before line {number}", "a quotation mark is never closed.")


def _clean(row: Sequence[str]) -> list[str]:
    return [cell if isinstance(cell, _AS_THEY_ARE) else cell.strip(" \t\n\u00a0\u200b\ufeff") for cell in row]


def _table(source: str, rows: Iterator[tuple[int, list[str]]], is_header: IsHeader, delimiter: str) -> Table | None:
    above: list[list[str]] = []
    for _, row in itertools.islice(rows, _HEADER_WITHIN):
        if is_header(header := _clean(row)):
            body = [(number, cells) for number, each in rows if any(cells := _clean(each)) and cells != header]
            # A title that is merged over the row of units stands in that row too.
            below = [
                (a, b * (a != b)) for a, b in itertools.zip_longest(header, body[0][1] if body else [], fillvalue="")
            ]
            if body and _is_units([unit for _, unit in below]):
                header = [f"{a} ({b.strip('()[]')})" if b and "(" not in a else a for a, b in below]
                del body[0]
            mark = decimal_mark((c for _, cells in body for c in cells if not isinstance(c, Stored)), delimiter)
            return Table(source, header, body, above, mark)
        above.append(_clean(row))
    return None


def _is_units(row: Sequence[str]) -> bool:
    """A row under the header with no name first, and no number. A long word by itself is a heading."""
    filled = [cell for cell in row if cell]
    if len(filled) == 1 and re.fullmatch(r"[^\W\d][^/%°²\d]{5,}", filled[0]):
        return False
    return row[0] in ("", "-") and not any(re.match(r"[-+]?\d+([.,]\d|$)", cell) for cell in row)


def _too_large(source: str) -> StudyError:
    return mistake(source, "", f"is over the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells.")


def _from_workbook(path: Path, is_header: IsHeader, needs: str, sheet: str, prefer: str) -> Table:
    """A hidden sheet is read only if it is named, or if no other has such a table."""
    with open_workbook(path, MOST_MB) as book:
        named = [name for name in book.names if name.strip().casefold() == (sheet or prefer).strip().casefold()]
        if sheet and not named:
            raise mistake(path, "", f"has no sheet '{sheet}'.{suggestion(sheet, book.names)}")
        shown = [name for name in book.names if name not in book.hidden]
        tables: dict[str, Table] = {}
        for names in [named] if sheet or set(named) & set(shown) else [shown, named, book.hidden]:
            for name in () if tables else names:
                source = f"{path}, sheet '{name}'"
                if table := _table(source, _limited(source, book.rows(name)), is_header, ";"):
                    hidden = book.hidden_rows(name)
                    tables[name] = evolve(table, hidden=[number for number, _ in table.rows if number in hidden])
    if len(tables) > 1:
        example = f"{path.name}#{next(iter(tables))}"
        raise mistake(path, "", f"has several sheets with such a table. Name one, as in '{example}'.")
    if not tables:
        raise mistake(path, "", f"has no sheet with a header row in its first {_HEADER_WITHIN} rows. It needs {needs}.")
    return next(iter(tables.values()))


def _limited(source: str, rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    cells = 0
    for number, row in rows:
        if (cells := cells + len(row)) > MOST_CELLS or (row and number > MOST_ROWS):
            raise _too_large(source)
        yield number, row
