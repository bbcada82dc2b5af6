"""Money."""

from typing import Any

import numpy as np

from retrofront import Objective, PlanView, hookimpl
from retrofront_objectives.carriers import bought


def lcc(plan: PlanView) -> Any:
    flows = plan.purchases("cost") + plan.renewals("replacement_cost") + plan.yearly("maintenance")
    for name, kwh in bought(plan, "price"):
        carrier = plan.study.carriers[name]
        flows += kwh * carrier["price"] * (1 + carrier["price_growth"]) ** np.arange(-1, plan.study.years)
    flows[-1] -= plan.residual("cost", "replacement_cost")
    return plan.present_value(flows)


@hookimpl
def retrofront_objectives() -> list[Objective]:
    return [
        Objective("investment", "{currency}", "min", lambda plan: plan.purchases("cost").sum(), headline=True),
        Objective("lcc", "{currency}", "min", lcc, label="Life-cycle cost", headline=True),
        Objective("npv", "{currency}", "max", lambda plan: lcc(plan.baseline) - lcc(plan), headline=True),
    ]
