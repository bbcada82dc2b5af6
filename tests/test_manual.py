"""The guide's commands, as they stand in it."""

import re
import shlex
import shutil

import openpyxl

import retrofront
from support.shared import ROOT, shared


def test_the_guide_leads_from_a_spreadsheet_and_a_weather_file_to_a_report(cli, tmp_path):
    guide = (ROOT / "docs/guide.md").read_text(encoding="utf-8")
    new, check, run = (shlex.split(line)[1:] for line in re.findall(r"^\.venv/bin/retrofront .*", guide, re.MULTILINE))
    assert cli(*new)[0] == 0
    book = openpyxl.load_workbook(tmp_path / "my-house/tables.xlsx")
    book["options"]["A2"] = "my own roof"
    book["buildings"].cell(1, book["buildings"].max_column + 1, "metered_heat")
    book["buildings"].cell(2, book["buildings"].max_column, 240_000)
    book.save(tmp_path / "my-house/tables.xlsx")
    shutil.copy(shared("weather/stockholm.epw"), tmp_path / "my-house/site.epw")
    assert "metered" in cli(*check)[1]
    assert cli(*run)[0] == 0
    assert "my own roof" in (tmp_path / "my-house/results/report.html").read_text(encoding="utf-8")
    assert "site.epw" in retrofront.load_result(tmp_path / "my-house/results").study["inputs"]["Weather"]


def test_every_link_in_the_manual_leads_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
