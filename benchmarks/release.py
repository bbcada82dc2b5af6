"""The first release, as a peer."""

import contextlib
import os
import subprocess
import tempfile
import tomllib
import zipfile
from collections.abc import Iterator
from pathlib import Path

from timing import ROOT

FIRST_RELEASE = "3a793ad"
ITS_EXAMPLES = ROOT / "tests/released" / FIRST_RELEASE


@contextlib.contextmanager
def released() -> Iterator[dict[str, str]]:
    """The environment in which Python imports that release."""
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        subprocess.run(["git", "-C", ROOT, "archive", "-o", archive, FIRST_RELEASE], check=True)
        zipfile.ZipFile(archive).extractall(folder)
        _declare_plugins(Path(folder))
        paths = os.pathsep.join(str(Path(folder, each)) for each in ("core", "plugins", "objectives"))
        yield os.environ | {"PYTHONPATH": paths}


def _declare_plugins(release: Path) -> None:
    """So that a release finds its own built-in plugins, and not those that are installed."""
    project = tomllib.loads((release / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    points = (f"{name} = {module}" for name, module in project["entry-points"]["retrofront"].items())
    (info := release / "core/retrofront-0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: retrofront\nVersion: 0\n")
    (info / "entry_points.txt").write_text("\n".join(["[retrofront]", *points]))
