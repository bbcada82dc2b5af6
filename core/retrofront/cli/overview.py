"""Shows what was understood of a study."""

import collections
import contextlib
import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from attrs import evolve

from retrofront.calibration.meters import against_bills
from retrofront.cli import terminal
from retrofront.errors import DataError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.choosing import read_choices
from retrofront.expressions.formulas import Formula
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.details import Detail
from retrofront.plugins.records import Building
from retrofront.results import wording
from retrofront.results.columns import column_of
from retrofront.results.record import Column
from retrofront.results.wording import number
from retrofront.study.model import Study

_SHOWN = 4  # buildings, beside their total


def show_study(study: Study) -> None:
    formulas = Formulas(Inventory.quick(study))
    question = Question.of(formulas, study.objectives)
    shown: list[str | None] = [building.id for building in study.buildings[:_SHOWN]]
    shown += [None] * (len(study.members) > 1)
    figures = list(_figures(formulas, [each.name for each in question.objectives], shown))
    wanted: dict[Hashable, Formula] = {formula: formula for _, own in figures for formula in own if formula}
    appraisal = Appraisal(formulas.inventory, wanted, read_choices(study, {}))
    if any(study.values.values()):  # a condition that cannot be worked out shows only when it is used
        formulas.lacking(name for name, each in study.registry.objectives.items() if each.role)
    terminal.warn([*study.warnings, *formulas.omissions(study.registry.objectives)])
    terminal.say(
        f"{study.path}: no mistakes found. {len(study.options):,} options give {_count(study.plan_count)} plans.\n"
    )
    areas: dict[str, collections.Counter[str | None]] = collections.defaultdict(collections.Counter)
    for building in study.buildings:
        for name, area in (
            ("Heated floor", building["floor_area"]),
            *((f"Area of type {s.type}", s.get("area")) for s in building.spaces),
        ):
            if area:
                areas[name].update({building.id: area, None: area})
    rows = [[name, "m²", *(number(own[each]) for each in shown)] for name, own in areas.items()]
    for column, own in figures:
        values = (float(appraisal.values(f, m)[0]) if f else math.nan for f, m in zip(own, shown, strict=True))
        cells = (wording.shown(None if math.isnan(value) else value, column) for value in values)
        rows.append([column.label, column.unit.replace("share", ""), *cells])
    header = ["", "Unit", *(each or f"All {len(study.buildings):,}" for each in shown)]
    terminal.table(header, rows, numeric=range(2, len(header)))
    for weather in {member.weather.digest: member.weather for member in study.members}.values():
        means = f"mean {weather.temperature.mean():.1f} °C, sun {weather.total.sum() / 1000:,.0f} kWh/m²"
        terminal.say(f"\nWeather: {weather.name}, latitude {weather.latitude:g}°, {means}.")
    for building in [each for each in study.buildings if each.bills][:_SHOWN]:
        terminal.say(f"\n{against_bills(study, building)}")
    unused = {option.id for option in study.options} - {
        o.id for m in study.members for s in m.spaces for o in s.options
    }
    if unused:
        terminal.say(f"No space takes these options: {', '.join(sorted(unused)[:20])}{', …' * (len(unused) > 20)}")


def as_data(study: Study) -> dict[str, Any]:
    """Every member and space with all its keys, given or not. A space's `options` are their ids."""

    def member(each: Building) -> dict[str, Any]:
        spaces = [{**space.values, "options": [option.id for option in space.options]} for space in each.spaces]
        return {**each.values, "spaces": spaces, "bills": [bill.as_data() for bill in each.bills]}

    buildings, plants = ({each.id: member(each) for each in own} for own in (study.buildings, study.plants))
    return {"buildings": buildings, "plants": plants, "warnings": list(study.warnings)}


def _figures(
    formulas: Formulas, objectives: list[str], members: list[str | None]
) -> Iterator[tuple[Column, Sequence[Formula | None]]]:
    """Each figure, with its formula for each of the members. None stands for the whole study."""
    study = formulas.study
    for name in objectives:
        own = [formulas.of_member(name, member) if member else formulas.of(name) for member in members]
        yield evolve(column_of(study, name), label=f"{name}, today"), own
    for plugin, detail in study.registry.hooks.gather("retrofront_details", Detail):
        with contextlib.suppress(DataError):
            if detail.kind == "check":
                traced = formulas.trace_for(members, detail.value, plugin, f"the detail '{detail.name}'")
                yield Column(detail.name, study.spelt(detail.unit), "min", detail.label), traced


def _count(plans: int) -> str:
    return f"{plans:,}" if plans < 10**15 else f"about 10^{math.log10(plans):.0f}"
