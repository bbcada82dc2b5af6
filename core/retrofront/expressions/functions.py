"""The functions that bend an expression, or make it step. Each takes a series in place of a value, year by year."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from retrofront.expressions.algebra import Kind, Linear, condition, linear


def maximum(*values: Any) -> Any:
    """The largest of some expressions and numbers."""
    return _each(_largest, _listed(values))


def minimum(*values: Any) -> Any:
    """The smallest of some expressions and numbers."""
    return -maximum(*(-value for value in _listed(values)))


def where(holds: Any, then: Any, otherwise: Any) -> Any:
    """`then` in the plans for which the condition `holds`, and `otherwise` in the rest."""

    def chosen(one: Any, other: Any) -> Any:
        return condition(holds).gate(linear(one) - linear(other)) + other

    return _each(chosen, (then, otherwise))


def _largest(*values: Any) -> Linear:
    sums = [linear(value) for value in values if not (isinstance(value, float) and value == -math.inf)]  # as in no cap
    numbers = [each.constant for each in sums if not each.terms]
    rivals = list({each.key: each for each in sums if each.terms}.values())
    rivals += [Linear(constant=max(numbers))] if numbers else []
    if not rivals:
        raise ValueError("a maximum or minimum needs at least one value")
    return rivals[0] if len(rivals) == 1 else Linear.of_piece(Kind.MAXIMUM, *rivals)


def _listed(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """As with Python's `max`, a single argument may hold all the values."""
    is_one_list = len(values) == 1 and isinstance(values[0], Iterable)
    return tuple(values[0]) if is_one_list else values


def _each(function: Callable[..., Any], values: tuple[Any, ...]) -> Any:
    years = [len(value) for value in values if isinstance(value, np.ndarray)]
    if not years:
        return function(*values)
    series = [value if isinstance(value, np.ndarray) else [value] * years[0] for value in values]
    return np.fromiter((function(*own) for own in zip(*series, strict=True)), object)
