"""What a result says about its model of the buildings: the bills, the guesses, and the range of a saving."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from attrs import field, frozen

from retrofront.arrays import Ints
from retrofront.calibration.building import saving_ranges
from retrofront.calibration.meters import Meters, totals_by_carrier
from retrofront.calibration.savings import CONFIDENCE
from retrofront.errors import DataError, StudyError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import baseline_of, describe
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.details import Detail
from retrofront.plugins.records import KEEP, Record
from retrofront.study import keys
from retrofront.study.model import Study

MOST_WITH_RANGES = 3  # buildings: each takes about as long as the search of a small one
_MOST_ASSUMED = 40  # records that are listed


@frozen
class Trust:
    """`facts` are the result's `trust`. `savings` holds a plan's `saving`, by the bytes of its row."""

    facts: dict[str, Any] = field(factory=dict)
    savings: dict[bytes, dict[str, list[float]]] = field(factory=dict)
    warnings: list[str] = field(factory=list)


def trust_in(formulas: Formulas, plans: Ints) -> Trust:
    study, warnings, savings = formulas.study, list[str](), {}
    bills, assumed = list(_bills(study, warnings)), list(_assumed(study))
    if len(study.buildings) <= MOST_WITH_RANGES:
        try:
            savings = _savings(study, plans)
        except (DataError, StudyError) as error:
            warnings.append(f"The range of the savings could not be worked out: {error}")
    facts = {
        "bills": bills,
        "meters": list(_meters(formulas)),
        "assumed": assumed[:_MOST_ASSUMED],
        "assumed_in_all": len(assumed),
        "confidence": CONFIDENCE,
    }
    return Trust(facts, savings, warnings)


def _bills(study: Study, warnings: list[str]) -> Iterator[dict[str, Any]]:
    """For each building and carrier: the kWh of its bills, and the model's in those periods."""
    for building in (each for each in study.buildings if each.bills):
        try:
            totals = totals_by_carrier(building.bills, Meters(study, building)(building))
        except DataError as error:
            warnings.append(f"buildings[{building.id}].bills: {error}")
            continue
        for carrier, (billed, modelled) in totals.items():
            yield {"building": building.id, "carrier": carrier, "billed": billed, "modelled": round(modelled, 3)}


def _meters(formulas: Formulas) -> Iterator[dict[str, Any]]:
    """The plugins' own comparisons with what was measured."""
    study = formulas.study
    for plugin, detail in study.registry.hooks.gather("retrofront_details", Detail):
        with contextlib.suppress(DataError):
            if detail.kind == "check" and detail.unit == "share":
                formula = formulas.trace(detail.value, plugin, f"the detail '{detail.name}'")
                share = float(Appraisal(formulas.inventory, {detail: formula}, baseline_of(study)).values(detail)[0])
                if np.isfinite(share):
                    yield {"label": detail.label, "share": share}


def _assumed(study: Study) -> Iterator[dict[str, Any]]:
    """Each record that marks some of its keys as guesses. Options that no space takes do not count."""
    records: list[tuple[dict[str, str], Record]] = []
    for member in study.members:
        records.append(({"building": member.id}, member))
        records += [({"building": member.id, "space": space.id}, space) for space in member.spaces]
    offered = {option.id: option for member in study.members for space in member.spaces for option in space.options}
    records += [({"option": name}, option) for name, option in offered.items()]
    return (place | {"keys": list(marked)} for place, record in records if (marked := record.read(keys.ASSUMED)))


def _savings(study: Study, plans: Ints) -> dict[bytes, dict[str, list[float]]]:
    """The ends of the buildings' ranges are added, as if the same mistakes were made in all."""
    distinct: Sequence[Ints] = list({plan.tobytes(): plan for plan in plans if plan.any()}.values())
    if not distinct:
        return {}
    choices = [chosen for chosen, _ in describe(study, np.array(distinct))]
    ends: dict[tuple[int, str], list[tuple[float, float]]] = {}  # by plan and objective: those of each building
    for building in study.buildings:
        works = {
            str(at): {space: option for space, option in chosen[building.id].items() if option != KEEP}
            for at, chosen in enumerate(choices)
        }
        for saving in saving_ranges(study, building, works):
            ends.setdefault((int(saving.name), saving.objective), []).append((saving.low, saving.high))
    savings: dict[bytes, dict[str, list[float]]] = {}
    for (at, objective), own in ends.items():
        if len(own) == len(study.buildings):
            savings.setdefault(distinct[at].tobytes(), {})[objective] = np.sum(own, axis=0).round(3).tolist()
    return savings
