"""Explains why no plan meets the conditions."""

from collections.abc import Callable, Sequence

from retrofront.errors import InfeasibleError
from retrofront.plans.brief import Aim, Brief, Condition

# The best value of a brief's only aim, as it is reported. NaN if it has none, and None if no plan is feasible.
Best = Callable[[Brief], float | None]


def explain(brief: Brief, best: Best, file: str) -> InfeasibleError:
    """Names each condition that fails by itself, or else a smallest set that cannot hold together."""

    def reach(condition: Condition, given: Sequence[Condition]) -> float | None:
        aim = Aim(condition.name, condition.formula, -condition.side, condition.building)
        return best(Brief((aim,), tuple(given)))

    def line(condition: Condition, value: float | None, how: str) -> str:
        if value is None or value != value:
            return f"  {condition}: no plan has such a value{how}."
        return f"  {condition}: the best that can be reached{how} is {condition.amount(value)}."

    conditions = list(brief.conditions)
    alone = [(each, reach(each, ())) for each in conditions]
    failing = [line(each, value, "") for each, value in alone if not each.holds(value)]
    if failing:
        return InfeasibleError("\n".join([f"{file}: no plan meets these limits:", *failing]))
    for each in brief.conditions:
        rest = [other for other in conditions if other is not each]
        if len(rest) > 1 and not rest[0].holds(reach(rest[0], rest[1:])):
            conditions = rest
    lines = [
        line(each, reach(each, [other for other in conditions if other is not each]), " within the others")
        for each in conditions
    ]
    return InfeasibleError("\n".join([f"{file}: no plan meets these limits together:", *lines]))
