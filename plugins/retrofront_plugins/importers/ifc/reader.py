"""Reads an IFC file in a process of its own, since IfcOpenShell may crash or hang on a damaged one."""

import importlib.util
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

from retrofront import BuildingModel, DataError, ModelFile
from retrofront_plugins.importers.values import text_of

MOST_MB = 300
SECONDS = 60.0  # and those for each MB:
SECONDS_A_MB = 10.0


def read(file: ModelFile) -> BuildingModel:
    if importlib.util.find_spec("ifcopenshell") is None:
        raise DataError("reading IFC needs the extra 'ifc'. Run `pip install '.[ifc]'` in the clone of retrofront.")
    text = text_of(file, MOST_MB)
    if "END-ISO-10303-21" not in text[-10_000:]:  # IfcOpenShell would read what there is, and say nothing
        line = text.count("\n") + 1
        raise DataError(f"line {line}: the file ends without END-ISO-10303-21. Is it cut short?")
    with tempfile.TemporaryDirectory() as folder:
        source, answer = Path(folder, "model.ifc"), Path(folder, "answer")
        source.write_text(text.lstrip(), encoding="utf-8")
        _run_child(source, answer, SECONDS + SECONDS_A_MB * len(text) / 1e6)
        outcome: BuildingModel | DataError = pickle.loads(answer.read_bytes())
    if isinstance(outcome, DataError):
        raise outcome
    return outcome


def _run_child(source: Path, answer: Path, seconds: float) -> None:
    # -P keeps modules in the user's folder from being imported.
    command = [sys.executable, "-P", "-m", f"{__package__}.child", str(source), str(answer)]
    try:
        child = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds, check=False)
    except subprocess.TimeoutExpired as error:
        raise DataError(f"IfcOpenShell did not finish within {seconds:.0f} s. The file may be damaged.") from error
    if child.returncode or not answer.exists():
        last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        cause = last_words or f"exit code {child.returncode}"
        raise DataError(f"IfcOpenShell stopped ({cause}). The file may be damaged: export it again.")
