"""Runs pyaugmecon on one public instance, in its own environment, and prints its seconds and points."""

import contextlib
import json
import sys
import time
from pathlib import Path

from pyaugmecon import PyAugmecon

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.programs import model_of

# A level for each whole value, and for three objectives the nadir point, which it needs for a complete front.
SETTINGS = {
    "2kp50": {"grid_points": 492},
    "2kp100": {"grid_points": 823},
    "3kp40": {"grid_points": 540, "nadir_points": [1031, 1069]},
}

if __name__ == "__main__":
    instance = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    options = SETTINGS[instance["name"]] | {"solver_name": "glpk", "solver_io": "lp", "output_excel": False}
    model = model_of(instance)
    start = time.perf_counter()
    with contextlib.redirect_stdout(sys.stderr):
        peer = PyAugmecon(model, options, {"MIPGap": None, "NonConvex": None})
        peer.solve()
    print(json.dumps({"seconds": time.perf_counter() - start, "points": list(peer.get_pareto_solutions())}))
