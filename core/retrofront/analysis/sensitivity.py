"""Changes one input at a time, and sees what that does to one plan."""

import functools
import math
import statistics
from collections.abc import Callable, Iterator
from typing import Any

from attrs import frozen

from retrofront.arrays import Ints
from retrofront.errors import mistake
from retrofront.evaluation.appraisal import Appraisal
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.keys import Key
from retrofront.study import keys
from retrofront.study.model import Study
from retrofront.study.variants import variant

_RATE_STEP = 0.01
_MOST_SECANTS = 20


@frozen
class Effect:
    """What one input does. `inputs` are its low, present and high values, and `values` the objective at each.

    `break_even` is the price at which the plan stops paying, or starts to. It is None for other inputs, and if
    there is no such price. For a table by year, inputs are those of the first year, and the whole table is scaled.
    For prices by month or hour, they are the mean.
    """

    input: str
    unit: str
    inputs: tuple[float, float, float]
    values: tuple[float | None, float | None, float | None]
    break_even: float | None


@frozen
class Sensitivity:
    """The inputs that matter to `objective`, the largest effect first."""

    objective: str
    value: float | None
    effects: list[Effect]


@frozen
class _Input:
    name: str
    unit: str
    value: float
    at: Callable[[float], Study]


def analyse(study: Study, plan: Ints, objective: str | None, step: float) -> Sensitivity:
    formulas = Formulas(Inventory.quick(study))
    worth = next((name for name, each in study.registry.objectives.items() if each.role == "worth"), None)
    if (name := objective or worth) is None:
        raise mistake(study.path, "", "name the objective to vary.")
    formulas.require([name], "sensitivity")

    def value(changed: Study, of: str) -> float | None:
        inventory = Inventory(changed, formulas.inventory)
        found = float(Appraisal(inventory, {of: Formulas(inventory).of(of)}, plan).values(of)[0])
        return None if math.isnan(found) else found

    present, effects = value(study, name), []
    for each in _inputs(study):
        change = _RATE_STEP if each.unit == "share" else step * abs(each.value)
        low, high = (value(each.at(each.value + sign * change), name) for sign in (-1, 1))
        if present == low == high:
            continue
        even = None
        if worth and formulas.available([worth]) and each.unit.startswith(("money", "factor")):
            even = _break_even(each, lambda changed: value(changed, worth) or 0.0)
        inputs = (each.value - change, each.value, each.value + change)
        effects.append(Effect(each.name, study.spelt(each.unit), inputs, (low, present, high), even))
    return Sensitivity(
        name, present, sorted(effects, key=lambda each: -abs((each.values[2] or 0) - (each.values[0] or 0)))
    )


def _break_even(price: _Input, worth: Callable[[Study], float]) -> float | None:
    """The price at which the plan is worth 0, by the secant method. A price counts only once its worth is seen to be 0.

    With the built-in plugins the worth is a straight line in each price, and the first step is exact.
    """
    before, at = price.value / 2, price.value
    worth_before, worth_at = worth(price.at(before)), worth(price.at(at))
    nearly_zero = 1e-8 * max(abs(worth_before), abs(worth_at))
    for _ in range(_MOST_SECANTS):
        if worth_at == worth_before:
            return None
        crossing = at - worth_at * (at - before) / (worth_at - worth_before)
        before, at = at, crossing if crossing * price.value > 0 else 0.0
        worth_before, worth_at = worth_at, worth(price.at(at))
        if abs(worth_at) <= nearly_zero:
            return at
    return None


def _inputs(study: Study) -> Iterator[_Input]:
    registry = study.registry
    yield _Input("all purchase costs", "factor", 1.0, lambda factor: variant(study, cost_factor=factor))
    for key in (keys.ECONOMICS[1], *registry.keys["economics"].values()):
        yield from _input(
            f"economics.{key.name}", key, study.economics[key.name], functools.partial(_with_economics, study, key)
        )
    for name, carrier in study.carriers.items():
        for key in registry.keys["carrier"].values():
            yield from _input(
                f"carriers.{name}.{key.name}",
                key,
                carrier[key.name],
                functools.partial(_with_carrier, study, name, key),
            )


def _with_economics(study: Study, key: Key, value: Any) -> Study:
    return variant(study, {key.name: value})


def _with_carrier(study: Study, name: str, key: Key, value: Any) -> Study:
    return variant(study, carriers={name: {key.name: value}})


def _input(name: str, key: Key, value: Any, at: Callable[[Any], Study]) -> Iterator[_Input]:
    """A rate may be varied from 0 if it can be negative. Other inputs that are 0 are not in use."""
    if key.kind == "by_year" and isinstance(value, tuple) and value[0][1]:
        yield _Input(name, key.unit, value[0][1], lambda x: at(tuple((t, v * x / value[0][1]) for t, v in value)))
    elif key.kind in ("numbers", "hourly") and value and (mean := statistics.fmean(value)):
        yield _Input(name, key.unit, mean, lambda x: at(tuple(each * x / mean for each in value)))
    elif isinstance(value, float) and (value or (key.unit == "share" and (key.low or 0) < 0)):
        yield _Input(name, key.unit, value, at)
