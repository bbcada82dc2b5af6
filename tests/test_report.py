"""The report in a real browser, and the other files made from a result."""

import csv
import json
import shutil

import openpyxl
import pytest

import retrofront
from support import studies
from support.shared import EXAMPLES, ROOT, unavailable

HOSTILE = '</script><img src=x onerror="alert(1)"><b>å'
VALUES = "cells => cells.map(cell => 'value' in cell.dataset ? Number(cell.dataset.value) : null)"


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
def owner_folder(tmp_path_factory):
    """A plant, grants, a scaffold, a loan, a class to reach, and the board's package."""
    folder, data = tmp_path_factory.mktemp("owner"), studies.with_money(studies.estate(plant=True))
    for house in data["buildings"]:
        house["spaces"] = [
            space | {"allow": []} if space["id"] in ("north", "air") else space for space in house["spaces"]
        ]
    data["options"] = [each | {"label": f"Best {each['id']}"} for each in data["options"]]
    data |= {"limits": {"energy_class": {"max": "A"}}, "classes": {"ends": {"A": 110, "B": 130}, "beyond": "C"}}
    data["packages"] = {"board": {"label": "The board's", "choose": ["south=window-1"]}}
    retrofront.solve(studies.load(folder, data)).save(folder)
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
    data["options"][1]["label"], data["buildings"][0]["id"] = HOSTILE, "<s>Björken"
    data["packages"] = {"own": {"label": HOSTILE, "choose": ["wall=-2+3<u>åäö@5"]}}
    retrofront.solve(studies.load(folder, data, plugins=[EXAMPLES / "site_days.py"])).save(folder)
    return folder


def shown_figures(page, column):
    cells = page.locator(f"#figures tbody td:nth-of-type({column + 1})")
    return cells.evaluate_all(VALUES)[:-2]  # the last are the two figures per m²


def shown_rows(page, table):
    """Each row's heading, and the value in each of its cells by the title of its column."""
    titles = page.locator(f"{table} thead th").all_text_contents()[1:]
    return [
        (row.locator("th").text_content(), dict(zip(titles, row.locator("td").evaluate_all(VALUES), strict=False)))
        for row in page.locator(f"{table} tbody tr").all()
    ]


def figures(plan):
    return [*plan["values"].values(), *plan["figures"].values()]


def test_the_first_table_and_the_chart_have_each_named_plan_and_package(visit, owner_folder):
    page, result = visit(owner_folder)
    (_, today), *rows = shown_rows(page, "table.comparison")
    assert (today["Life-cycle cost (SEK)"], today["Energy class"]) == (
        result["baseline"]["lcc"],
        result["today"]["energy_class"],
    )
    area = sum(each["floor_area"] or 0 for each in result["buildings"].values())
    for each in (*result["named"], *result["packages"].values()):
        title, plan = each.get("title") or each["label"], each["plan"]["values"] | each["plan"]["figures"]
        (shown,) = [cells for heading, cells in rows if title.lower() in heading.lower()]
        wanted = {
            "Investment (SEK)": plan["investment"],
            "Grants (SEK)": plan["grants"],
            "Added monthly charge per dwelling (SEK a month)": plan["monthly_charge"],
            "Heat (kWh/m² a year)": pytest.approx(plan["space_heating"] / area),
            "Energy class": plan["energy_class"],
            "Carbon (tonnes CO₂e)": plan["ghg"],
            "Life-cycle cost (SEK)": plan["lcc"],
            "Payback (years)": plan["payback"],
        }
        assert {title: shown[title] for title in wanted} == wanted
    assert "The board's breaks the limits: energy class A or better, but it has" in page.inner_text("#first")
    assert f"plan {result['packages']['board']['beaten_by'] + 1} does better" in page.inner_text("#first")
    tags = page.locator(".comparison .tag").all_inner_texts()
    assert page.locator("#scatter .textpoint").all_text_contents() == ["Today", *tags]
    assert page.evaluate("byId('scatter').layout.shapes.map(line => [line.y0, line.label.text])") == [
        [110, "Class A or better"]
    ]


