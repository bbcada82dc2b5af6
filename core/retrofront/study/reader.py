"""From a TOML file to a Study."""

from pathlib import Path
from typing import Any, cast

import tomli

from retrofront.errors import mistake
from retrofront.files.text import read_text
from retrofront.kit.records import Building
from retrofront.registry import Registry
from retrofront.study import goals, keys
from retrofront.study.catalogue import Catalogue, check_id
from retrofront.study.climate import Climates
from retrofront.study.fields import Fields, Where
from retrofront.study.model import Settings, Study
from retrofront.weather.year import Weather

_SECTIONS = (
    *("weather", "objectives", "grid", "limits", "economics", "carriers", "options", "buildings"),
    *("solver", "linearisation", "search"),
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
    buildings = []
    taken: set[str] = set()
    if not top["buildings"]:
        fields.fail(where.at("buildings"), "is missing: describe at least one, under [[buildings]].")
    for row, here in fields.rows(top["buildings"], where.at("buildings")):
        values = fields.read(row, [*keys.BUILDING, *registry.keys["building"].values()], here, ["spaces"])
        check_id(fields, values["id"], taken, here)
        spaces = catalogue.spaces(values.pop("spaces"), here.at("spaces"))
        climate = cast(Weather, climates.get(weather or top["weather"], where.at("weather")))
        buildings.append(Building(values["id"], values, spaces, climate))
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
        limits=goals.read_limits(fields, top["limits"], registry.objectives, where.at("limits")),
        economics=economics,
        carriers=carriers,
        options=tuple(catalogue.options),
        buildings=tuple(buildings),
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


def _parse(path: Path) -> dict[str, Any]:
    try:
        return tomli.loads(read_text(path, 50))
    except (ValueError, RecursionError) as error:
        raise mistake(path, "", f"is not valid TOML: {error}.") from error
