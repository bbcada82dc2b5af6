"""Keeps arrays on disk under a key. They can always be computed again, so trouble is never more than a warning."""

import contextlib
import io
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen

from retrofront.errors import StudyError
from retrofront.files.output import write_files


@frozen
class Store:
    """Its files are named KEY.`kind`.npz. With no folder it keeps nothing."""

    folder: Path | None
    kind: str
    most_bytes: int
    warn: Callable[[str], None] = lambda text: None

    def get(self, key: str) -> dict[str, Any] | None:
        if self.folder is None:
            return None
        try:
            data = (self.folder / f"{key}.{self.kind}.npz").read_bytes()
            with np.load(io.BytesIO(data), allow_pickle=False) as stored:
                if str(stored["key"]) != key:
                    raise ValueError(key)
                return {name: stored[name] for name in stored.files if name != "key"}
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
            self.warn(f"The cache in {self.folder} had damaged entries. They were computed again.")
            return None

    def put(self, key: str, arrays: Mapping[str, Any]) -> None:
        if self.folder is not None:
            np.savez(data := io.BytesIO(), key=key, **arrays)
            try:
                write_files(self.folder, {f"{key}.{self.kind}.npz": data.getvalue()})
            except StudyError as error:
                self.warn(f"The cache was not used, since {error}")

    def trim(self) -> None:
        """Remove the oldest entries beyond the size limit."""
        with contextlib.suppress(OSError):
            entries = [(path.stat(), path) for path in (self.folder.glob(f"*.{self.kind}.npz") if self.folder else ())]
            size = 0
            for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
                size += status.st_size
                if size > self.most_bytes:
                    path.unlink()
