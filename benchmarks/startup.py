"""The whole command: against the imports that a plain program would need, and against the first release."""

from release import FIRST_RELEASE, ITS_EXAMPLES, released
from timing import SHARED, process, report


def run() -> None:
    imports, _ = process("-c", "import pyomo.environ, numba, pvlib")
    seconds, megabytes = process("-m", "retrofront", "run", SHARED / "studies/lamella.toml")
    report(
        "lamella run / importing Pyomo, Numba and pvlib", f"{seconds:.2f} s / {imports:.2f} s = {seconds / imports:.2f}"
    )
    report("lamella run, peak memory", f"{megabytes:.0f} MB")
    with released() as release:
        for name in ("check", "run"):
            arguments = ("-m", "retrofront", name, ITS_EXAMPLES / "lamella.toml")
            now, then = (process(*arguments, repeats=6, env=env)[0] for env in (None, release))
            figure = f"{now:.2f} s / {then:.2f} s = {now / then:.2f}"
            report(f"`{name}` of the lamella example / the same at {FIRST_RELEASE}", figure)
