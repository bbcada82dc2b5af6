"""What a result says about its model of the buildings: the bills, the guesses, and the range of a saving."""

import contextlib
import itertools
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from attrs import field, frozen

from retrofront.arrays import Ints
from retrofront.calibration.building import saving_ranges
from retrofront.calibration.meters import Meters, totals_by_carrier
from retrofront.calibration.savings import CONFIDENCE
from retrofront.calibration.unknowns import unknowns_of
from retrofront.errors import DataError, PluginError, StudyError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import baseline_of, describe
from retrofront.expressions.formulas import Formula
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.details import Detail
from retrofront.plugins.records import KEEP, Record
from retrofront.study import keys
from retrofront.study.catalogue import option_keys, space_keys
from retrofront.study.model import Study

# For a range, each building is simulated anew for each of its uncertain values. So it is left out beyond these.
_MOST_BUILDINGS, _MOST_UNKNOWNS = 3, 30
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
    unknowns = (len(unknowns_of(building, study.registry)) for building in study.buildings)
    is_too_large = len(study.buildings) > _MOST_BUILDINGS or max(unknowns) > _MOST_UNKNOWNS
    if not is_too_large:
        try:
            savings = _savings(study, plans)
        except (DataError, PluginError, StudyError) as error:
            warnings.append(f"The range of the savings could not be worked out: {error}")
    facts = {
        "bills": bills,
        "meters": list(_meters(formulas)),
        "assumed": assumed[:_MOST_ASSUMED],
        "assumed_in_all": len(assumed),
        "meanings": _meanings(study, assumed),
        "too_large_for_ranges": is_too_large,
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
            days = sum(bill.days for bill in building.bills if bill.carrier == carrier)
            yield {
                "building": building.id,
                "carrier": carrier,
                "days": days,
                "billed": billed,
                "modelled": round(modelled, 3),
            }


def _meters(formulas: Formulas) -> Iterator[dict[str, Any]]:
    """The plugins' own comparisons with what was measured. They are by building, since misses can cancel in a sum."""
    study, traced = formulas.study, dict[Hashable, Formula]()
    details = study.registry.hooks.gather("retrofront_details", Detail)
    checks = [(plugin, each) for plugin, each in details if each.kind == "check" and each.unit == "share"]
    compared = []
    for building, (plugin, detail) in itertools.product(study.buildings, checks):
        with contextlib.suppress(DataError, PluginError):  # it may need the other buildings
            view = formulas.view(after=0, member=building.id)
            traced[building.id, detail] = formulas.trace(detail.value, plugin, f"the detail '{detail.name}'", view)
            compared.append((building.id, detail))
    if compared:
        appraisal = Appraisal(formulas.inventory, traced, baseline_of(study))
        shares = ((name, detail.label, float(appraisal.values((name, detail))[0])) for name, detail in compared)
        yield from ({"building": name, "label": label, "share": x} for name, label, x in shares if np.isfinite(x))


def _meanings(study: Study, assumed: Sequence[dict[str, Any]]) -> dict[str, str]:
    """Of the keys that are marked."""
    registry, marked = study.registry, {name for each in assumed for name in each["keys"]}
    types = dict.fromkeys(space.type for member in study.members for space in member.spaces)
    declared = [*keys.BUILDING, *registry.keys["building"].values()]
    declared += [key for kind in types for key in (*space_keys(registry, kind), *option_keys(registry, kind))]
    return {key.name: key.meaning.partition(";")[0] for key in reversed(declared) if key.name in marked}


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
