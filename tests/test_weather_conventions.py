"""A year of weather, written in any accepted convention, gives the same heat."""

import csv
import functools
import re
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pandas as pd
import pvlib
import pytest

import retrofront
from retrofront.files.weather import place
from retrofront.files.weather.files import read_weather
from support import studies
from support.shared import shared

CITIES = {"gothenburg": "Europe/Stockholm", "santiago": "America/Santiago", "denver": "America/Denver"}
HOUR = timedelta(hours=1)
HEADER = "time,temperature,ghi,dni,dhi"


class Year:
    """`rows` is [hour, (temperature, ghi, dni, dhi)], and `times` are the hours' starts in standard time."""

    def __init__(self, name):
        self.lines = shared(f"weather/{name}.epw").read_text(errors="replace").splitlines()
        self.latitude, self.longitude, self.offset = map(float, self.lines[0].split(",")[6:9])
        self.rows = np.array([[row[at] for at in (6, 13, 14, 15)] for row in csv.reader(self.lines[8:])], float)
        self.times = [datetime(2023, 1, 1) + hour * HOUR for hour in range(8760)]
        self.city = ZoneInfo(CITIES[name])

    def place(self, **other):
        facts = {"latitude": self.latitude, "longitude": self.longitude, "utc_offset": self.offset} | other
        return [f"{name},{value}" for name, value in facts.items()]

    def table(self, above=None, header=HEADER, times=None, rows=None):
        rows = self.rows if rows is None else rows
        lines = [",".join(map(str, [t, *row])) for t, row in zip(times or self.times, rows.tolist(), strict=True)]
        return [*(self.place() if above is None else above), header, *lines]

    def zoned(self, zone):
        return [t.replace(tzinfo=timezone(self.offset * HOUR)).astimezone(zone) for t in self.times]

    def unzoned(self, zone):
        return [t.replace(tzinfo=None) for t in self.zoned(zone)]

    def with_beam(self):
        middles = pd.DatetimeIndex(self.zoned(UTC)) + HOUR / 2
        zenith = pvlib.solarposition.get_solarposition(middles, self.latitude, self.longitude)["zenith"].to_numpy()
        return (
            self.rows * np.column_stack([np.ones((8760, 2)), np.cos(np.radians(zenith)).clip(0), [1] * 8760])
        ).round(1)

    def relabelled_in_summer(self):
        """As a logger writes it: 24 rows for every day, with no hour skipped or repeated."""
        ahead = np.array([t.dst() // HOUR for t in self.zoned(self.city)])
        return self.rows[np.arange(8760) - ahead]

    def open_meteo(self, hours):
        facts = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation"
        above = [
            facts,
            f"{self.latitude},{self.longitude},20.0,{hours * 3600:.0f},{self.city if hours else 'GMT'},X",
            "",
        ]
        header = "time,temperature_2m (°C),shortwave_radiation (W/m²),direct_radiation (W/m²),diffuse_radiation (W/m²)"
        ends = [f"{t + HOUR:%Y-%m-%dT%H:%M}" for t in self.zoned(timezone(hours * HOUR))]
        return self.table(above, header, ends, self.with_beam())

    def half_hours_by_their_end(self):
        ends = [t + part * HOUR for t in self.times for part in (0.5, 1)]
        return self.table(times=ends, rows=self.rows.repeat(2, axis=0))

    def in_letters(self):
        north, east = "NS"[self.latitude < 0], "EW"[self.longitude < 0]
        return self.table(
            self.place(latitude=f"{abs(self.latitude)}° {north}", longitude=f"{east} {abs(self.longitude)}")
        )

    def in_a_zone_of_half_hours(self, times=None):
        moved = self.longitude + 15 * (5.5 - self.offset)
        return self.table(self.place(longitude=moved, utc_offset="+05:30"), times=times)

    def epw(self, change):
        return [*self.lines[:8], *(",".join(change(row)) for row in csv.reader(self.lines[8:]))]


year_of = functools.cache(Year)
EXACT = {
    "clean": lambda y: y.table(),
    "letters for the hemispheres": Year.in_letters,
    "summer time": lambda y: y.table(times=y.unzoned(y.city)),
    "summer time with offsets": lambda y: y.table(y.place()[:2], times=[t.isoformat() for t in y.zoned(y.city)]),
    "half hours by their end": Year.half_hours_by_their_end,
    "hours by their end": lambda y: y.table(times=[t + HOUR for t in y.times]),
    "by their end, said": lambda y: y.table(y.place(stamps="end"), times=y.times, rows=np.roll(y.rows, 1, axis=0)),
    "from February, by another title": lambda y: y.table(
        None, HEADER.replace("time", "Date/Time"), [t + 744 * HOUR for t in y.times], np.roll(y.rows, -744, axis=0)
    ),
    "newest first, and one too many": lambda y: y.table(
        times=[y.times[-1] + HOUR, *y.times[::-1]], rows=np.vstack([y.rows[:1], y.rows[::-1]])
    ),
    "newest first, by their end": lambda y: y.table(times=[t + HOUR for t in y.times[::-1]], rows=y.rows[::-1]),
    "blank at night": lambda y: [re.sub(r",0.0,0.0,0.0$", ",,,", line) for line in y.table()],
    "UTC, unsaid": lambda y: y.table(times=y.unzoned(UTC)),
    "°F, unsaid": lambda y: y.table(rows=y.rows * [1.8, 1, 1, 1] + [32, 0, 0, 0]),
    "kelvin, unsaid": lambda y: y.table(rows=y.rows + np.array([273.15, 0, 0, 0])),
    "other units": lambda y: y.table(
        None,
        "time,temp (deg F),ghi (kJ/m2),dni (J/cm²),dhi (Wh/m²)",
        None,
        y.rows * [1.8, 3.6, 0.36, 1] + [32, 0, 0, 0],
    ),
    "date and hour": lambda y: y.table(
        None, HEADER.replace("time", "date,hour"), [f"{t:%d.%m.%Y},{t.hour + 1}" for t in y.times]
    ),
    "date and time": lambda y: y.table(None, f"date,{HEADER}", [f"{t:%m/%d/%Y,%I:%M %p}" for t in y.times]),
    "one more field in LOCATION": lambda y: [y.lines[0] + ",0", *y.lines[1:]],
}
NEARLY = {
    "a zone of half hours": Year.in_a_zone_of_half_hours,
    "that zone in the stamps": lambda y: y.in_a_zone_of_half_hours([f"{t}+05:30" for t in y.times]),
    "summer time, relabelled": lambda y: y.table(rows=y.relabelled_in_summer()),
    "direct on the horizontal": lambda y: y.table(header="time,temperature,ghi,direct,diffuse", rows=y.with_beam()),
    "the same, called dni": lambda y: y.table(rows=y.with_beam()),
    "Open-Meteo in GMT": lambda y: y.open_meteo(0),
    "Open-Meteo, fetched in summer": lambda y: y.open_meteo(y.offset + 1),
    "no global column": lambda y: y.table(header="time,temperature,dni,dhi", rows=y.rows[:, [0, 2, 3]]),
    "global missing in an EPW": lambda y: y.epw(lambda row: [*row[:13], "9999", *row[14:]]),
}


def read(tmp_path, lines):
    path = tmp_path / ("site.epw" if lines[0].startswith("LOCATION") else "site.csv")
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def heat(tmp_path, weather):
    """Of a house with windows to the east, which show any error in the time."""
    data = studies.small()
    data["buildings"][0]["spaces"][2] |= {"azimuth": 90, "area": 400}
    values = retrofront.evaluate(studies.load(tmp_path, data, weather=weather))
    return values["space_heating"], values["overheating"]


@pytest.fixture(scope="module")
def heat_of_epw(tmp_path_factory):
    return functools.cache(lambda city: heat(tmp_path_factory.mktemp(city), shared(f"weather/{city}.epw")))


@pytest.mark.parametrize("city", CITIES)
@pytest.mark.parametrize("form", EXACT | NEARLY)
def test_each_convention_gives_the_heat_of_the_epw(tmp_path, heat_of_epw, city, form):
    written = read(tmp_path, (EXACT | NEARLY)[form](year_of(city)))
    assert heat(tmp_path, written) == pytest.approx(heat_of_epw(city), rel=1e-6 if form in EXACT else 0.01)


@pytest.mark.parametrize("city", CITIES)
@pytest.mark.parametrize("form", ["summer time, relabelled", "UTC, unsaid"])
def test_the_global_radiation_alone_settles_the_clock(tmp_path, city, form):
    year = year_of(city)
    clean, brought = ([",".join(line.split(",")[:3]) for line in f(year)] for f in (Year.table, (EXACT | NEARLY)[form]))
    expected = heat(tmp_path, read(tmp_path, clean))
    assert heat(tmp_path, read(tmp_path, brought)) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("clean", ""),
        ("UTC, unsaid", "in UTC"),
        ("°F, unsaid", "read as °F"),
        ("summer time, relabelled", "summer time"),
        ("the same, called dni", "on the horizontal"),
        ("global missing in an EPW", "worked out"),
    ],
)
def test_what_physics_settled_is_said(tmp_path, form, words):
    warnings = read_weather(read(tmp_path, (EXACT | NEARLY)[form](year_of("gothenburg")))).warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_what_cannot_be_settled_says_what_to_add(tmp_path):
    year = year_of("gothenburg")
    for factors, words in (([1, 0.36, 0.36, 0.36], "unit in the header"), ([10, 1, 1, 1], "Give them in °C")):
        with pytest.raises(retrofront.StudyError, match=words):
            read_weather(read(tmp_path, year.table(rows=year.rows * factors)))
    swapped = read_weather(read(tmp_path, year.table(rows=year.rows[:, [0, 1, 3, 2]])))
    assert "miss the global" in swapped.warnings[-1]


