"""From the rows of any weather file to a year on the local clock, checked against physics."""

from pathlib import Path

import numpy as np
from attrs import evolve, frozen

from retrofront.errors import DataError, mistake
from retrofront.files.weather import physics
from retrofront.files.weather.assemble import Rows, assemble, dates
from retrofront.files.weather.clock import Reading, best_reading
from retrofront.files.weather.sun import sun_path
from retrofront.files.weather.year import Weather


@frozen
class Site:
    """`clock` is the UTC offset of the file's rows. Radiation stands for `shift` hours after their middle.

    `timing_known` is set where the format settles which part of an hour a row stands for, and `may_be_by_end` where
    nothing in the file does.
    """

    latitude: float
    longitude: float
    utc_offset: float
    clock: float
    shift: float = 0.0
    timing_known: bool = False
    may_be_by_end: bool = False


def weather_of(path: Path, rows: Rows, site: Site) -> Weather:
    try:
        return _weather_of(path, rows, site)
    except DataError as error:
        raise mistake(path, "", str(error)) from error


def _weather_of(path: Path, rows: Rows, site: Site) -> Weather:
    _check_place(site)
    temperature, about_unit = physics.in_celsius(rows.columns["temperature"], site.latitude)
    year, about_gaps = assemble(path, evolve(rows, columns=rows.columns | {"temperature": temperature}))
    year, about_direct = physics.name_the_direct(year)

    # Whole hours move the rows to local time, and the rest moves the sun.
    hours = round(site.utc_offset - site.clock)
    year = {name: np.roll(values, hours) for name, values in year.items()}
    shift = site.shift + site.utc_offset - site.clock - hours
    conventions = _conventions(site)
    reading = best_reading(year, sun_path(site.latitude, site.longitude, site.utc_offset - shift), list(conventions))
    shift -= reading.late - round(reading.late)

    sun = sun_path(site.latitude, site.longitude, site.utc_offset - shift)
    year = physics.completed(reading.corrected(year), sun)
    physics.check_brightness(year["total"], sun)
    doubts = physics.doubts(year, sun, site.may_be_by_end and not reading.late) + physics.dead_sensors(year, sun)
    notes = [*about_unit, *about_gaps, *about_direct, *_about_clock(reading, conventions), *doubts]
    warnings = tuple(f"{path.name}: {note}" for note in notes)
    columns = year["temperature"], year["direct"], year["diffuse"], year["total"]
    return Weather(path.name, site.latitude, site.longitude, site.utc_offset, *columns, shift, warnings)


def _check_place(site: Site) -> None:
    on_earth = abs(site.latitude) <= 90 and abs(site.longitude) <= 360
    if not (on_earth and abs(site.utc_offset) <= 14 and abs(site.clock) <= 15 and abs(site.shift) <= 2):
        raise DataError(
            f"there is no such place: {site.latitude:g}° N, {site.longitude:g}° E, UTC{site.utc_offset:+g}."
        )


def _conventions(site: Site) -> dict[float, str]:
    """What the rows could be without saying so, by the hours that it makes them late."""
    at_end = "stamped at the end of each hour"
    found = {} if site.timing_known else {1 - site.clock: f"in UTC and {at_end}", 1.0: at_end, -1.0: "an hour early"}
    found[-site.clock] = "in UTC"
    return {late: words for late, words in found.items() if late}


def _about_clock(reading: Reading, conventions: dict[float, str]) -> list[str]:
    found = [conventions[reading.late]] if reading.late else []
    if reading.summer.any():
        found.append(f"in summer time from about {dates(np.repeat(reading.summer, 24))}")
    if not found:
        return []
    return [f"by the sun, the rows are {', and '.join(found)}, and were read so. If not, check the time zone."]
