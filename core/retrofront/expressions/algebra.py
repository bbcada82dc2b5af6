"""What an objective's function computes with: sums of a plan's totals, ratios of them, and conditions on them."""

from __future__ import annotations

import enum
import math
from collections.abc import Iterator
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import numpy as np
from attrs import field, frozen

_NUMBER = (float, int, Real)  # the first two are real too, and far quicker to test for


@frozen(cache_hash=True)
class Among:
    """Only the parts that are one of these options, in one of these spaces. Both hold ids, and None is any."""

    options: tuple[str, ...] | None = None
    spaces: tuple[str, ...] | None = None


class Atom(NamedTuple):
    """One total: a quantity or response at a slot of the timeline, of the plan or of the baseline."""

    scenario: str
    baseline: bool
    name: str
    slot: int
    parts: bool = True  # False leaves the parts out, and counts only what the buildings have by themselves
    member: str | None = None  # the only building or plant that counts
    among: Among | None = None


class Kind(enum.Enum):
    MAXIMUM = "the largest argument"
    IF_AT_LEAST = "the third argument if the first is at least the second, and else 0"
    IF_ABOVE = "the third argument if the first is above the second, and else 0"


@frozen(cache_hash=True)
class Piece:
    """A term that bends or steps. Pieces that say the same are equal, so a model holds each only once."""

    kind: Kind
    arguments: tuple[Linear, ...] = field(eq=lambda arguments: tuple(each.key for each in arguments))


class NotLinear(TypeError):
    def __init__(self, what: str) -> None:
        super().__init__(
            f"the expression is nonlinear: it {what}. Use sums of totals times numbers, retrofront's `maximum`, "
            "`minimum` and `where`, or one ratio of such sums. Anything else belongs in a Simulation"
        )


class _Symbolic:
    """Refuses everything that needs a number, since an expression stands for all plans at once."""

    def _refuse(self, *_: Any) -> NoReturn:
        raise NotLinear("tests for equality, rounds or takes a function of a plan's total")

    __bool__ = __float__ = __int__ = __round__ = __rpow__ = __mod__ = __floordiv__ = _refuse
    __eq__ = __ne__ = sqrt = log = exp = _refuse
    __hash__ = object.__hash__

    def __pow__(self, power: Any) -> Any:
        if isinstance(power, Real) and power == 1:
            return self
        raise NotLinear("raises a total to a power")

    def __add__(self, other: Any) -> Any:
        raise NotImplementedError

    def __mul__(self, other: Any) -> Any:
        raise NotImplementedError

    def positive(self, or_zero: bool) -> Condition:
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

    def __ge__(self, other: Any) -> Condition:
        return _positive(self - other, or_zero=True)

    def __gt__(self, other: Any) -> Condition:
        return _positive(self - other, or_zero=False)

    def __le__(self, other: Any) -> Condition:
        return _positive(other - self, or_zero=True)

    def __lt__(self, other: Any) -> Condition:
        return _positive(other - self, or_zero=False)


def _positive(difference: Any, or_zero: bool) -> Condition:
    return (difference if isinstance(difference, Ratio) else linear(difference)).positive(or_zero)


