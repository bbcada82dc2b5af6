"""Tables as they are saved. Each form gives the same study as the clean TOML, or a message that names the cell."""

import datetime

import openpyxl
import pytest
import xlsxwriter

import retrofront
from retrofront.study.fingerprint import input_hash
from support import studies

OPTIONS = [
    {"id": "tak-å", "type": "roof", "thickness": 0.2, "conductivity": 0.037, "cost": 1250.5, "lifetime": 40},
    {"id": "ftx", "type": "ventilation", "q": 0.2, "cost": 1_543_725, "lifetime": 20},
]
CLEAN = (
    "id,type,thickness,conductivity,q,cost,lifetime\n"
    "tak-å,roof,0.2,0.037,,1250.5,40\nftx,ventilation,,,0.2,1543725,20\n"
)
SWEDISH = CLEAN.replace(",", ";").replace(".", ",")


def with_table(tmp_path, content, name="prices.csv", section="options"):
    (tmp_path / name.partition("#")[0]).write_bytes(content.encode() if isinstance(content, str) else content)
    return studies.load(tmp_path, studies.small() | {section: name})


def expected(tmp_path):
    return input_hash(studies.load(tmp_path, studies.small() | {"options": OPTIONS}))


FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines, no last": CLEAN.replace("\n", "\r").rstrip(),
    "semicolons and decimal commas": SWEDISH,
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=;\n" + SWEDISH,
    "spaces between thousands": SWEDISH.replace("1543725", "1 543\u00a0725").replace("1250", "1 250"),
    "commas between thousands": CLEAN.replace("1543725", '"1,543,725"').replace("1250.5", '"1,250.5"'),
    "points between thousands": SWEDISH.replace("1543725", "1.543.725").replace("1250", "1.250"),
    "case and spaces": CLEAN.replace("id,type,t", " ID , Type ,T").replace("roof", " ROOF "),
    "units in headers": CLEAN.replace("ness,", "ness (mm),")
    .replace("roof,0.2", "roof,200")
    .replace("cost", "cost [SEK/m²]"),
    "units in a row": CLEAN.replace("lifetime\n", "lifetime\n,,cm,W/mK,,SEK,years\n").replace("roof,0.2", "roof,20"),
    "per cent and currency": SWEDISH.replace(";0,2;1543725", ";20 %;1543725 kr"),
    "title and empty rows": "Prices 2026, all in SEK\n\n" + CLEAN.replace("\nftx", "\n,,,,,,\n\nftx") + ",,\n",
    "remarks": CLEAN.replace("lifetime", "lifetime,Notes").replace("40\n", '40,"two\nlines"\n'),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_gives_the_same_study(tmp_path, form):
    assert input_hash(with_table(tmp_path, FORMS[form])) == expected(tmp_path)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id;type;q;cost;lifetime\nftx;ventilation;1;1,234;20", r"cell D2 \(cost\).*ambiguous"),
        ("id;type;q;cost;lifetime\nftx;ventilation;1;1.234;20", "cell D2.*ambiguous"),
        (CLEAN.replace("0.037", "0,037"), "cell H2.*no header"),
        (CLEAN.replace("roof,0.2", "roof,200"), "cell C2.*millimetres"),
        (CLEAN.replace("1250.5", "#REF!"), "cell F2.*must be a number"),
        (CLEAN.replace("cost", "cost (EUR)"), "cell F2.*'EUR', but must be in SEK"),
        (CLEAN.replace("ness", "ness (in)"), "cell C2.*must be in m"),
        (CLEAN.replace("lifetime", "lifetme"), "column 'lifetme'.*'lifetime'"),
        (CLEAN.replace(",q,", ",Cost,"), "two columns"),
        (CLEAN.replace("tak", '"tak'), "quotation mark"),
        (CLEAN.encode().replace(b"ftx", b"ft\xff"), "line 3.*encoding"),
        (CLEAN.replace("id,", "name,"), "no header row"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_place(tmp_path, content, words):
    with pytest.raises(retrofront.StudyError, match=f"prices.csv.*{words}"):
        with_table(tmp_path, content)


def workbook(tmp_path, **changes):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Priser")
    for row in (["Prices"], [], ["ID", "type", "thickness (mm)", "conductivity", "q (%)", "cost", "lifetime"]):
        sheet.append(row)
    sheet.append(["tak-å", "Roof", 200, "0,037", None, 1250.5, 40])
    sheet.append(["ftx", "ventilation", None, None, 0.2, 1543725, 20])
    sheet["E5"].number_format = "0%"
    for cell, value in changes.items():
        sheet[cell] = value
    book.save(tmp_path / "made.xlsx")
    return (tmp_path / "made.xlsx").read_bytes()


@pytest.mark.parametrize("name", ["prices.xlsx", "prices.xlsx#priser"])
def test_a_workbook_gives_the_same_study(tmp_path, name):
    assert input_hash(with_table(tmp_path, workbook(tmp_path), name)) == expected(tmp_path)


@pytest.mark.parametrize(
    ("value", "words"), [("=1000+250", "cell F4.*no stored result"), (datetime.date(2026, 5, 1), "cell F4.*number")]
)
def test_a_formula_or_date_is_never_read_as_a_price(tmp_path, value, words):
    with pytest.raises(retrofront.StudyError, match=words):
        with_table(tmp_path, workbook(tmp_path, F4=value), "prices.xlsx")


def test_a_formula_that_was_never_computed_is_not_read_as_0(tmp_path):
    def saved(result):
        with xlsxwriter.Workbook(tmp_path / "made.xlsx") as book:
            sheet = book.add_worksheet()
            for number, line in enumerate(CLEAN.splitlines()):
                sheet.write_row(number, 0, line.split(","))
            sheet.write_formula("F2", "=1000+250.5", None, result)
        return (tmp_path / "made.xlsx").read_bytes()

    assert input_hash(with_table(tmp_path, saved(1250.5), "prices.xlsx")) == expected(tmp_path)
    with pytest.raises(retrofront.StudyError, match=r"cell F2.*formula"):
        with_table(tmp_path, saved(0), "prices.xlsx")


def test_a_contractor_s_workbook_is_used_as_it_is(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in (
        ["id", "type", "Supplier", "Unit", "u", "g", "glazed_fraction", "q", "cost", "lifetime"],
        ["1. Windows"],
        ["by-piece", "window", "Acme", "st", 1.0, 0.5, 0.7, None, 11_500, 30],
        ["by-area", None, "Acme", "m²", 1.0, 0.5, 0.7, None, 5000, None],
        ["in-all", None, "Acme", "lump sum", 1.0, 0.5, 0.7, None, 2_400_000, None],
        [None, "Air"],
        ["ftx", "ventilation", None, None, None, None, None, 0.2, 700_000, 20],
        ["Total", *[None] * 7, "=SUM(I3:I7)"],
    ):
        sheet.append(row)
    for cells in ("A2:J2", "B3:B5", "J3:J5"):
        sheet.merge_cells(cells)
    sheet.row_dimensions[7].hidden = True
    old = book.copy_worksheet(sheet)
    old.sheet_state, old["I3"] = "hidden", 1
    book.save(tmp_path / "prices.xlsx")
    data = studies.small() | {"options": "prices.xlsx"}
    for window in data["buildings"][0]["spaces"][2:4]:
        window |= {"area": 100, "count": 40}
    study = studies.load(tmp_path, data)
    paid = [retrofront.evaluate(study, {"house": {"south": o.id}})["investment"] for o in study.options[:3]]
    assert paid == [460_000, 500_000, 2_400_000]
    said = " ".join(study.warnings)
    assert all(words in said for words in ("row 2 ('1. Windows'), 6 ('Air'), 8 ('Total')", "'Supplier'", "hidden rows"))


def window_list(tmp_path, header, cells, **space):
    (tmp_path / "prices.csv").write_text(
        f"id;type;u;g;glazed_fraction;lifetime;{header}\nw;window;1;0,5;0,7;30;{cells}"
    )
    data = studies.small() | {"options": "prices.csv"}
    for window in data["buildings"][0]["spaces"][2:4]:
        window |= {"area": 100} | space
    return studies.load(tmp_path, data)


@pytest.mark.parametrize(
    ("header", "cells", "paid"),
    [
        ("cost", "11 500 kr/st", 460_000),
        ("cost", "11 500 SEK per piece", 460_000),
        ("cost", "11 500 kr each", 460_000),
        ("cost (kr/st)", "11500", 460_000),
        ("cost (kr/st)", "11500 kr", 460_000),
        ("cost (kr/m²)", "11,5 tkr/st", 460_000),
        ("cost;maintenance", "5000 kr/m2;3 kr/m2/år", 500_000),
        ("cost;per", "11500;Space", 11_500),
        ("cost (SEK per st)", "11 500 kr", 460_000),
        ("cost (kSEK/st)", "11,5 kSEK", 460_000),
        ("cost (per piece)", "SEK 11 500", 460_000),
        ("cost;unit", "11500;kr/st", 460_000),
        ("cost (SEK/unit);unit", "5000;m2", 500_000),
    ],
)
def test_a_unit_in_a_cell_is_honoured(tmp_path, header, cells, paid):
    study = window_list(tmp_path, header, cells, count=40)
    assert retrofront.evaluate(study, {"house": {"south": "w"}})["investment"] == paid


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("cost", "11 500 kr/st", "cell G2.*needs `count`"),
        ("cost;per", "11 500 kr/st;m2", "cell G2.*per piece"),
        ("cost;maintenance (kr/m²·y)", "11 500 kr/st;3", "cell H2.*per m2"),
        ("cost", "11 500 kr/kW", "cell G2"),
        ("cost", "500 kr/m", "cell G2"),
        ("cost;Basis", "11500;st", "column 'Basis'.*`per`"),
        ("cost;maintenence", "5000;3", "column 'maintenence'.*'maintenance'"),
        ("cost;thickness", "5000;0,2", "column 'thickness'"),
    ],
)
def test_or_else_it_is_refused(tmp_path, header, cells, words):
    with pytest.raises(retrofront.StudyError, match=words):
        window_list(tmp_path, header, cells)


