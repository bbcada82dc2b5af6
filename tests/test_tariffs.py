"""Prices by month and by hour. `test_owner.py` holds their costs against a calculation by hand."""

import random
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import openpyxl
import pytest

import retrofront
from support import by_hand, studies

HOUR = timedelta(hours=1)
PRICES = [round(random.Random(hour).uniform(-0.4, 3), 3) for hour in range(8760)]
TIMES = [datetime(2023, 1, 1, tzinfo=timezone(HOUR)) + hour * HOUR for hour in range(8760)]
LOCAL = [each.astimezone(ZoneInfo("Europe/Stockholm")) for each in TIMES]


def table(header, form, times=LOCAL):
    return [header, *(form(time, price) for time, price in zip(times, PRICES, strict=True))]


TABLES = {
    "bare": [str(price) for price in PRICES],
    "one column, with decimal commas": table("Pris (öre/kWh)", lambda t, p: f"{p * 100:.1f}".replace(".", ",")),
    "numbered": table("hour,price", lambda t, p: f"{(t - TIMES[0]) // HOUR},{p}"),
    "with summer time": ["Spot prices 2023", "", *table("time;SE3", lambda t, p: f"{t:%Y-%m-%d %H:%M};{p:.4f}")],
    "in UTC, per MWh": table(
        "Datetime (UTC),Price (SEK/MWh)", lambda t, p: f"{t.astimezone(UTC):%Y-%m-%d %H:%M},{p * 1000:.0f}"
    ),
    "with offsets": table("start,SEK_per_kWh", lambda t, p: f"{t.isoformat()},{p}"),
    "newest first": ["date,hour,price", *table("", lambda t, p: f"{t:%d.%m.%Y},{t.hour + 1},{p}", TIMES)[:0:-1]],
    "intervals": table("MTU,Day-ahead price", lambda t, p: f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M},{p}"),
    "quarters": [
        "time,price",
        *(
            f"{t + n * HOUR / 4:%Y-%m-%d %H:%M},{p + n - 1.5}"
            for t, p in zip(TIMES, PRICES, strict=True)
            for n in range(4)
        ),
    ],
}


def priced(**electricity):
    data = studies.with_systems()
    del data["carriers"]["electricity"]["price"]
    data["carriers"]["electricity"] |= electricity
    return data


def read(tmp_path, lines):
    (tmp_path / "spot.csv").write_text("\n".join(lines), encoding="utf-8")
    return studies.load(tmp_path, priced(hourly="spot.csv")).carriers["electricity"]["hourly"]


@pytest.mark.parametrize("form", TABLES)
def test_a_table_of_prices_as_it_is_exported(tmp_path, form):
    assert read(tmp_path, TABLES[form]) == pytest.approx(PRICES, abs=1e-9)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (("time", "price"), *((t.replace(tzinfo=None), p) for t, p in zip(TIMES, PRICES, strict=True))):
        book.active.append(row)
    book.save(tmp_path / "spot.xlsx")
    assert studies.load(tmp_path, priced(hourly="spot.xlsx")).carriers["electricity"]["hourly"] == tuple(PRICES)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (TABLES["bare"][:8000], "spot.csv.*8,000 rows.*8,760"),
        (TABLES["with offsets"][:4000], "spot.csv.*of 8,760 hours"),
        (TABLES["with offsets"][:99] + TABLES["with offsets"][123:], "lacks 24 of the 8,760 hours"),
        (["price", "n/a", *TABLES["bare"][1:]], "cell A2: must be a number"),
        (table("time,price (EUR/MWh)", lambda t, p: f"{t},{p}"), "must be in SEK"),
        (table("time,SE3,SE4", lambda t, p: f"{t},{p},{p}"), "several columns of prices: 'SE3', 'SE4'"),
    ],
)
def test_a_table_that_will_not_do_is_refused(tmp_path, lines, words):
    with pytest.raises(retrofront.StudyError, match=words):
        read(tmp_path, lines)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"monthly": [1] * 11}, "monthly: must have 12 values, not 11"), ({"monthly": [1] * 12, "price": 1}, "both")],
)
def test_keys_that_will_not_do_are_refused(tmp_path, keys, words):
    with pytest.raises(retrofront.StudyError, match=words):
        studies.load(tmp_path, priced(**keys))


def test_a_scenario_s_tariff_equals_the_same_edit_by_hand(tmp_path):
    work, winter = {"house": {"heat": "heating-1", "solar": "pv-1"}}, [3, 3, 2, 1, 1, 1, 1, 1, 1, 2, 2, 3]
    tariffs = [{"price": 1.5}, {"monthly": winter}, {"monthly": winter[::-1]}, {"hourly": PRICES}]
    costs = [retrofront.evaluate(studies.load(tmp_path, priced(**each)), work)["lcc"] for each in tariffs]
    for base in tariffs[:2]:
        for other, expected in zip(tariffs, costs, strict=True):
            data = priced(**base) | {"scenarios": {"other": {"carriers": {"electricity": other}}}}
            assert retrofront.evaluate(studies.load(tmp_path, data), work)["worst:lcc"] == pytest.approx(expected)
    assert len(set(costs)) == 4


def test_with_prices_replaces_a_flat_price_by_a_tariff(tmp_path):
    winter = (3, 3, 2, 1, 1, 1, 1, 1, 1, 2, 2, 3)
    changed = retrofront.with_prices(
        studies.load(tmp_path, priced(price=9)), carriers={"electricity": {"monthly": winter}}
    )
    assert retrofront.evaluate(changed) == retrofront.evaluate(studies.load(tmp_path, priced(monthly=winter)))


def test_prices_that_seem_to_be_per_mwh_are_pointed_out(tmp_path):
    data = studies.with_money(studies.small())
    data["carriers"]["electricity"]["hourly"] = [1000 * price for price in PRICES]
    assert "per MWh" in studies.load(tmp_path, data).warnings[-1]


def test_a_plant_s_heat_pump_pays_by_the_hour(tmp_path):
    data, work = studies.with_money(studies.estate(0, plant=True)), {"central": {"heat": "heating-1"}}
    study = studies.load(tmp_path, data)
    expected = by_hand.objectives(data, studies.weathers(study), work)["energy_cost"]
    assert retrofront.evaluate(study, work)["energy_cost"] == pytest.approx(expected, rel=1e-8)


def test_at_its_break_even_a_tariff_leaves_nothing(tmp_path):
    work, winter = {"house": {"heat": "heating-1"}}, [3, 3, 2, 1, 1, 1, 1, 1, 1, 2, 2, 3]
    effects = retrofront.sensitivity(studies.load(tmp_path, priced(monthly=winter)), work).effects
    (effect,) = (each for each in effects if each.input == "carriers.electricity.monthly")
    even = [price * effect.break_even / 1.75 for price in winter]
    assert retrofront.evaluate(studies.load(tmp_path, priced(monthly=even)), work)["npv"] == pytest.approx(0, abs=0.1)
