import csv
import json
import os
import subprocess
import sys

import pytest

from support import studies
from support.shared import EXAMPLES


def test_new_then_check_then_run(cli, tmp_path):
    assert cli("new", "mine")[0] == 0
    assert cli("check", "mine")[0] == 0
    code, out, _ = cli("run", "mine/study.toml")
    assert code == 0
    assert all(word in out for word in ("Baseline", "heat-recovery", "%"))
    result = json.loads((tmp_path / "results/study/result.json").read_text())
    with (tmp_path / "results/study/plans.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["ghg"]) for row in rows] == [plan["values"]["ghg"] for plan in result["plans"]]
    assert [row["house/roof"] for row in rows] == [plan["choices"]["house"]["roof"] for plan in result["plans"]]


def test_new_never_overwrites(cli, tmp_path):
    (tmp_path / "study.toml").write_text("mine")
    assert cli("new", ".")[0] == 2
    assert (tmp_path / "study.toml").read_text() == "mine"


def test_json_is_all_that_is_printed(cli, tmp_path):
    (tmp_path / "noisy.py").write_text((EXAMPLES / "site_days.py").read_text() + "\nprint('hello')\n")
    arguments = ("--objectives", "npv,site_days", "--grid", "3", "--plugin", "noisy.py", "--out", "here", "--json")
    code, out, _ = cli("run", EXAMPLES / "site_days.toml", *arguments)
    result = json.loads(out)
    assert (code, result) == (0, json.loads((tmp_path / "here/result.json").read_text()))
    assert result["format"] == 1
    assert [(each["name"], each["unit"], each["sense"]) for each in result["objectives"]] == [
        ("npv", "SEK", "max"),
        ("site_days", "days", "min"),
    ]
    assert {"solver", "solves", "seconds"} <= result["run"].keys()


def test_evaluate_counts_a_plugins_key_per_area_or_once(cli):
    choices = ("--choose", "roof=roof-200", "--choose", "house/ventilation=heat-recovery")
    _, out, _ = cli("evaluate", EXAMPLES / "site_days.toml", "--plugin", EXAMPLES / "site_days.py", *choices, "--json")
    assert json.loads(out)["values"]["site_days"] == pytest.approx(864 * 0.02 + 45)


@pytest.mark.parametrize(
    ("choice", "word"),
    [
        ("rof=roof-200", "'roof'"),
        ("roof=rof-200", "'roof-200'"),
        ("roof", "SPACE=OPTION"),
        ("x/roof=keep", "lamella"),
        ("wall-east=sandwich-50", "not allowed"),
        ("roof=roof-200@5", "year 0"),
    ],
)
def test_a_wrong_choice_is_explained(cli, choice, word):
    code, _, err = cli("evaluate", EXAMPLES / "lamella.toml", "--choose", choice)
    assert code == 2
    assert word in err


def test_the_lists(cli):
    listed = {each["name"]: each["sense"] for each in json.loads(cli("objectives", "--json")[1])}
    assert {"space_heating": "min", "npv": "max"}.items() <= listed.items()
    assert "window" in cli("plugins")[1]


def test_text_from_a_study_stays_text_in_the_terminal(cli, tmp_path):
    data = studies.small() | {"name": "\x1b[2J[bold]x"}
    data["options"][7]["id"] = "[red]\x1b]0;x\x07"
    _, out, _ = cli("run", studies.write(tmp_path, data))
    assert "\x1b" not in out
    assert "[bold]x" in out
    assert "[red]\\x1b" in out


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "retrofront", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in run.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"pyomo", "numba", "pvlib", "pandas", "scipy"}


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal(tmp_path):
    screen, device = os.openpty()
    command = [sys.executable, "-m", "retrofront", "run", EXAMPLES / "thesis.toml"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=device, env=os.environ | {"TERM": "xterm"}
    ) as run:
        os.close(device)
        shown = b""
        try:
            while chunk := os.read(screen, 4096):
                shown += chunk
        except OSError:  # Linux reports the end of a terminal so
            os.close(screen)
    assert run.returncode == 0
    assert b"Writing the result" in shown


def loaded_by(tmp_path, *arguments):
    """The modules that a command imports in a process of its own, and its error output."""
    script = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); import retrofront.__main__"
    folders = {"XDG_CACHE_HOME": str(tmp_path / "home"), "NUMBA_CACHE_DIR": str(tmp_path / "compiled")}
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | folders, capture_output=True, text=True, check=True)
    *shown, modules = done.stdout.splitlines()
    return set(modules.split()), shown, done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the cache folder is moved in the way of Linux")
def test_a_first_run_says_that_it_compiles_and_later_ones_load_only_what_they_need(tmp_path):
    study = EXAMPLES / "lamella.toml"
    _, first, err = loaded_by(tmp_path, "check", study)
    assert err.count("Compiling") == 1
    modules, second, err = loaded_by(tmp_path, "check", study)
    assert (second, err) == (first, "")
    assert not modules & {"pvlib", "pandas", "pyomo", "moocore", "retrofront.search"}
    assert not list(tmp_path.rglob("sieve*.nbi"))
    for entry in (tmp_path / "home").rglob("*.npz"):
        entry.write_bytes(entry.read_bytes()[:100] + bytes(400) + entry.read_bytes()[500:])
    modules, third, _ = loaded_by(tmp_path, "check", study)
    assert (third, "pvlib" in modules) == (first, True)
