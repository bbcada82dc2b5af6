"""pareto_front against pyaugmecon, both on GLPK. The peer needs NumPy 1, so it gets its own environment."""

import functools
import json
import shutil
import subprocess
import sys
import tempfile
import venv

import retrofront
from timing import ROOT, SHARED, report, timed

sys.path.insert(0, str(ROOT / "tests"))
from support.programs import model_of

PEER = ROOT / ".venv-peers/bin/python"


def run() -> None:
    if not shutil.which("glpsol"):
        raise SystemExit("pyaugmecon needs the program glpsol, which Debian has in glpk-utils.")
    if not PEER.exists():
        venv.create(PEER.parents[1], with_pip=True)
    subprocess.run([PEER, "-m", "pip", "install", "-q", "pyaugmecon==1.0.8"], check=True, capture_output=True)
    for name in ("2kp50", "2kp100", "3kp40"):
        path = SHARED / f"reference/fronts/{name}.json"
        instance = json.loads(path.read_text(encoding="utf-8"))
        model, repeats = model_of(instance), 1 if name == "3kp40" else 3
        ours, front = timed(functools.partial(retrofront.pareto_front, model, model.obj_list), repeats)
        if set(front.points) != set(map(tuple, instance["front"])):
            raise SystemExit(f"The front of {name} is wrong.")
        with tempfile.TemporaryDirectory() as folder:
            command = [PEER, ROOT / "benchmarks/augmecon_peer.py", path]
            runs = [
                json.loads(subprocess.check_output(command, cwd=folder, stderr=subprocess.DEVNULL))
                for _ in range(repeats)
            ]
        theirs = min(each["seconds"] for each in runs)
        what = f"{name}, pyaugmecon ({len(runs[0]['points'])} points) / pareto_front ({len(front.points)})"
        report(what, f"{theirs:.2f} s / {ours:.2f} s = {theirs / ours:.1f}")
