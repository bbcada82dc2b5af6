"""The sheets of a workbook, as the person who made it sees them."""

import contextlib
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from retrofront.errors import StudyError, mistake
from retrofront.files.text import read_bytes

MOST_UNPACKED_MB = 60


class Stored(str):
    """A number that a workbook holds as one. It is in `number`, and `percent` says if it is shown as per cent.

    `shown_unit` is the unit that the cell's format shows with it, as in kr/st.
    """

    number: float
    percent: bool
    shown_unit: str


class Uncomputed(str):
    """A formula whose result the workbook does not hold. That is a mistake only if the cell is needed."""

    CAUSE = "has a formula with no stored result. Open the workbook in a spreadsheet, recalculate it, and save it."


class Workbook:
    """`names` are those of all sheets, and `hidden` those of the hidden ones."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile) -> None:
        import openpyxl

        self._archive = archive
        self._values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        self._formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        self.names: list[str] = [each.title for each in self._values.worksheets]
        self.hidden: list[str] = [each.title for each in self._values.worksheets if each.sheet_state != "visible"]

    def rows(self, name: str) -> Iterator[tuple[int, list[str]]]:
        """Each row's number and cells. A cell that is merged over several rows is in each of them."""
        values, formulas = self._values[name], self._formulas[name]
        for each in (values, formulas):
            each.reset_dimensions()  # many programs state them wrongly
        xml = self._xml(name)
        merged, zeros_are_placeholders = _merged_downwards(xml), self._zeros_are_placeholders(xml)
        from_above: dict[int, tuple[int, str]] = {}  # by column: the last row that a merged cell covers, and its text
        for number, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=False), 1):
            texts = [
                _text(cell, original, zeros_are_placeholders) for cell, original in zip(row, written, strict=False)
            ]
            from_above = {column: each for column, each in from_above.items() if each[0] >= number}
            for column, (_, text) in from_above.items() if any(texts) else ():
                texts += [""] * (column + 1 - len(texts))
                texts[column] = text
            for column, last in merged.get(number, ()):
                if column < len(texts):
                    from_above[column] = last, texts[column]
            yield number, texts

    def hidden_rows(self, name: str) -> set[int]:
        tags = re.findall(r'<(?:\w+:)?row\b[^<>]*\bhidden="(?:1|true)"[^<>]*>', self._xml(name))
        return {int(found[1]) for tag in tags if (found := re.search(r'\br="(\d+)"', tag))}

    def _xml(self, name: str) -> str:
        """openpyxl's quick reader leaves out merged cells and hidden rows."""
        return self._part(self._values[name]._worksheet_path)

    def _part(self, name: str) -> str:
        return self._archive.read(name).decode(errors="replace") if name in self._archive.namelist() else ""

    def _zeros_are_placeholders(self, xml: str) -> bool:
        """Programs that write formulas without computing them store 0 for each. A spreadsheet leaves its traces."""
        results = re.findall(r"(?:</f>|<f\b[^<>]*/>)\s*<v>([^<]+)</v>", xml)
        traces = self._part("xl/calcChain.xml") or "LibreOffice" in self._part("docProps/app.xml")
        asks_to_be_computed = re.search(r'fullCalcOnLoad="(1|true)"', self._part("xl/workbook.xml"))
        return set(results) <= {"0", "0.0"} and bool(asks_to_be_computed or not traces)


@contextlib.contextmanager
def open_workbook(path: Path, most_mb: int) -> Iterator[Workbook]:
    data = read_bytes(path, most_mb)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_MB * 10**6:
                raise mistake(path, "", f"unpacks to more than the limit of {MOST_UNPACKED_MB} MB.")
            warnings.simplefilter("ignore")  # about features of the workbook that are not read
            yield Workbook(data, archive)
    except StudyError:
        raise
    except Exception as error:  # a damaged workbook fails in any of openpyxl's layers
        cause = f"is not a readable workbook ({type(error).__name__}). Save it again as .xlsx."
        raise mistake(path, "", cause) from error


def _merged_downwards(xml: str) -> dict[int, list[tuple[int, int]]]:
    """By first row: the first column, from 0, and the last row of each merged cell."""
    from openpyxl.utils import range_boundaries

    merged: dict[int, list[tuple[int, int]]] = {}
    for cells in re.findall(r'<(?:\w+:)?mergeCell\s+ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        column, first, _, last = range_boundaries(cells)
        merged.setdefault(first, []).append((column - 1, last))
    return merged


def _text(cell: Any, original: Any, zeros_are_placeholders: bool) -> str:
    value = cell.value
    if original.data_type == "f":
        placeholder = zeros_are_placeholders and (value == 0 or (cell.is_date and value == datetime.time()))
        if placeholder or (value is None and cell.data_type not in ("s", "str")):
            return Uncomputed("=")
    if isinstance(value, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else unicodedata.normalize("NFC", str(value))
    form = (cell.number_format or "").split(";")[0]
    stored = Stored(repr(value).removesuffix(".0"))
    stored.number, stored.percent = value, "%" in re.sub(r'"[^"]*"|\\.', "", form)
    stored.shown_unit = _unit_shown_by(form)
    return stored


def _unit_shown_by(form: str) -> str:
    """The currency and the text of a number format, such as `[$€-407]#,##0"/Stk"`."""
    tokens = re.findall(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|([€£$])|([0#?])', form)
    text = " ".join("".join("".join(token[:4]) or " " * bool(token[4]) for token in tokens).split())
    if re.search(r"[0#],+(?![0#,])", form):  # it shows thousands, but holds the whole number
        text = re.sub(r"^[kKtTmM](?=[A-Z]{3}|kr|[€£$]|$)", "", text)
    return text.strip("/ ") if re.search(r"[^\W\d]|[€£$]", text) else ""