class Linear(_Symbolic):
    """A constant plus a weighted sum of totals and pieces."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[Atom | Piece, float] | None = None, constant: float = 0.0) -> None:
        self.terms, self.constant = terms or {}, constant

    @classmethod
    def of_piece(cls, kind: Kind, *arguments: Linear) -> Linear:
        return cls({Piece(kind, arguments): 1.0})

    @property
    def key(self) -> tuple[float, tuple[tuple[Atom | Piece, float], ...]]:
        """What it says, in a form that can be hashed and compared."""
        return self.constant, tuple(self.terms.items())

    @property
    def has_pieces(self) -> bool:
        return any(isinstance(term, Piece) for term in self.terms)

    def atoms(self) -> Iterator[Atom]:
        """Those within its pieces too."""
        for term in self.terms:
            if isinstance(term, Piece):
                yield from (atom for argument in term.arguments for atom in argument.atoms())
            else:
                yield term

    @property
    def largest_constant(self) -> float:
        """In size, with those of its pieces. What is left when one is taken from a total is only so exact."""
        pieces = (term for term in self.terms if isinstance(term, Piece))
        return max([abs(self.constant), *(each.largest_constant for piece in pieces for each in piece.arguments)])

    def __repr__(self) -> str:
        return f"Linear{self.key}"

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Linear):
            return Linear(self.terms, self.constant + float(other)) if isinstance(other, _NUMBER) else NotImplemented
        if not (self.terms and other.terms):  # the terms are never changed, so they can be shared
            return Linear(self.terms or other.terms, self.constant + other.constant)
        terms = self.terms | other.terms
        if len(terms) < len(self.terms) + len(other.terms):  # some are in both
            for term, weight in other.terms.items():
                terms[term] = self.terms.get(term, 0.0) + weight
        return Linear(terms, self.constant + other.constant)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Linear):
            if self.terms and other.terms:
                raise NotLinear("multiplies two totals")
            return self * other.constant if self.terms else other * self.constant
        if not isinstance(other, _NUMBER):
            return NotImplemented
        factor = float(other)
        if factor == 1 or not self.terms:
            return Linear(self.terms, self.constant * factor)
        terms = {term: weight * factor for term, weight in self.terms.items()} if factor else {}
        return Linear(terms, self.constant * factor)

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, Linear):
            return Ratio(self, other) if other.terms or not other.constant else self / other.constant
        return self * (1 / float(other)) if isinstance(other, Real) else NotImplemented

    def __rtruediv__(self, other: Any) -> Any:
        return linear(other) / self if isinstance(other, Real) else NotImplemented

    def __abs__(self) -> Linear:
        return Linear.of_piece(Kind.MAXIMUM, linear(self), -self) if self.terms else Linear(None, abs(self.constant))

    def positive(self, or_zero: bool) -> Condition:
        """What is added is compared with what is taken away. Their size then tells a difference from noise."""
        added, taken = (
            Linear({term: sign * w for term, w in self.terms.items() if sign * w > 0}, max(sign * self.constant, 0.0))
            for sign in (1, -1)
        )
        return _Comparison(added, taken, or_zero)


class Ratio(_Symbolic):
    """One sum over another."""

    def __init__(self, above: Linear, below: Linear) -> None:
        self.above, self.below = above, below

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Linear) and not other.terms:
            other = other.constant
        if not isinstance(other, Real):
            raise NotLinear("adds a ratio to, or compares it with, something that is not a number")
        return Ratio(self.above + self.below * other, self.below)

    def __mul__(self, other: Any) -> Any:
        if not isinstance(other, Real):
            raise NotLinear("multiplies a ratio by something that is not a number")
        return Ratio(self.above * other, self.below)

    def __truediv__(self, other: Any) -> Any:
        if not isinstance(other, Real):
            raise NotLinear("divides a ratio by something that is not a number")
        return self * (1 / float(other))

    def __abs__(self) -> Ratio:
        return Ratio(abs(self.above), abs(self.below))

    def positive(self, or_zero: bool) -> Condition:
        """A ratio over 0 meets no comparison."""
        above, below = linear(self.above), linear(self.below)
        return ((below > 0) & _positive(above, or_zero)) | ((below < 0) & _positive(-above, or_zero))


class Condition:
    """True of some plans. Combine conditions with &, | and ~, and give them to `where`."""

    def gate(self, value: Linear) -> Linear:
        """The value where the condition holds, and else 0."""
        raise NotImplementedError

    def __invert__(self) -> Condition:
        raise NotImplementedError

    def __and__(self, other: Any) -> Condition:
        return _Both(self, condition(other))

    def __or__(self, other: Any) -> Condition:
        return _Either(self, condition(other))

    __rand__, __ror__ = __and__, __or__

    def __bool__(self) -> bool:
        if (one := self.gate(Linear(constant=1.0))).terms:
            raise NotLinear("compares a whole series, or gives a comparison to `if`, `and` or `max`, not to &, | or ~")
        return bool(one.constant)


@frozen(eq=False)
class _Comparison(Condition):
    left: Linear
    right: Linear
    or_equal: bool

    def gate(self, value: Linear) -> Linear:
        kind = Kind.IF_AT_LEAST if self.or_equal else Kind.IF_ABOVE
        if not (self.left.terms or self.right.terms):
            return value if holds(kind, self.left.constant, self.right.constant) else Linear()
        return Linear.of_piece(kind, self.left, self.right, value) if value.terms or value.constant else value

    def __invert__(self) -> Condition:
        return _Comparison(self.right, self.left, not self.or_equal)


@frozen(eq=False)
class _Both(Condition):
    one: Condition
    other: Condition

    def gate(self, value: Linear) -> Linear:
        return self.other.gate(self.one.gate(value))

    def __invert__(self) -> Condition:
        return _Either(~self.one, ~self.other)


@frozen(eq=False)
class _Either(Condition):
    one: Condition
    other: Condition

    def gate(self, value: Linear) -> Linear:
        how_many_hold = self.one.gate(Linear(constant=1.0)) + self.other.gate(Linear(constant=1.0))
        return (linear(how_many_hold) >= 0.5).gate(value)

    def __invert__(self) -> Condition:
        return _Both(~self.one, ~self.other)


def holds(kind: Kind, left: Any, right: Any) -> Any:
    """A comparison of numbers, or of arrays. As in a limit, those that agree to ten digits are equal."""
    noise = 1e-10 * np.maximum(np.abs(left), np.abs(right))
    return left - right >= -noise if kind is Kind.IF_AT_LEAST else left - right > noise


def condition(value: Any) -> Condition:
    if isinstance(value, bool | np.bool_):
        return _Comparison(Linear(), Linear(), or_equal=bool(value))
    if not isinstance(value, Condition):
        raise TypeError(f"got a {type(value).__name__} where a condition was expected. Write each as (a <= b)")
    return value


def linear(value: Any) -> Linear:
    if isinstance(value, Real):
        value = Linear(constant=float(value))
    if isinstance(value, Ratio):
        raise NotLinear("has a ratio where only a sum can stand")
    if not isinstance(value, Linear):
        hint = " Sum it, or take plan.present_value of it" if isinstance(value, np.ndarray) else ""
        what = "condition" if isinstance(value, Condition) else type(value).__name__
        raise TypeError(f"got a {what} where one linear expression was expected.{hint}")
    if not all(map(math.isfinite, (value.constant, *value.terms.values()))):
        raise ValueError("the value is NaN or infinite. Return finite numbers")
    return value
