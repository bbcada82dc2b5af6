"""From dated rows of any weather file to a whole year: leap days, sub-hourly rows, order and gaps."""

from pathlib import Path

import numpy as np
from attrs import frozen

from retrofront.arrays import Flags, Floats, Ints
from retrofront.errors import mistake
from retrofront.files.weather.sun import HOURS
from retrofront.files.weather.year import DAYS_IN_MONTH, MONTH_OF_HOUR

MOST_MISSING = 0.05
_FIRST_DAY = np.concatenate([[0], np.cumsum(DAYS_IN_MONTH)[:-1]])
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SHORT_GAP = 3  # hours that a straight line may bridge


@frozen
class Column:
    """A needed column. A value outside its range is a missing-value code, such as 99.9, 9999 or −999."""

    label: str
    low: float
    high: float
    floor: float = -np.inf


COLUMNS = {
    "temperature": Column("air temperature", -80, 70),
    # Sensors read a few W/m² below zero at night.
    "total": Column("global horizontal radiation", -8, 1600, 0.0),
    "direct": Column("direct normal radiation", -8, 1500, 0.0),
    "beam": Column("direct radiation", -8, 1500, 0.0),
    "diffuse": Column("diffuse horizontal radiation", -8, 998, 0.0),
}


@frozen(eq=False)
class Rows:
    """One entry per row of a file. `hour` is 0 to 23, the hour that the row lies in. NaN is missing."""

    line: Ints
    month: Ints
    day: Ints
    hour: Ints
    columns: dict[str, Floats]


def assemble(path: Path, rows: Rows) -> tuple[dict[str, Floats], list[str]]:
    """Each usable column as 8,760 hourly means from 1 January, and warnings about what was filled or left out."""
    hours, columns = placed_in_year(path, rows)
    means = {name: _hourly_means(COLUMNS[name], values, hours) for name, values in columns.items()}
    gaps = {name: np.isnan(values) for name, values in means.items()}
    blank = {name for name, values in means.items() if name != "temperature" and not (values > 0).any()}
    usable = {name for name in means if gaps[name].mean() <= MOST_MISSING} - blank
    # Any two kinds of radiation give the third, and a model splits the global.
    enough = "temperature" in usable and ("total" in usable or len(usable) == 3)
    year, warnings = {}, []
    for name, missing in gaps.items():
        label, lack = COLUMNS[name].label, f"missing or implausible for {missing.sum():,} of 8,760 hours"
        lack = "0 all year" if name in blank and not missing.any() else f"{lack} ({dates(missing)})"
        if name not in usable and not enough:
            raise mistake(path, label, f"is {lack}. At most {MOST_MISSING:.0%} can be filled. Check its unit.")
        if name not in usable:
            warnings.append(f"{label} is {lack}, so all of it was worked out from the other radiation.")
            continue
        year[name] = _filled(means[name], missing)
        if missing.any():
            warnings.append(
                f"{label} is missing for {missing.sum()} hours ({dates(missing)}). "
                "They were filled from the hours and days around them."
            )
    return year, warnings


def placed_in_year(path: Path, rows: Rows) -> tuple[Ints, dict[str, Floats]]:
    """For the rows that count: the hour of the year that each lies in, in standard time, and their columns."""
    rows = _in_order(rows)
    kept = ~((rows.month == 2) & (rows.day == 29))
    hours = _without_summer_time(_hours_of_year(path, rows, kept))
    return hours, {name: values[kept] for name, values in rows.columns.items()}


def _in_order(rows: Rows) -> Rows:
    """Oldest first, and without a last row that starts the year again."""
    moment = (rows.month * 31 + rows.day) * 24 + rows.hour
    order = np.arange(len(moment))[:: -1 if np.sign(np.diff(moment)).sum() < 0 else 1]
    if len(order) > HOURS and moment[order[-1]] == moment[order[0]] != moment[order[-2]]:
        order = order[:-1]
    columns = {name: values[order] for name, values in rows.columns.items()}
    return Rows(rows.line[order], rows.month[order], rows.day[order], rows.hour[order], columns)


