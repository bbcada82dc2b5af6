"""The methods, and the one table that says which is used when.

A method is a function of a `Search`. It puts the plans that it simulates into the search's archive, and returns its
`Evidence`, or None if it gives up. It makes no claim.
"""

from collections.abc import Callable

from attrs import frozen

from retrofront.evidence import Evidence
from retrofront.search import integer, local
from retrofront.search.enumeration import enumerate_plans
from retrofront.search.portfolio.decomposition import decompose
from retrofront.search.pruning import prune
from retrofront.search.run import Search
from retrofront.study import keys
from retrofront.study.model import COMPLETE


@frozen
class Method:
    """`name` is for `--method`, and `title` for sentences. `needs` says what it takes, for when it gives up."""

    name: str
    title: str
    search: Callable[[Search], Evidence | None]
    needs: str = ""


def _enumeration(search: Search) -> Evidence | None:
    if search.study.plan_count > search.run.thresholds.plans_on_request:
        return None
    return enumerate_plans(search.problem, search.archive, search.run)


def _pruning(search: Search) -> Evidence | None:
    sizes, problem = search.run.thresholds, search.problem
    if not search.question.is_monotone:
        return None
    if search.grid != COMPLETE:
        return prune(problem, search.archive, search.run, sizes.partial_plans)
    # With stages, partial plans differ in so many ways that thinning them is hopeless.
    thinning = sizes.thinning if problem.tabulator.timeline.periods == 1 else 0.0
    return prune(problem, search.archive, search.run, sizes.partial_plans_if_complete, thinning)


def _milp(search: Search) -> Evidence:
    sizes = search.run.thresholds
    zones = sizes.zones_on_request if search.run.settings.search["method"] == MILP.name else sizes.zones
    return integer.solve_with_tangents(search.problem, search.archive, search.run, search.grid, zones)


def _local(search: Search) -> Evidence:
    sizes = search.run.thresholds
    return local.improve(search, sizes.local_plans_if_complete if search.grid == COMPLETE else sizes.local_plans)


def _thesis(search: Search) -> Evidence:
    return integer.solve_as_fitted(search.problem, search.archive, search.run, search.grid)


ENUMERATION = Method("enumeration", "simulating every plan", _enumeration, "far fewer plans")
PRUNING = Method(
    "pruning", "pruned enumeration", _pruning, "a smaller study, with no ratio or rate, and few caps and conditions"
)
DECOMPOSITION = Method(
    "decomposition",
    "decomposition by building",
    decompose,
    "that no rule ties a plant to a building that it does not serve, and that few caps and conditions tie buildings",
)
MILP = Method("milp", "the integer program", _milp)
LOCAL = Method("local", "a local search", _local)
THESIS = Method("thesis", "the linearised model", _thesis)
BY_NAME = {method.name: method for method in (ENUMERATION, PRUNING, DECOMPOSITION, MILP, LOCAL)}


def _sets_linearisation(search: Search) -> bool:
    return any(search.run.settings.linearisation[key.name] != key.default for key in keys.LINEARISATION)


def _is_tiny(search: Search) -> bool:
    """With a plant, a ratio or a rate, nothing else gives the exact front, so more plans are worth their time."""
    sizes, is_simple = search.run.thresholds, search.question.is_monotone and not search.study.plants
    most = sizes.few_plans if is_simple else sizes.affordable_plans
    return search.study.plan_count <= most and not search.run.resources.scheduler


def _is_portfolio(search: Search) -> bool:
    return len(search.study.buildings) > 1 and search.question.objectives[0].building is None


def _suits_pruning(search: Search) -> bool:
    return search.archive.plans.shape[1] <= search.run.thresholds.pruned_spaces and not search.was_split


def _is_affordable(search: Search) -> bool:
    sizes = search.run.thresholds
    return search.study.plan_count <= (sizes.plans_at_a_pinch if search.grid == COMPLETE else sizes.affordable_plans)


def _can_be_whole(search: Search) -> bool:
    choices = sum(len(space.options) for member in search.study.members for space in member.spaces)
    return not search.was_split or choices * len(search.study.work_years) <= search.run.thresholds.whole_choices


def _suits_milp(search: Search) -> bool:
    return search.gap > search.run.thresholds.good_gap and _can_be_whole(search)


def _suits_local(search: Search) -> bool:
    """Gaps in the first objective show neither ties at a score of 0, nor a later measure that steers poorly."""
    later = search.question.objectives[1:]
    hidden = any(each.formula.holds_code for each in later) or bool(later and (search.archive.scores[:, 0] == 0).any())
    return (search.gap > search.run.thresholds.poor_gap or hidden) and _can_be_whole(search)


def _is_last_hope(search: Search) -> bool:
    return not len(search.archive.plans) and search.study.plan_count <= search.run.thresholds.plans_at_a_pinch


# `auto` goes down this table, runs each method that suits, and stops as soon as the front is known.
# Each test is made when its turn comes, so it sees the archive and the gap that the methods before it have left.
AUTO: tuple[tuple[Method, Callable[[Search], bool]], ...] = (
    (THESIS, _sets_linearisation),
    (ENUMERATION, _is_tiny),
    (DECOMPOSITION, _is_portfolio),
    (PRUNING, _suits_pruning),
    (ENUMERATION, _is_affordable),
    (MILP, _suits_milp),
    (LOCAL, _suits_local),
    (ENUMERATION, _is_last_hope),
)
