"""The whole command: against the imports that a plain program would need, and against the first release."""

import os
import subprocess
import tempfile
import tomllib
import zipfile
from pathlib import Path

from timing import ROOT, SHARED, process, report

FIRST_RELEASE = "3a793ad"


def _declare_plugins(release: Path) -> None:
    """So that a release finds its own built-in plugins, and not those that are installed."""
    project = tomllib.loads((release / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    points = (f"{name} = {module}" for name, module in project["entry-points"]["retrofront"].items())
    (info := release / "core/retrofront-0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: retrofront\nVersion: 0\n")
    (info / "entry_points.txt").write_text("\n".join(["[retrofront]", *points]))


def run() -> None:
    imports, _ = process("-c", "import pyomo.environ, numba, pvlib")
    seconds, megabytes = process("-m", "retrofront", "run", SHARED / "studies/lamella.toml")
    report(
        "lamella run / importing Pyomo, Numba and pvlib",
        f"{seconds:.2f} s / {imports:.2f} s = {seconds / imports:.2f}",
        "≤ 2.5",
    )
    report("lamella run, peak memory", f"{megabytes:.0f} MB", "< 500 MB")
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        subprocess.run(["git", "-C", ROOT, "archive", "-o", archive, FIRST_RELEASE], check=True)
        zipfile.ZipFile(archive).extractall(folder)
        _declare_plugins(Path(folder))
        paths = os.pathsep.join(str(Path(folder, each)) for each in ("core", "plugins", "objectives"))
        for name in ("check", "run"):
            arguments = ("-m", "retrofront", name, ROOT / f"tests/released/{FIRST_RELEASE}/lamella.toml")
            now, then = (
                process(*arguments, repeats=6, env=env)[0] for env in (None, os.environ | {"PYTHONPATH": paths})
            )
            figure = f"{now:.2f} s / {then:.2f} s = {now / then:.2f}"
            report(f"`{name}` of the lamella example / the same at {FIRST_RELEASE}", figure, "< 1, aim 0.5")
