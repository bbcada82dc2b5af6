"""The public integer programs, as Pyomo models."""

import pyomo.environ as pyo


def model_of(instance):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(instance["objectives"][0])), domain=pyo.Binary)

    def total(coefficients):
        return sum(c * model.x[j] for j, c in enumerate(coefficients))

    model.rows = pyo.ConstraintList()
    for row in instance["constraints"]:
        model.rows.add((row["lower"], total(row["coefficients"]), row["upper"]))
    model.obj_list = pyo.ObjectiveList()
    for row in instance["objectives"]:
        model.obj_list.add(total(row), sense=pyo.maximize if instance["sense"] == "max" else pyo.minimize)
    model.obj_list.deactivate()
    return model
