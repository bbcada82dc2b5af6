"""Programs, plugins and studies that were written for a release keep working."""

import json

import numpy as np
import pytest

import retrofront
from support import release
from support.enumeration import assert_same_front, found, ranks
from support.shared import ROOT

FOLDERS = sorted((ROOT / "tests/released").iterdir())
STUDIES = [path for folder in FOLDERS for path in sorted(folder.glob("*.toml"))]


def record(folder):
    return json.loads((folder / "record.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
@pytest.mark.whole_result  # so that `solve` has its own defaults
def test_every_released_call_still_fits(folder):
    now = release.calls()
    for name, then in record(folder)["calls"].items():
        assert name in now
        by_position = [each for each in then if each[1] != "KEYWORD_ONLY"]
        assert now[name][: len(by_position)] == by_position, name
        assert all(each in now[name] for each in then), name
        assert all(each in then for each in now[name] if each[2] == "required"), f"{name} needs a new argument"


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_every_released_hook_and_flag_is_there(folder):
    for kind, now in (("hooks", release.hooks()), ("flags", release.flags())):
        for name, then in record(folder)[kind].items():
            assert set(then) <= set(now[name]), name


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_released_example_gives_the_same_values_and_no_worse_plans(path):
    then, study = record(path.parent)["answers"][path.name], retrofront.load(path)
    for plan in then["plans"]:
        values = retrofront.evaluate(study, plan["choices"], plan["years"])
        for name, value in plan["values"].items():
            assert values[name] == (None if value is None else pytest.approx(value, rel=1e-8, abs=1e-6)), name
    old, new = ranks(study, study.objectives, then["front"]), found(study, retrofront.solve(study))
    if then["claim"] == "optimal":
        assert_same_front(new, old)
    for point in new:
        rivals = old[(old[:, 1:] <= point[1:]).all(axis=1), 0]
        assert point[0] <= rivals.min(initial=np.inf) + 0.002 * abs(point[0])
    assert (new.min(axis=0) <= old.min(axis=0) + 0.002 * np.abs(old).max(axis=0)).all()
    assert len(new) >= 0.8 * len(old)