@pytest.mark.parametrize(
    ("value", "form", "paid"),
    [
        (4.5, '0.0 "tkr"', 450_000),
        (4500, '#,##0, "tkr"', 450_000),
        (4500, '_-* #,##0\\ "kr"_-;\\-* #,##0', 450_000),
        (900, '[$kr-41D]#,##0"/st"', 36_000),
        (900, '"SEK"#,##0 "each"', 36_000),
        (900, '0 "kr per st"', 36_000),
        (450, '#,##0 "€"', None),
    ],
)
def test_a_unit_in_a_number_format_is_honoured_or_refused(tmp_path, value, form, paid):
    book, data = openpyxl.Workbook(), studies.small() | {"options": "prices.xlsx"}
    for row in (
        ["pos", "id", "type", "u", "g", "glazed_fraction", "lifetime", "cost"],
        [None, None, None, "W/m²K"],
        [1, "Windows"],
        [1.1, "w", "window", 1, 0.5, 0.7, 30, value],
        [None, "VAT 25 %", *[None] * 5, 1000],
    ):
        book.active.append(row)
    book.active.merge_cells("C1:C2")
    book.active["H4"].number_format = form
    book.save(tmp_path / "prices.xlsx")
    for window in data["buildings"][0]["spaces"][2:4]:
        window |= {"area": 100, "count": 40}
    if paid is None:
        with pytest.raises(retrofront.StudyError, match=r"H4.*must be in SEK"):
            studies.load(tmp_path, data)
    else:
        assert retrofront.evaluate(studies.load(tmp_path, data), {"house": {"south": "w"}})["investment"] == paid


