"""Writes a study's linearised model in the LP format."""

import io
import re
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.repn.plugins.lp_writer import LPWriter

from retrofront.errors import ModelError
from retrofront.evaluation.problem import Problem
from retrofront.milp.fitting import Linearisation
from retrofront.milp.model import Model


def lp_text(problem: Problem) -> str:
    question = problem.question
    if nonlinear := [each.name for each in question.objectives if not each.formula.is_linear]:
        raise ModelError(
            f"'{nonlinear[0]}' is solved as a series of programs, so it has no one LP file. Make it a limit."
        )
    fits = Linearisation(problem.tabulator.study.settings.linearisation)
    fits.fit_all(problem)
    built = Model.fitted(problem, fits)
    model, first = built.pyomo, question.objectives[0]
    model.value = pyo.Var([each.name for each in question.objectives])
    model.definition, model.epsilon, model.limit = (pyo.Constraint(pyo.Any) for _ in range(3))
    model.optimised = pyo.Objective(expr=model.value[first.name], sense=first.sign)
    for each, expression in zip(question.objectives, built.sums, strict=False):
        model.definition[each.name] = model.value[each.name] == expression
        if each is not first:
            loosest = compute_bounds_on_expr(each.sign * expression)[1]
            model.epsilon[each.name] = each.sign * model.value[each.name] <= loosest
    anchor = 0 * model.value[first.name]  # keeps a row valid when nothing in it varies
    for number, limit in enumerate(question.limits):
        start = question.starts[len(question.objectives) + number]
        for line, row in enumerate(limit.formula.steering(limit.level, limit.side).rows.tolist()):
            weighted = pyo.quicksum(weight * each for weight, each in zip(row[:-1], built.sums[start:], strict=False))
            model.limit[limit.name, number, line] = weighted + row[-1] + anchor >= 0
    text = io.StringIO()
    LPWriter().write(model, text, labeler=_labeller(problem, model))
    return text.getvalue()


def _labeller(problem: Problem, model: Any) -> Any:
    """Names that say what each variable is, within the few characters that the format allows."""
    taken: set[str] = set()

    def label(component: Any) -> str:
        name = component.name
        if component.parent_component() is model.choose:
            space, choice = component.index()
            decision = problem.tabulator.decisions[space]
            option, year = decision.meaning(choice)
            name = f"choose.{decision.member.id}.{decision.space.id}.{option}{f'.{year}' if year else ''}"
        name = re.sub(r"[^A-Za-z0-9_.]", "_", name.rstrip("]").replace("[", "."))[:200]
        name = name if name not in taken else f"{name}#{len(taken)}"
        taken.add(name)
        return str(name)

    return label
