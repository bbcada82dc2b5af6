"""A fitted study is a copy. It lists the files that it was made from, so that a later change to one is noticed."""

import contextlib
import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from retrofront.study.keys import MOST_MB


def source_entry(name: str, file: Path) -> str:
    """`name` leads to the file from the fitted study."""
    return f"{name} {_checksum(file)}"


def changed_sources(entries: Sequence[str], folder: Path) -> Iterator[str]:
    """A warning for each. A fitted study may travel alone, so a file that is missing gets none."""
    for name, _, checksum in (entry.rpartition(" ") for entry in entries):
        with contextlib.suppress(OSError, ValueError):
            if (folder / name).is_file() and _checksum(folder / name) != checksum:
                yield f"fitted_from: {name} has changed since this copy was made. Calibrate it again."


def _checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.sha256(stream.read(MOST_MB << 20).replace(b"\r\n", b"\n")).hexdigest()[:12]
