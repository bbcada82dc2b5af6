"""The items of an estimate: what a result's table of measures is made of."""

from collections.abc import Collection
from typing import Any, Literal

from attrs import field, frozen, validators


@frozen(eq=False)
class CostItem:
    """Money that a `building` or plant pays or receives for the work. `amounts[year]` is read for each year of work.

    A "cost" is that of a `measure`, which is the id of a building or plant and that of its space. Or else it has a
    `label`, and is a line of its own. The costs should add up to the investment.
    A "grant" is shared among that year's measures of the building, in proportion to their cost: among all, or those
    that are one of the `options`.
    A "renewal" is what parts cost when they are bought again. It is read for every year, and is no investment.
    """

    kind: Literal["cost", "grant", "renewal"] = field(validator=validators.in_(("cost", "grant", "renewal")))
    amounts: Any
    building: str | None = field(default=None, kw_only=True)
    measure: tuple[str, str] | None = field(default=None, kw_only=True)
    label: str = field(default="", kw_only=True, validator=validators.instance_of(str))
    options: Collection[str] | None = field(default=None, kw_only=True)
