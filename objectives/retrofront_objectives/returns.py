"""Rates of return and payback: nonlinear functions of the cash flows behind `npv`."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from retrofront import Floats, Measure, PlanView
from retrofront_objectives import cash

# log(1 + rate), from −99.9999 % to a millionfold, densest near 0.
_ZERO = 200  # the place of the rate 0
_LOG_RATES = np.sinh(np.arange(-_ZERO, _ZERO + 1) / _ZERO * 5.6) / 10
_NOISE = 1e-9  # of the largest flow
_BISECTIONS = 48
_NOTHING_INVESTED = "nothing is invested"
_GAINS_FIRST = "the cash flow gains first and pays later"


def _measure(
    plan: PlanView,
    value: Callable[[Floats, Floats], Floats],
    at_least: Callable[[float], Floats],
    implies: Callable[[float, int], list[Floats] | None],
    why_none: Callable[[Floats], str],
    levels: tuple[float, ...] = (0.0, 0.06, 0.25),
) -> Measure:
    """The parts are the gain in each year, then the investment in each year of work. `at_least` weights the gains."""
    count, work = plan.study.years + 1, list(plan.study.work_years)
    return Measure(
        (*cash.gain(plan), *cash.first_purchases(plan)[work]),
        lambda parts: np.where(parts[:, count:].sum(axis=1) > 0, value(parts[:, :count], parts[:, count:]), np.nan),
        lambda level: _on_gains(plan, at_least(level)),
        levels=levels,
        implies=implies,
        exists=np.append(np.zeros(count), np.ones(len(work))),
        why_none=lambda parts: why_none(parts[:count]) if parts[count:].sum() > 0 else _NOTHING_INVESTED,
    )


def _on_gains(plan: PlanView, weights: Floats) -> Floats:
    return np.append(weights, np.zeros(len(plan.study.work_years)))


def _weights(log_rates: Floats, count: int) -> Floats:
    """Discount factors, a column per rate. They are scaled to at most 1, which keeps the sign of the sum."""
    years = np.arange(count)[:, None] - (count - 1) * (log_rates < 0)
    return np.exp(-log_rates * years)


def _gains_first(flows: Floats) -> NDArray[np.bool_]:
    """For each plan, whether the first money that moves is a gain, as with a loan."""
    moves = np.abs(flows) > _NOISE * np.abs(flows).max(axis=1, keepdims=True)
    return np.asarray(flows[np.arange(len(flows)), moves.argmax(axis=1)] > 0)


def _falling_step(flows: Floats) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    """For each plan: whether it has a rate of return, and the place of the last listed rate below it.

    A flow that is worth something at the rate 0 has its return where that ends, going up. Any other has it
    where it starts to be worth something, going down.
    """
    positive = flows @ _weights(_LOG_RATES, flows.shape[1]) > 0
    ends_above, starts_below = ~positive[:, _ZERO + 1 :], positive[:, _ZERO - 1 :: -1]
    upwards = positive[:, _ZERO]
    found = np.where(upwards, ends_above.any(axis=1), starts_below.any(axis=1))
    step = np.where(upwards, _ZERO + ends_above.argmax(axis=1), _ZERO - 1 - starts_below.argmax(axis=1))
    return found & ~_gains_first(flows), step


def internal_rate(flows: Floats) -> Floats:
    """For flows as [plan, year]. NaN where there is none."""
    found, step = _falling_step(flows)
    low, high = _LOG_RATES[step[found]], _LOG_RATES[step[found] + 1]
    # Horner's rule in a factor of at most 1 cannot overflow, so negative rates count the years backwards.
    columns, direction = flows[found].T, np.where(low < 0, 1.0, -1.0)
    columns = np.ascontiguousarray(np.where(low < 0, columns[::-1], columns))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        positive = np.polynomial.polynomial.polyval(np.exp(direction * middle), columns, tensor=False) > 0
        low, high = np.where(positive, middle, low), np.where(positive, high, middle)
    rates = np.full(len(flows), np.nan)
    rates[found] = np.expm1((low + high) / 2).round(13) + 0.0
    return rates


def why_no_rate(flows: Floats) -> str:
    return _GAINS_FIRST if _gains_first(flows[None])[0] else "the cash flow has no rate of return"


def irr(plan: PlanView) -> Measure:
    def at_least(rate: float) -> Floats:
        return _weights(np.log1p([max(rate, -0.999)]), plan.study.years + 1)[:, 0]

    def implies(rate: float, side: int) -> list[Floats] | None:
        """The present value keeps its sign from the rate 0 to the rate of return. Beyond them, nothing is known."""
        on_the_way = side * rate >= 0 and rate > -0.999
        return [_on_gains(plan, side * at_least(rate))] if on_the_way else None

    return _measure(plan, lambda flows, _: internal_rate(flows), at_least, implies, why_no_rate)


def mirr(plan: PlanView) -> Measure:
    economics, last = plan.study.economics, plan.study.years
    finance, reinvest = (
        economics["discount_rate"] if economics[key] is None else economics[key]
        for key in ("finance_rate", "reinvestment_rate")
    )
    years = np.arange(last + 1.0)
    back, forward = (1 + finance) ** -years, (1 + reinvest) ** (last - years)

    def value(flows: Floats, _: Floats) -> Floats:
        paid, earned = -np.minimum(flows, 0) @ back, np.maximum(flows, 0) @ forward
        return np.asarray(
            np.divide(earned, paid, out=np.full(len(flows), np.nan), where=(paid > 0) & (earned > 0)) ** (1 / last) - 1
        )

    def at_least(rate: float) -> Floats:
        """As if only the years of work had a loss."""
        return np.asarray(
            np.where(np.isin(years, plan.study.work_years), back * np.clip(1 + rate, 0, 3) ** last, forward)
        )

    def implies(rate: float, side: int) -> list[Floats] | None:
        """Where a loss weighs at least as much as a gain in every year, `at_least` can only flatter a plan."""
        flatters = side > 0 and -1 < rate < 2 and (back * (1 + rate) ** last >= forward).all()
        return [_on_gains(plan, at_least(rate))] if flatters else None

    return _measure(plan, value, at_least, implies, lambda flows: "the cash flow lacks either a gain or a loss")


def payback(plan: PlanView) -> Measure:
    years = np.arange(plan.study.years + 1)
    discount = plan.discount

    def only_borrows(flows: Floats) -> NDArray[np.bool_]:
        return np.asarray(_gains_first(flows) & (flows @ discount < 0))

    def why_none(flows: Floats) -> str:
        return _GAINS_FIRST if only_borrows(flows[None])[0] else f"it does not pay back within {years[-1]} years"

    def value(flows: Floats, invested: Floats) -> Floats:
        """The first time from the last work on that the balance is not negative, in a straight line within the year."""
        balance, rows = np.cumsum(flows * discount, axis=1), np.arange(len(flows))
        last_work = ((invested > 0) * np.array(plan.study.work_years)).max(axis=1)
        covered = (balance >= 0) & (years >= last_work[:, None])
        year = covered.argmax(axis=1)
        before, after = balance[rows, year - 1], balance[rows, year]
        early = np.divide(after, after - before, out=np.zeros(len(flows)), where=(year > 0) & (before < 0))
        return np.where(covered.any(axis=1) & ~only_borrows(flows), year - early, np.nan)

    def at_least(level: float) -> Floats:
        return np.asarray(-discount * np.clip(max(level, 0) + 1 - years, 0, 1))

    def implies(level: float, side: int) -> list[Floats] | None:
        """A shorter payback means a balance that is not negative at some time, with no work after that year."""
        if side > 0:
            return None
        level = min(level, years[-1])
        cases = []
        for time in dict.fromkeys([level, *years[years < level][::-1].tolist()] if level >= 0 else []):
            later_work = np.append(np.zeros(len(years)), np.array(plan.study.work_years) > np.ceil(time))
            cases.append(np.array([_on_gains(plan, -at_least(time)), -later_work]))
        return cases

    return _measure(plan, value, at_least, implies, why_none, (3.0, 10.0, years[-1]))
