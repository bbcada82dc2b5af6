"""Turns the rows of a table into the raw values that a study's TOML would hold."""

import copy
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from attrs import frozen

from retrofront.errors import mistake
from retrofront.files.numbers import Unreadable, parse_number
from retrofront.files.sheets import Stored, Uncomputed
from retrofront.files.tables import IsHeader, Table, column_name, read_table
from retrofront.files.units import factor, split_basis, split_header
from retrofront.plugins.keys import Key

_REMARKS = re.compile(r"(#.*|notes?|comments?|remarks?|description|source|assumed)", re.IGNORECASE)
_TOTAL = re.compile(
    r"(grand |sub.?|del|zwischen)?(totals?|totalt|sum|summa|summe|gesamt|vat|moms|mwst)(?![\w-])", re.IGNORECASE
)
_NUMBERING = ("pos", "position", "no", "nr", "item", "line")  # columns that number a heading too
_PER = ("unit", "uom", "enhet", "einheit")  # what price lists call that column
_FLAGS = dict.fromkeys(("true", "yes", "y", "x", "1", "ja", "sant"), True) | dict.fromkeys(
    ("false", "no", "n", "0", "nej", "falskt"), False
)
_WITH_UNIT = re.compile(r"([€£$]|[A-Z]{3}|kr|)\s*([^a-zA-Z%€£$°:]*\d(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)


class Cell(str):
    """A cell's text. What it means depends on the key that its column names."""

    content: str
    header_unit: str
    mark: str
    source: str
    name: str  # such as C4
    is_remark: bool  # by the title of its column
    unit_given: str | None = None  # in place of the one that is written

    @property
    def written_unit(self) -> str:
        return self._own_unit(self.content) or self.header_unit

    @property
    def has_own_unit(self) -> bool:
        return "/" in self._own_unit(self.content).replace("per ", "/")

    def in_unit(self, unit: str) -> "Cell":
        cell = copy.copy(self)
        cell.unit_given = unit
        return cell

    def raw(self, key: Key, currency: str) -> Any:
        if isinstance(self.content, Uncomputed):
            raise Unreadable(Uncomputed.CAUSE)
        text = str(self)
        match key.kind:
            case "number" | "whole" | "by_year":
                return self._number(self.content, key, currency)
            case "flag":
                return _FLAGS.get(text.casefold(), text)
            case "texts":
                entries = (each.strip(" \"'") for each in re.split(r"[;,|\n]", text.strip("[]")))
                return [] if text.casefold() == "none" else [each for each in entries if each]
            case "numbers":
                return [self._number(each, key, currency) for each in re.split(r"[;\s]+", text)]
            case "pairs":
                return [[parse_number(each, self.mark) for each in pair.split(":")] for pair in text.split(";")]
        return text

    def _own_unit(self, content: str) -> str:
        """That in the cell. A bare currency keeps what the header says that it counts for."""
        if isinstance(content, Stored):
            own = content.shown_unit
        else:
            found = _WITH_UNIT.fullmatch(content[:200])
            own = "" if found is None else f"{found[1]} {found[3]}".strip()
        is_bare, basis = own and not re.search(r"/|per |each$", own), split_basis(self.header_unit)[1]
        return f"{own}/{basis}" if is_bare and basis else own

    def _number(self, content: str, key: Key, currency: str) -> float:
        unit = (self._own_unit(content) or self.header_unit) if self.unit_given is None else self.unit_given
        if isinstance(content, Stored):
            scale = factor("%", key.unit) * 100 if content.percent else factor(unit, key.unit, currency)
            return content.number * scale
        found = _WITH_UNIT.fullmatch(content[:200])
        if found is None or (found[3] and not key.unit) or re.match(r"[\d:]", found[3].replace(":-", "")):
            return parse_number(content, self.mark)
        number = parse_number(found[2], self.mark)
        try:
            scale = factor(unit, key.unit, currency)
        except Unreadable as error:
            raise Unreadable(f"'{content[:40]}' {error}") from error
        return number if scale == 1 else float(f"{number * scale:.15g}")


@frozen
class TableRows:
    """Each row's number and its cells by key, and remarks on what was left out or is easily overlooked."""

    source: str
    rows: list[tuple[int, dict[str, Cell]]]
    remarks: list[str]


def file_and_sheet(folder: Path, reference: str) -> tuple[Path, str]:
    """`reference` is a path, perhaps with #SHEET."""
    has_sheet = re.search(r"\.xls[xm]#", reference, re.IGNORECASE)
    name, _, sheet = reference.rpartition("#") if has_sheet else (reference, "", "")
    return folder / name.strip().replace("\\", "/"), sheet


def table_rows(
    folder: Path, reference: str, section: str, is_header: IsHeader | None = None, needs: str = "a column `id`"
) -> TableRows:
    path, sheet = file_and_sheet(folder, reference)
    table = read_table(path, is_header or _is_header, needs, sheet, section)
    columns = _columns(table)
    if not table.rows:
        raise mistake(table.source, "", "has a header, but no rows.")
    rows, skipped = [], []
    for number, texts in table.rows:
        row = {} if texts[0].startswith("# ") else _cells(table, columns, number, texts)
        entries = {key: cell for key, cell in row.items() if not cell.is_remark}
        if entries and _is_heading_or_total(entries, texts, section):
            skipped.append(f"{number} ('{next(text for text in texts if text)[:30]}')")
        elif entries:
            rows.append((number, row))
    hidden = [str(number) for number, _ in rows if number in table.hidden]
    about = {"headings and totals were skipped": skipped, "hidden rows were read like the others": hidden}
    remarks = [f"{what}: row {', '.join(own[:12])}{', …' * (len(own) > 12)}." for what, own in about.items() if own]
    return TableRows(table.source, rows, remarks)


def _columns(table: Table) -> list[tuple[str, str]]:
    """The key and the unit of each."""
    columns = [split_header(title) for title in table.header]
    if all(name.casefold() != "per" for name, _ in columns):
        columns = [("per" if name.casefold() in _PER else name, unit) for name, unit in columns]
    titles = [name.casefold() for name, _ in columns if name and not _REMARKS.fullmatch(name)]
    if len(set(titles)) < len(titles):
        raise mistake(table.source, "header", f"has two columns '{next(t for t in titles if titles.count(t) > 1)}'.")
    return columns


def _cells(table: Table, columns: list[tuple[str, str]], number: int, texts: list[str]) -> dict[str, Cell]:
    row = {}
    for index, text in enumerate(texts):
        key, unit = columns[index] if index < len(columns) else ("", "")
        if text and not key and (index or len(texts) > len(columns)):
            cause = "has no header. If commas are both separator and decimal mark, save the table with semicolons."
            raise mistake(table.source, f"cell {column_name(index)}{number}", cause)
        if text and key:
            row[key + " " * index * (key in row)] = cell = Cell(text)  # only a remark's title can come twice
            cell.content, cell.header_unit, cell.mark, cell.source = text, unit, table.mark, table.source
            cell.name, cell.is_remark = f"{column_name(index)}{number}", bool(_REMARKS.fullmatch(key))
    return row


def _is_heading_or_total(row: dict[str, Cell], texts: list[str], section: str) -> bool:
    """Neither has both an id and a type. A row that only changes a template's space has no type either, but numbers."""
    by_key = {key.casefold(): cell for key, cell in row.items()}
    if "id" in by_key and "type" in by_key:
        return False
    if "id" in by_key and section != "options":
        return bool(_TOTAL.fullmatch(by_key["id"].rstrip(": "))) or (section == "spaces" and len(row) == 1)
    figures = [cell for key, cell in by_key.items() if key.rstrip(".") not in ("id", *_NUMBERING)]
    numbers = sum(bool(re.match(r"[-+€£$]?\s*\d|=$", cell)) for cell in figures)
    # A measure that lacks its type may have "Total" in its description. It then has an id, and its own figures.
    is_measure = "id" in by_key and not _TOTAL.match(by_key["id"]) and numbers > 1
    is_total = not is_measure and any(_TOTAL.match(text) for text in texts)
    return is_total or not numbers or (len(row) == 1 and "type" not in by_key)


def _is_header(row: Sequence[str]) -> bool:
    return sum(map(bool, row)) > 1 and any(cell.casefold() == "id" for cell in row)