def _without_summer_time(hours: Ints) -> Ints:
    """A clock with summer time skips an hour of one night, and has an hour of another twice."""
    counts = np.bincount(hours, minlength=HOURS)
    usual, at_night = int(np.median(counts)), (np.arange(HOURS) + 1) % 24 <= 4
    skipped, twice = np.flatnonzero((counts == 0) & at_night), np.flatnonzero((counts == 2 * usual) & at_night)
    if len(skipped) != 1 or len(twice) != 1 or not 100 * 24 < (length := (twice[0] - skipped[0]) % HOURS) < 260 * 24:
        return hours
    in_summer = (hours - skipped[0]) % HOURS < length
    in_summer[np.flatnonzero(hours == twice[0])[:usual]] = True
    return np.asarray((hours - in_summer) % HOURS)


def _hourly_means(column: Column, values: Floats, hours: Ints) -> Floats:
    """NaN for an hour with no valid row."""
    valid = (values >= column.low) & (values <= column.high)
    # 999 W/m² is a code in some files, and a clear noon in others, but never for three rows running.
    coded = np.convolve((values >= 999) & (values < 1000), np.ones(3), "same") > 2.5
    valid &= np.convolve(coded, np.ones(3), "same")[: len(valid)] == 0
    counts = np.bincount(hours[valid], minlength=HOURS)
    sums = np.bincount(hours[valid], np.maximum(values[valid], column.floor), minlength=HOURS)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def _hours_of_year(path: Path, rows: Rows, kept: Flags) -> Ints:
    if not kept.any():
        raise mistake(path, "", "has no rows of weather data.")
    line, month, day, hour = (values[kept] for values in (rows.line, rows.month, rows.day, rows.hour))
    days = DAYS_IN_MONTH[np.clip(month, 1, 12) - 1]
    wrong = (month < 1) | (month > 12) | (day < 1) | (day > days) | (hour < 0) | (hour > 23)
    if wrong.any():
        raise mistake(path, f"line {line[wrong][0]}", "the month, day and hour are not a valid date.")
    if len(line) < 3:
        raise mistake(path, "", "has next to no rows. The file seems to be cut off: fetch it again.")
    hours: Ints = (_FIRST_DAY[month - 1] + day - 1) * 24 + hour
    steps = np.diff(hours) % HOURS
    if steps.sum() >= HOURS:
        at = line[1:][np.cumsum(steps) >= HOURS][0]
        raise mistake(path, f"line {at}", "the rows go back in time or past one year. Give one year, in order.")
    if (usual := int(np.median(steps))) > 1:
        raise mistake(path, "", f"has a row every {usual} hours. Give one for every hour.")
    if steps.sum() < HOURS - 1:
        raise mistake(
            path,
            f"line {line[-1]}",
            f"the data end on {_date(hours[-1])}, after {steps.sum() + 1:,} of 8,760 hours. "
            "The file seems to be cut off: fetch it again.",
        )
    return hours


def _filled(values: Floats, missing: Flags) -> Floats:
    """Bridge short gaps with a line, and long ones from the same hour of the days before and after."""
    if not missing.any():
        return values
    hours = np.arange(HOURS)
    filled: Floats = np.interp(hours, hours[~missing], values[~missing], period=HOURS)
    for start, stop in _runs(missing):
        for hour in range(start, stop) if stop - start > _SHORT_GAP else ():
            known = hours[hour % 24 :: 24][~missing[hour % 24 :: 24]]
            if len(known):
                filled[hour] = np.interp(hour, known, values[known], period=HOURS)
    return filled


def _runs(flags: Flags) -> list[list[int]]:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()


def _date(hour: int) -> str:
    month = MONTH_OF_HOUR[hour]
    return f"{hour // 24 - _FIRST_DAY[month] + 1} {_MONTHS[month]}"


def dates(hours: Flags) -> str:
    """The days that have any of these hours, in words."""
    days = np.repeat(hours.reshape(-1, 24).any(axis=1), 24)
    spans = [" to ".join(dict.fromkeys((_date(start), _date(stop - 1)))) for start, stop in _runs(days)]
    return ", ".join(spans[:6]) + (f" and {len(spans) - 6} more periods" if len(spans) > 6 else "")
