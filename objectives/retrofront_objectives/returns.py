"""Rates of return and payback: nonlinear functions of the cash flows behind `npv`."""

from collections.abc import Callable

import numpy as np

from retrofront import Floats, Measure, PlanView
from retrofront_objectives import cash

# log(1 + rate), from −99.9999 % to a millionfold, densest near 0. No point is exactly 0.
_LOG_RATES = np.sinh(np.linspace(-1, 1, 400) * 5.6) / 10
_BISECTIONS = 48
_NOTHING_INVESTED = "nothing is invested"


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


def _crossings(flows: Floats) -> Floats:
    """For each plan and step between two rates, whether the present value changes sign."""
    signs = np.sign(flows @ _weights(_LOG_RATES, flows.shape[1]))
    return np.asarray(signs[:, 1:] * signs[:, :-1] < 0)


def internal_rate(flows: Floats) -> Floats:
    """NaN unless there is exactly one, and the present value falls through it: else the rate is that of a loan."""
    crossings = _crossings(flows)
    gains_at_first = flows @ _weights(_LOG_RATES[:1], flows.shape[1])[:, 0] > 0
    single = np.flatnonzero((crossings.sum(axis=1) == 1) & gains_at_first)
    step, columns = crossings[single].argmax(axis=1), flows[single].T
    low, high = _LOG_RATES[step], _LOG_RATES[step + 1]
    # Horner's rule in a factor of at most about 1 cannot overflow.
    direction = np.where(high < 0, 1.0, -1.0)
    columns = np.ascontiguousarray(np.where(high < 0, columns[::-1], columns))

    def sign(log_rate: Floats) -> Floats:
        return np.sign(np.polynomial.polynomial.polyval(np.exp(direction * log_rate), columns, tensor=False))

    at_low = sign(low)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        same = sign(middle) == at_low
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    rates = np.full(len(flows), np.nan)
    rates[single] = np.expm1((low + high) / 2).round(13)
    return rates


def why_no_rate(flows: Floats) -> str:
    count = int(_crossings(flows[None]).sum())
    if count == 1:
        return "the cash flow gains first and pays later"
    return f"the cash flow has several rates of return ({count})" if count else "the cash flow has no rate of return"


def irr(plan: PlanView) -> Measure:
    def at_least(rate: float) -> Floats:
        return _weights(np.log1p([max(rate, -0.999)]), plan.study.years + 1)[:, 0]

    def implies(rate: float, side: int) -> list[Floats] | None:
        """The present value is positive at every rate below the one rate of return, and negative above it."""
        return [_on_gains(plan, side * at_least(rate))] if rate > -0.999 else None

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

    def value(flows: Floats, invested: Floats) -> Floats:
        """The first time from the last work on that the balance is not negative, in a straight line within the year."""
        balance, rows = np.cumsum(flows * discount, axis=1), np.arange(len(flows))
        last_work = ((invested > 0) * np.array(plan.study.work_years)).max(axis=1)
        covered = (balance >= 0) & (years >= last_work[:, None])
        year = covered.argmax(axis=1)
        before, after = balance[rows, year - 1], balance[rows, year]
        early = np.divide(after, after - before, out=np.zeros(len(flows)), where=(year > 0) & (before < 0))
        return np.where(covered.any(axis=1), year - early, np.nan)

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

    return _measure(
        plan,
        value,
        at_least,
        implies,
        lambda flows: f"it does not pay back within {plan.study.years} years",
        (3.0, 10.0, years[-1]),
    )
