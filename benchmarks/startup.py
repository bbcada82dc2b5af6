"""The whole command: against the imports that a plain program would need, and against the first release."""

import os
import subprocess
import tempfile
import zipfile
from pathlib import Path

from timing import ROOT, SHARED, process, report

FIRST_RELEASE = "3a793ad"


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
        paths = os.pathsep.join(str(Path(folder, each)) for each in ("core", "plugins", "objectives"))
        for name in ("check", "run"):
            arguments = ("-m", "retrofront", name, ROOT / "examples/lamella.toml")
            now, then = (
                process(*arguments, repeats=6, env=env)[0] for env in (None, os.environ | {"PYTHONPATH": paths})
            )
            figure = f"{now:.2f} s / {then:.2f} s = {now / then:.2f}"
            report(f"`{name}` of the lamella example / the same at {FIRST_RELEASE}", figure, "< 1, aim 0.5")
