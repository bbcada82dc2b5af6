"""Nothing is lost: not by a failure while writing, by Ctrl-C, or by a new release."""

import errno
import json
import os
import signal

import pytest

import retrofront
from retrofront.results.record import FORMAT
from retrofront.search.run import Run
from support import studies
from support.shared import EXAMPLES, ROOT


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_a_full_disk_leaves_the_earlier_result_whole(tmp_path, cli, monkeypatch):
    study = studies.write(tmp_path, studies.small())
    cli("run", study, "--out", "out")
    before, written = contents(tmp_path / "out"), []

    def full(descriptor):
        written.append(descriptor)
        if len(written) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    code, _, err = cli("run", study, "--out", "out", "--grid", "2")
    assert (code, "No space left" in err, contents(tmp_path / "out") == before) == (2, True, True)


def test_an_unwritable_folder_is_noticed_before_solving(tmp_path, cli, monkeypatch):
    monkeypatch.setattr(retrofront, "solve", None)
    code, _, err = cli("run", study := studies.write(tmp_path, studies.small()), "--out", study / "inside a file")
    assert (code, "cannot be written" in err) == (2, True)


def test_ctrl_c_keeps_the_plans_so_far_and_an_earlier_result(tmp_path, cli, monkeypatch):
    cli("run", EXAMPLES / "thesis.toml", "--out", "out", "--grid", "2")
    before = contents(tmp_path / "out")

    def step(self, name, share=None):
        if name == "Solving the grid" and share > 0.3:
            raise KeyboardInterrupt

    monkeypatch.setattr(Run, "step", step)
    code, out, _ = cli("run", EXAMPLES / "thesis.toml", "--out", "out", "--method", "milp")
    partial = retrofront.load_result(tmp_path / "out/partial")
    assert (code, "Partial" in out, partial.proof.partial, contents(tmp_path / "out") == before) == (
        130,
        True,
        True,
        True,
    )
    assert 5 < len(partial.plans) < 30


@pytest.mark.parametrize("name", [*(f"format-{n}" for n in range(1, FORMAT + 1)), "format-1-with-named-plans"])
def test_a_stored_study_and_result_of_each_format_open_whole(name):
    folder = ROOT / "tests/stored" / name
    study, result = retrofront.load(folder / "study.toml"), retrofront.load_result(folder)
    assert json.loads(result.to_json()) == json.loads((folder / "result.json").read_text(encoding="utf-8"))
    for plan in result.plans:
        values = retrofront.evaluate(study, plan.choices, plan.years)
        assert {name: values[name] for name in plan.values} == pytest.approx(plan.values, rel=1e-6)


def test_a_result_records_its_inputs_and_versions(tmp_path):
    first, second = (retrofront.solve(studies.load(tmp_path, studies.small(seed)), grid=1) for seed in (0, 1))
    first.save(tmp_path)
    assert retrofront.load_result(tmp_path / "result.json") == first
    assert (first.input_hash != second.input_hash, first.versions["retrofront"]) == (True, retrofront.__version__)


@pytest.mark.parametrize(
    ("text", "words"),
    [('{"format": 99}', "Upgrade"), ('{"format": 1, "study": 3}', "study.*damaged"), ('{"form', "cut off")],
)
def test_a_result_that_cannot_be_read_says_why(tmp_path, text, words):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(retrofront.StudyError, match=words):
        retrofront.load_result(tmp_path)


def test_ctrl_c_while_the_result_is_written_does_not_lose_it(tmp_path, cli, monkeypatch):
    save, usual = retrofront.Result.save, signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(retrofront.Result, "save", lambda *given: (signal.raise_signal(signal.SIGINT), save(*given))[1])
    code, _, err = cli("run", studies.write(tmp_path, studies.small()), "--out", "out")
    signal.signal(signal.SIGINT, usual)
    assert (code, "Ctrl-C again" in err, retrofront.load_result(tmp_path / "out").proof.partial) == (0, True, False)
