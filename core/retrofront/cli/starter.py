"""Writes the files of a new study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from retrofront.errors import mistake
from retrofront.files.output import write_files
from retrofront.files.workbooks import Sheet, workbook_bytes
from retrofront.plugins.keys import Key
from retrofront.plugins.registry import Registry
from retrofront.study import keys
from retrofront.study.fields import Fields, Where

_SHAPE = (
    *(Key(name, "m", low=2, high=300) for name in ("length", "depth")),
    Key("storeys", kind="whole", low=1, high=60),
    Key("windows", "share", low=0, high=0.9),
    Key("orientation", "°", low=-360, high=360),
)


def write_starter(folder: Path, registry: Registry, shape: Mapping[str, float | None], workbook: bool) -> list[Path]:
    fields, given = Fields(), {name: value for name, value in shape.items() if value is not None}
    fields.read(given, _SHAPE, Where("retrofront new"))
    fields.finish()
    files = registry.hooks.gather("retrofront_starter", dict, shape=given, workbook=workbook)[-1][1]
    if taken := [folder / name for name in files if (folder / name).exists()]:
        raise mistake(taken[0], "", "already exists, and was left as it is. Choose another folder.")
    write_files(
        folder,
        {name: each.encode() if isinstance(each, str) else _workbook(each, registry) for name, each in files.items()},
    )
    return [folder / name for name in files]


def _workbook(tables: Mapping[str, list[dict[str, Any]]], registry: Registry) -> bytes:
    declared = [
        *keys.OPTION,
        *keys.BUILDING,
        *(key for section in ("building", "option") for key in registry.keys[section].values()),
    ]
    declared += [key for kind in registry.types.values() for key in (*kind.space_keys, *kind.option_keys)]
    units = {key.name: f" ({key.unit})" for key in declared if key.unit}
    sheets = []
    for name, rows in tables.items():
        columns = sorted(dict.fromkeys(key for row in rows for key in row), key=lambda key: key == "assumed")
        sheets.append(
            Sheet(
                name, [key + units.get(key, "") for key in columns], [[row.get(key) for key in columns] for row in rows]
            )
        )
    return workbook_bytes(sheets)
