"""The calculations that the regulation asks for, and what a study lacks for them."""

from collections.abc import Iterator, Mapping
from typing import Any

from attrs import frozen

from retrofront import Study, with_prices
from retrofront_objectives.cost_optimal.global_costs import FINANCIAL, MACRO, POLLUTANTS

VIEWS = {"financial": FINANCIAL, "macroeconomic": MACRO}
LEFT_OUT = (
    "the choice of reference buildings, and the comparison with national requirements",
    "the cost of waste, unless the prices hold it",
    "taxes within maintenance and operating costs, which are the same in both views",
    "life-cycle carbon, which is optional",
    "the national calculation of energy: primary energy is that of all energy bought in this model",
)
_REQUIRED_RATE, _OTHER_RATE = 0.03, 0.05
_PRICE_STEP = 0.2
Carriers = Mapping[str, Mapping[str, Any]]


@frozen
class Case:
    view: str
    rate: float
    prices: str
    study: Study


def cases(study: Study) -> Iterator[Case]:
    """Each view at two rates, and at its first rate with each change of prices. The first of each is its main one."""
    own = study.economics["discount_rate"]
    other = _OTHER_RATE if own == _REQUIRED_RATE else _REQUIRED_RATE
    rates = {"financial": (own, other), "macroeconomic": (own, other) if own == _REQUIRED_RATE else (other, own)}
    for view, (first, second) in rates.items():
        changes = [(first, "as given", {}), (second, "as given", {}), *((first, *each) for each in _price_cases(study))]
        for rate, name, carriers in changes:
            yield Case(view, rate, name, with_prices(study, {"discount_rate": rate}, carriers))


def lacks(study: Study) -> Iterator[str]:
    economics = study.economics
    if study.years < 30:
        yield f"`years` is {study.years}: homes and public buildings need 30, and commercial ones 20"
    if not economics["tax"]:
        yield "`economics.tax`, so purchases cost the same in both views"
    for key, name in {"carbon": "carbon", **POLLUTANTS}.items():
        if not economics[f"{key}_price"]:
            yield f"`economics.{key}_price`, so {name} costs nothing in the macroeconomic view"
    for name in used_carriers(study):
        if study.carriers[name]["tax_share"] is None:
            yield f"`carriers.{name}.tax_share`, so its taxes stay in the macroeconomic view"
    for name in _without_scenario(study):
        yield f"a scenario for the price of {name}, so it was varied by {_PRICE_STEP:.0%}"


def used_carriers(study: Study) -> list[str]:
    """Those that something runs on, or may."""
    spaces = [space for member in study.members for space in member.spaces]
    records = [*study.buildings, *spaces, *{option for space in spaces for option in space.options}]
    electric = ("electricity", "building_electricity", "household_electricity", "performance_ratio")
    used = {each.get("carrier") for each in records} | {
        "electricity" for each in records if any(map(each.get, electric))
    }
    used |= {each["backup"].get("carrier") for each in records if isinstance(each.get("backup"), Mapping)}
    return [name for name in study.carriers if name in used]


def _price_cases(study: Study) -> Iterator[tuple[str, Carriers]]:
    for name, scenario in study.scenarios.items():
        if any(_prices(scenario, carrier) != _prices(study, carrier) for carrier in used_carriers(study)):
            yield name, scenario.carriers
    for name in _without_scenario(study):
        for step in (-_PRICE_STEP, _PRICE_STEP):
            given = {key: value for key, value in _prices(study, name).items() if key != "price_growth"}
            yield f"{name} {step:+.0%}", {name: {key: _scaled(value, 1 + step) for key, value in given.items()}}


def _without_scenario(study: Study) -> list[str]:
    scenarios = study.scenarios.values()
    return [
        name for name in used_carriers(study) if all(_prices(each, name) == _prices(study, name) for each in scenarios)
    ]


def _prices(study: Study, carrier: str) -> dict[str, Any]:
    values = study.carriers[carrier]
    return {key: values[key] for key in ("price", "monthly", "hourly", "price_growth") if values.get(key) is not None}


def _scaled(price: Any, factor: float) -> Any:
    """A number, a list of them, or pairs of year and number."""
    if not isinstance(price, tuple):
        return price * factor
    return tuple((each[0], each[1] * factor) if isinstance(each, tuple) else each * factor for each in price)
