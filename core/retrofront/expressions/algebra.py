"""What an objective's function computes with: linear expressions in a plan's totals, and measures of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import numpy as np
from attrs import field, frozen

from retrofront.arrays import Floats


class Atom(NamedTuple):
    """One total: a quantity or response at a slot of the timeline, of the plan or of the baseline."""

    scenario: str
    baseline: bool
    name: str
    slot: int
    parts: bool = True  # False leaves the parts out, and counts only what the buildings have by themselves


class NotLinear(TypeError):
    def __init__(self, what: str) -> None:
        super().__init__(
            f"the expression is nonlinear: it {what}. Use sums of totals times numbers, or one ratio of such "
            "sums. Anything else belongs in a Simulation"
        )


class _Symbolic:
    """Refuses everything that needs a number, since an expression stands for all plans at once."""

    def _refuse(self, *_: Any) -> NoReturn:
        raise NotLinear("compares, rounds or takes a function of a plan's total")

    __bool__ = __float__ = __int__ = __abs__ = __round__ = __rpow__ = __mod__ = __floordiv__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = sqrt = log = exp = _refuse
    __hash__ = object.__hash__

    def __pow__(self, power: Any) -> Any:
        if isinstance(power, Real) and power == 1:
            return self
        raise NotLinear("raises a total to a power")

    def __add__(self, other: Any) -> Any:
        raise NotImplementedError

    def __mul__(self, other: Any) -> Any:
        raise NotImplementedError

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rmul__(self, other: Any) -> Any:
        return self * other

    def __pos__(self) -> Any:
        return self

    def __neg__(self) -> Any:
        return self * -1.0

    def __sub__(self, other: Any) -> Any:
        return self + other * -1.0

    def __rsub__(self, other: Any) -> Any:
        return -self + other


class Linear(_Symbolic):
    """A constant plus a weighted sum of totals."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[Atom, float] | None = None, constant: float = 0.0) -> None:
        self.terms, self.constant = terms or {}, constant

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Real):
            return Linear(self.terms, self.constant + float(other))
        if not isinstance(other, Linear):
            return NotImplemented
        terms = dict(self.terms)
        for atom, weight in other.terms.items():
            terms[atom] = terms.get(atom, 0.0) + weight
        return Linear(terms, self.constant + other.constant)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Linear):
            if self.terms and other.terms:
                raise NotLinear("multiplies two totals")
            return self * other.constant if self.terms else other * self.constant
        if not isinstance(other, Real):
            return NotImplemented
        factor = float(other)
        terms = {atom: weight * factor for atom, weight in self.terms.items()} if factor else {}
        return Linear(terms, self.constant * factor)

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, Linear):
            return Ratio(self, other)
        return self * (1 / float(other)) if isinstance(other, Real) else NotImplemented

    def __rtruediv__(self, other: Any) -> Any:
        return Ratio(linear(other), self) if isinstance(other, Real) else NotImplemented


class Ratio(_Symbolic):
    """One linear expression over another."""

    def __init__(self, above: Linear, below: Linear) -> None:
        self.above, self.below = above, below

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Real):
            raise NotLinear("adds a ratio to something that is not a number")
        return Ratio(self.above + self.below * other, self.below)

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, Real):
            raise NotLinear("multiplies a ratio by something that is not a number")
        return Ratio(self.above * other, self.below)

    def __truediv__(self, other: Any) -> Any:
        if not isinstance(other, Real):
            raise NotLinear("divides a ratio by something that is not a number")
        return self * (1 / float(other))


def linear(value: Any) -> Linear:
    if isinstance(value, Real):
        value = Linear(constant=float(value))
    if not isinstance(value, Linear):
        hint = " Sum it, or take plan.present_value of it" if isinstance(value, np.ndarray) else ""
        raise TypeError(f"got a {type(value).__name__} where one linear expression was expected.{hint}")
    if not all(map(math.isfinite, (value.constant, *value.terms.values()))):
        raise ValueError("the value is NaN or infinite. Return finite numbers")
    return value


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
