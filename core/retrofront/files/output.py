"""Writing files so that a failure leaves the earlier ones whole."""

import contextlib
import os
import tempfile
import uuid
from collections.abc import Mapping
from pathlib import Path

from retrofront.errors import StudyError, mistake


def check_writable(folder: Path) -> None:
    """Fail now if `folder` could not be made or written. Leaves nothing behind."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        with tempfile.TemporaryFile(dir=existing) as probe:
            probe.write(b"x")
    except OSError as error:
        raise _refusal(folder, error) from error


def write_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Write every file under a temporary name first, and rename them only when all are on disk."""
    drafts = {name: folder / f".{uuid.uuid4().hex}.part" for name in contents}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, draft in drafts.items():
            if (folder / name).is_dir():
                raise mistake(folder / name, "", "is a folder, so the file cannot be written.")
            with draft.open("wb") as file:
                file.write(contents[name])
                file.flush()
                os.fsync(file.fileno())
        for name, draft in drafts.items():
            draft.replace(folder / name)
    except OSError as error:
        raise _refusal(folder, error) from error
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def _refusal(folder: Path, error: OSError) -> StudyError:
    return mistake(folder, "", f"cannot be written: {error.strerror}. Mend that, or choose another folder.")
