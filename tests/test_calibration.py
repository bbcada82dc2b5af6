"""Bills, and fitting a study to them."""

import copy
import csv
import datetime
import json
import re

import numpy as np
import openpyxl
import pytest

import retrofront
from retrofront.calibration.meters import Meters
from support import by_hand, by_hand_hours, studies
from support import calibration_cases as cases
from support.calibration_cases import YEAR, fitted
from support.shared import EXAMPLES, shared

DAY = datetime.date
DRAFTED = 363_000  # kWh a year


def billed(factor=1.2, **building):
    """The bill is so many times what the study gives."""
    data = studies.small(3)
    data["buildings"][0] |= {"hot_water": 20} | building
    data["buildings"][0].setdefault("bills", [YEAR | {"carrier": "district", "kwh": DRAFTED * factor}])
    return data


def moved(found, building="house"):
    return {(each["key"], *each["spaces"]): each for each in found["buildings"][building]["moved"]}


def test_the_model_s_bills_equal_the_plain_calculation(tmp_path):
    """Across a new year and a leap day, in other weather, and with a heat pump, its backup, panels and a battery."""
    data, cold = studies.with_physics(studies.small(5)), studies.CLIMATE | {"temperature": [-5] * 6 + [9] * 6}
    house = data["buildings"][0]
    pump = next(each for each in data["options"] if each["id"] == "heating-air")
    house["spaces"][5] = {key: pump[key] for key in pump if key not in ("cost", "lifetime")} | {"id": "heat"}
    house["spaces"][-2] |= {"capacity": 20}
    house["spaces"][-1] |= {"efficiency": 0.2, "performance_ratio": 0.8}
    winter = {"from": DAY(2023, 12, 20), "to": DAY(2024, 3, 1), "kwh": 1}
    house["bills"] = [winter | {"carrier": "district", "weather": cold}, winter | {"carrier": "electricity"}]
    study = studies.load(tmp_path, data)
    building, expected = study.buildings[0], []
    for bill in building.bills:
        weather, standing = bill.weather or building.weather, [(each, each) for each in house["spaces"]]
        _, loads, solar, heat, water = by_hand.building_year(house, standing, weather)
        supply = by_hand_hours.radiator_supply(house, heat, weather)
        kw = by_hand_hours.heating(pump, 0.45 * (heat + water).max(), heat, water, supply, weather)
        net = by_hand_hours.battery({"capacity": 20}, loads["electricity"] + kw[0] + kw[1] - solar)
        daily = (kw[2] + kw[3] if bill.carrier == "district" else net.clip(0)).reshape(365, 24).sum(axis=1)
        expected.append(daily[-12:].sum() + daily[:60].sum() + daily[58])
    assert Meters(study, building)(building) == pytest.approx(expected)


def test_seeded_buildings_get_near_their_true_saving(tmp_path):
    figures = cases.seeded_figures(tmp_path, 20)
    assert figures["after"] < min(0.12, figures["before"])
    assert figures["held"] >= 0.8


def test_one_metered_year_predicts_another(tmp_path):
    """The validation page has all blocks."""
    errors = np.array([cases.metered_errors(tmp_path, block)[0] for block in cases.metered_blocks()[::8]])
    drafted, one_factor, calibrated = np.median(errors, axis=0)
    assert calibrated < min(drafted, one_factor + 0.02)


def test_the_written_study_meets_the_bill_and_keeps_its_comments(tmp_path, cli):
    text = (EXAMPLES / "lamella.toml").read_text(encoding="utf-8")
    bills = 'bills = [{ from = 2023-01-01, to = 2023-12-31, carrier = "district_heat", mwh = 430 }]  # as invoiced'
    (tmp_path / "mine.toml").write_text(text.replace('id = "lamella"', f'id = "lamella"\n{bills}'), encoding="utf-8")
    assert "430,000 kWh of district_heat" in cli("check", "mine.toml")[1]
    code, out, _ = cli("calibrate", "mine.toml", "--out", "fitted.toml", "--choose", "roof=roof-200")
    assert (code, "heating_setpoint" in out, "the chosen plan" in out) == (0, True, True)
    written = (tmp_path / "fitted.toml").read_text(encoding="utf-8")
    assert all(comment in written for comment in re.findall("#.*", text + bills))
    values = retrofront.evaluate(retrofront.load(tmp_path / "fitted.toml"), {"lamella": {"roof": "roof-200"}})
    assert cases.bought(values) + values["final_heating_savings"] == pytest.approx(430_000, rel=0.01)
    found = json.loads(cli("calibrate", "mine.toml", "--out", "fitted.toml", "--choose", "roof=roof-200", "--json")[1])
    saving = found["buildings"]["lamella"]["savings"][0]
    assert saving["low"] < saving["best"] == pytest.approx(values["space_heating_savings"], rel=0.01)
    assert cli("calibrate", "mine.toml", "--out", "mine.toml")[0] == 2


