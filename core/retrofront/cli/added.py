"""Finds and runs the commands that plugins add, and shows and saves what they give."""

import functools
from collections.abc import Callable
from pathlib import Path

from retrofront.cli import terminal
from retrofront.errors import DataError, PluginError, RetrofrontError, mistake
from retrofront.files.output import write_files
from retrofront.plugins.calling import blame
from retrofront.plugins.commands import Command, Output, Rows
from retrofront.plugins.registry import Registry
from retrofront.results.table import csv_bytes
from retrofront.results.wording import number
from retrofront.study.model import Study


@functools.cache
def commands() -> dict[str, Command]:
    """A broken plugin must not hide the built-in commands, with which it can be left out."""
    try:
        return Registry().commands
    except PluginError:
        return Registry.built_in().commands


def run(command: Command, study: Study, progress: Callable[[str, float | None], None]) -> Output:
    """An error of retrofront's own, such as that no plan meets the limits, is not the plugin's fault."""
    own = study.registry.commands.get(command.name, command)
    with blame(study.registry.owner(own), f"the command '{command.name}'"):
        try:
            return own.run(study, progress)
        except RetrofrontError as error:
            failure = error
    raise mistake(study.path, "", str(failure)) if isinstance(failure, DataError) else failure


def save(output: Output, folder: Path) -> list[Path]:
    files = {name: each.encode() if isinstance(each, str) else _csv(each) for name, each in output.files.items()}
    write_files(folder, files)
    return [folder / name for name in files]


def show(output: Output, files: list[Path]) -> None:
    if output.rows:
        header = list(output.rows[0])
        cells = [[each if isinstance(each, str) else number(each) for each in row.values()] for row in output.rows]
        terminal.table(header, cells, [at for at, key in enumerate(header) if not isinstance(output.rows[0][key], str)])
    for note in output.notes:
        terminal.say(f"\n{note}")
    if files:
        terminal.say(f"\nWrote {', '.join(file.name for file in files)} in {files[0].parent}")


def _csv(rows: Rows) -> bytes:
    header = list(rows[0]) if rows else []
    return csv_bytes(header, [[row[key] for key in header] for row in rows])
