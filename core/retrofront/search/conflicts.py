"""Explains why no plan meets the limits and rules, once that has been shown."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from retrofront.expressions.algebra import Linear
from retrofront.expressions.formulas import Formula
from retrofront.expressions.question import Question, TracedLimit, TracedObjective
from retrofront.study.model import Rule

Item = TracedLimit | Rule


class Reach(NamedTuple):
    """Of a question with one objective: the best score found, if any, and the floor under it."""

    best: float | None
    floor: float
    no_plan: bool


def explain(
    question: Question, members: Sequence[str] | None, search: Callable[[Question, Sequence[str] | None], Reach]
) -> str:
    """Names each limit or rule that fails by itself, or else a small set of them that cannot hold together.

    `members` are those that have no plan whatever the others do: empty if all have one, and None if unknown.
    """
    suspects: list[Item] = [*question.rules, *question.limits]
    given: list[Item] = []
    if members:
        suspects = [rule for rule in question.rules if any(link.first[0] in members for link in rule.links)]
        suspects += [limit for limit in question.limits if limit.building in members]
    elif members is not None:
        given = [item for item in suspects if item not in question.shared().limits]
        suspects = list(question.shared().limits)

    def reach(item: Item, others: Sequence[Item]) -> Reach:
        """How near a limit can be got to within the others. For a rule, whether there is any plan."""
        held = [*given, *(other for other in others if other is not item)]
        if isinstance(item, Rule):
            objective, held = TracedObjective("", Formula((Linear(),)), 1), [item, *held]
        else:
            objective = TracedObjective(item.name, item.formula, -item.side, item.building)
        limits = tuple(each for each in held if isinstance(each, TracedLimit))
        return search(Question((objective,), limits, tuple(each for each in held if isinstance(each, Rule))), members)

    background = f", given the buildings' own {_kinds(given)}" if given else ""
    failing = {item: found for item in suspects if _fails(item, found := reach(item, ()))}
    if failing:
        lines = [_line(item, found, "") for item, found in failing.items()]
        return "\n".join([f"no plan meets these {_kinds(list(failing))}{background}:", *lines])
    needed = suspects
    for item in suspects:
        rest = [other for other in needed if other is not item]
        if len(rest) > 1 and _fails(rest[0], reach(rest[0], rest)):
            needed = rest
    lines = [_line(item, reach(item, needed), " within the others") for item in needed]
    return "\n".join([f"no plan meets these {_kinds(needed)} together{background}:", *lines])


def _fails(item: Item, reach: Reach) -> bool:
    """Only what has been shown counts."""
    return reach.no_plan or (isinstance(item, TracedLimit) and not item.holds(-item.side * reach.floor))


def _line(item: Item, reach: Reach, how: str) -> str:
    if isinstance(item, Rule):
        return f"  {item.name}"
    if reach.best is None or reach.best == math.inf:
        return f"  {item}: no plan {'has' if reach.floor == math.inf else 'was found with'} such a value{how}."
    known = reach.best - reach.floor <= 1e-6 * abs(reach.best)
    best = item.amount(-item.side * reach.best + 0.0)
    return f"  {item}: the best that {'can be reached' if known else 'was found'}{how} is {best}."


def _kinds(items: Sequence[Item]) -> str:
    return " and ".join(dict.fromkeys("rules" if isinstance(item, Rule) else "limits" for item in items))
