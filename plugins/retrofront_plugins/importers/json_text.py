"""Reads JSON, and checks the kinds of its values."""

import json
import re
from collections.abc import Iterator
from typing import Any

from retrofront import DataError
from retrofront_plugins.importers.values import shown

Json = dict[str, Any]
_GAP = re.compile(r"[\s\x1e]*")  # a sequence may put a record separator before each text


def documents(text: str) -> Iterator[tuple[int, Json]]:
    """Each JSON object in a text of one or more, with the line on which it starts."""
    decoder, line, counted, end = json.JSONDecoder(), 1, 0, 0
    while (start := _after_gap(text, end)) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        try:
            document, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise DataError(f"line {error.lineno}, column {error.colno}: is not valid JSON: {error.msg}.") from error
        except RecursionError as error:
            raise DataError(f"line {line}: the JSON is nested too deeply.") from error
        except ValueError as error:
            raise DataError(f"line {line}: a number has too many digits.") from error
        yield line, as_object(document, f"line {line}: the JSON")


def _after_gap(text: str, start: int) -> int:
    gap = _GAP.match(text, start)
    return gap.end() if gap else start


def as_object(value: object, what: str) -> Json:
    """A missing object counts as empty."""
    if value is not None and not isinstance(value, dict):
        raise DataError(f"{what} must be an object, not {shown(value)}.")
    return value or {}


def as_list(value: object, what: str) -> list[Any]:
    """A missing list counts as empty."""
    if value is not None and not isinstance(value, list):
        raise DataError(f"{what} must be a list, not {shown(value)}.")
    return value or []


def item(items: list[Any], index: object, what: str) -> Any:
    if type(index) is not int or not 0 <= index < len(items):
        raise DataError(f"there is no {what} {shown(index)}.")
    return items[index]
