"""The report in a real browser, and the other files made from a result."""

import csv
import json
import shutil

import openpyxl
import pytest

import retrofront
from support import studies
from support.shared import EXAMPLES, unavailable

HOSTILE = '</script><img src=x onerror="alert(1)"><b>å'


@pytest.fixture(scope="module")
def browser():
    if (program := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        unavailable("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def visit(browser):
    """Opens a folder's report. Any error, dialog or request for another file fails the test."""
    page, troubles = browser.new_page(viewport={"width": 1200, "height": 900}), []
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("dialog", lambda dialog: troubles.append(dialog.message))
    page.on("request", lambda request: request.url.endswith("/report.html") or troubles.append(request.url))

    def go(folder):
        page.goto((folder / "report.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        return page, json.loads((folder / "result.json").read_text())

    yield go
    page.close()
    assert troubles == []


@pytest.fixture(scope="module")
def lamella_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lamella")
    retrofront.solve(retrofront.load(EXAMPLES / "lamella.toml")).save(folder)
    return folder


@pytest.fixture(scope="module")
def hostile_folder(tmp_path_factory):
    """Two buildings, stages, scenarios and a plugin, with markup and formulas for names."""
    folder, data = tmp_path_factory.mktemp("hostile"), studies.small(buildings=2, roof=0, wall=1, window=0, heating=0)
    data |= {
        "name": HOSTILE,
        "currency": "<i>kr",
        "stages": {"years": [0, 5]},
        "objectives": ["lcc", "site_days", "ghg"],
    }
    data["scenarios"] = {"=1+1": {"cost_factor": 2}, HOSTILE: {}}
    data["options"][0] |= {"id": "-2+3<u>åäö", "site_days": 0.1}
    data["options"][1] |= {"id": "+SUM(A1)", "site_days": 9}
    data["buildings"][0]["id"] = "<s>Björken"
    retrofront.solve(studies.load(folder, data, plugins=[EXAMPLES / "site_days.py"])).save(folder)
    return folder


def shown_figures(page, column):
    cells = page.locator(f"#figures tbody td:nth-of-type({column + 1})")
    return cells.evaluate_all("cells => cells.map(cell => 'value' in cell.dataset ? Number(cell.dataset.value) : null)")


def figures(plan):
    return [*plan["values"].values(), *plan["figures"].values()]


def test_an_owner_changes_an_axis_sets_a_budget_and_clicks_a_plan(visit, lamella_folder):
    page, result = visit(lamella_folder)
    assert shown_figures(page, 0) == list(result["baseline"].values())
    page.select_option("#y", label="Life-cycle cost (SEK)")
    assert page.evaluate("byId('scatter').data[2].y") == [plan["figures"]["lcc"] for plan in result["plans"]]
    page.get_by_label("Budget").fill("100")
    within = [plan for plan in result["plans"] if plan["values"]["investment"] <= 3_190_000]
    assert page.inner_text("#count").startswith(f"{len(within)} of {len(result['plans'])} plans")
    dot = page.locator("#scatter .trace").nth(2).locator(".point").nth(3)
    dot.scroll_into_view_if_needed()
    box = dot.bounding_box()
    page.mouse.move(box["x"] + 4, box["y"] + 4)
    page.wait_for_selector("#scatter .hovertext")
    page.mouse.click(box["x"] + 5, box["y"] + 5)
    page.wait_for_function(f"() => state.chosen === {result['plans'].index(within[3])}")
    assert shown_figures(page, 1) == figures(within[3])
    assert page.locator("#measures tbody td").all_inner_texts() == list(within[3]["choices"]["lamella"].values())
    assert page.evaluate("document.querySelector('[aria-label=\"Heat month by month\"]').data[1].y") == pytest.approx(
        within[3]["details"]["monthly_heat"], abs=0.6
    )


def test_plans_are_chosen_by_keyboard_and_compared(visit, lamella_folder):
    page, result = visit(lamella_folder)
    first = page.evaluate("state.chosen")
    page.focus("#scatter")
    page.keyboard.press("ArrowRight")
    page.select_option("#other", "0")
    assert [shown_figures(page, n) for n in (1, 2)] == [figures(result["plans"][at]) for at in (first - 1, 0)]
    assert page.locator("#order-map tbody th").first.inner_text() == "ventilation"
    assert page.locator("#parallel .trace").count() == 3


def test_the_page_fits_a_phone(visit, hostile_folder):
    page, _ = visit(hostile_folder)
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    page.wait_for_selector("body[data-ready]")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_text_stays_text_and_every_part_appears(visit, hostile_folder):
    page, _ = visit(hostile_folder)
    page.select_option("#chosen", "0")
    assert page.inner_text("h1") == HOSTILE
    assert page.locator("main :is(img, b, i, u, s)").count() == 0
    assert "<i>kr" in page.text_content("#scatter .ytitle")
    for part, words in {
        "roadmap": "Cost of the work",
        "buildings": "<s>Björken",
        "scenarios": "=1+1",
        "figures": "Site days",
    }.items():
        assert words in page.inner_text(f"#{part}")


def test_the_details_add_up(lamella_folder):
    for plan in retrofront.load_result(lamella_folder).plans[::4]:
        balance = plan.details["heat_balance"]
        assert (sum(balance[:3]), balance[0]) == pytest.approx((sum(balance[3:]), plan["space_heating"]), rel=1e-5)
        assert sum(plan.details["monthly_heat"]) == pytest.approx(plan["space_heating"], rel=1e-5)
        assert plan.details["cash_flow"][::30] == pytest.approx([-plan["investment"], plan["npv"]], rel=1e-5)


def test_the_report_is_built_again_without_solving(cli, tmp_path, hostile_folder):
    assert cli("report", hostile_folder / "result.json", "--out", "again")[0] == 0
    assert (tmp_path / "again/report.html").read_bytes() == (hostile_folder / "report.html").read_bytes()


def test_spreadsheets_have_numbers_units_and_no_formulas(hostile_folder):
    book, result = openpyxl.load_workbook(hostile_folder / "plans.xlsx"), retrofront.load_result(hostile_folder)
    assert book.sheetnames == ["Plans", "Today", "Buildings", "Roadmap", "Scenarios", "Ledger", "About"]
    assert all(sheet.freeze_panes and cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert [cell.value for cell in book["Plans"]["B"]] == ["lcc (<i>kr)", *(plan["lcc"] for plan in result.plans)]
    assert book["Scenarios"]["B2"].value == "=1+1"
    text = (hostile_folder / "plans.csv").read_bytes()
    cells = {cell for row in csv.reader(text.decode("utf-8-sig").splitlines()) for cell in row}
    assert text.startswith(b"\xef\xbb\xbf")
    assert {"'-2+3<u>åäö@0", "'+SUM(A1)@0", "<s>Björken/roof"} <= cells


def test_a_result_in_a_notebook(hostile_folder):
    result = retrofront.load_result(hostile_folder)
    costs = [plan["lcc"] for plan in result.plans]
    assert result.to_frame()["lcc"].tolist() == list(result.plot().data[0].y) == costs
    assert "&lt;i&gt;kr" in result.plot(x="lcc").layout.xaxis.title.text
    assert "<img" not in result._repr_html_()