def test_stamps_at_the_end_are_known_on_a_clock_with_summer_time(tmp_path):
    year = year_of("gothenburg")
    ends = [(t + HOUR).astimezone(year.city).replace(tzinfo=None) for t in year.zoned(UTC)]
    assert (
        read_weather(read(tmp_path, year.table(times=ends))).digest == read_weather(read(tmp_path, year.table())).digest
    )


@pytest.mark.parametrize(
    ("columns", "rows", "words"),
    [
        ([1, 2, 3], slice(2160, 2880), "no radiation on 30 days (1 Apr to 30 Apr)"),
        ([0], slice(0, 240), "never changes"),
    ],
)
def test_a_dead_sensor_is_pointed_out(tmp_path, columns, rows, words):
    year = year_of("gothenburg")
    values = year.rows.copy()
    values[rows, columns] = 0
    assert words in read_weather(read(tmp_path, year.table(rows=values))).warnings[-1]


def test_rows_that_may_be_stamped_at_their_end_say_what_to_add(tmp_path):
    year = year_of("gothenburg")
    late = year.table(rows=np.roll(year.rows, 1, axis=0))
    assert "`stamps, end`" in read_weather(read(tmp_path, late)).warnings[0]
    site = {"file": "site.csv", "stamps": "end"}
    weather = studies.load(tmp_path, studies.small() | {"weather": site}).buildings[0].weather
    assert (weather.warnings, weather.total.tolist()) == ((), year.rows[:, 1].tolist())


