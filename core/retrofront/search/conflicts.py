"""Explains why no plan meets the conditions and rules."""

import math
from collections.abc import Callable, Sequence

from retrofront.expressions.algebra import Linear
from retrofront.expressions.formulas import Formula
from retrofront.expressions.question import Aim, Brief, Condition
from retrofront.study.model import Rule

# The best value of a brief's only aim, as it is reported. NaN if it has none, and None if no plan is feasible.
Best = Callable[[Brief], float | None]
Item = Condition | Rule


def explain(suspects: Sequence[Item], given: Sequence[Item], best: Best) -> str:
    """Names each suspect that fails by itself, or else a smallest set of them that cannot hold together.

    What is `given` is known to be possible, and holds throughout.
    """

    def reach(item: Item, others: Sequence[Item]) -> float | None:
        if isinstance(item, Rule):
            aim, others = Aim("", Formula((Linear(),)), 1), [item, *others]
        else:
            aim = Aim(item.name, item.formula, -item.side, item.building)
        held = [*given, *others]
        return best(
            Brief(
                (aim,),
                tuple(x for x in held if isinstance(x, Condition)),
                tuple(x for x in held if isinstance(x, Rule)),
            )
        )

    def holds(item: Item, value: float | None) -> bool:
        return value is not None and (isinstance(item, Rule) or item.holds(value))

    def line(item: Item, value: float | None, how: str) -> str:
        if isinstance(item, Rule):
            return f"  {item.name}"
        if value is None or math.isnan(value):
            return f"  {item}: no plan has such a value{how}."
        return f"  {item}: the best that can be reached{how} is {item.amount(value)}."

    def kinds(items: Sequence[Item]) -> str:
        return " and ".join(dict.fromkeys("rules" if isinstance(item, Rule) else "limits" for item in items))

    background = f", given the buildings' own {kinds(given)}" if given else ""
    failing = [(item, value) for item in suspects if not holds(item, value := reach(item, ()))]
    if failing:
        lines = [line(item, value, "") for item, value in failing]
        return "\n".join([f"no plan meets these {kinds([item for item, _ in failing])}{background}:", *lines])
    needed = list(suspects)
    for item in suspects:
        rest = [other for other in needed if other is not item]
        if len(rest) > 1 and not holds(rest[0], reach(rest[0], rest[1:])):
            needed = rest
    lines = [
        line(item, reach(item, [other for other in needed if other is not item]), " within the others")
        for item in needed
    ]
    return "\n".join([f"no plan meets these {kinds(needed)} together{background}:", *lines])
