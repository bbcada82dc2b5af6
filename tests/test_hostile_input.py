"""Damaged and oversized files end in a result or in our own error. RETROFRONT_FUZZ sets the number of rounds."""

import copy
import json
import os
import random
import subprocess
import sys
import zipfile

import pytest

import retrofront
from retrofront.files.weather.files import read_weather
from retrofront.report.documents import draft_passport, report_on_paper
from retrofront.report.page import report_html
from retrofront.report.subject import Subject
from support import studies
from support.shared import ROOT

ROUNDS = int(os.environ.get("RETROFRONT_FUZZ", "30"))
SCRAPS = [
    b"",
    b'"',
    b",",
    b";",
    b"\n",
    b"\x00",
    b"\xff\xfe",
    b"nan",
    b"1e999",
    b"-",
    b"[",
    b"=",
    b"9" * 30,
    b"#",
    b"%",
    b"24",
    b"0",
]
VALUES = [
    0,
    -1,
    1e300,
    2**62,
    float("nan"),
    "",
    "x",
    "*",
    "a/b=c",
    True,
    [],
    [[]],
    [1, "a"],
    {},
    {"id": 1},
    [{}],
    {"max": "x"},
    [[1, 2]],
]


def damaged(rng, data):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(min(len(data), rng.choice([200, 2000, len(data)])) + 1)
        data[at : at + rng.choice([0, 1, 1, 3, 40, len(data)] if rng.random() < 0.2 else [0, 1, 2])] = rng.choice(
            SCRAPS
        )
    return bytes(data)


def mutated(rng, data, values=VALUES):
    data = copy.deepcopy(data)
    for _ in range(rng.randint(1, 2)):
        parent, key = data, rng.choice(list(data))
        while isinstance(child := parent[key], dict | list) and child and rng.random() < 0.8:
            parent, key = child, rng.choice(list(child) if isinstance(child, dict) else range(len(child)))
        if rng.random() < 0.2:
            del parent[key]
        else:
            parent[key] = copy.deepcopy(rng.choice(values))
    return data


def refusals(attempt):
    """How many seeded attempts are refused. Any other exception fails the test."""
    count = 0
    for seed in range(ROUNDS):
        try:
            attempt(random.Random(seed))
        except retrofront.StudyError:
            count += 1
    return count


def test_studies_with_wrong_values(tmp_path):
    data = studies.estate(plant=True) | {
        "stages": {"years": [0, 5], "budget": [1e6, 1e6]},
        "rules": [{"same": ["north", "south"]}, {"choosing": "air=*", "requires": "wall=*"}],
        "scenarios": {
            "a": {"cost_factor": 2, "carriers": {"district": {"ghg": {"1": 0.1}}}, "options": {"*": {"cost": 5}}}
        },
        "limits": {"space_heating": [{"max": 90, "per_m2": True, "by_year": 5}]},
        "templates": {"t": {"rent": 5, "spaces": [{"id": "roof", "b": 1}]}},
    }
    data["buildings"][0]["template"] = "t"
    assert refusals(lambda rng: retrofront.evaluate(studies.load(tmp_path, mutated(rng, data)))) > ROUNDS / 2