def test_each_value_moves_by_as_much_as_it_is_uncertain(tmp_path):
    def wall_moves(mark):
        data = billed(known=["Heating setpoint"])
        data["buildings"][0]["spaces"][1] |= mark
        moves = moved(fitted(tmp_path, data)[1])
        assert ("heating_setpoint",) not in moves
        return np.log(moves["u", "wall"]["after"] / moves["u", "wall"]["before"]) if ("u", "wall") in moves else 0

    assert 0 == wall_moves({"known": "u"}) == wall_moves({"known": ["all"], "assumed": ["u"]})
    assert 1.2 < wall_moves({"assumed": ["u"]}) / wall_moves({}) < (0.25 / 0.17) ** 2


def test_monthly_bills_tell_hot_water_from_heat(tmp_path):
    truth = billed(hot_water=32, bills=cases.months(2023, [1] * 12))
    study = studies.load(tmp_path, truth)
    kwh = Meters(study, study.buildings[0])(study.buildings[0])
    by_year = fitted(tmp_path, billed(bills=[YEAR | {"carrier": "district", "kwh": kwh.sum()}]))[0]
    by_month = fitted(tmp_path, billed(bills=cases.months(2023, kwh)))[0]
    from_year, from_months = (each.buildings[0]["hot_water"] for each in (by_year, by_month))
    assert abs(from_months - 32) < abs(from_year - 32) / 2


def test_a_fit_stays_a_valid_study(tmp_path):
    study, found = fitted(tmp_path, billed(1.35, cooling_setpoint=21.1))
    assert study.buildings[0]["heating_setpoint"] == 21
    assert found["buildings"]["house"]["bills"][0]["after"] == pytest.approx(1.35 * DRAFTED, rel=0.02)