def test_pieces_count_in_a_type_with_no_area(tmp_path):
    rows = "id;type;saving;q;lifetime;cost\ntap;water;0,1;;15;500 kr/st\nftx;ventilation;;0,2;20;9000 {}/st"
    (tmp_path / "prices.csv").write_text(rows.format("SEK"))
    data = studies.small() | {"options": "prices.csv"}
    data["buildings"][0]["spaces"] += [{"id": "taps", "type": "water", "count": 12}, {"id": "one", "type": "water"}]
    study = studies.load(tmp_path, data)
    assert retrofront.evaluate(study, {"house": {"taps": "tap", "one": "tap", "air": "ftx"}})["investment"] == 15_500
    assert ["'one' has no `count`" in warning for warning in study.warnings] == [True]
    (tmp_path / "prices.csv").write_text(rows.format("EUR"))
    with pytest.raises(retrofront.StudyError, match=r"F3.*must be in kr"):
        studies.load(tmp_path, data | {"currency": ""})


@pytest.mark.parametrize("code", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_is_as_tolerant(tmp_path, code):
    text = studies.write(tmp_path, studies.small() | {"options": OPTIONS}).read_text(encoding="utf-8")
    text = (
        text.replace("[economics]", "[Economics]")
        .replace('"roof"\nth', '"Roof"\nTh')
        .replace("floor_area", '"Floor area"')
    )
    (tmp_path / "odd.toml").write_bytes(text.replace("\n", "\r\n").encode(code))
    assert input_hash(retrofront.load(tmp_path / "odd.toml")) == expected(tmp_path)


def test_new_drafts_the_same_building_as_text_and_as_a_workbook(cli, tmp_path):
    shape = ("--length", 40, "--depth", 10, "--storeys", 4, "--windows", 0.25, "--orientation", 160)
    assert cli("new", "text", *shape)[0] == cli("new", "book", *shape, "--workbook")[0] == 0
    text, book = (retrofront.load(tmp_path / name / "study.toml") for name in ("text", "book"))
    spaces = {space.id: space for space in book.buildings[0].spaces}
    assert input_hash(text) == input_hash(book)
    assert (book.buildings[0]["floor_area"], spaces["windows-south"]["area"], spaces["windows-south"]["azimuth"]) == (
        1600,
        110,
        160,
    )
    lines = (tmp_path / "text/study.toml").read_text(encoding="utf-8").splitlines()
    assert [line for line in lines if " u = " in line and "assumed = " not in line] == []
    assert "floor_area = 1600.0" in lines


def test_check_shows_what_was_understood(cli, tmp_path):
    data = studies.small()
    house = data["buildings"][0]
    heat = retrofront.evaluate(studies.load(tmp_path, data))["space_heating"]
    house["metered_heat"] = heat / 1.25
    out = cli("check", studies.write(tmp_path, data))[1]
    windows = sum(space["area"] * space["u"] for space in house["spaces"][2:4])
    assert all(word in out for word in ("432 plans", "25.0 %", f"{windows:.0f}", f"{heat / house['floor_area']:.3g}"))


def test_geometry_that_breaks_the_network_is_named(cli, tmp_path):
    data = studies.small()
    data["buildings"][0]["spaces"][1]["area"] = 900_000
    code, _, err = cli("check", studies.write(tmp_path, data))
    assert (code, "5R1C network breaks down" in err, "buildings[house]" in err) == (2, True, True)
