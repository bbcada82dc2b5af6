"""Shows what was understood of a study."""

import collections
import contextlib
import math

from retrofront.cli import terminal
from retrofront.errors import DataError
from retrofront.evaluation.appraisal import Appraisal
from retrofront.evaluation.choosing import read_choices
from retrofront.expressions.inventory import Inventory
from retrofront.expressions.question import Question
from retrofront.expressions.tracing import Formulas
from retrofront.plugins.details import Detail
from retrofront.results.wording import number
from retrofront.study.model import Study

_SHOWN = 4  # buildings, beside their total


def show_study(study: Study) -> None:
    formulas = Formulas(Inventory.quick(study))
    question = Question.of(formulas, study.objectives)
    figures = {f"{each.name}, today": (each.formula, study.unit(each.name)) for each in question.objectives}
    for plugin, detail in study.registry.hooks.gather("retrofront_details", Detail):
        with contextlib.suppress(DataError):
            if detail.kind == "check":
                figures[detail.label] = (
                    formulas.trace(detail.value, plugin, f"the detail '{detail.name}'"),
                    study.spelt(detail.unit),
                )
    appraisal = Appraisal(
        formulas.inventory, {name: formula for name, (formula, _) in figures.items()}, read_choices(study, {})
    )
    terminal.warn([*study.warnings, *formulas.omissions(study.registry.objectives)])
    terminal.say(
        f"{study.path}: no mistakes found. {len(study.options):,} options give {_count(study.plan_count)} plans.\n"
    )
    shown: list[str | None] = [building.id for building in study.buildings[:_SHOWN]]
    shown += [None] * (len(study.members) > 1)
    areas: dict[str, collections.Counter[str | None]] = collections.defaultdict(collections.Counter)
    for building in study.buildings:
        for name, area in (
            ("Heated floor", building["floor_area"]),
            *((f"Area of type {s.type}", s.get("area")) for s in building.spaces),
        ):
            if area:
                areas[name].update({building.id: area, None: area})
    rows = [[name, "m²", *(number(own[each]) for each in shown)] for name, own in areas.items()]
    for name, (_, unit) in figures.items():
        values = (float(appraisal.values(name, each)[0]) for each in shown)
        rows.append([name, unit.replace("share", ""), *(number(None if math.isnan(v) else v, unit) for v in values)])
    header = ["", "Unit", *(each or f"All {len(study.buildings):,}" for each in shown)]
    terminal.table(header, rows, numeric=range(2, len(header)))
    for weather in {member.weather.digest: member.weather for member in study.members}.values():
        means = f"mean {weather.temperature.mean():.1f} °C, sun {weather.total.sum() / 1000:,.0f} kWh/m²"
        terminal.say(f"\nWeather: {weather.name}, latitude {weather.latitude:g}°, {means}.")
    unused = {option.id for option in study.options} - {
        o.id for m in study.members for s in m.spaces for o in s.options
    }
    if unused:
        terminal.say(f"No space takes these options: {', '.join(sorted(unused)[:20])}{', …' * (len(unused) > 20)}")


def _count(plans: int) -> str:
    return f"{plans:,}" if plans < 10**15 else f"about 10^{math.log10(plans):.0f}"
