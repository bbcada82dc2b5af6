"""For plugin authors: one call that checks a plugin on a study."""

import math
import os
from collections.abc import Iterable, Iterator

import numpy as np

from retrofront.api import load
from retrofront.arrays import Flags, Floats, Ints
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.problem import Problem
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.milp.planes import relative_errors
from retrofront.plugins.registry import Registry
from retrofront.search.archive import Archive
from retrofront.search.enumeration import every_plan
from retrofront.search.integer import solve_as_fitted
from retrofront.search.run import Run

__all__ = ["check_plugin"]
_MOST_PLANS = 3000


def check_plugin(
    plugin: str | os.PathLike[str],
    study: str | os.PathLike[str],
    objectives: Iterable[str] = (),
    tolerance: float = 0.02,
) -> None:
    """Raise AssertionError unless the plugin's integer program agrees with its exact values.

    `plugin` is a file, or the name of an installed entry point. Unless `objectives` names some, the plugin's own are
    checked, and the life-cycle cost if it has cash flows, or else the study's. Every plan is simulated, so a large
    study is cut down to a few seeded choices per space. `tolerance` is the share by which planes may miss a response,
    and the solver's plan the best one. What a measure `implies` is held against those plans too.
    """
    name = str(plugin)
    loaded = load(study, plugins=() if name in Registry().versions else [plugin])
    registry, formulas = loaded.registry, Formulas(Inventory(loaded))
    own = [each.name for each in registry.objectives.values() if registry.owner(each) == name]
    if "retrofront_cash_flows" in registry.hooks.hooks_of(name):
        own += formulas.available(each.name for each in registry.objectives.values() if each.role == "lifetime_cost")
    names = list(objectives) or list(dict.fromkeys(own)) or loaded.objectives
    if not names:
        raise AssertionError(f"Plugin '{name}' has no objective, and the study names none. Give `objectives`.")
    tabulator, failures = Tabulator(formulas.inventory, loaded.members), list[str]()
    for objective in names:
        problem = _cut_down(Problem.of(tabulator, Question.of(formulas, [objective])))
        failures += [f"{objective}: {failure}" for failure in _failures(problem, tolerance)]
    if failures:
        raise AssertionError("\n".join([f"Plugin '{name}' failed its checks:", *failures]))


def _cut_down(problem: Problem) -> Problem:
    rng, domains = np.random.default_rng(0), list(problem.domains)
    while math.prod(map(len, domains)) > _MOST_PLANS:
        widest = max(range(len(domains)), key=lambda space: len(domains[space]))
        domains[widest] = np.delete(domains[widest], rng.integers(1, len(domains[widest])))
    return problem.within(domains)


def _failures(problem: Problem, tolerance: float) -> Iterator[str]:
    plans, run = np.concatenate(list(every_plan(problem))), Run.of(problem.tabulator.study, timed=False)
    scores, excess = problem.score(plans)
    exact, sign = scores[:, 0], problem.question.objectives[0].sign
    if not np.allclose(problem.score(plans[::-7])[0][:, 0], exact[::-7], rtol=1e-9, atol=0):
        yield "a plan's value depends on the other plans in its batch, or changes from call to call."
    if not np.isfinite(exact).any():
        yield "no plan has a value."
        return
    found = Archive(len(problem.domains), 1)
    solve_as_fitted(problem, found, run, ())
    terms = problem.tabulator.terms(problem.sums, plans)
    for term in problem.responses:
        fit, used = run.fits[term], problem.sums.plans_using(term, plans)
        errors = relative_errors(fit.planes, fit.totals[term.period](plans[used]), terms[term][used], fit.least_scale)
        if errors.max(initial=0.0) > tolerance:
            yield f"planes miss the response '{term.name}' by {errors.max():.1%}. It is neither convex nor concave."
    yield from _level_failures(problem, problem.pieces(problem.sums(plans, terms)), exact)
    yield from _repeat_failures(problem, plans[:: len(plans) // 20 + 1], exact[:: len(plans) // 20 + 1])
    best = np.where(excess == 0, exact, np.inf).min()
    finite = exact[np.isfinite(exact)]
    room = tolerance * np.abs(finite).max() if terms else 1e-6 * np.ptp(finite)
    if not len(found.plans) and best < np.inf:
        yield "the integer program finds no feasible plan, but enumeration does."
    elif len(found.plans) and found.scores[0, 0] > best + room + 1e-9:
        yield f"the integer program reaches {sign * found.scores[0, 0]:g}, and enumeration {sign * best:g}."


def _repeat_failures(problem: Problem, plans: Ints, exact: Floats) -> Iterator[str]:
    """A function that keeps something between its calls gives another formula the second time."""
    inventory, objective = Inventory(problem.tabulator.study), problem.question.objectives[0]
    again = Appraisal(inventory, {"": Formulas(inventory).of(objective.name)}, plans).values("")
    if not np.allclose(
        objective.score(again), exact, rtol=1e-8, atol=1e-9 * np.abs(exact[np.isfinite(exact)]).max(initial=0)
    ):
        yield "worked out again, building by building, some plans have other values."


def _level_failures(problem: Problem, sums: Floats, exact: Floats) -> Iterator[str]:
    """A measure's rows must put nearly all plans on the side of a level where their value is."""
    objective, exists = problem.question.objectives[0], np.isfinite(exact)
    formula, scores = objective.formula, exact[exists]
    points = np.column_stack([sums[exists, : len(formula.sums)], np.ones(len(scores))])

    def meets(*rows: Floats) -> Flags:
        return np.asarray((points @ np.vstack(rows).T >= 0).all(axis=1))

    for score in np.quantile(scores, [0.25, 0.5, 0.75]).tolist():
        level, clear = objective.sign * score, np.abs(scores - score) > 0.1 * scores.std() + 1e-9
        steered = meets(formula.steering(level, objective.side).rows)
        if clear.any() and (wrong := (steered != (scores < score))[clear].mean()) > 0.2:
            yield f"`at_least({level:g})` puts {wrong:.0%} of the plans on the wrong side of that level."
            return
        for ways in formula.clauses(level, objective.side) or ():
            allowed = np.any([meets(way.rows, way.given, way.positive) for way in ways], axis=0)
            if (clear & (scores < score) & ~allowed).any():
                yield f"`implies({level:g}, {objective.side})` rules out a plan that is beyond that level."
                return
