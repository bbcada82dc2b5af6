"""From a TOML file to a Study."""

import functools
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomli
from attrs import evolve

from retrofront.errors import PluginError, mistake
from retrofront.files.text import read_text
from retrofront.plugins.keys import Key
from retrofront.plugins.registry import Registry
from retrofront.study import goals, keys
from retrofront.study.catalogue import Catalogue, option_keys, space_keys
from retrofront.study.choices import read_packages
from retrofront.study.climate import Climates
from retrofront.study.fields import Fields, Where, canonical
from retrofront.study.model import Limit, Settings, Study
from retrofront.study.rules import read_rules, timing_warnings
from retrofront.study.sources import changed_sources
from retrofront.study.stock import Stock
from retrofront.study.variants import read_scenarios

_SECTIONS = (
    *("weather", "objectives", "grid", "limits", "economics", "carriers", "options", "buildings", "spaces"),
    *("templates", "plants", "rules", "building_limits", "stages", "scenarios", "packages"),
    *("solver", "linearisation", "search"),
)

_TOML_HINTS = {
    "[“”‘’]": "\nUse straight quotation marks.",
    r"=\s*-?\d+(,| )\d": "\nWrite numbers with a decimal point and no spaces, as 1200.5 or 1_200.5.",
    r"=\s*[\d.]+\s*%": "\nWrite a share as a number: 0.25 for 25 %.",
    r'"[^"]*\\': "\nWrite paths with / in place of a backslash.",
}


def read_study(path: Path, registry: Registry, weather: Path | None = None) -> Study:
    """Read and check a study. `weather` replaces the study's own."""
    fields, where = Fields(path.parent), Where(str(path))
    added, conditions = _added_keys(registry), list[Limit]()
    fields.limits = functools.partial(_conditions, fields, registry, conditions)
    top = fields.read(_parse(path), keys.STUDY, where, [*_SECTIONS, *added])
    fields.currency = top["currency"] or ""
    economics = fields.read(
        top["economics"], [*keys.ECONOMICS, *registry.keys["economics"].values()], where.at("economics")
    )
    carriers = dict(fields.table(top["carriers"], where.at("carriers")))
    fields.carriers, fields.all_keys = list(carriers), _all_keys(registry)
    catalogue = Catalogue(fields, registry, top["options"], where.at("options"))
    climates = Climates(fields, path.parent)
    stock = Stock(fields, registry, catalogue, climates, top | {"weather": weather or top["weather"]}, carriers, where)
    # Hourly prices are put on the clock of the weather, so the carriers' own keys come after the buildings.
    fields.utc_offset = next((each.weather.utc_offset for each in stock.buildings if each.weather), 0.0)
    for name, raw in carriers.items():
        carriers[name] = fields.read(raw, registry.keys["carrier"].values(), where.at("carriers").at(name))
    if weather and stock.default_weather is None and not fields.mistakes:
        fields.warn(where.at("weather"), f"'{weather.name}' has no effect, as every building has its own.")
    valid = goals.objective_names(registry, bool(top["scenarios"]))
    objectives: tuple[str, ...] = ()
    if top["objectives"] is not None:
        objectives = goals.read_objectives(fields, top["objectives"], valid, where.at("objectives"))
    grid = goals.read_grid(fields, keys.DEFAULT_GRID if top["grid"] is None else top["grid"], where.at("grid"))
    goals.grid_levels(fields, grid, len(objectives), where.at("grid"))
    study = Study(
        path=path,
        name=top["name"] or path.stem,
        currency=top["currency"],
        objectives=objectives,
        grid=grid,
        limits=_limits(fields, top, stock, valid, where),
        economics=economics,
        carriers=carriers,
        options=tuple(catalogue.options),
        buildings=stock.buildings,
        plants=stock.plants,
        values=fields.read({name: top[name] for name in added if top[name] is not None}, added.values(), where),
        stages=goals.read_stages(
            fields, top["stages"], registry.keys["stages"].values(), economics["years"], where.at("stages")
        ),
        rules=read_rules(fields, top["rules"], stock.buildings + stock.plants, catalogue.options, where.at("rules")),
        settings=Settings(
            fields.read(top["solver"], keys.SOLVER, where.at("solver")),
            fields.read(top["linearisation"], keys.LINEARISATION, where.at("linearisation")),
            fields.read(top["search"], keys.SEARCH, where.at("search")),
        ),
        registry=registry,
        other_weather=weather,
        author=top["author"],
        first_year=top["first_year"],
    )
    scenarios = read_scenarios(fields, top["scenarios"], study, climates, stock.default_weather, where.at("scenarios"))
    fields.finish()
    for place, each in ((where, study), *((where.at("scenarios").at(name), each) for name, each in scenarios.items())):
        for _, (key, cause) in registry.hooks.gather("retrofront_check_study", tuple, study=each):
            fields.fail(place.at(key), cause)
        fields.finish()
    goals.check_levels(fields, study, [*study.limits, *conditions])
    packages = read_packages(fields, top["packages"], study, where.at("packages"))
    fields.finish()
    study = evolve(study, scenarios=scenarios, packages=packages)
    doubts = _doubts(study, scenarios)
    warnings = (*climates.warnings, *fields.warnings, *doubts, *timing_warnings(study.rules, study.work_years))
    stale = changed_sources(top["fitted_from"], path.parent)
    return evolve(study, warnings=(*stale, *warnings, *registry.series.warnings()), remarks=tuple(fields.remarks))


