"""Where libraries and operating systems differ. Windows is played by stand-ins."""

import errno
import pickle
import sys
import tempfile
from pathlib import Path, PureWindowsPath

import pytest

import retrofront
from retrofront import arrays
from retrofront.cli import terminal
from retrofront.files.output import check_writable
from retrofront.search.portfolio import workers
from support import studies


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "locked"), [("run", "plans.xlsx"), ("run", "report.html"), ("compare", "comparison.csv")]
)
def test_a_file_that_is_open_in_excel_leaves_all_as_they_were(tmp_path, cli, monkeypatch, command, locked):
    study = studies.write(tmp_path, studies.small() | {"scenarios": {"same": {}}})
    cli(command, study, "--out", "out")
    next((tmp_path / "out").rglob("plans.csv")).unlink()
    before, replace = contents(tmp_path / "out"), Path.replace

    def unless_locked(self, target):
        if Path(target) == Path("out", locked):
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", unless_locked)
    code, _, err = cli(command, study, "--out", "out", "--grid", "2")
    assert (code, f"{locked}: cannot be written" in err, contents(tmp_path / "out") == before) == (2, True, True)
    assert "out-new" in err
    assert len(retrofront.load_result(next((tmp_path / "out-new").rglob("result.json"))).plans) == 2
    assert "out-new-2" in cli(command, study, "--out", "out", "--grid", "2")[2]


def test_a_folder_is_tried_once_and_without_tempfile(tmp_path, monkeypatch):
    opened = Path.open

    def refusing(self, *arguments):
        if tmp_path / "locked" in self.parents:
            raise PermissionError(errno.EACCES, "Access is denied")
        return opened(self, *arguments)

    (tmp_path / "locked").mkdir()
    monkeypatch.setattr(tempfile, "TemporaryFile", None)
    monkeypatch.setattr(Path, "open", refusing)
    monkeypatch.setattr(arrays, "user_folder", lambda name: tmp_path / "own")
    with pytest.raises(retrofront.StudyError, match="Access is denied"):
        check_writable(tmp_path / "locked")
    assert arrays._cache_folder("", tmp_path / "locked") == str(tmp_path / "own")


def test_a_job_from_windows_opens_anywhere():
    assert pickle.loads(workers.packed({"study": PureWindowsPath(r"C:\work\a.toml")})) == {
        "study": Path("C:/work/a.toml")
    }


@pytest.mark.parametrize(
    ("path", "typed"), [(r"mine\study.toml", r"mine\study.toml"), (r"R&D 1\a.toml", r'"R&D 1\a.toml"')]
)
def test_a_printed_command_runs_in_the_shell_of_windows(monkeypatch, path, typed):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        found = terminal.quoted(path)
    assert found == typed


def test_a_cluster_without_workers_says_so(tmp_path, monkeypatch, caplog):
    from distributed import LocalCluster

    monkeypatch.setattr(workers, "_WAIT_FOR_WORKERS", 0.5)
    study = studies.load(tmp_path, studies.estate())
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster,
        pytest.raises(retrofront.RetrofrontError, match="has no workers"),
    ):
        retrofront.solve(study, scheduler=cluster.scheduler_address, cache=False)
    assert "Waiting for one" in caplog.text


def test_highs_gives_up_its_scheduler_in_the_thread_that_ran_it(tmp_path, monkeypatch):
    import threading

    import highspy

    events, run, reset = [], highspy.Highs.run, highspy.Highs.resetGlobalScheduler
    monkeypatch.setattr(highspy.Highs, "run", lambda self: (events.append(threading.current_thread()), run(self)))
    monkeypatch.setattr(
        highspy.Highs, "resetGlobalScheduler", lambda wait: (events.append(threading.current_thread()), reset(wait))
    )
    retrofront.solve(studies.load(tmp_path, studies.small()), grid=2, method="milp", solver="highs")
    assert events[::2] == events[1::2] != []
