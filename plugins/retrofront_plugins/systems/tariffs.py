"""Prices that change with the month or the hour.

All that is bought is paid at the year's mean price. The quantity "premium:CARRIER" adds what the timing of it costs
beyond that, in money a year at the first year's prices. So energy that has no hourly profile still has a price.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from retrofront import Floats, Key, Section, Study, hookimpl

_HOURS_IN_MONTH = 24 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_DEAREST = 20  # times another carrier's price: more is a price per MWh, or in cents
_KEYS = (
    Key(
        "monthly",
        "money/kWh",
        "twelve prices from January, in place of `price`",
        kind="numbers",
        lengths=(12,),
        instead_of=("price", "hourly"),
        gives_way=True,
    ),
    Key(
        "hourly",
        "money/kWh",
        "a table or list of 8,760 prices, in place of `price`; they may be negative",
        kind="hourly",
        instead_of=("price", "monthly"),
        gives_way=True,
    ),
)


@hookimpl
def retrofront_keys() -> dict[Section, tuple[Key, ...]]:
    return {"carrier": _KEYS}


@hookimpl
def retrofront_check_study(study: Study) -> Iterator[tuple[str, str]]:
    own = [key.name for key in _KEYS if study.registry.keys["carrier"][key.name] is key]
    for name, carrier in study.carriers.items():
        if len(given := [key for key in ("price", *own) if carrier[key] is not None]) > 1:
            yield f"carriers.{name}", f"has both `{given[0]}` and `{given[1]}`. Give one of them."


@hookimpl
def retrofront_warnings(study: Study) -> Iterator[tuple[str, str]]:
    means = {name: _mean_price(carrier) for name, carrier in study.carriers.items()}
    for name, carrier in study.carriers.items():
        usual = max((mean for other, mean in means.items() if other != name), default=0.0) or 1.0
        if has_tariff(carrier) and means[name] > _DEAREST * usual:
            advice = (
                "If its prices are per MWh or in cents, convert them, or head their column as in `price (SEK/MWh)`."
            )
            yield f"carriers.{name}", f"costs {means[name]:,.0f} a kWh. {advice}"


def _mean_price(carrier: Mapping[str, Any]) -> float:
    if has_tariff(carrier):
        return float(_by_hour(carrier).mean())
    return float(carrier["price"][0][1] if isinstance(carrier["price"], tuple) else carrier["price"] or 0.0)


def has_tariff(carrier: Mapping[str, Any]) -> bool:
    return carrier["price"] is None and bool(carrier.get("monthly") or carrier.get("hourly"))


def premiums(carrier: Mapping[str, Any]) -> Floats:
    """For each hour, its price less the year's mean."""
    prices = _by_hour(carrier)
    return np.asarray(prices - prices.mean())


def _by_hour(carrier: Mapping[str, Any]) -> Floats:
    return np.array(carrier["hourly"], float) if carrier["hourly"] else np.repeat(carrier["monthly"], _HOURS_IN_MONTH)
