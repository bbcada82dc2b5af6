"""The manual's commands and snippets, as they stand in it."""

import re
import shlex

import openpyxl
import pytest

import retrofront
from support.reports import pdf_text
from support.shared import ROOT

pytestmark = pytest.mark.whole_result


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def table(text, first_title):
    """The rows of the table that starts so, with numbers as numbers."""
    lines = re.search(rf"^\| {first_title} \|.*?(?=\n\n)", text, re.MULTILINE | re.DOTALL)[0].splitlines()
    rows = [[cell.strip() for cell in line[1:-1].split("|")] for line in lines if "---" not in line]
    return [[row[0], *(float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row[1:])] for row in rows]


def with_lines(study, snippet):
    """Each line takes the place of that with its key, or else goes below the name."""
    for line in snippet.splitlines():
        key = line.partition(" =")[0]
        study, replaced = re.subn(rf"^{key} =.*", line, study, count=1, flags=re.MULTILINE)
        study = study if replaced else re.sub(r"^name =.*", rf"\g<0>\n{line}", study, count=1, flags=re.MULTILINE)
    return study


def test_the_guide_leads_from_bills_and_a_price_list_to_a_pdf(cli, tmp_path):
    guide, block = (ROOT / "docs/guide.md").read_text(encoding="utf-8"), tmp_path / "block"
    new, *commands = (shlex.split(line)[1:] for each in blocks(guide, "sh") for line in each.splitlines())
    assert cli(*new)[0] == 0
    (block / "gas.csv").write_text(blocks(guide, "csv")[0])
    book = openpyxl.load_workbook(block / "tables.xlsx")
    for title, value in zip(*table(guide, "label"), strict=True):
        book["buildings"].cell(1, book["buildings"].max_column + 1, title)
        book["buildings"].cell(2, book["buildings"].max_column, value)
    book.save(block / "tables.xlsx")
    prices = openpyxl.Workbook()
    for row in table(guide, "id"):
        prices.active.append(row)
    prices.save(block / "prices.xlsx")
    top, carriers, end = blocks(guide, "toml")
    study = with_lines((block / "study.toml").read_text(encoding="utf-8"), top + carriers)
    (block / "study.toml").write_text(f"{study}\n{end}", encoding="utf-8")

    for command in commands:
        code, _, errors = cli(*command)
        assert (code, "Warning" in errors) == (0, False), errors
    result, text = retrofront.load_result(block / "results"), pdf_text(block / "report.pdf")
    assert result.packages["board"].breaks[0].startswith("energy_class at most C")
    assert any(each.plan.choices["house"]["heating"] == "5.1" for each in result.named)
    for words in ("Your firm's name", "The board's proposal", "Air-source heat pump", "Scaffold", "784,000 kWh of gas"):
        assert words in text
    assert "To be supplied" in (block / "passport.html").read_text(encoding="utf-8")

    # Two slips: the total of a row as its price, and a change with no new calibration.
    prices.active["D4"] = 1654 * 135
    prices.save(block / "prices.xlsx")
    (block / "study.toml").write_text(f"{study}\ntax = 0.19", encoding="utf-8")
    errors = cli("check", "block/fitted.toml")[2]
    assert "options[2.1]: `cost` is 223,290 per m². Give the price of one m²" in errors
    assert "study.toml has changed" in errors
    assert "tables.xlsx" not in errors


def test_the_readme_s_study_runs_with_its_plugin(cli, tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (tmp_path / "study.toml").write_text(blocks(readme, "toml")[0], encoding="utf-8")
    (tmp_path / "days.py").write_text(blocks(readme, "python")[0], encoding="utf-8")
    command = re.search(r"`retrofront (run study.toml[^`]*)`", readme)[1]
    assert cli(*shlex.split(command))[0] == 0
    result = retrofront.load_result(tmp_path / "results/study")
    assert len(result.objectives) == 3
    assert {plan["site_days"] for plan in result.plans} > {0}


def test_every_link_in_the_manual_leads_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
