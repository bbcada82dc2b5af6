"""What the families of objectives share."""

import collections
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from retrofront import DataError, Objective, PlanView, Series

MONEY = "{currency}"
PER_M2 = "kWh/m²/y"


def savings(base: Objective) -> Objective:
    """The baseline's value less the plan's."""
    return Objective(
        f"{base.name}_savings",
        base.unit,
        "max",
        lambda plan: base.value(plan.baseline) - base.value(plan),
        meaning=f"the baseline's `{base.name}` less the plan's",
    )


def require_heating(plan: PlanView) -> None:
    if plan.has("without_heating"):
        raise DataError("give each building a space of type 'heating', with `carrier` and `efficiency`.")


def yearly_or_zero(plan: PlanView, name: str) -> Series:
    return plan.yearly(name) if plan.has(name) else nothing(plan)


def changes(plan: PlanView, name: str) -> Series:
    """By how much the work of each year changes the total that stands. Year 0 has all that stands after it."""
    return np.append(np.diff(plan.yearly(name)), 0.0)


def bought(plan: PlanView, *keys: str, or_else: Sequence[str] = ()) -> Iterator[tuple[str, Any, Series]]:
    """Each carrier in use, its keys, and its kWh by year, after checking that it has one of these keys."""
    require_heating(plan)
    carriers = {name: values for name, values in plan.study.carriers.items() if plan.has(f"bought:{name}")}
    if lacking := [
        name for name, values in carriers.items() if all(values.get(key) is None for key in (*keys, *or_else))
    ]:
        raise DataError(f"add `{'` or `'.join(keys)}` to {', '.join(f'carriers.{name}' for name in lacking)}.")
    return ((name, values, plan.yearly(f"bought:{name}")) for name, values in carriers.items())


def nothing(plan: PlanView) -> Series:
    """A series of 0."""
    return np.asarray(0 * plan.yearly("floor_area"))


def members(plan: PlanView) -> dict[str, PlanView]:
    return {**plan.buildings, **plan.plants}


def markup(plan: PlanView, taxed: bool = True) -> float:
    """What the price of a purchase is multiplied by."""
    return math.prod(1 + plan.study.economics[key] for key in ("fees", "margin", "tax")[: 2 + taxed])


def repeated_ids(key: str, rows: Sequence[Mapping[str, Any]]) -> Iterator[tuple[str, str]]:
    ids = collections.Counter(row["id"] for row in rows)
    return ((f"{key}[{name}].id", "is given twice.") for name, count in ids.items() if count > 1)
