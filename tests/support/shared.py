"""Reference data that belongs to others, read in place from a folder beside the project."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        unavailable(f"needs the reference file ../shared/{name}, which is not part of the project")
    return path


def shared_json(name):
    return json.loads(shared(name).read_text(encoding="utf-8"))
