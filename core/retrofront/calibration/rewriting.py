"""The text of a study with fitted values in it. tomlkit keeps its comments and layout.

A value from a template becomes the building's own. Buildings and spaces from a table are written into the study, since
the user's workbook is not to be changed.
"""

import os
from collections.abc import Iterator, Mapping, MutableMapping, MutableSequence
from pathlib import Path
from typing import Any

import tomlkit

from retrofront.calibration.building import Calibrated, Move
from retrofront.errors import mistake
from retrofront.files.text import printable, read_text
from retrofront.plugins.keys import Key
from retrofront.plugins.records import Building, Record
from retrofront.study import keys
from retrofront.study.catalogue import space_keys
from retrofront.study.cells import file_and_sheet, table_rows
from retrofront.study.fields import canonical, named, peek
from retrofront.study.model import Study
from retrofront.study.sources import source_entry

Table = MutableMapping[str, Any]
_MOST_LISTED = 40
_LABELS = ("id", "name", "label", "template")  # never paths, even if a file has that name


def rewritten(study: Study, found: Mapping[str, Calibrated], folder: Path) -> str:
    """For a file in `folder`."""
    try:
        document = tomlkit.parse(read_text(study.path, keys.MOST_MB).replace("\u00a0", " "))
    except tomlkit.exceptions.TOMLKitError as error:
        raise mistake(study.path, "", f"cannot be written again with its comments: {error}.") from error
    copied = [peek(document, key) for key in ("buildings", "spaces")]
    if not isinstance(copied[0], str):
        copied += [
            peek(row, "spaces") for each, row in zip(study.buildings, copied[0], strict=True) if each.id in found
        ]
    sources = [study.path, *(file_and_sheet(study.path.parent, each)[0] for each in copied if isinstance(each, str))]
    if isinstance(reference := peek(document, "buildings"), str):
        del document[_spelt(document, "buildings")]
        document.append("buildings", _from_table(study, reference))
    has_common_spaces = document.pop(_spelt(document, "spaces"), None) is not None
    for building, row in zip(study.buildings, peek(document, "buildings"), strict=True):
        if has_common_spaces or (building.id in found and isinstance(peek(row, "spaces"), str)):
            row[_spelt(row, "spaces")] = _listed(
                [_stated(s, space_keys(study.registry, s.type)) for s in building.spaces]
            )
        for move in found[building.id].moved if building.id in found else ():
            for target in (_space_row(row, name) for name in move.spaces) if move.spaces else (row,):
                target[_spelt(target, move.key)] = move.after
    if folder.resolve() != study.path.parent.resolve():
        _move_paths(document, study.path.parent, folder)
    if study.other_weather is not None:  # the values were fitted in that weather
        document.pop(_spelt(document, "weather"), None)
        document["weather"] = _path_from(folder, study.other_weather)
    document.pop(_spelt(document, "fitted_from"), None)
    entries = [source_entry(_path_from(folder, file), file) for file in dict.fromkeys(sources)]
    return "\n".join([*_heading(study, found), tomlkit.dumps({"fitted_from": entries}), tomlkit.dumps(document)])


def _heading(study: Study, found: Mapping[str, Calibrated]) -> Iterator[str]:
    moves = [_in_words(name, move) for name, each in found.items() for move in each.moved]
    lines = [f"{study.path.name}, fitted to its bills by `retrofront calibrate`.", *moves[:_MOST_LISTED]]
    lines += [f"  and {len(moves) - _MOST_LISTED:,} more"] * (len(moves) > _MOST_LISTED)
    return (f"# {printable(line).replace(chr(10), ' ')}" for line in lines)


def _in_words(building: str, move: Move) -> str:
    place = f"{building}/{', '.join(move.spaces)}" if move.spaces else building
    return f"  {place}: {move.key} was {move.before:g}, and is {move.after:g}"


def _spelt(table: Mapping[str, Any], key: str) -> str:
    """As the user has written it."""
    return named(key, table) or key


def _space_row(building: Table, space: str) -> Table:
    """The building's own row for a space. If only its template has one, a row that changes it is added."""
    rows = building.setdefault(_spelt(building, "spaces"), _listed([]))
    for row in (row for row in rows if str(peek(row, "id")).strip() == space):
        return row  # type: ignore[no-any-return]
    added = tomlkit.table() if isinstance(rows, tomlkit.items.AoT) else tomlkit.inline_table()
    added["id"] = space
    rows.append(added)
    return added


def _from_table(study: Study, reference: str) -> tomlkit.items.AoT:
    declared, buildings = [*keys.BUILDING, *study.registry.keys["building"].values()], tomlkit.aot()
    for building, (_, cells) in zip(
        study.buildings, table_rows(study.path.parent, reference, "buildings").rows, strict=True
    ):
        row = tomlkit.table()
        row.update(_stated(building, declared))
        row.update({canonical(title): str(cell) for title, cell in cells.items() if _is_reference(title, building)})
        buildings.append(row)
    return buildings


def _is_reference(title: str, building: Building) -> bool:
    """Whether a column names a template or a file. Those are not among the values that were read."""
    return canonical(title) in ("template", "weather", "spaces", "bills") and canonical(title) not in building.values


def _stated(record: Record, declared: list[Key]) -> dict[str, Any]:
    return {key.name: _plain(record[key.name]) for key in declared if record.states(key)}


def _plain(value: Any) -> Any:
    """A value that was read, as TOML would hold it."""
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _plain(each) for key, each in value.items() if each is not None})
        return table
    return [_plain(each) for each in value] if isinstance(value, tuple) else value


def _listed(rows: list[dict[str, Any]]) -> tomlkit.items.Array:
    array = tomlkit.array().multiline(True)
    array.extend(map(_plain, rows))
    return array


def _move_paths(item: Any, old: Path, new: Path) -> None:
    """Paths are relative to the study, so each text that names a file must lead there from the new folder."""
    if isinstance(item, MutableMapping):
        entries = [(key, each) for key, each in item.items() if canonical(key) not in _LABELS]
    else:
        entries = list(enumerate(item)) if isinstance(item, MutableSequence) else []
    for key, each in entries:
        if isinstance(each, str):
            item[key] = _moved(each, old, new)
        else:
            _move_paths(each, old, new)


def _moved(text: str, old: Path, new: Path) -> str:
    path, sheet = file_and_sheet(old, text)
    if not path.suffix or not os.path.isfile(path) or Path(text).is_absolute():
        return text
    return f"{_path_from(new, path)}#{sheet}" if sheet else _path_from(new, path)


def _path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # it is on another drive
        return file.resolve().as_posix()
