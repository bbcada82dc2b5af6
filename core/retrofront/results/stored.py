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
from retrofront.results.record import FORMAT, Column, Named, OwnPlan, Plan, Record, State

_MOST_MB = 400
_NUMBER = (int, float)
_VALUE = (int, float, type(None))
_TEXT = (str, type(None))
_WHOLE = (int, type(None))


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
_COLUMN |= {"grades?": [str], "note?": str}
_WORK = {
    "kind": frozenset({"measure", "plant", "shared"}),
    **dict.fromkeys(("building?", "plant?", "space?", "option?", "label?", "unit?"), str),
    **dict.fromkeys(("quantity?", "cost?", "grant?"), _NUMBER),
    "year?": int,
    "saves?": Each(_VALUE),
}
_STAGE = {
    "year": int,
    "work": Each(Each(str)),
    "values": Each(_NUMBER),
    "before?": Each(_VALUE),
    "after?": Each(_VALUE),
}
_PLAN = {
    "values": Each(_VALUE),
    "choices": Each(Each(str)),
    "years?": Each(Each(int)),
    "figures?": Each(_VALUE),
    "notes?": Each(str),
    "bound?": _VALUE,
    "gap?": _VALUE,
    "buildings?": Each(Each(_VALUE)),
    "roadmap?": [_STAGE],
    "scenarios?": Each(Each(_VALUE)),
    "details?": Each([_NUMBER]),
    "breaks?": Each([str]),
    "ledger?": Each([_NUMBER]),
    "measures?": [_WORK],
    "renewals?": [{"year": int, "cost": _NUMBER, "spaces": [str]}],
    "finished?": Each(_VALUE),
    "saving?": Each([_NUMBER]),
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
_STUDY = {
    **dict.fromkeys(("name", "file", "currency", "author?"), str),
    "years": int,
    "first_year?": _WHOLE,
    "inputs": Each(Each(str)),
    "tables?": Each([[str]]),
    "labels?": Each(Each(str)),
    "remarks?": [str],
}
_TRUST = {
    "bills?": [{"building": str, "carrier": str, "days": int, "billed": _NUMBER, "modelled": _NUMBER}],
    "meters?": [{"building": str, "label": str, "share": _NUMBER}],
    "assumed?": [{"keys": [str], **dict.fromkeys(("building?", "space?", "option?"), str)}],
    "assumed_in_all?": int,
    "meanings?": Each(str),
    "too_large_for_ranges?": bool,
    "confidence?": _NUMBER,
}
_RESULT = {
    "study": _STUDY,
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
        "date?": str,
        "solver": str,
        "solves": int,
        "seconds": _NUMBER,
        "linearisation": _FIT,
        **dict.fromkeys(("simulated?", "computed?", "cached?"), int),
    },
    "warnings": [str],
    "ledger?": Each([_NUMBER]),
    "discount?": [_NUMBER],
    "named?": [{"title": str, "objective": str, "plan": _PLAN, "index": _WHOLE, "proof?": _PROOF}],
    "packages?": Each({"label": str, "plan": _PLAN, "breaks": [str], "beaten_by": _WHOLE}),
    "states?": [_COLUMN],
    "today?": Each(_VALUE),
    "limits?": [{"of": str, "is_state": bool, "level": _NUMBER, "label": str}],
    "trust?": _TRUST,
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
        **{key: [_make(Column, each) for each in data[key]] for key in ("objectives", "figures")},
        "states": [_make(State, each) for each in data.get("states", ())],
        "plans": [_make(Plan, each) for each in data["plans"]],
        "proof": _make(Proof, data["proof"]),
        "named": [_make(Named, _with_plan(each)) for each in data.get("named", ())],
        "packages": {name: _make(OwnPlan, _with_plan(each)) for name, each in data.get("packages", {}).items()},
    }
    result: Record = _make(Record, data | built)
    if (place := next(_disagreements(result), None)) is not None:
        raise mistake(path, place, "does not fit the rest of the result.")
    return result


def _make(kind: Any, data: dict[str, Any]) -> Any:
    return kind(**{name: data[name] for name in fields_dict(kind) if name in data})


def _with_plan(data: dict[str, Any]) -> dict[str, Any]:
    proof = {"proof": _make(Proof, data["proof"])} if isinstance(data.get("proof"), dict) else {}
    return data | {"plan": _make(Plan, data["plan"])} | proof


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
    plans = {f"plans.{number}": plan for number, plan in enumerate(result.plans)}
    plans |= {f"named.{number}.plan": each.plan for number, each in enumerate(result.named)}
    plans |= {f"packages.{name}.plan": each.plan for name, each in result.packages.items()}
    indices = [*(each.index for each in result.named), *(each.beaten_by for each in result.packages.values())]
    if any(index is not None and index not in range(len(result.plans)) for index in indices):
        yield "plans"
    if any(len(rows) < 1 or len({len(row) for row in rows}) > 1 for rows in result.study.get("tables", {}).values()):
        yield "study.tables"
    ledgers = (result.ledger, *(plan.ledger for plan in plans.values()))
    if any(len(line) != len(result.discount) for ledger in ledgers for line in ledger.values()):
        yield "ledger"
    spaces = {building: list(own) for building, own in result.plans[0].choices.items()}
    charts = {each["name"]: len(each["labels"]) for each in result.details if each["kind"] != "stage"}
    stages = {each["name"] for each in result.details if each["kind"] == "stage"}
    for place, plan in plans.items():
        fits = names <= plan.values.keys() | plan.figures.keys() and spaces.keys() == result.buildings.keys()
        fits = fits and {building: list(own) for building, own in plan.choices.items()} == spaces
        fits = fits and plan.years.keys() <= spaces.keys() and plan.scenarios.keys() == result.scenarios.keys()
        fits = fits and {name: len(values) for name, values in plan.details.items()} == charts
        fits = fits and all("option" in each for each in plan.measures if each["kind"] == "measure")
        fits = fits and all(len(ends) == 2 for ends in plan.saving.values())
        if not (fits and all(stage["values"].keys() == stages for stage in plan.roadmap)):
            yield place
