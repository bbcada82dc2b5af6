"""The awkward things that a plugin may do, for the generated studies."""

import numpy as np

from retrofront import (
    CashFlow,
    Constraint,
    IfAny,
    Key,
    Measure,
    Objective,
    Simulation,
    hookimpl,
    maximum,
    minimum,
    where,
)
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
    return {"economics": [Key("shared_outlay", "money"), Key("aid_cap"), Key("heat_target", default=0.0)]}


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
def retrofront_cash_flows(plan):
    """It is for the whole study, so it ties the buildings together."""
    if cap := plan.study.economics["aid_cap"]:
        spent = plan.value("investment")
        deep = (plan.value("space_heating") <= plan.study.economics["heat_target"]) & ~(spent >= 15 * cap)
        return [CashFlow("aid", {0: minimum(0.2 * spent, cap), 3: where(deep, 150_000, 0)})]


def stepped(plan):
    many, target = plan.total("changed") > 2, plan.study.economics["heat_target"]
    fee = where(many | (plan.value("space_heating") >= target), 0.3 * plan.value("investment"), -1e5)
    return plan.value("investment") + fee


def of_houses(plan, name, per=None):
    return [house.value(name) / (house.total(per) if per else 1) for house in plan.buildings.values()]


@hookimpl
def retrofront_objectives():
    return [
        Objective("worst_house", "", "min", lambda plan: maximum(0, *of_houses(plan, "space_heating"))),
        Objective("best_house_per_m2", "", "min", lambda plan: minimum(of_houses(plan, "lcc", "floor_area"))),
        Objective("off_target", "", "min", lambda p: abs(p.value("space_heating") - p.study.economics["heat_target"])),
        Objective("stepped", "money", "min", stepped),
        Objective("gain_per_net", "", "max", lambda plan: plan.value("npv") / plan.value("net_investment")),
        Objective("with_fine", "money", "min", lambda plan: plan.value("lcc") + plan.total("fine")),
        Objective("with_surcharge", "money", "min", lambda plan: plan.value("lcc") + 9 * plan.mean("surcharge")),
        Objective("with_tilt", "money", "min", lambda plan: plan.value("investment") + plan.total("tilted")),
        Objective("disturbed", "parts", "min", lambda plan: plan.total("disturbed")),
        Objective("carbon_per_gain", "", "max", lambda plan: plan.value("ghg_savings") / plan.value("npv")),
        Objective("root_of_outlay", "", "min", root_of_outlay),
        *(Objective(f"spent_{n}", "money", "min", lambda plan, n=n: spent(plan, n)) for n in range(3)),
    ]
