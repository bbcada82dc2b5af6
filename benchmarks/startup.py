"""The whole command, against the imports that it cannot avoid."""

from timing import SHARED, process, report


def run() -> None:
    imports, _ = process("-c", "import pyomo.environ, numba, pvlib")
    seconds, megabytes = process("-m", "retrofront", "run", SHARED / "studies/lamella.toml")
    report(
        "lamella run / importing Pyomo, Numba and pvlib",
        f"{seconds:.2f} s / {imports:.2f} s = {seconds / imports:.2f}",
        "≤ 2.5",
    )
    report("lamella run, peak memory", f"{megabytes:.0f} MB", "< 500 MB")