@pytest.mark.parametrize(
    ("bills", "words"),
    [
        ([YEAR | {"carrier": "district", "kwh": 250}], "no plausible building meets them.*250 kWh"),
        ([YEAR | {"carrier": "district", "kwh": 2.5e6}], "no plausible building meets them"),
        ([YEAR | {"carrier": "electricity", "kwh": 9e4}], "electricity, but nothing in the building uses that"),
        ([YEAR | {"carrier": "gas", "kwh": 9e4}], "'gas' is not in"),
        ([YEAR | {"carrier": "district", "m3": 9e4}], "Add `kwh_per_unit`"),
        ([YEAR | {"carrier": "district", "kwh": 1, "mwh": 1}], "just one of"),
        ([{"from": YEAR["to"], "to": YEAR["from"], "carrier": "district", "kwh": 1}], "backwards"),
        ([YEAR | {"from": "1/2/2023", "carrier": "district", "kwh": 1}], "must be a date"),
        (
            [
                *cases.months(2023, [1] * 12),
                {"from": YEAR["to"], "to": DAY(2024, 2, 1), "carrier": "district", "kwh": 1},
            ],
            "#13.*overlaps",
        ),
        ([], "have no `bills`"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bills_that_cannot_be_used_say_why(tmp_path, cli, bills, words):
    code, _, err = cli("calibrate", studies.write(tmp_path, billed(bills=bills)), "--out", "fitted.toml")
    assert (code, (tmp_path / "fitted.toml").exists()) == (2, False)
    assert re.search(words, err), err


def test_a_slip_in_what_is_known_is_refused(tmp_path):
    with pytest.raises(retrofront.StudyError, match=r"known: 'airflw' is not one of its keys\. Did you mean 'airflow'"):
        studies.load(tmp_path, billed(known=["airflw"]))


JANUARY, FEBRUARY = ("2024-01-01", "2024-01-31"), ("2024-02-01", "2024-02-29")
TABLES = [
    "from,to,carrier,kWh\n2024-01-01,2024-01-31,gas,21000\n2024-02-01,2024-02-29,Gas,10500\n",
    "Konto 17\n\nVon;Bis;Verbrauch (m³);Betrag (€)\n01.01.2024;31.01.2024;2.000,0;9,5\n"
    "01.02.2024;29.02.2024;1.000,0;4\nSumme;;3.000,0;\n",
    "Månad;Förbrukning [MWh];Pris (kr/MWh);Normalårskorrigerad (MWh)\njan 2024;21;900;25\nfebruari 2024;10,5;900;12\n",
    "Period start,Period end,Invoice date,Usage,Unit\n"
    "02/01/2024,02/29/2024,x,1000,m3\n01/01/2024,01/31/2024,x,21,MWh\n",
    "Year,Month,Volume (m3),Energy (kWh)\n2024,1,5,21000\n2024,2,5,10500\n2024,3,,\n",
    "Billing period,Consumption\n1 Jan 2024 - 31 Jan 2024,21 000 kWh\n1 Feb 2024 - 29 Feb 2024,10.5 MWh\n",
    "Date,Meter reading (m³)\n2023-12-31,7000\n2024-01-31,9000\n2024-02-29,10000\n",
    "Date,Meter read (kWh),Consumption (kWh)\n2023-12-31,0,\n2024-01-31,21000,21000\n2024-02-29,31500,10500\n",
    "Read date,Period,Unit rate,Energy type,kWh\n2024-02-01,2024-01,7.1,gas,21000\n2024-03-01,2024-02,7.1,gas,10500\n",
    "Månad;Energi;Enhet;Flöde (m³);Graddagskorrigerad (MWh)\n2024-01;21;MWh;90;25\n2024-02;10,5;MWh;50;12\n",
    "Monat;Anfangsstand (m³);Endstand (m³);Verbrauch (m³);Vorjahr (kWh)\n"
    "01.2024;1;2001;2000;5\n02.2024;2001;3001;1000;5\n",
    "Supplier,Start read,Start date,End date,kWh\n"
    "Total Gas,1,2024-01-01,2024-01-31,21000\nTotal Gas,2,2024-02-01,2024-02-29,10500\nTotal 2024,,,,31500\n",
    "building,month,litres,kwh_per_unit\nhouse,2024-01,3000,7\nother,2024-01,5,7\nhouse,2024-02,1500,7\n",
]


def bills_in(folder, reference):
    data = billed(bills=reference)
    data["carriers"]["gas"] = data["carriers"].pop("district")
    data["buildings"][0]["spaces"][-1]["carrier"] = "gas"
    return [tuple(bill.as_data().values()) for bill in studies.load(folder, data).buildings[0].bills]


@pytest.mark.parametrize("text", TABLES, ids=lambda text: text[:24])
def test_suppliers_tables_give_the_same_bills(tmp_path, text):
    (tmp_path / "bills.csv").write_text(text, encoding="utf-8")
    assert bills_in(tmp_path, "bills.csv") == [(*JANUARY, "gas", 21_000), (*FEBRUARY, "gas", 10_500)]


def test_a_workbook_s_months_and_periods_that_end_on_the_next_one_s_first_day(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Month", "kWh"], [datetime.datetime(2024, 1, 1), 21_000], [datetime.datetime(2024, 2, 1), 10_500]):
        book.active.append(row)
    book.save(tmp_path / "bills.xlsx")
    (tmp_path / "bills.csv").write_text(
        "from,to,kWh\n2024-01-01,2024-02-01,1\n2024-02-01,2024-03-01,1\n2024-03-01,2024-04-01,1"
    )
    for name in ("bills.xlsx", "bills.csv"):
        assert [bill[:2] for bill in bills_in(tmp_path, name)[:2]] == [JANUARY, FEBRUARY]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,kWh\n01/02/2024,01/03/2024,5\n", "cell A2: .* may start with its day or its month"),
        ("month,Usage\n2024-01,5\n", "cell B2: has no unit"),
        ("month,Usage,Unit\n2024-01,5,therms\n", "is in 'therms'"),
        ("month,Day (kWh),Night (kWh)\n2024-01,5,6\n", "amounts in 'Day.*column ="),
        ("month;kWh\n2024-01;21.000\n", "ambiguous"),
        ("date,kWh\n2024-01-17,5\n2024-04-02,5\n", "one date for each amount"),
        ("date,Reading (kWh)\n2024-01-17,50\n2024-04-02,5\n", "row 3: does not follow"),
        ("Datum;Verbrauch (kWh)\n31.12.2022;400000\n31.12.2023;410000\n", "one date for each amount"),
        ("Read date,kWh\n2024-02-01,5\n2024-03-01,5\n", "one date for each amount"),
        ("Jahr;kWh\n2010/11;5\n", "is not a year"),
        ("from,to,kWh\n45292,45322,5\n", "is not a date"),
        ("month,kWh\n2024-13,5\n", "is not a date"),
        ("month,kWh\n2024-01,-5\n", "row 2.kwh: -5 is negative"),
        ("month,kWh\n2024-01,5\n2024-01,5\n", "overlaps"),
    ],
    ids=lambda each: each[:20],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, words):
    (tmp_path / "bills.csv").write_text(text, encoding="utf-8")
    with pytest.raises(retrofront.StudyError, match=words):
        bills_in(tmp_path, "bills.csv")


def test_the_study_can_say_what_a_table_leaves_open(tmp_path):
    (tmp_path / "bills.csv").write_text(
        "Monat;Energieträger;Tag (MWh);Gesamt (MWh)\n2024-01;Erdgas;1;21,125\n", "utf-8"
    )
    about = {"file": "bills.csv", "carrier": "gas", "column": "Gesamt (MWh)", "decimal": ","}
    assert bills_in(tmp_path, about) == [(*JANUARY, "gas", 21_125)]


def test_a_study_that_was_fitted_in_other_weather_keeps_that(tmp_path, cli):
    arguments = ("--weather", shared("weather/stockholm.epw"), "--out", "else/fitted.toml", "--json")
    found = json.loads(cli("calibrate", studies.write(tmp_path, billed()), *arguments)[1])
    values = retrofront.evaluate(retrofront.load(tmp_path / "else/fitted.toml"))
    assert cases.bought(values) == pytest.approx(found["buildings"]["house"]["bills"][0]["after"])


def write_rows(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)


@pytest.mark.parametrize("layout", ["template", "own tables", "common tables"])
def test_values_from_templates_and_tables_are_written_into_another_folder(tmp_path, layout):
    data = billed(bills="bills.csv")
    plain = fitted(tmp_path, billed())[0]
    house = data["buildings"][0]
    rows = [{"building": name} | YEAR | {"kWh": kwh} for name, kwh in (("house", 1.2 * DRAFTED), ("odd", 30))]
    write_rows(tmp_path / "bills.csv", rows)
    write_rows(tmp_path / "prices.csv", data["options"])
    write_rows(tmp_path / "spaces.csv", house["spaces"])
    data["options"], others = "prices.csv", [copy.deepcopy(house) | {"id": name} for name in ("odd", "unbilled")]
    if layout == "template":
        data["templates"] = {"usual": {key: value for key, value in house.items() if key != "id"}}
        data["buildings"] = [{"id": each["id"], "template": "usual"} for each in (house, *others)]
    else:
        buildings = [each | {"spaces": "spaces.csv" * (layout == "own tables")} for each in (house, *others)]
        write_rows(tmp_path / "buildings.csv", buildings)
        data |= {"buildings": "buildings.csv"} | ({"spaces": "spaces.csv"} if layout == "common tables" else {})
    before = studies.load(tmp_path, data)
    found = retrofront.calibrate(before)
    found.save(tmp_path / "else/where.toml")
    after = retrofront.load(tmp_path / "else/where.toml")
    assert re.search(r"odd.*no plausible building.*left as it is", found.warnings[0])
    for ours, expected in zip(after.buildings, (plain.buildings[0], *before.buildings[1:]), strict=True):
        assert {**ours.values, "id": ""} == {**expected.values, "id": ""}
        assert [space.values for space in ours.spaces] == [space.values for space in expected.spaces]
    assert after.buildings[0].bills[0].kwh == 1.2 * DRAFTED


def test_a_plugin_s_key_is_fitted_and_its_use_without_hours_is_billed(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from retrofront import *\n"
        "@hookimpl\ndef retrofront_keys(): return {'building': [Key('draught', spread=(0.5, 0.5))]}\n"
        "@hookimpl\ndef retrofront_building_quantities(building):\n"
        "    return {'h_ventilation': building['draught'], 'bought:district': 36_500.0}\n"
    )
    data = billed(1.5, draught=300)
    study = studies.load(tmp_path, data, plugins=[tmp_path / "mine.py"])
    found = json.loads(retrofront.calibrate(study).to_json())
    assert moved(found)["draught",]["after"] > 330
    before = found["buildings"]["house"]["bills"][0]["before"]
    assert before == pytest.approx(cases.bought(retrofront.evaluate(study)) + 36_500)
