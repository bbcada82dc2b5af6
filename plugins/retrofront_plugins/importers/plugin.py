"""Offers the importers, and tells their formats apart. A reader is imported only once a file needs it."""

import importlib
import re
from collections.abc import Callable

from retrofront import BuildingModel, Importer, ModelFile, hookimpl

_IDF_OBJECT = re.compile(
    r"(?:^|;)[ \t]*(?:Version\s*,\s*\d[\d.]*\s*;"
    r"|(?:GlobalGeometryRules|BuildingSurface:Detailed|SimulationControl)\s*,)",
    re.IGNORECASE | re.MULTILINE,
)
_EPJSON_OBJECT = re.compile(r'"(?:Building|BuildingSurface:Detailed|GlobalGeometryRules|Version|Zone)"\s*:\s*\{')
_CITY_KEY = re.compile(r'"type"\s*:\s*"CityJSON(?:Feature)?"|"CityObjects"\s*:')


@hookimpl
def retrofront_importers() -> list[Importer]:
    return [
        Importer("gbXML", _is_gbxml, _lazily("gbxml.reader", "read")),
        Importer("IFC", _is_ifc, _lazily("ifc.reader", "read")),
        Importer("IDF", _is_idf, _lazily("energyplus.reader", "read_idf")),
        Importer("epJSON", _is_epjson, _lazily("energyplus.reader", "read_epjson")),
        Importer("CityJSON", _is_cityjson, _lazily("cityjson.reader", "read")),
        Importer("CityJSONSeq", _is_cityjson_sequence, _lazily("cityjson.reader", "read")),
    ]


def _lazily(module: str, function: str) -> Callable[[ModelFile], BuildingModel]:
    def read(file: ModelFile) -> BuildingModel:
        model: BuildingModel = getattr(importlib.import_module(f"{__package__}.{module}"), function)(file)
        return model

    return read


def _starts_with(file: ModelFile, *starts: str) -> bool:
    return file.head.lstrip().startswith(starts)


def _is_named(file: ModelFile, *ends: str) -> bool:
    return file.path.name.lower().endswith(ends)


def _is_gbxml(file: ModelFile) -> bool:
    return _starts_with(file, "<") and bool(re.search(r"<(?:\w+:)?gbXML\b", file.head))


def _is_ifc(file: ModelFile) -> bool:
    return _starts_with(file, "ISO-10303-21", "/*") and bool(re.search(r"FILE_SCHEMA[\s(]*'IFC", file.head, re.I))


def _is_idf(file: ModelFile) -> bool:
    if _starts_with(file, "<", "{", "ISO-10303-21"):
        return False
    return _is_named(file, ".idf") or bool(_IDF_OBJECT.search(re.sub("!.*", "", file.head).replace("\r", "\n")))


def _is_epjson(file: ModelFile) -> bool:
    if not _starts_with(file, "{") or _is_city_model(file):
        return False
    return _is_named(file, ".epjson") or bool(_EPJSON_OBJECT.search(file.head))


def _is_city_model(file: ModelFile) -> bool:
    # The keys come in any order, so the head may hold nothing but vertices.
    has_vertices = re.search(r'"vertices"\s*:\s*\[\s*\[', file.head)
    is_named = _is_named(file, ".city.json", ".cityjson", ".city.jsonl")
    return _starts_with(file, "{", "\x1e") and bool(_CITY_KEY.search(file.head) or has_vertices or is_named)


def _is_cityjson_sequence(file: ModelFile) -> bool:
    return _is_city_model(file) and ('"CityJSONFeature"' in file.head or _is_named(file, ".jsonl"))


def _is_cityjson(file: ModelFile) -> bool:
    return _is_city_model(file) and not _is_cityjson_sequence(file)
