"""Writing a set of files, so that either all are new or none has changed."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path

from retrofront.errors import mistake
from retrofront.folders import try_writing


def check_writable(folder: Path) -> None:
    """Fail now if `folder` could not be made or written."""
    with _naming(folder):
        try_writing(folder)


def write_new_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """As `write_files`, but nothing is overwritten."""
    for path in (folder / name for name in contents if (folder / name).exists()):
        raise mistake(path, "", "already exists, and was left as it is. Choose another folder.")
    write_files(folder, contents)


def write_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Names may lead into subfolders.

    Every file is first written under a temporary name, and every old one copied. Only then are they renamed. If one
    cannot be, as when Excel has it open, the copies go back.
    """
    paths = [folder / name for name in contents]
    drafts, copies = {path: _beside(path) for path in paths}, dict[Path, Path]()
    try:
        for path, content in zip(paths, contents.values(), strict=True):
            if path.is_dir():
                raise mistake(path, "", "is a folder, so the file cannot be written.")
            with _naming(path.parent):
                _write(drafts[path], content)
        for path in (path for path in paths[:-1] if path.exists()):  # the last one is never taken back
            with _naming(path, is_file=True):
                shutil.copy2(path, copies.setdefault(path, _beside(path)))
        _rename_all(drafts, copies)
    finally:
        for leftover in (*drafts.values(), *copies.values()):
            with contextlib.suppress(OSError):
                leftover.unlink()


def _beside(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}.part")


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _rename_all(drafts: Mapping[Path, Path], copies: Mapping[Path, Path]) -> None:
    renamed = []
    try:
        for path, draft in drafts.items():
            with _naming(path, is_file=True):
                draft.replace(path)
            renamed.append(path)
    except BaseException:
        for path in renamed if len(renamed) < len(drafts) else ():
            with contextlib.suppress(OSError):
                if path in copies:
                    copies[path].replace(path)
                else:
                    path.unlink()
        raise


@contextlib.contextmanager
def _naming(path: Path, is_file: bool = False) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = "If it is open in another program, close it" if is_file else "Mend that, or choose another folder"
        raise mistake(path, "", f"cannot be written: {error.strerror or error}. {advice}.") from error
