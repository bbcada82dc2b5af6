"""For plugin authors: one call that checks a plugin on a study."""

import os
from collections.abc import Iterable, Iterator

import numpy as np
from attrs import evolve

from retrofront.api import load
from retrofront.arrays import Floats, Ints
from retrofront.evaluation.problem import Task
from retrofront.evaluation.tabulator import Problem
from retrofront.expressions.formulas import Formulas
from retrofront.expressions.question import Brief
from retrofront.milp.linearise import Linearisation
from retrofront.milp.oracle import PlanOracle
from retrofront.milp.planes import error_scale
from retrofront.plugins.registry import Registry
from retrofront.plugins.solvers import Effort
from retrofront.search.exhaustive import every_plan

__all__ = ["check_plugin"]
_MOST_PLANS = 3000


def check_plugin(
    plugin: str | os.PathLike[str],
    study: str | os.PathLike[str],
    objectives: Iterable[str] = (),
    tolerance: float = 0.02,
) -> None:
    """Raise AssertionError unless the plugin's integer program agrees with its exact values.

    `plugin` is a file, or the name of an installed entry point. The plugin's own objectives are checked, or else
    the study's, unless `objectives` names some. Every plan is simulated, so a large study is cut down to a few
    seeded choices per space. `tolerance` is the share by which planes may miss a response, and the solver's
    plan the best one.
    """
    name = str(plugin)
    loaded = load(study, plugins=() if name in Registry().versions else [plugin])
    registry, formulas = loaded.registry, Formulas(loaded)
    own = [each.name for each in registry.objectives.values() if registry.owner(each) == name]
    names = list(objectives) or own or loaded.objectives
    if not names:
        raise AssertionError(f"Plugin '{name}' has no objective, and the study names none. Give `objectives`.")
    problem, failures = Problem(loaded, loaded.members), list[str]()
    for objective in names:
        task = _cut_down(Task.of(problem, Brief.of(formulas, [objective])))
        failures += [f"{objective}: {failure}" for failure in _failures(task, tolerance)]
    if failures:
        raise AssertionError("\n".join([f"Plugin '{name}' failed its checks:", *failures]))


def _cut_down(task: Task) -> Task:
    rng, domains = np.random.default_rng(0), list(task.domains)
    while evolve(task, domains=domains).plan_count > _MOST_PLANS:
        widest = max(range(len(domains)), key=lambda space: len(domains[space]))
        domains[widest] = np.delete(domains[widest], rng.integers(1, len(domains[widest])))
    return evolve(task, domains=domains)


def _failures(task: Task, tolerance: float) -> Iterator[str]:
    study, (aim, gauge) = task.problem.study, task.goals[0]
    plans = np.concatenate([batch for _, batch in every_plan(task)])
    scores, excess = task.score(plans)
    exact = scores[:, 0]
    if not np.allclose(task.score(plans[::-7])[0][:, 0], exact[::-7], rtol=1e-9, atol=0):
        yield "a plan's value depends on the other plans in its batch, or changes from call to call."
    if not np.isfinite(exact).any():
        yield "no plan has a value."
        return
    fits = Linearisation(study.settings.linearisation)
    fits.cover(task)
    terms = task.problem.terms(plans, [gauge.figures])
    parts = gauge.figures(plans, terms)
    for term in (term for term in terms if not term.any):
        used = gauge.figures.weights[term](plans).any(axis=1)
        fitted = fits[term].planes(fits[term].totals[term.period](plans))
        if (
            used.any()
            and (error := (np.abs(fitted - terms[term])[used] / error_scale(terms[term][used], fits[term].floor)).max())
            > tolerance
        ):
            yield f"planes miss the response '{term.name}' by {error:.1%}. It is neither convex nor concave."
    yield from _steering_failures(task, parts, exact)
    with PlanOracle(task, fits, study.registry.solver(study.settings.solver["name"]), Effort) as oracle:
        point = oracle(0, np.array([np.inf]))
    feasible = np.where(excess == 0, exact, np.inf)
    if point is None:
        if np.isfinite(feasible).any():
            yield "the integer program is infeasible, but enumeration finds plans."
        return
    reached = _value_of(point.solution, plans, exact)
    room = tolerance * np.abs(exact[np.isfinite(exact)]).max() if terms else 1e-6 * np.ptp(exact[np.isfinite(exact)])
    if not abs(point.values[0] - reached) <= room + 1e-9:
        yield f"the integer program gives {aim.sign * point.values[0]:g} for a plan worth {aim.sign * reached:g}."
    if reached > feasible.min() + room + 1e-9:
        yield f"the integer program reaches {aim.sign * reached:g}, and enumeration {aim.sign * feasible.min():g}."


def _steering_failures(task: Task, parts: Floats, exact: Floats) -> Iterator[str]:
    """A measure's linear form must put nearly all plans on the side of a level where their value is."""
    aim, exists = task.goals[0][0], np.isfinite(exact)
    values, rows = aim.sign * exact[exists], np.column_stack([parts, np.ones(len(parts))])[exists]
    for level in np.quantile(values, [0.25, 0.5, 0.75]).tolist():
        clear = np.abs(values - level) > 0.1 * values.std() + 1e-9
        above = (rows @ aim.formula.conditions(level, -aim.sign).T >= 0).all(axis=1) == (aim.sign < 0)
        if clear.any() and (wrong := (above != (values > level))[clear].mean()) > 0.2:
            yield f"`at_least({level:g})` puts {wrong:.0%} of the plans on the wrong side of that level."
            return


def _value_of(plan: Ints, plans: Ints, values: Floats) -> float:
    return float(values[(plans == plan).all(axis=1)][0])
