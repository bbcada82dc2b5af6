"""Sums over the energy that a plan buys."""

from collections.abc import Iterator

from retrofront import DataError, PlanView, Series


def bought(plan: PlanView, key: str) -> Iterator[tuple[str, Series]]:
    """Each carrier in use and its kWh by year, after checking that it has `key`."""
    if plan.has("without_heating"):
        raise DataError("give each building a space of type 'heating', with `carrier` and `efficiency`.")
    used = [name for name in plan.study.carriers if plan.has(f"bought:{name}")]
    if lacking := [name for name in used if plan.study.carriers[name][key] is None]:
        raise DataError(f"add `{key}` to {', '.join(f'carriers.{name}' for name in lacking)}.")
    return ((name, plan.yearly(f"bought:{name}")) for name in used)
