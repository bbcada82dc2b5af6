"""Folders that retrofront writes to."""

import uuid
from pathlib import Path


def user_folder(name: str) -> Path:
    import platformdirs

    return Path(platformdirs.user_cache_dir(name))


def try_writing(folder: Path) -> None:
    """Raise OSError if a folder could not be made or written. Leaves nothing behind.

    `tempfile` would not do: on Windows it tries new names almost for ever where it may not write.
    """
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    probe = existing / f".{uuid.uuid4().hex}.part"
    file = probe.open("xb")
    try:
        with file:
            file.write(b"x")
    finally:
        probe.unlink()
