"""Turns the rows of a table into the raw values that a study's TOML would hold."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from retrofront.errors import mistake
from retrofront.files.numbers import Unreadable, parse_number
from retrofront.files.tables import Stored, column_name, read_table
from retrofront.files.units import factor, split_header
from retrofront.plugins.keys import Key

_REMARKS = re.compile(r"(#.*|notes?|comments?|remarks?|description|source|assumed)", re.IGNORECASE)
_FLAGS = dict.fromkeys(("true", "yes", "y", "x", "1", "ja", "sant"), True) | dict.fromkeys(
    ("false", "no", "n", "0", "nej", "falskt"), False
)
_WITH_UNIT = re.compile(r"([€£$]?)\s*([^a-zA-Z%€£$°:]*\d(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)


class Cell(str):
    """A cell's text. What it means depends on the key that its column names."""

    content: str
    unit: str
    mark: str
    source: str
    name: str  # such as C4

    def raw(self, key: Key, currency: str) -> Any:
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

    def _number(self, content: str, key: Key, currency: str) -> float:
        if isinstance(content, Stored):
            return content.number * (
                factor("%", key.unit) * 100 if content.percent else factor(self.unit, key.unit, currency)
            )
        found = _WITH_UNIT.fullmatch(content[:200])
        if found is None or (found[3] and not key.unit) or re.match(r"[\d:]", found[3].replace(":-", "")):
            return parse_number(content, self.mark)
        number, own = parse_number(found[2], self.mark), found[1] or found[3]
        try:
            scale = factor(own or self.unit, key.unit, currency)
        except Unreadable as error:
            raise Unreadable(f"'{content[:40]}' {error}") from error
        return number if scale == 1 else float(f"{number * scale:.15g}")


def table_rows(folder: Path, reference: str, section: str) -> list[tuple[dict[str, Cell], str, int]]:
    """Each row's cells by key, its file, and its number. `reference` is a path, perhaps with #SHEET."""
    name, _, sheet = (
        reference.rpartition("#") if re.search(r"\.xls[xm]#", reference, re.IGNORECASE) else (reference, "", "")
    )
    table = read_table(folder / name.strip().replace("\\", "/"), _is_header, "a column `id`", sheet, section)
    columns = [split_header(title) for title in table.header]
    titles = [name.casefold() for name, _ in columns if name and not _REMARKS.fullmatch(name)]
    if len(set(titles)) < len(titles):
        raise mistake(table.source, "header", f"has two columns '{next(t for t in titles if titles.count(t) > 1)}'.")
    if not table.rows:
        raise mistake(table.source, "", "has a header, but no rows.")
    rows = []
    for number, texts in table.rows:
        row = {}
        for index, text in enumerate(texts if not texts[0].startswith("# ") else ()):
            key, unit = columns[index] if index < len(columns) else ("", "")
            if text and not key and (index or len(texts) > len(columns)):
                cause = "has no header. If commas are both separator and decimal mark, save the table with semicolons."
                raise mistake(table.source, f"cell {column_name(index)}{number}", cause)
            if text and key and not _REMARKS.fullmatch(key):
                row[key] = cell = Cell(text)
                cell.content, cell.unit, cell.mark, cell.source = text, unit, table.mark, table.source
                cell.name = f"{column_name(index)}{number}"
        rows += [(row, table.source, number)] if row else []
    return rows


def _is_header(row: Sequence[str]) -> bool:
    return sum(map(bool, row)) > 1 and any(cell.casefold() == "id" for cell in row)
