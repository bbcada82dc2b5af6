"""The lines of a plan's investment: each measure with its quantity, cost and grant, and the costs that they share."""

import contextlib
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from retrofront.arrays import Floats
from retrofront.errors import DataError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import Choices, Years
from retrofront.expressions.algebra import linear
from retrofront.expressions.formulas import Formula, tidy
from retrofront.expressions.tracing import Formulas
from retrofront.expressions.view import PlanView
from retrofront.plugins.calling import blame
from retrofront.plugins.estimates import CostItem
from retrofront.plugins.records import Space
from retrofront.results.record import Work

_UNLISTED = "Other costs"
_NOISE = 1e-8  # of the investment


class Estimates:
    """`wanted` holds a formula for each of the plugins' items, whose sums are its amounts in the years of work."""

    def __init__(self, formulas: Formulas, is_wanted: bool) -> None:
        self._study = formulas.study
        self._items: list[tuple[CostItem, Formula]] = []
        with contextlib.suppress(DataError):
            self._items = formulas.linearly(self._traced, formulas.view()) if is_wanted else []
        self.wanted: dict[Hashable, Formula] = dict(self._items)
        self._spaces = {(member.id, each.id): each for member in self._study.members for each in member.spaces}
        self._options = {option.id: option for option in self._study.options}

    def amounts(self, appraisal: Appraisal, plans: int) -> Floats:
        """As [plan, item, stage], from an appraisal that has `wanted`."""
        amounts = np.zeros((plans, len(self._items), len(self._study.work_years)))
        for at, (item, _) in enumerate(self._items):
            amounts[:, at] = tidy(appraisal.sums(item))
        return amounts

    def lines(self, choices: Choices, years: Years, amounts: Floats, outlay: float | None) -> list[Work]:
        """For one plan, building by building. `amounts` is [item, stage]."""
        lines: dict[Hashable, Work] = {
            (member, (member, space)): self._measure(member, space, choices[member][space], year)
            for member, own in years.items()
            for space, year in own.items()
        }
        paid = [
            (self._items[at][0], self._study.work_years[stage], amounts[at, stage])
            for at, stage in np.argwhere(amounts)
        ]
        for item, year, amount in (each for each in paid if each[0].kind == "cost"):
            is_measure = item.measure is not None and item.measure[1] in years.get(item.measure[0], ())
            key = (item.building, item.measure) if is_measure else (item.building, item.label, year)
            if key not in lines:
                lines[key] = _share_of_plant(item, choices, year) if is_measure else _shared(item, year)
            lines[key]["cost"] = lines[key].get("cost", 0.0) + float(amount)
        by_building: dict[str | None, list[Work]] = {member: [] for member in years}
        for line in lines.values():
            by_building.setdefault(line.get("building"), []).append(line)
        for item, year, amount in (each for each in paid if each[0].kind == "grant"):
            _share_out(item, year, float(amount), by_building.setdefault(item.building, []))
        listed = [line for own in by_building.values() for line in own]
        return listed + list(_rest(listed, outlay))

    def _traced(self, view: PlanView) -> list[tuple[CostItem, Formula]]:
        traced = []
        for plugin, item in self._study.registry.hooks.gather("retrofront_cost_items", CostItem, plan=view):
            with blame(plugin, "retrofront_cost_items"):
                if item.building is not None:
                    self._study.member(item.building)
                traced.append((item, Formula(tuple(linear(item.amounts[year]) for year in self._study.work_years))))
        return traced

    def _measure(self, member: str, space: str, option: str, year: int) -> Work:
        line = Work(kind="measure", building=member, space=space, option=option, year=year)
        line["quantity"], line["unit"] = quantity_of(self._spaces[member, space], self._options[option].get("per"))
        if self._items:
            line["cost"] = 0.0
        return line


def quantity_of(space: Space, per: str | None) -> tuple[float, str]:
    """What a price in this space counts for. With no unit, that is the whole space."""
    if per == "piece" and space.get("count"):
        return space["count"], "pcs"
    if per in (None, "m2") and space.get("area"):
        return space["area"], "m²"
    return 1.0, ""


def _share_of_plant(item: CostItem, choices: Choices, year: int) -> Work:
    assert item.measure is not None
    plant, space = item.measure
    return Work(
        kind="plant", building=item.building or plant, plant=plant, space=space, option=choices[plant][space], year=year
    )


def _shared(item: CostItem, year: int) -> Work:
    line = Work(kind="shared", label=item.label or _UNLISTED, year=year)
    if item.building is not None:
        line["building"] = item.building
    return line


def _share_out(grant: CostItem, year: int, amount: float, lines: list[Work]) -> None:
    """Among a building's lines. If none is for it, the grant becomes a line of its own."""
    measures = (line for line in lines if "option" in line and line["year"] == year)
    takers = [line for line in measures if grant.options is None or line["option"] in grant.options]
    if not takers:
        lines.append(own := _shared(grant, year))
        takers = [own]
    costs = [line.get("cost", 0.0) for line in takers]
    for line, cost in zip(takers, costs, strict=True):
        share = cost / sum(costs) if sum(costs) else 1 / len(costs)
        line["grant"] = round(line.get("grant", 0.0) + amount * share, 6)


def _rest(lines: Sequence[Work], outlay: float | None) -> Iterator[Work]:
    """What a plugin's investment has beyond the items, so that the lines always add up."""
    rest = (outlay or 0.0) - sum(line.get("cost", 0.0) for line in lines)
    if outlay is not None and abs(rest) > _NOISE * abs(outlay):
        yield Work(kind="shared", label=_UNLISTED, cost=rest)
