"""Writes a study's linearised model in the LP format."""

import io
import re
from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter

from retrofront.arrays import Floats
from retrofront.errors import ModelError
from retrofront.evaluation.problem import Task
from retrofront.evaluation.tabulator import Problem
from retrofront.expressions.formulas import Formulas
from retrofront.expressions.question import Brief
from retrofront.milp.linearise import Linearisation
from retrofront.milp.milp import Milp
from retrofront.study.model import Study


def lp_text(study: Study, objectives: Sequence[str]) -> str:
    task = Task.of(Problem(study, study.members), Brief.of(Formulas(study), objectives))
    if nonlinear := [aim.name for aim, _ in task.goals if not aim.formula.is_linear]:
        raise ModelError(
            f"'{nonlinear[0]}' is solved as a series of programs, so it has no one LP file. Make it a limit."
        )
    fits = Linearisation(study.settings.linearisation)
    fits.cover(task)
    milp = Milp(task, fits)
    model = milp.model
    model.value = pyo.Var(list(objectives))
    model.definition, model.epsilon, model.limit = (pyo.Constraint(pyo.Any) for _ in range(3))
    for number, (aim, gauge) in enumerate(task.goals):
        (expression,) = milp.parts(gauge.figures)
        model.definition[aim.name] = model.value[aim.name] == expression
        if number:
            worst = aim.sign * _worst(aim.sign * expression)
            model.epsilon[aim.name] = model.value[aim.name] <= worst if aim.sign > 0 else model.value[aim.name] >= worst
    first = task.goals[0][0]
    model.optimised = pyo.Objective(
        expr=model.value[first.name], sense=pyo.minimize if first.sign > 0 else pyo.maximize
    )
    anchor = 0 * model.value[first.name]  # keeps a row valid when nothing in it varies
    for number, (condition, gauge) in enumerate(task.bounds):
        parts = [*milp.parts(gauge.figures), 1.0]
        for line, row in enumerate(condition.formula.conditions(condition.level, condition.side)):
            model.limit[condition.name, number, line] = _weighted(row, parts) + anchor >= 0
    text = io.StringIO()
    LPWriter().write(model, text, labeler=_labeller(task, model))
    return text.getvalue()


def _weighted(row: Floats, parts: list[Any]) -> Any:
    return pyo.quicksum(weight * part for weight, part in zip(row.tolist(), parts, strict=True))


def _worst(expression: Any) -> float:
    from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr

    return float(expression if isinstance(expression, float) else compute_bounds_on_expr(expression)[1])


def _labeller(task: Task, model: Any) -> Any:
    """Names that say what each variable is, within the few characters that the format allows."""
    taken: set[str] = set()

    def label(component: Any) -> str:
        name = component.name
        if component.parent_component() is model.choose:
            space, choice = component.index()
            decision = task.problem.decisions[space]
            option, year = decision.meaning(choice)
            name = f"choose.{decision.member.id}.{decision.space.id}.{option}{f'.{year}' if year else ''}"
        name = re.sub(r"[^A-Za-z0-9_.]", "_", name.rstrip("]").replace("[", "."))[:200]
        name = name if name not in taken else f"{name}#{len(taken)}"
        taken.add(name)
        return str(name)

    return label
