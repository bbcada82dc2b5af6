"""The figures that a result gives for every plan."""

import math
from collections.abc import Mapping, Sequence

from retrofront.arrays import Floats
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.calling import blame
from retrofront.results.record import Column, Values
from retrofront.study.model import WORST, Study


def asked_names(study: Study, chosen: Sequence[str]) -> list[str]:
    """The chosen objectives, and then those with a limit."""
    return list(dict.fromkeys([*chosen, *(limit.objective for limit in study.limits)]))


def headline_names(study: Study, asked: Sequence[str]) -> list[str]:
    """The other objectives that are shown, if the study has the data."""
    shown = (each for each in study.registry.objectives.values() if each.role and each.name not in asked)
    return [each.name for each in shown if not each.shown_with or study.get(each.shown_with)]


def shown_columns(formulas: Formulas, chosen: Sequence[str]) -> list[Column]:
    asked = asked_names(formulas.study, chosen)
    names = asked + formulas.available(headline_names(formulas.study, asked))
    return [column_of(formulas.study, name) for name in names]


def column_of(study: Study, name: str) -> Column:
    objective, worst = study.objective(name), name.startswith(WORST)
    label = objective.label or objective.name.replace("_", " ").capitalize()
    role = "" if worst else objective.role or ""
    label += ", worst case" * worst
    with blame(study.registry.owner(objective), f"the note on '{name}'"):
        note = str(objective.note(study))
    return Column(name, study.unit(name), objective.sense, label, objective.meaning, role, study.grades(name), note)


def row_of(values: Mapping[str, Floats], names: Sequence[str], row: int) -> Values:
    return {name: None if math.isnan(value := float(values[name][row])) else value for name in names}
