"""The PDF and the passport."""

import json
import re

import pytest

import retrofront
from support import studies
from support.reports import pdf_pages, pdf_text
from support.shared import ROOT

MARKUP = '#read("x") *bold* $a$ <b> @ref \\ ] // åäö'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Stages, a scenario, an owner's money, and more packages than fit side by side."""
    folder, data = (
        tmp_path_factory.mktemp("paper"),
        studies.with_money(studies.small(wall=1, roof=1, window=0, heating=0)),
    )
    data |= {"name": MARKUP, "author": "Energy & Co", "first_year": 2030, "stages": {"years": [0, 5, 10]}}
    data |= {"scenarios": {"dear": {"cost_factor": 2}, "usual": {}}, "limits": {"investment": {"max": 9e6}}}
    data["grants"] = [{"id": "shell", "share": 0.25, "most": 300_000}]
    data["options"][0]["label"] = f"Wool {MARKUP}"
    data["packages"] = {
        f"p{n}": {"label": f"Proposal {n}", "choose": ["roof=roof-1", "wall=wall-1@10"]} for n in range(5)
    }
    retrofront.solve(studies.load(folder, data)).save(folder)
    return folder


def test_the_pdf_has_the_figures_its_author_date_and_page_numbers(cli, tmp_path, folder):
    assert cli("report", folder, "--out", "board.pdf")[:3:2] == (0, "")
    pages, result = pdf_pages(tmp_path / "board.pdf"), json.loads((folder / "result.json").read_text())
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
        assert f"Prepared by Energy & Co · {result['run']['date']}" in page
        assert len(page) > 500, "a stray page"
    text = " ".join(pages)
    assert (pages[0].count(MARKUP), f"Wool {MARKUP}" in text) == (2, True)
    for plan in (each["plan"] for each in (*result["named"], *result["packages"].values())):
        assert f"{plan['figures']['lcc']:,.0f}" in " ".join(pages[:2])
        assert all(f"{line['cost']:,.0f}" in text for line in plan.get("measures", ()))
    order = ["Against the bills", "Still assumed", "The range of the saving", "What was put in", "For specialists"]
    assert sorted(order, key=text.index) == order
    assert not re.search(r"\b(planes?|slopes?|cells?|pruned)\b", text[: text.index("For specialists")])


def test_one_plan_has_a_timeline_in_calendar_years_with_no_empty_stage(cli, tmp_path, folder):
    assert cli("report", folder, "--out", "one.pdf", "--plan", "p3")[0] == 0
    text = pdf_text(tmp_path / "one.pdf")
    roadmap = text[text.index("Roadmap") : text.index("if the future")]
    assert text.count("The whole plan") == 1
    assert re.findall(r"\b(?:Today|20[34]\d)\b", roadmap) == ["Today", "2030", "2040"]
    assert "prices of 2031" in text[text.index("if the future") :]


def test_the_passport_has_each_step_against_the_state_before_it(cli, tmp_path, folder):
    assert cli("report", folder, "--passport", "--plan", "p0", "--out", "passport.pdf")[0] == 0
    text, plan = pdf_text(tmp_path / "passport.pdf"), retrofront.load_result(folder).packages["p0"].plan
    before, after = (plan.roadmap[2][side]["primary_energy"] for side in ("before", "after"))
    row = f"{before:,.0f} {after:,.0f} {before - after:,.0f} {100 * (1 - after / before):.1f} %"
    assert row in text[text.index("Step 2, in 2040") :]
    assert "Step 3" not in text
    assert "To be supplied: national requirements" in text


@pytest.mark.parametrize("arguments", [("--out", "old.pdf"), ("--passport", "--out", "old.pdf"), ("--out", "old.html")])
def test_a_result_of_the_first_release_makes_every_document_and_claims_no_optimum(cli, tmp_path, arguments):
    assert cli("report", ROOT / "tests/stored/format-1", *arguments, "--author", "A. B.")[0] == 0
    path = tmp_path / arguments[-1]
    text = pdf_text(path) if path.suffix == ".pdf" else path.read_text(encoding="utf-8")
    assert "Prepared by A. B." in text
    assert "owest life-cycle cost of those listed" in text


@pytest.mark.parametrize(
    ("arguments", "words"), [(("--plan", "99"), "or a package: p0"), (("--out", "a.docx"), "ends in .html or .pdf")]
)
def test_a_wrong_plan_or_format_is_refused(cli, folder, arguments, words):
    code, _, error = cli("report", folder, *arguments)
    assert (code, words in error) == (2, True)
