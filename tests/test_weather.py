import datetime

import numpy as np
import pytest

import retrofront
from retrofront.files.weather.files import read_weather
from retrofront.files.weather.monthly import monthly_weather
from support import studies
from support.shared import shared

SHARED = (
    "gothenburg",
    "stockholm",
    "denver",
    "short-rows",
    "half-hourly",
    "leap-year",
    "missing-radiation",
    "saved-from-spreadsheet",
    "santiago",
)


@pytest.fixture(scope="module")
def year():
    made = monthly_weather(**studies.CLIMATE)
    return np.column_stack([made.temperature, made.total, made.direct, made.diffuse]).round(1)


def hours(start=2001):
    return [datetime.datetime(start, 1, 1) + datetime.timedelta(hours=n) for n in range(8760)]


def epw(year):
    rows = [
        f"{t.year},{t.month},{t.day},{t.hour + 1},0,?,{a},0,0,0,0,0,0,{b},{c},{d},0,0"
        for t, (a, b, c, d) in zip(hours(), year, strict=True)
    ]
    return ["LOCATION,Göteborg,,SWE,own,0,57.66,12.28,1,10", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31", *rows]


def read(tmp_path, lines, name="site.epw", code="utf-8"):
    (tmp_path / name).write_bytes("\n".join(lines).encode(code))
    return read_weather(tmp_path / name)


def columns(weather):
    return np.column_stack([weather.temperature, weather.total, weather.direct, weather.diffuse])


@pytest.mark.parametrize("name", SHARED)
def test_each_real_file_gives_its_own_means(name):
    path = shared(f"weather/{name}.epw")
    rows = [line.split(",") for line in path.read_text(encoding="latin-1").splitlines()[8:]]
    raw = np.array([[row[at] for at in (6, 13)] for row in rows if row[1:3] != ["2", "29"]], float)
    weather = read_weather(path)
    assert weather.temperature.mean() == pytest.approx(raw[:, 0].mean())
    assert weather.total.mean() == pytest.approx(raw[raw[:, 1] >= 0, 1].mean(), rel=0.02)
    assert bool(weather.warnings) == (name == "missing-radiation"), weather.warnings


def test_the_two_formats_of_pvgis_agree():
    study = shared("studies/lamella.toml")
    first, second = (retrofront.load(study, weather=shared(f"weather/pvgis.{kind}")) for kind in ("csv", "epw"))
    assert retrofront.evaluate(first)["space_heating"] == pytest.approx(
        retrofront.evaluate(second)["space_heating"], rel=1e-4
    )
    assert first.warnings == second.warnings == ()


@pytest.mark.parametrize(
    "change",
    [
        lambda lines: lines,
        lambda lines: [*lines[:2], *lines[2 + 181 * 24 :], *lines[2 : 2 + 181 * 24]],
        lambda lines: [*lines[:2], *(line for line in lines[2:] for _ in range(4))],
        lambda lines: [line + ",,," for line in lines] + ["", ",,,"],
        lambda lines: [line.replace(",", ";").replace(".", ",") for line in lines],
        lambda lines: [lines[0].replace("Göteborg", "Göteborg, Säve"), *lines[1:]],
    ],
    ids=["no last line end", "starts in July", "quarter-hourly", "padded", "semicolons", "comma in the name"],
)
@pytest.mark.parametrize("code", ["cp1252", "utf-16"])
def test_forms_of_epw(tmp_path, year, change, code):
    weather = read(tmp_path, change(epw(year)), code=code)
    assert (weather.latitude, weather.warnings) == (57.66, ())
    assert np.allclose(columns(weather), year)


@pytest.mark.parametrize(
    ("column", "code", "label"),
    [
        (0, 99.9, "air temperature"),
        (1, 9999, "global"),
        (2, -999, "direct"),
        (2, 999, "direct"),
        (3, np.nan, "diffuse"),
    ],
)
def test_a_missing_value_code_is_filled_with_a_warning(tmp_path, year, column, code, label):
    holed = year.copy()
    holed[2160:2208, column] = code
    weather = read(tmp_path, epw(holed))
    assert (label in weather.warnings[0], "48 hours (1 Apr to 2 Apr)" in weather.warnings[0]) == (True, True)
    assert columns(weather)[:, column].mean() == pytest.approx(year[:, column].mean(), rel=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda lines: lines[:-30], "cut off"),
        (lambda lines: [*lines[:-1], lines[-1][:20]], "line 8762.*cut off"),
        (lambda lines: lines + lines[2:], "past one year"),
        (lambda lines: ["<!DOCTYPE html>", *lines], "web page"),
        (lambda lines: [], "empty"),
        (lambda lines: [*lines[:100], *lines[600:]], "air temperature.*500 of 8,760.*At most 5%"),
    ],
)
def test_a_broken_file_is_refused(tmp_path, year, change, words):
    with pytest.raises(retrofront.StudyError, match=words):
        read(tmp_path, change(epw(year)))


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Time", lambda t: f"{t:%Y-%m-%d %H:%M}"),
        ("time", lambda t: f"{t:%m/%d/%Y %H:%M}"),
        ("time", lambda t: f"{t + datetime.timedelta(hours=1):%d.%m.%Y %H:%M:%S}"),
        ("time", lambda t: f"{t - datetime.timedelta(hours=1):%Y-%m-%dT%H:%MZ}"),
        ("time", lambda t: f"{(t - datetime.datetime(1899, 12, 30)).total_seconds() / 86400:.6f}"),
        ("month;day;hour", lambda t: f"{t.month};{t.day};{t.hour + 1}"),
        ("", lambda t: ""),
    ],
)
def test_a_plain_hourly_table(tmp_path, year, header, stamp):
    rows = [f"{stamp(t)};" + ";".join(map(str, row)).replace(".", ",") for t, row in zip(hours(), year, strict=True)]
    lines = [
        "Latitude;57,66",
        "longitude: 12.28",
        "UTC offset;1",
        f"{header};Temperature (°C);GHI [W/m²];DNI;DHI",
        *rows,
    ]
    weather = read(tmp_path, lines, "site.csv")
    assert (weather.longitude, weather.warnings) == (12.28, ())
    assert np.allclose(columns(weather), year)