def test_an_older_pvgis_epw_equals_its_csv(tmp_path):
    """Before December 2024, neither stated a time offset."""
    twins = []
    for kind in ("csv", "epw"):
        lines = shared(f"weather/pvgis.{kind}").read_text().splitlines()
        old = ["COMMENTS 2," if "COMMENTS" in x else "" if "Time Offset" in x else x for x in lines]
        twins.append(heat(tmp_path, read(tmp_path, old)))
    assert twins[1] == pytest.approx(twins[0], rel=1e-3)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["time"], lambda t: [t - timedelta(milliseconds=t.month)]),  # as sums of 1/24 drift
        (["date", "time"], lambda t: [t.date(), t.time()]),
        (["date", "hour"], lambda t: [t.date(), t.hour + 1]),
    ],
)
def test_times_in_a_workbook(tmp_path, header, cells):
    year, book = year_of("gothenburg"), openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (*(line.split(",") for line in year.place()), [*header, *HEADER.split(",")[1:]]):
        sheet.append(row)
    for time, row in zip(year.times, year.rows.tolist(), strict=True):
        sheet.append([*cells(time), *row])
    book.save(tmp_path / "site.xlsx")
    assert read_weather(tmp_path / "site.xlsx").digest == read_weather(read(tmp_path, year.table())).digest


@pytest.mark.parametrize(
    ("row", "fact", "value"),
    [
        (["latitude", "33°24'36\" S"], "latitude", -33.41),
        (["Latitude (°S): 33.4"], "latitude", -33.4),
        (["lat", "57", "66"], "latitude", 57.66),
        (["Longitude", "70.8", "W"], "longitude", -70.8),
        (["# Lat: 57.7", "Lon: 12°30′ east"], "longitude", 12.5),  # noqa: RUF001
        (["Time zone", "UTC−03:30"], "utc_offset", -3.5),
        (["utc_offset", "+0545"], "utc_offset", 5.75),
        (["timezone", "Australia/Adelaide"], "utc_offset", 9.5),
    ],
)
def test_a_place_as_people_type_it(row, fact, value):
    assert place.stated_facts([row])[0][fact] == pytest.approx(value)


def test_the_study_s_place_goes_before_the_file_s(tmp_path):
    site = {"file": str(shared("weather/santiago.epw")), "latitude": "33°30' S"}
    weather = studies.load(tmp_path, studies.small() | {"weather": site}).buildings[0].weather
    assert (weather.latitude, weather.utc_offset) == (-33.5, year_of("santiago").offset)
