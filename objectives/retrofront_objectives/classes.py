"""Energy classes: letters for a yearly figure per m² of floor."""

import itertools
from collections.abc import Iterator
from typing import Any

from retrofront import DataError, Detail, Key, Objective, PlanView, Section, Study, hookimpl, where
from retrofront_objectives.families import PER_M2

_KEYS = (
    Key("of", "", "the yearly objective that is rated, per m² of floor", kind="text", default="primary_energy"),
    Key("ends", "", "each class's highest value, from the best: { A = 38, B = 56 }", kind="by_name", required=True),
    Key("beyond", "", "the class past the last end", kind="text", default="worse"),
)


@hookimpl
def retrofront_keys() -> dict[Section, list[Key]]:
    return {
        "study": [
            Key("classes", "", "the energy classes, such as A to G, for `energy_class`", kind="table", keys=_KEYS)
        ]
    }


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    if (classes := study.get("classes")) is None:
        return
    rated, ends = study.registry.objectives.get(classes["of"]), classes["ends"]
    if rated is None:
        yield "classes.of", f"unknown objective '{classes['of'][:60]}'. `retrofront objectives` lists them."
    elif rated.sense != "min" or (study.registry.is_built_in(rated) and not rated.unit.endswith("/y")):
        yield "classes.of", f"'{rated.name}' is not a figure for a year of which less is better."
    if not ends:
        yield "classes.ends", "is empty: give each class's highest value, as in { A = 38, B = 56 }."
    for (better, low), (worse, high) in itertools.pairwise(ends.items()):
        if low >= high:
            yield "classes.ends", f"are out of order: {worse} = {high:g} must be above {better} = {low:g}."
    if classes["beyond"] in ends:
        yield "classes.beyond", f"'{classes['beyond']}' already has an end. Name the class after the last."


@hookimpl
def retrofront_objectives() -> list[Objective]:
    meaning = "of the finished work, with 1 for the best of `classes`; a limit may name its letter"
    return [
        Objective(
            "energy_class", "class", "min", energy_class, meaning=meaning, role="other", grades=letters, gives_way=True
        )
    ]


@hookimpl
def retrofront_details() -> list[Detail]:
    return [
        Detail("rated_per_m2", "Energy that sets the class", PER_M2, "state", _rated_per_m2, limits=_ends_to_reach),
        Detail("energy_class", "Energy class", "class", "state", energy_class, grades=letters),
    ]


def _rated_per_m2(plan: PlanView) -> Any:
    classes = plan.study.get("classes")
    if classes is None or plan.study.unit(classes["of"]) != "kWh/y":
        raise DataError("add `classes`, of a kind of energy.")
    return plan.value(classes["of"]) / plan.total("floor_area")


def _ends_to_reach(study: Study) -> dict[str, float]:
    """The end of each class that a limit asks for."""
    ends, own = list(study.get("classes")["ends"].items()), study.objective("energy_class").value is energy_class
    limits = (each for each in study.limits if own and each.objective == "energy_class" and not each.per_m2)
    worst = (int(level) for each in limits for side, level in study.levels(each) if side < 0)
    return {f"Class {ends[at - 1][0]} or better": ends[at - 1][1] for at in worst if 1 <= at <= len(ends)}


def letters(study: Study) -> list[str]:
    classes = study.get("classes")
    return [*classes["ends"], classes["beyond"]] if classes else []


def energy_class(plan: PlanView) -> Any:
    """An end belongs to its class."""
    if (classes := plan.study.get("classes")) is None:
        raise DataError("add `classes`, with the `ends` of each.")
    if not plan.buildings:
        raise DataError("a plant has no class.")
    finished = plan.finished
    rated, area = finished.value(classes["of"]), finished.total("floor_area")
    return 1 + sum(where(rated > end * area, 1, 0) for end in classes["ends"].values())