@pytest.mark.parametrize(
    ("change", "words"), [({}, None), ({"utc_offset": 3}, "time zone"), ({"latitude": -57.66}, "sign of the latitude")]
)
def test_a_table_of_two_columns_takes_its_site_from_the_study(tmp_path, year, change, words):
    np.savetxt(tmp_path / "site.csv", year[:, :2], "%.1f", ",", header="temperature,ghi", comments="")
    site = {"file": "site.csv", "latitude": 57.66, "longitude": 12.28, "utc_offset": 1} | change
    study = studies.load(tmp_path, studies.small() | {"weather": site})
    if words:
        assert words in " ".join(study.warnings)
    else:
        expected = retrofront.evaluate(studies.load(tmp_path, studies.small()))["space_heating"]
        assert retrofront.evaluate(study)["space_heating"] == pytest.approx(expected, rel=1e-3)


def test_the_polar_night(tmp_path):
    polar = monthly_weather(
        78.2, 15.6, 1, [-12, -13, -13, -9, -2, 4, 7, 6, 2, -4, -7, -10], [0, 0, 18, 85, 150, 160, 125, 70, 25, 2, 0, 0]
    )
    lines = epw(columns(polar).round(1))
    weather = read(tmp_path, [lines[0].replace("57.66,12.28", "78.2,15.6"), *lines[1:]])
    south = weather.irradiance(180, 90, sky="perez")
    assert (weather.warnings, np.isfinite(south).all(), south[: 31 * 24].sum()) == ((), True, 0)


def test_in_the_south_the_sun_is_in_the_north():
    weather = read_weather(shared("weather/santiago.epw"))
    assert weather.irradiance(0, 90).sum() > 2 * weather.irradiance(180, 90).sum()