def _added_keys(registry: Registry) -> dict[str, Key]:
    """Those that plugins declare for the top of the study."""
    added = registry.keys["study"]
    if taken := added.keys() & {*_SECTIONS, *(key.name for key in keys.STUDY)}:
        raise PluginError(f"A plugin declares the study key '{min(taken)}', which is retrofront's own. Rename it.")
    return added


def _conditions(fields: Fields, registry: Registry, seen: list[Limit], raw: Any, where: Where) -> tuple[Limit, ...]:
    """A plugin's key of the kind "limits". They are added to those `seen`."""
    limits = goals.read_limits(fields, raw, registry.objectives, where)
    for limit in (limit for limit in limits if limit.by_year is not None):
        fields.fail(where.at(limit.objective), "`by_year` has no meaning here: the finished building must meet it.")
    seen += limits
    return limits


def _all_keys(registry: Registry) -> set[str]:
    declared = [*keys.BUILDING, *registry.keys["building"].values()]
    declared += [key for kind in registry.types for key in (*option_keys(registry, kind), *space_keys(registry, kind))]
    return {canonical(key.name) for key in declared}


def _doubts(study: Study, scenarios: Mapping[str, Study]) -> list[str]:
    """The plugins' warnings, and those that only a scenario gets. Of one cause, a few places stand for all."""
    places: dict[str, dict[str, None]] = {}
    seen: set[str] = set()
    for name, each in (("", study), *scenarios.items()):
        found = [warning for _, warning in study.registry.hooks.gather("retrofront_warnings", tuple, study=each)]
        for place, cause in (warning for warning in found if warning[0] not in seen):
            places.setdefault(cause, {})[f"scenarios.{name}.{place}" if name else place] = None
        seen.update(place for place, _ in found)
    return [
        f"{', '.join(list(own)[:3])}{f' and {len(own) - 3:,} more' * (len(own) > 3)}: {cause}"
        for cause, own in places.items()
    ]


def _limits(
    fields: Fields, top: Mapping[str, Any], stock: Stock, valid: Iterable[str], where: Where
) -> tuple[Limit, ...]:
    """The study's, then each building's. A building's own limits on an objective replace the common ones."""
    limits = list(goals.read_limits(fields, top["limits"], valid, where.at("limits")))
    common = goals.read_limits(fields, top["building_limits"], valid, where.at("building_limits"))
    for building, (raw, place) in stock.limits.items():
        own = goals.read_limits(fields, raw, valid, place)
        inherited = [limit for limit in common if all(limit.objective != other.objective for other in own)]
        limits += [evolve(limit, building=building) for limit in (*inherited, *own)]
    return tuple(limits)


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path, keys.MOST_MB).replace("\u00a0", " ")
    too_deep = mistake(path, "", f"is nested deeper than the limit of {keys.MOST_NESTING} levels.")
    try:
        data = tomli.loads(text)
    except RecursionError as error:
        raise too_deep from error
    except ValueError as error:
        line = text.split("\n")[getattr(error, "lineno", 1) - 1].strip()
        hint = next((hint for pattern, hint in _TOML_HINTS.items() if re.search(pattern, line[:2000])), "")
        if "twice" in str(error):
            hint = "\nPut its lines under the first heading of that name."
        raise mistake(path, "", f"is not valid TOML: {error}. The line is: {line[:100]}{hint}") from error
    level: list[Any] = [data]
    for _ in range(keys.MOST_NESTING):
        level = [
            each
            for parent in level
            for each in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(each, dict | list)
        ]
    if level:
        raise too_deep
    return data
