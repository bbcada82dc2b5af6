"""Writes the files of a new study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from retrofront.cli import terminal
from retrofront.errors import DataError, mistake
from retrofront.files.output import write_new_files
from retrofront.files.weather.files import read_weather
from retrofront.files.workbooks import Sheet, workbook_bytes
from retrofront.plugins.importers import Draft
from retrofront.plugins.keys import Key
from retrofront.plugins.registry import Registry
from retrofront.study import keys
from retrofront.study.fields import Fields, Where
from retrofront.study.outline import read_outline

_SHAPE = (
    *(Key(name, "m", low=2, high=300) for name in ("length", "depth")),
    Key("storeys", kind="whole", low=1, high=60),
    Key("windows", "share", low=0, high=0.9),
    Key("orientation", "°", low=-360, high=360),
)


def starter(registry: Registry, shape: Mapping[str, float], workbook: bool, weather: Path | None) -> Draft:
    fields = Fields()
    fields.read(shape, _SHAPE, Where("retrofront new"))
    fields.finish()
    arguments = {"shape": dict(shape), "workbook": workbook, "weather": weather and weather.name}
    return Draft(registry.hooks.gather("retrofront_starter", dict, **arguments)[-1][1])


def drafted(
    registry: Registry, source: Path | None, facts: Mapping[str, Any], workbook: bool, weather: Path | None
) -> Draft:
    """From a model or a table, or without a `source` from the facts alone."""
    arguments = {"model": read_outline(source, facts, registry), "workbook": workbook}
    try:
        drafts = registry.hooks.gather("retrofront_draft", Draft, **arguments, weather=weather and weather.name)
    except DataError as error:
        raise mistake(source or "retrofront new", "", str(error)) from error
    if not drafts:
        raise mistake("retrofront new", "", "needs a plugin that drafts studies, and none is loaded.")
    return drafts[-1][1]  # type: ignore[no-any-return]


def write_draft(folder: Path, draft: Draft, registry: Registry, weather: Path | None) -> list[Path]:
    """The weather file is copied, so that the folder can be moved."""
    files = {
        name: each.encode() if isinstance(each, str) else _workbook(each, registry)
        for name, each in draft.files.items()
    }
    if weather is not None:
        try:
            read_weather(weather)
        except DataError as error:
            raise mistake(weather, "", str(error)) from error
        if not ((copy := folder / weather.name).exists() and copy.samefile(weather)):
            files[weather.name] = weather.read_bytes()
    write_new_files(folder, files)
    return [folder / name for name in files]


def show_draft(draft: Draft, paths: list[Path]) -> None:
    for title, sentences in (("Read", draft.read), ("Assumed", draft.assumed), ("Left out", draft.left_out)):
        if sentences:
            terminal.say("\n- ".join([f"{title}:", *sentences]) + "\n")
    study = terminal.quoted(paths[0])
    terminal.say(f"Wrote {' and '.join(map(str, paths))}. Replace the assumed values with your own, then:")
    terminal.say(f"  retrofront check {study}\n  retrofront run {study}")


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
