"""Reads result.json. It is checked as data, and nothing in it is run."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from attrs import fields_dict

from retrofront.errors import mistake
from retrofront.files.text import read_text
from retrofront.proof import Proof
from retrofront.results.record import FORMAT, Column, Plan, Record

_MOST_MB = 400
_NUMBER = (int, float)
_VALUE = (int, float, type(None))
_TEXT = (str, type(None))


class Each:
    """A table with any keys, whose values all have one shape."""

    def __init__(self, shape: Any) -> None:
        self.shape = shape


# A key that ends in ? may be absent.
_COLUMN: dict[str, Any] = {
    "name": str,
    "unit": str,
    "sense": frozenset({"min", "max"}),
    "label": str,
    "meaning": str,
    "role": str,
}
_COLUMN |= {"grades?": [str]}
_PLAN = {
    "values": Each(_VALUE),
    "choices": Each(Each(str)),
    "years?": Each(Each(int)),
    "figures?": Each(_VALUE),
    "notes?": Each(str),
    "bound?": _VALUE,
    "gap?": _VALUE,
    "buildings?": Each(Each(_VALUE)),
    "roadmap?": [{"year": int, "work": Each(Each(str)), "values": Each(_NUMBER)}],
    "scenarios?": Each(Each(_VALUE)),
    "details?": Each([_NUMBER]),
    "breaks?": Each([str]),
    "ledger?": Each([_NUMBER]),
}
_PROOF = {
    "claim": frozenset({"complete", "optimal", "within_gap", "unproven"}),
    "method": str,
    "statement": str,
    "gap": _VALUE,
    "thinned": _NUMBER,
    "partial": bool,
    **dict.fromkeys(("gap_of", "assumes", "stopped_by"), _TEXT),
}
_FIT = {"planes": int, "worst_error": _NUMBER, "mean_error": _NUMBER}
_RESULT = {
    "study": {"name": str, "file": str, "currency": str, "years": int, "inputs": Each(Each(str))},
    "input_hash": str,
    "versions": Each(str),
    "objectives": [_COLUMN],
    "figures": [_COLUMN],
    "conditions": [str],
    "baseline": Each(_VALUE),
    "buildings": Each({"floor_area": _VALUE, "baseline": Each(_VALUE)}),
    "plans": [_PLAN],
    "details": [{"name": str, "label": str, "unit": str, "kind": str, "labels": [(str, int)], "baseline": [_NUMBER]}],
    "scenarios": Each(Each(_VALUE)),
    "proof": _PROOF,
    "run": {
        "solver": str,
        "solves": int,
        "seconds": _NUMBER,
        "linearisation": _FIT,
        **dict.fromkeys(("simulated?", "computed?", "cached?"), int),
    },
    "warnings": [str],
    "ledger?": Each([_NUMBER]),
    "discount?": [_NUMBER],
}


def read_result(path: Path) -> Record:
    try:
        data = json.loads(read_text(path, _MOST_MB))
    except (ValueError, RecursionError) as error:
        raise mistake(path, "", f"is not valid JSON, or is cut off: {error}.") from error
    number = data.get("format") if isinstance(data, dict) else None
    if not isinstance(number, int) or number < 1:
        raise mistake(path, "format", "is missing, so this is not a result of retrofront.")
    if number > FORMAT:
        raise mistake(path, "format", f"is {number}, and this version reads up to {FORMAT}. Upgrade retrofront.")
    if (fault := _fault(data, _RESULT)) is not None:
        raise mistake(path, fault.lstrip("."), "is missing or damaged.")
    built = {
        "objectives": [_make(Column, each) for each in data["objectives"]],
        "figures": [_make(Column, each) for each in data["figures"]],
        "plans": [_make(Plan, each) for each in data["plans"]],
        "proof": _make(Proof, data["proof"]),
    }
    result: Record = _make(Record, data | built)
    if (place := next(_disagreements(result), None)) is not None:
        raise mistake(path, place, "does not fit the rest of the result.")
    return result


def _make(kind: Any, data: dict[str, Any]) -> Any:
    return kind(**{name: data[name] for name in fields_dict(kind) if name in data})


def _fault(value: Any, shape: Any) -> str | None:
    """The place of the first thing that does not have its shape."""
    if isinstance(shape, frozenset):
        return None if isinstance(value, str) and value in shape else ""
    if not isinstance(shape, Each | dict | list):
        return (
            None if isinstance(value, shape) and not (isinstance(value, _NUMBER) and not abs(value) < math.inf) else ""
        )
    if not isinstance(value, list if isinstance(shape, list) else dict):
        return ""
    given: Any = value
    if isinstance(shape, dict):
        children = (
            (k.rstrip("?"), given.get(k.rstrip("?"), ...), s)
            for k, s in shape.items()
            if k[-1] != "?" or k[:-1] in value
        )
    else:
        items, own = (enumerate(value), shape[0]) if isinstance(shape, list) else (given.items(), shape.shape)
        children = ((key, each, own) for key, each in items)
    for key, child, expected in children:
        if (fault := _fault(child, expected)) is not None:
            return f".{key}{fault}"
    return None


def _disagreements(result: Record) -> Iterator[str]:
    names = {column.name for column in result.columns}
    if not result.objectives or not result.plans or not names <= result.baseline.keys():
        yield "objectives"
    ledgers = (result.ledger, *(plan.ledger for plan in result.plans))
    if any(len(line) != len(result.discount) for ledger in ledgers for line in ledger.values()):
        yield "ledger"
    spaces = {building: list(own) for building, own in result.plans[0].choices.items()}
    charts = {each["name"]: len(each["labels"]) for each in result.details if each["kind"] != "stage"}
    stages = {each["name"] for each in result.details if each["kind"] == "stage"}
    for number, plan in enumerate(result.plans):
        fits = names <= plan.values.keys() | plan.figures.keys() and spaces.keys() == result.buildings.keys()
        fits = fits and {building: list(own) for building, own in plan.choices.items()} == spaces
        fits = fits and plan.years.keys() <= spaces.keys() and plan.scenarios.keys() == result.scenarios.keys()
        fits = fits and {name: len(values) for name, values in plan.details.items()} == charts
        if not (fits and all(stage["values"].keys() == stages for stage in plan.roadmap)):
            yield f"plans.{number}"
