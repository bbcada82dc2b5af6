"""Greenhouse gases, in kg CO2e over all years."""

import numpy as np

from retrofront import Objective, PlanView, Series, Study, hookimpl
from retrofront_objectives.families import bought, changes, savings

_UNIT = "kg CO2e"


def _at_purchases(plan: PlanView, name: str) -> Series:
    return np.asarray(plan.purchases(name) + plan.renewals(name))


def embodied(plan: PlanView) -> Series:
    """What is emitted counts at every purchase. What is stored counts while its part stands, so only once."""
    emitted = _at_purchases(plan, "embodied_ghg") - _at_purchases(plan, "stored_by_purchase")
    return np.asarray(emitted + plan.once("embodied_ghg") + changes(plan, "stored_ghg"))


def operational(plan: PlanView) -> Series:
    return np.asarray(
        sum((kwh * plan.by_year(carrier["ghg"]) for _, carrier, kwh in bought(plan, "ghg")), 0 * embodied(plan))
    )


def emissions(plan: PlanView) -> Series:
    return np.asarray(embodied(plan) + operational(plan))


def _note(study: Study) -> str:
    return f"Carbon is that of {study.years} years, from the energy and from the work itself."


@hookimpl
def retrofront_objectives() -> list[Objective]:
    meaning = "emissions over all years, from energy bought and from every purchase"
    ghg = Objective(
        "ghg",
        _UNIT,
        "min",
        lambda plan: emissions(plan).sum(),
        meaning=meaning,
        label="Carbon",
        role="carbon",
        note=_note,
    )
    return [
        ghg,
        savings(ghg),
        Objective(
            "ghg_embodied", _UNIT, "min", lambda plan: embodied(plan).sum(), meaning="the part of `ghg` from purchases"
        ),
        Objective(
            "ghg_operational",
            _UNIT,
            "min",
            lambda plan: operational(plan).sum(),
            meaning="the part of `ghg` from energy",
        ),
    ]
