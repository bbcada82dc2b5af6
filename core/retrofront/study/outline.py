"""What a draft starts from: a building model, a table of buildings, or one building given by four facts."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve

from retrofront.errors import DataError, mistake
from retrofront.files.units import split_header
from retrofront.plugins.calling import blame
from retrofront.plugins.importers import BuildingModel, Importer, ModelBuilding, ModelFile
from retrofront.plugins.keys import Key
from retrofront.plugins.registry import Registry
from retrofront.study import keys
from retrofront.study.cells import table_rows
from retrofront.study.fields import Fields, Where, canonical

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
FACTS = (
    Key("country", "", "two letters, such as SE", kind="text"),
    Key("built", "", "the year of construction", kind="whole", low=1000, high=datetime.date.today().year + 20),
    Key("kind", "", "flats or house", kind="text", choices=("flats", "house")),
    Key("floor_area", "m²", "heated", low=10, high=1e6),
)
FLAGS = {"country": "--archetype", "built": "--built", "kind": "--kind", "floor_area": "--floor-area"}
_ALSO_CALLED = {"archetype": "country", "year": "built", "year_built": "built", "name": "id", "area": "floor_area"}


def read_outline(source: Path | None, facts: Mapping[str, Any], registry: Registry) -> BuildingModel:
    """`facts` are those of FACTS that the user has given. They go before a model's own, and fill a table's gaps."""
    fields, where = Fields(), Where("retrofront new")
    given = {
        key.name: fields.value(facts[key.name], key, where.at(FLAGS[key.name])) for key in FACTS if key.name in facts
    }
    if source is None:
        for key in (key for key in FACTS if key.name not in facts):
            fields.fail(where.at(FLAGS[key.name]), f"is missing ({key.meaning}).")
    fields.finish()
    if source is None:
        return BuildingModel([ModelBuilding("house", (), **given)])
    if source.suffix.lower() in TABLE_SUFFIXES:
        return _from_table(source, given)
    model = _from_model(source, registry)
    if "floor_area" in given and len(model.buildings) > 1:
        raise mistake(source, "--floor-area", f"cannot hold for all of its {len(model.buildings):,} buildings.")
    return evolve(model, buildings=[evolve(each, **given) for each in model.buildings])


def _from_model(path: Path, registry: Registry) -> BuildingModel:
    file, importers = ModelFile(path), registry.hooks.gather("retrofront_importers", Importer)
    if not file.head.strip():
        raise mistake(path, "", "is empty.")
    for plugin, importer in reversed(importers):
        try:
            with blame(plugin, f"the importer '{importer.name}'"):
                model: BuildingModel | None = importer.read(file) if importer.recognises(file) else None
        except DataError as error:
            raise mistake(path, "", str(error)) from error
        if model is not None and len(model.buildings) > keys.MOST_BUILDINGS:
            raise mistake(
                path, "", f"has {len(model.buildings):,} buildings, and the limit is {keys.MOST_BUILDINGS:,}."
            )
        if model is not None:
            return model
    known = ", ".join(importer.name for _, importer in importers)
    raise mistake(path, "", f"is in none of the formats that can be read: {known}, or a table of buildings.")


def _from_table(path: Path, given: Mapping[str, Any]) -> BuildingModel:
    table = table_rows(path.parent, path.name, "buildings", _is_header, "columns country, built, kind and floor_area")
    if len(table.rows) > keys.MOST_BUILDINGS:
        raise mistake(table.source, "", f"has {len(table.rows):,} rows, and the limit is {keys.MOST_BUILDINGS:,}.")
    declared = [Key("id", kind="text"), *(evolve(key, required=key.name not in given) for key in FACTS)]
    fields, buildings = Fields(), []
    for number, (line, row) in enumerate(table.rows, 1):
        titles = {canonical(title) for title in row}
        renamed = {title if _meant(title) in titles else _meant(title): cell for title, cell in row.items()}
        values = fields.read(renamed, declared, Where(table.source, f"row {line}"))
        facts = {**given, **{name: value for name, value in values.items() if value is not None}}
        buildings.append(ModelBuilding(facts.pop("id", f"building-{number}"), (), **facts))
    fields.finish()
    return BuildingModel(buildings, left_out=[*fields.warnings, *table.remarks])


def _meant(title: str) -> str:
    return _ALSO_CALLED.get(canonical(title), canonical(title))


def _is_header(row: Sequence[str]) -> bool:
    return len({_meant(split_header(cell)[0]) for cell in row if cell} & {"id", *FLAGS}) > 1
