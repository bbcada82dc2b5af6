"""The lines of a plan's investment: each measure with its quantity, cost and grant, and the costs that they share."""

import collections
import contextlib
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from retrofront.arrays import Floats
from retrofront.errors import DataError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.decisions import Choices, Years
from retrofront.expressions.algebra import linear
from retrofront.expressions.formulas import Formula, tidy
from retrofront.expressions.timeline import Timeline, new_part, old_part
from retrofront.expressions.tracing import Formulas
from retrofront.expressions.view import PlanView
from retrofront.plugins.calling import blame
from retrofront.plugins.estimates import CostItem
from retrofront.plugins.records import Space
from retrofront.results.record import Work

_UNLISTED = "Other costs"
_MOST_RENEWED = 12  # spaces that are named for a year
_NOISE = 1e-8  # of the investment


class _Payment(NamedTuple):
    item: CostItem
    year: int
    amount: float


class Estimates:
    """`wanted` holds a formula for each of the plugins' items, whose sums are its amounts in the years that count."""

    def __init__(self, formulas: Formulas, is_wanted: bool) -> None:
        self._study = formulas.study
        traced: list[tuple[CostItem, Formula]] = []
        with contextlib.suppress(DataError):
            traced = formulas.linearly(self._traced, formulas.view()) if is_wanted else []
        self.wanted: dict[Hashable, Formula] = dict(traced)
        self._items = [item for item, _ in traced if item.kind != "renewal"]
        self._renewals = [item for item, _ in traced if item.kind == "renewal"]
        self._spaces = {(member.id, each.id): each for member in self._study.members for each in member.spaces}
        self._options = {option.id: option for option in self._study.options}

    def amounts(self, appraisal: Appraisal, plans: int) -> Floats:
        """As [plan, item, stage], from an appraisal that has `wanted`."""
        amounts = np.zeros((plans, len(self._items), len(self._study.work_years)))
        for at, item in enumerate(self._items):
            amounts[:, at] = tidy(appraisal.sums(item))
        return amounts

    def renewal_costs(self, appraisal: Appraisal, plans: int) -> Floats:
        """As [plan, year]."""
        return tidy(sum(map(appraisal.sums, self._renewals), np.zeros((plans, self._study.years + 1))))

    def lines(self, choices: Choices, years: Years, amounts: Floats, outlay: float | None) -> list[Work]:
        """For one plan, building by building. `amounts` is [item, stage]."""
        work_years = self._study.work_years
        payments = [_Payment(self._items[at], work_years[t], float(amounts[at, t])) for at, t in np.argwhere(amounts)]
        measures = {
            (member, space): self._measure(member, space, choices[member][space], year)
            for member, own in years.items()
            for space, year in own.items()
        }
        by_building: dict[str | None, list[Work]] = collections.defaultdict(list, {member: [] for member in years})
        for (member, _), line in measures.items():
            by_building[member].append(line)
        for item, year, amount in (each for each in payments if each.item.kind == "cost"):
            measure = measures.get(item.measure) if item.measure else None
            if measure is None:
                by_building[item.building].append(_shared(item, year) | {"cost": amount})
            elif item.building not in (None, measure["building"]):
                by_building[item.building].append(_share_of_plant(item, measure) | {"cost": amount})
            else:
                measure["cost"] += amount
        for item, year, amount in (each for each in payments if each.item.kind == "grant"):
            _share_out(item, year, amount, by_building[item.building])
        listed = [line for own in by_building.values() for line in own]
        return listed + list(_rest(listed, outlay))

    def renewals(self, choices: Choices, years: Years, costs: Floats) -> list[dict[str, Any]]:
        """For one plan. `costs` is by year."""
        timeline = Timeline.of(self._study.years, self._study.work_years)
        spaces: dict[int, list[str]] = {year: [] for year in np.flatnonzero(costs).tolist()}
        for (member, name), space in self._spaces.items() if spaces else ():
            option, year = self._options.get(choices[member][name]), years[member].get(name)
            life, stays = (space.get("remaining_life"), space.get("lifetime", 1)), bool(option and option["keeps_part"])
            new = new_part(timeline, year, option["lifetime"]) if option and year is not None else 0.0
            bought = old_part(timeline, year, stays, *life) + new
            for again, own in spaces.items():
                if bought[timeline.again(again)] and len(own) < _MOST_RENEWED:
                    own.append(f"{member}/{name}")
        return [{"year": year, "cost": float(costs[year]), "spaces": own} for year, own in spaces.items()]

    def _traced(self, view: PlanView) -> list[tuple[CostItem, Formula]]:
        study, traced = self._study, []
        for plugin, item in study.registry.hooks.gather("retrofront_cost_items", CostItem, plan=view):
            with blame(plugin, "retrofront_cost_items"):
                if item.building is not None:
                    study.member(item.building)  # fails for an id that there is not
                years = range(study.years + 1) if item.kind == "renewal" else study.work_years
                traced.append((item, Formula(tuple(linear(item.amounts[year]) for year in years))))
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


def _share_of_plant(item: CostItem, measure: Work) -> Work:
    line = Work(kind="plant", building=item.building or "", plant=measure["building"])
    return line | {"space": measure["space"], "option": measure["option"], "year": measure["year"]}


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
