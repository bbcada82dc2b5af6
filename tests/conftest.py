import sys

import pytest

import retrofront
from retrofront.cli.main import main
from support.shared import shared


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("RETROFRONT_CACHE", str(tmp_path / "cache"))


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
