import gc
import os
import sys

import pytest

import retrofront
from retrofront.cli.main import main
from support.shared import shared


def pytest_collection_finish():
    """The garbage collector would go through all that was imported again and again, which takes many seconds in all."""
    gc.freeze()
    gc.set_threshold(100_000)  # as the command line does


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("RETROFRONT_CACHE", str(tmp_path / "cache"))


@pytest.fixture(autouse=True)
def front_only(request, monkeypatch):
    """Most tests look at the front alone. Those marked `whole_result` get all that a user does, and so do fixtures."""
    if not (request.node.get_closest_marker("whole_result") or os.environ.get("RETROFRONT_WHOLE")):
        monkeypatch.setitem(retrofront.solve.__kwdefaults__, "front_only", True)


@pytest.fixture(scope="session")
def lamella():
    return retrofront.load(shared("studies/lamella.toml"))


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs a command in an empty folder. Returns its exit code, output and error output."""

    def run(*arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["retrofront", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
