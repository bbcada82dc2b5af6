"""From a TOML file to a Study."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomli
from attrs import evolve

from retrofront.errors import mistake
from retrofront.files.text import read_text
from retrofront.registry import Registry
from retrofront.study import goals, keys
from retrofront.study.catalogue import Catalogue
from retrofront.study.climate import Climates
from retrofront.study.fields import Fields, Where
from retrofront.study.model import Limit, Settings, Study
from retrofront.study.rules import read_rules
from retrofront.study.stock import Stock

_SECTIONS = (
    *("weather", "objectives", "grid", "limits", "economics", "carriers", "options", "buildings"),
    *("templates", "plants", "rules", "building_limits", "solver", "linearisation", "search"),
)


def read_study(path: Path, registry: Registry, weather: Path | None = None) -> Study:
    """Read and check a study. `weather` replaces the study's own."""
    fields, where = Fields(), Where(str(path))
    top = fields.read(_parse(path), keys.STUDY, where, _SECTIONS)
    economics = fields.read(
        top["economics"], [*keys.ECONOMICS, *registry.keys["economics"].values()], where.at("economics")
    )
    carriers = {
        name: fields.read(raw, registry.keys["carrier"].values(), where.at("carriers").at(name))
        for name, raw in fields.table(top["carriers"], where.at("carriers")).items()
    }
    fields.carriers = list(carriers)
    catalogue = Catalogue(fields, registry, top["options"], where.at("options"))
    climates = Climates(fields, path.parent)
    stock = Stock(fields, registry, catalogue, climates, top | {"weather": weather or top["weather"]}, where)
    objectives: tuple[str, ...] = ()
    if top["objectives"] is not None:
        objectives = goals.read_objectives(fields, top["objectives"], registry.objectives, where.at("objectives"))
    grid = goals.read_grid(fields, keys.DEFAULT_GRID if top["grid"] is None else top["grid"], where.at("grid"))
    goals.grid_levels(fields, grid, len(objectives), where.at("grid"))
    study = Study(
        path=path,
        name=top["name"] or path.stem,
        currency=top["currency"],
        objectives=objectives,
        grid=grid,
        limits=_limits(fields, top, stock, registry.objectives, where),
        economics=economics,
        carriers=carriers,
        options=tuple(catalogue.options),
        buildings=stock.buildings,
        plants=stock.plants,
        rules=read_rules(fields, top["rules"], stock.buildings + stock.plants, catalogue.options, where.at("rules")),
        settings=Settings(
            fields.read(top["solver"], keys.SOLVER, where.at("solver")),
            fields.read(top["linearisation"], keys.LINEARISATION, where.at("linearisation")),
            fields.read(top["search"], keys.SEARCH, where.at("search")),
        ),
        registry=registry,
        warnings=tuple(climates.warnings),
    )
    fields.finish()
    for _, (place, cause) in registry.gather("retrofront_check_study", tuple, study=study):
        fields.fail(where.at(place), cause)
    fields.finish()
    return study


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
    try:
        return tomli.loads(read_text(path, 50))
    except (ValueError, RecursionError) as error:
        raise mistake(path, "", f"is not valid TOML: {error}.") from error
