"""Keeps finished units on disk, as plain arrays under a hash of their inputs and of the code."""

import contextlib
import io
import os
import zipfile
import zlib
from pathlib import Path

import numpy as np

from retrofront.errors import StudyError
from retrofront.evidence import Reliance
from retrofront.files.output import write_files
from retrofront.search.portfolio.pools import Pool

_MOST_BYTES = 2 * 10**9


def default_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("RETROFRONT_CACHE") or platformdirs.user_cache_dir("retrofront"))


class Cache:
    """With no folder it keeps nothing. Trouble with it is never more than a warning."""

    def __init__(self, folder: Path | None, warnings: list[str]) -> None:
        self._folder, self._warnings = folder, warnings

    def get(self, key: str) -> Pool | None:
        if self._folder is None:
            return None
        path = self._folder / f"{key}.pool.npz"
        try:
            with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as stored:
                if str(stored["key"]) != key:
                    raise ValueError(key)
                reliance = Reliance(bool(stored["smoothness"]), frozenset(stored["rough"].tolist()))
                plans, complete = stored["plans"].astype(np.int64), bool(stored["complete"])
                return Pool(plans, stored["sums"], complete, reliance, stored["floors"])
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
            self._warn(f"The cache in {self._folder} had damaged entries. Those buildings were computed again.")
            return None

    def put(self, key: str, pool: Pool) -> None:
        if self._folder is None:
            return
        data = io.BytesIO()
        np.savez(
            data,
            key=key,
            plans=pool.plans.astype(np.int32),
            sums=pool.sums,
            complete=pool.complete,
            smoothness=pool.reliance.smoothness,
            rough=np.array(sorted(pool.reliance.rough), str),
            floors=pool.floors,
        )
        try:
            write_files(self._folder, {f"{key}.pool.npz": data.getvalue()})
        except StudyError as error:
            self._warn(f"The cache was not used, since {error}")

    def trim(self) -> None:
        """Remove the oldest entries beyond the size limit."""
        with contextlib.suppress(OSError):
            entries = [(path.stat(), path) for path in (self._folder.glob("*.pool.npz") if self._folder else ())]
            size = 0
            for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
                size += status.st_size
                if size > _MOST_BYTES:
                    path.unlink()

    def _warn(self, text: str) -> None:
        if text not in self._warnings:
            self._warnings.append(text)