@pytest.mark.parametrize("target", ["study.toml", "prices.csv", "tables.xlsx"])
def test_damaged_studies_and_tables(tmp_path, cli, target):
    cli("new", ".", "--workbook")
    (tmp_path / "prices.csv").write_text(
        "id;type;u (W/m²K);cost;lifetime\na;roof;0,2;1 200 kr;40\nb;wall;0,3;900;30\n", encoding="utf-8"
    )
    study, path = tmp_path / "study.toml", tmp_path / target
    study.write_text(
        study.read_text(encoding="utf-8").replace('options = "tables.xlsx"', 'options = "prices.csv"'), encoding="utf-8"
    )
    original = path.read_bytes()
    with zipfile.ZipFile(tmp_path / "tables.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}

    def attempt(rng):
        path.write_bytes(damaged(rng, original))
        if target == "tables.xlsx" and rng.random() < 0.8:
            victim = rng.choice([name for name in parts if name.startswith("xl/")])
            with zipfile.ZipFile(path, "w") as book:
                for name, content in parts.items():
                    book.writestr(name, damaged(rng, content) if name == victim else content)
        retrofront.load(study)

    assert refusals(attempt) > 0


def test_damaged_bills(tmp_path):
    data = studies.small()
    data["buildings"][0]["bills"] = "bills.csv"
    tables = (
        b"From;To;Use (MWh);Carrier\n01.01.2024;31.01.2024;21,5;district\n01.02.2024;29.02.2024;18;district\n",
        b"Date,Reading (kWh)\n2023-12-31,7000\n2024-01-31,9000\nFeb 2024,10000\n",
    )

    def attempt(rng):
        (tmp_path / "bills.csv").write_bytes(damaged(rng, rng.choice(tables)))
        studies.load(tmp_path, data)

    assert refusals(attempt) > 0


@pytest.mark.parametrize("name", ["site.epw", "site.csv"])
def test_damaged_weather(tmp_path, name):
    days = [(m + 1, d + 1) for m, n in enumerate([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) for d in range(n)]
    year = studies.load(tmp_path, studies.small()).buildings[0].weather
    hours = [(m, d, h) for m, d in days for h in range(24)]
    stamps = [(*at, round(t), round(g)) for at, t, g in zip(hours, year.temperature, year.total, strict=True)]
    if name == "site.epw":
        lines = [
            "LOCATION,a,b,c,d,e,57,12,1,0",
            *(f"1,{m},{d},{h + 1},0,?,{t},0,0,0,0,0,0,{g},0,{g},0" for m, d, h, t, g in stamps),
        ]
    else:
        lines = [
            "latitude,57",
            "longitude,12",
            "utc_offset,1",
            "time,temperature,ghi",
            *(f"2001-{m:02}-{d:02}T{h:02}:00+01:00,{t},{g}" for m, d, h, t, g in stamps),
        ]
    original = "\n".join(lines).encode()

    def attempt(rng):
        (tmp_path / name).write_bytes(damaged(rng, original))
        read_weather(tmp_path / name)

    assert 0 < refusals(attempt) < ROUNDS


@pytest.mark.parametrize("stored", ["format-1", "format-1-with-named-plans"])
def test_damaged_results(tmp_path, stored):
    data = json.loads((ROOT / "tests/stored" / stored / "result.json").read_text(encoding="utf-8"))

    def attempt(rng):
        (tmp_path / "result.json").write_text(json.dumps(mutated(rng, data)))
        subject = Subject(retrofront.load_result(tmp_path))
        return report_html(subject), report_on_paper(subject), draft_passport(subject)

    assert refusals(attempt) > ROUNDS / 3


def bomb(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings.xml", b" " * 70_000_000)


OVERSIZED = {
    "file": (lambda folder: (folder / "study.toml").write_text("#" * 21_000_000), "20 MB"),
    "nesting": (lambda folder: (folder / "study.toml").write_text("a = " + "[" * 100_000), "nested"),
    "dotted keys": (lambda folder: (folder / "study.toml").write_text("a." * 100_000 + "a = 1"), "nested"),
    "options": (lambda folder: studies.write(folder, studies.small() | {"options": [{}] * 20_001}), "limit is 20,000"),
    "buildings": (
        lambda folder: studies.write(folder, studies.small() | {"buildings": [{}] * 20_001}),
        "limit is 20,000",
    ),
    "spaces": (
        lambda folder: studies.write(folder, studies.small() | {"buildings": [{}] * 19_000, "spaces": [{}] * 1900}),
        "400,000",
    ),
    "years": (lambda folder: studies.write(folder, studies.small() | {"economics": {"years": 10**9}}), "at most 200"),
    "grid": (
        lambda folder: studies.write(folder, studies.small() | {"objectives": ["lcc", "ghg", "npv"], "grid": 9999}),
        "100,000",
    ),
    "workbook": (
        lambda folder: (bomb(folder / "a.xlsx"), studies.write(folder, studies.small() | {"options": "a.xlsx"})),
        "unpacks",
    ),
    "table": (
        lambda folder: (
            (folder / "a.csv").write_text("id,u\n" + "," * 9_000_000),
            studies.write(folder, studies.small() | {"options": "a.csv"}),
        ),
        "cells",
    ),
    "weather": (
        lambda folder: (
            (folder / "a.epw").write_text("LOCATION,\n" + "1\n" * 9_000_000),
            studies.write(folder, studies.small() | {"weather": "a.epw"}),
        ),
        "rows",
    ),
}


@pytest.mark.skipif(sys.platform != "linux", reason="caps the resources of a process")
@pytest.mark.parametrize("kind", OVERSIZED)
def test_oversized_input_is_refused_under_a_cap_of_1_gb_and_5_seconds_of_processor(tmp_path, kind):
    make, words = OVERSIZED[kind]
    make(tmp_path)
    command = ["sh", "-c", 'ulimit -d 1000000; ulimit -t 5; exec "$0" -m retrofront check study.toml', sys.executable]
    run = subprocess.run(
        command,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        check=False,
    )
    assert (run.returncode, words in run.stderr) == (2, True), run.stderr[-500:]
