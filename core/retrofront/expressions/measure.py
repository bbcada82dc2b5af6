"""Measures: values that are nonlinear functions of sums."""

from collections.abc import Callable, Iterable
from typing import Any

from attrs import field, frozen

from retrofront.arrays import Floats
from retrofront.expressions.algebra import Linear, linear


def _linears(values: Iterable[Any]) -> tuple[Linear, ...]:
    return tuple(linear(value) for value in values)


@frozen(eq=False)
class Measure:
    """A value that is a nonlinear function of linear `parts`, such as the rate of return of a cash flow.

    `value` takes an array with a row per plan and a column per part. It returns a value per plan, NaN where
    there is none. `at_least(level)` returns weights for the parts, such that their weighted sum is positive
    where the value is above `level`, and negative where it is below. The integer program is steered by
    that, and every answer is checked with `value`. `exists` holds weights whose sum must be positive for
    the value to exist. `levels` are a few values that span the usual ones.
    `why_none` explains a NaN, given one plan's parts.

    Bounds need more than steering. `implies(level, side)` says what is certain of every plan whose value is above
    `level` (side +1) or below it (−1), or returns None if nothing is. It returns a list of cases, of which each such
    plan meets at least one. A case is a list of weights: the first gives a positive sum, and the others none below 0.
    """

    parts: tuple[Linear, ...] = field(converter=_linears)
    value: Callable[[Floats], Floats]
    at_least: Callable[[float], Any]
    exists: Any = field(default=None, kw_only=True)
    levels: tuple[float, ...] = field(default=(0.0, 1.0), kw_only=True)
    why_none: Callable[[Floats], str] = field(default=lambda parts: "it is not defined", kw_only=True)
    implies: Callable[[float, int], Any] = field(default=lambda level, side: None, kw_only=True)