def test_each_measure_is_shown_and_they_add_up_to_the_investment(visit, owner_folder):
    page, result = visit(owner_folder)
    kinds = set()
    for each in (*result["named"], *result["packages"].values()):
        page.locator(".comparison button", has_text=each.get("title") or each["label"]).click()
        rows, lines = shown_rows(page, "#measures"), each["plan"]["measures"]
        own = [(name, cells) for name, cells in rows if name.startswith(("Best", "Share of", "scaffold", "Additional"))]
        for (name, cells), line in zip(own, lines, strict=True):
            assert name.endswith(f"Best {line['option']}" if "option" in line else line["label"])
            assert name.startswith("Share of central") == (line["kind"] == "plant")
            shown = [cells["Cost (SEK)"], cells["Grant (SEK)"], cells["Saves energy cost (SEK a year)"]]
            assert shown == pytest.approx(
                [line["cost"], line.get("grant"), line.get("saves", {}).get("energy_cost")], abs=0.5
            )
            kinds.add(line["kind"])
        investment = each["plan"]["values"]["investment"]
        assert sum(cells["Cost (SEK)"] for _, cells in own) == pytest.approx(investment, abs=len(own) / 2)
        assert dict(rows)["The whole plan"]["Cost (SEK)"] == pytest.approx(investment, abs=0.5)
        assert sum(name.startswith("Kept as it is") for name, _ in rows) in (3, 4)
    assert kinds == {"measure", "plant", "shared"}


def test_the_workbook_has_the_same_table_and_measures(owner_folder):
    book, result = openpyxl.load_workbook(owner_folder / "plans.xlsx"), retrofront.load_result(owner_folder)
    board, (header, *rows) = result.packages["board"].plan, book["Measures"].values
    lines = [dict(zip(header, row, strict=True)) for row in rows if row[0] == "P1" and row[2] != "Kept as it is"]
    assert [line["Cost (SEK)"] for line in lines] == pytest.approx([line["cost"] for line in board.measures])
    assert list(book["Comparison"].values)[-1][:3] == ("P1", "The board's", pytest.approx(board["investment"]))


def test_a_result_of_the_first_release_works_in_a_browser(visit, cli, tmp_path):
    shutil.copy(ROOT / "tests/stored/format-1/result.json", tmp_path)
    assert cli("report", tmp_path, "--plan", 1)[0] == 0
    page, result = visit(tmp_path)
    plan = result["plans"][0]["values"] | result["plans"][0]["figures"]
    assert list(shown_rows(page, "#measures")[-1][1].values())[-1] == pytest.approx(plan["investment"], abs=0.5)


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
    changed = [space for space, option in within[3]["choices"]["lamella"].items() if option != "keep"]
    assert page.locator("#measures tbody td:first-of-type").all_inner_texts() == [*changed, ""]
    assert page.evaluate("document.querySelector('[aria-label=\"Heat month by month\"]').data[1].y") == pytest.approx(
        within[3]["details"]["monthly_heat"], abs=0.6
    )


def test_plans_are_chosen_by_keyboard_and_compared(visit, lamella_folder):
    page, result = visit(lamella_folder)
    page.select_option("#chosen", str(first := 5))
    page.focus("#scatter")
    page.keyboard.press("ArrowRight")
    page.select_option("#other", "0")
    assert [shown_figures(page, n) for n in (1, 2)] == [figures(result["plans"][at]) for at in (first - 1, 0)]
    assert page.locator("#parallel .trace").count() == 3


@pytest.mark.parametrize("folder", ["hostile_folder", "owner_folder"])
def test_the_page_and_each_table_fit_a_phone(visit, request, folder):
    page, _ = visit(request.getfixturevalue(folder))
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    page.wait_for_selector("body[data-ready]")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("table").evaluate_all("all => Math.max(...all.map(each => each.scrollWidth))") <= 336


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
        "first": f"{HOSTILE} has no limit to break",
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
    assert book.sheetnames == [
        "Plans",
        "Today",
        "Comparison",
        "Measures",
        "Buildings",
        "Roadmap",
        "Scenarios",
        "Ledger",
        "About",
    ]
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
