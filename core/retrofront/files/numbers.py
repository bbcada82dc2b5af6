"""The one place where text, as people type and spreadsheets save it, becomes a number."""

import re
from collections.abc import Iterable

# Most numbers are like this, and mean the same everywhere. Three decimals could be thousands.
_SIMPLE = re.compile(r"-?\d{1,20}(?:\.(?:\d{1,2}|\d{4,20}))?")
_GROUPED = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_SEPARATED = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "−": "-", "–": "-", "\uff0e": "."})


class Unreadable(ValueError):
    """Its text says why."""


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """The mark that a table's unambiguous numbers show. "?" if they show both, and "" if nothing tells."""
    marks = set()
    for text in {cell for cell in cells if ("," in cell or "." in cell) and len(cell) < 40}:
        text = text.translate(_SPACES).strip(" %")
        if separated := _SEPARATED.fullmatch(text):
            marks |= {"." if separated[1] == "," else ","} if separated[2] or separated[3] else set()
        elif _PLAIN.fullmatch(text) or _GROUPED.fullmatch(text):
            marks.add("," if "," in text else ".")
    return "?" if len(marks) > 1 else marks.pop() if marks else "?" * (delimiter == ";")


def parse_number(text: str, mark: str) -> float:
    """`mark` is the table's decimal mark, which decides what 1,234 and 1.234 mean."""
    if _SIMPLE.fullmatch(text):
        return float(text)
    text = text.translate(_SPACES).strip()
    if _GROUPED.fullmatch(text):
        return float(re.sub("[ '’]", "", text).replace(",", "."))
    if separated := _SEPARATED.fullmatch(text):
        between, whole = separated[1], text.replace(separated[1], "")
        if separated[2] or separated[3] or mark not in (between, "", "?"):
            return float(whole.replace(",", "."))
        if mark == "?" or (not mark and between == ","):
            raise Unreadable(f"'{text}' is ambiguous: write {whole} or {text}0, whichever you mean.")
    if len(text) > 60 or not _PLAIN.fullmatch(text):
        raise Unreadable(f"must be a number, not '{text[:60]}'.")
    return float(text.replace(",", "."))
