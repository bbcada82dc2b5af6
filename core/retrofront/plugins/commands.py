"""Commands that a plugin adds to the command line."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from attrs import field, frozen, validators

Rows = Sequence[Mapping[str, str | float | None]]


@frozen
class Output:
    """What a command found. People are shown the `rows` as a table, and then the `notes`. `--json` prints `data`.

    `files` are written by name. Each is text, or rows that become a CSV file.
    """

    rows: Rows = field(default=(), kw_only=True)
    notes: Sequence[str] = field(default=(), kw_only=True)
    data: Mapping[str, Any] = field(factory=dict, kw_only=True)
    files: Mapping[str, str | Rows] = field(factory=dict, kw_only=True)


@frozen
class Command:
    """`retrofront NAME STUDY` calls `run(study, progress)`, where `progress` is as for `retrofront.solve`."""

    name: str = field(validator=validators.matches_re(r"[a-z][a-z0-9-]*"))
    meaning: str
    run: Callable[[Any, Callable[[str, float | None], None]], Output] = field(validator=validators.is_callable())
