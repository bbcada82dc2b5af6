"""The awkward things that a plugin may do, for the generated studies."""

import numpy as np

from retrofront import Constraint, IfAny, Key, Measure, Objective, Simulation, hookimpl
from retrofront_objectives import cash


def envelope_loss(totals, building):
    return (totals["h_opaque"] + totals["h_window"]) / building["floor_area"]


def fine(building):
    return lambda totals, wanted: {"fine": np.where(envelope_loss(totals, building) > 0.55, 8e5, 0.0)}


def surcharge(building):
    return lambda totals, wanted: {"surcharge": np.maximum(totals["space_heating"] - 70 * building["floor_area"], 0)}


@hookimpl
def retrofront_simulations():
    return [
        Simulation("fine", ["h_opaque", "h_window"], ["fine"], fine),
        Simulation("surcharge", ["space_heating"], ["surcharge"], surcharge, smooth=True),
    ]


@hookimpl
def retrofront_keys():
    return {"economics": [Key("shared_outlay", "money")]}


@hookimpl
def retrofront_part_quantities(part):
    changed = float(part.option is not None)
    return {"disturbed": changed * (part.building.id == "house-1"), "tilt": changed * (-1) ** len(part.space.id)}


@hookimpl
def retrofront_building_quantities(building):
    return {"tilted": IfAny("tilt", 3e5)}


@hookimpl
def retrofront_constraints(study):
    if study.economics["shared_outlay"] is not None:
        share = study.economics["shared_outlay"] / len(study.buildings)
        return [Constraint("a fair share", lambda plan: plan.value("investment"), max=share, each_building=True)]


def root_of_outlay(plan):
    """A measure that declares nothing, and whose rows are only roughly right."""
    parts = (plan.value("investment"), plan.total("floor_area") * 1e-3 + 0.1)
    return Measure(parts, lambda sums: np.sqrt(sums[:, 0].clip(0)) / sums[:, 1], lambda level: (1.0, -2.0 * level**2))


def spent(plan, stage):
    years = plan.study.work_years
    return cash.first_purchases(plan)[years[min(stage, len(years) - 1)]]


@hookimpl
def retrofront_objectives():
    return [
        Objective("with_fine", "money", "min", lambda plan: plan.value("lcc") + plan.total("fine")),
        Objective("with_surcharge", "money", "min", lambda plan: plan.value("lcc") + 9 * plan.mean("surcharge")),
        Objective("with_tilt", "money", "min", lambda plan: plan.value("investment") + plan.total("tilted")),
        Objective("disturbed", "parts", "min", lambda plan: plan.total("disturbed")),
        Objective("carbon_per_gain", "", "max", lambda plan: plan.value("ghg_savings") / plan.value("npv")),
        Objective("root_of_outlay", "", "min", root_of_outlay),
        *(Objective(f"spent_{n}", "money", "min", lambda plan, n=n: spent(plan, n)) for n in range(3)),
    ]
