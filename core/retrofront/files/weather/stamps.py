"""The dates and times of a table's rows."""

import contextlib
import re
import statistics
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta, timezone
from itertools import pairwise

import numpy as np
from attrs import frozen

from retrofront.arrays import Floats, Ints
from retrofront.errors import mistake

COLUMNS = ("time", "date", "month", "day", "hour")
DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}(\D|$)|\d{8}[:T ]\d")
_FORMATS = (
    "%Y%m%d:%H%M",
    "",  # ISO 8601
    "%Y/%m/%d %H:%M",
    "%d.%m.%Y %H:%M",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %H:%M",
    "%Y-%m-%d %H:%M",
    "%d-%m-%Y %H:%M",
    "%d %b %Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%d.%m.%y %H:%M",
    "%d/%m/%y %H:%M",
    "%m/%d/%y %H:%M",
)
_TIME_OF_DAY = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?$", re.IGNORECASE)
_DAY_COUNT = re.compile(r"\d{5}([.,]\d+)?")
_HOUR = timedelta(hours=1)


@frozen(eq=False)
class Stamps:
    """For each row, the hour that it lies in, from 0. `zone` is the UTC offset of those, if the rows state one.

    `by_their_end` says that the stamps showed themselves to be of the end of each interval, and were moved.
    """

    month: Ints
    day: Ints
    hour: Ints
    zone: float | None = None
    by_their_end: bool = False


def read_stamps(source: str, texts: Mapping[str, Sequence[str]], count: int) -> Stamps:
    """`texts` holds those of the `COLUMNS` that the table has."""
    of_day = texts.get("hour", texts.get("time"))
    if "month" in texts and "day" in texts and of_day is not None:
        dates = np.array([[_number(text) for text in texts[name]] for name in ("month", "day")])
        hours = _hours_of_day(of_day)
        by_their_end = (hours == 24).any() and not (hours == 0).any()
        numbers = np.vstack([dates, np.ceil(hours) - 1 if by_their_end else np.floor(hours)])
        month, day, hour = np.where(np.abs(numbers) < 100, numbers, -1).astype(np.int64)
        return Stamps(month, day, hour, None, bool(by_their_end))
    times, zone = _on_one_clock(_times(source, texts, count))
    starts = _starts(times)
    month, day, hour = np.array([(each.month, each.day, each.hour) for each in starts], np.int64).reshape(-1, 3).T
    return Stamps(month, day, hour, zone, starts is not times)


def _times(source: str, texts: Mapping[str, Sequence[str]], count: int) -> list[datetime]:
    if "date" in texts and "time" in texts and any(re.search(r"\d(Z|[+-]\d\d:?\d\d)$", t) for t in texts["time"][:1]):
        return _parsed(source, [f"{day} {time}" for day, time in zip(texts["date"], texts["time"], strict=True)])
    columns = [name for name in ("date", "time", "hour") if name in texts]
    if len(columns) > 1:
        return _days_and_hours(source, texts[columns[0]], texts[columns[1]])
    if columns and columns != ["hour"]:
        return _parsed(source, texts[columns[0]])
    if count not in (8760, 8784):
        raise mistake(source, "", f"has {count:,} rows and no column `time`, so it must have 8,760 from 1 January.")
    return [datetime(2001 if count == 8760 else 2000, 1, 1) + hour * _HOUR for hour in range(count)]


def _days_and_hours(source: str, dates: Sequence[str], of_day: Sequence[str]) -> list[datetime]:
    days = _parsed(source, [text if ":" in text or _is_day_count(text) else f"{text} 00:00" for text in dates])
    if any(day.hour for day in days):  # the dates hold the time too
        return days
    hours = _hours_of_day(of_day)
    if not (valid := (hours >= 0) & (hours <= 24)).all():
        raise mistake(source, "", f"'{of_day[int(valid.argmin())][:40]}' is not a time of day, such as 13:00.")
    times = [day + hour * _HOUR for day, hour in zip(days, hours.tolist(), strict=True)]
    # A spreadsheet shows the 24:00 that ends a day as 00:00.
    for row in range(1, len(times)):
        if hours[row] == 0 and hours[row - 1] >= 23 and days[row] == days[row - 1]:
            times[row] += 24 * _HOUR
    return times


def _hours_of_day(texts: Sequence[str]) -> Floats:
    """From 13, 13:00, 1:00 PM, or a spreadsheet's share of a day. NaN where it is none of those."""

    def hours(text: str) -> float:
        if (found := _TIME_OF_DAY.search(text)) is None:
            return _number(text)
        hour = int(found[1]) % 12 + 12 * (found[4].lower() == "pm") if found[4] else int(found[1])
        return hour + int(found[2]) / 60 + float(found[3] or 0) / 3600

    values = np.array([hours(text) for text in texts], float)
    scale = 24 if (values <= 1.001).all() else 1
    return np.asarray(np.round(values * scale * 60) / 60)


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def _is_day_count(text: str) -> bool:
    return bool(_DAY_COUNT.fullmatch(text))


def _parsed(source: str, texts: Sequence[str]) -> list[datetime]:
    """A year has days above 12, so only one order of day and month fits all rows."""
    furthest = 0
    for form in _FORMATS:
        times: list[datetime] = []
        with contextlib.suppress(ValueError):
            for text in texts:
                times.append(_parse(text, form))
            return times
        furthest = max(furthest, len(times))
    cause = f"'{texts[furthest][:40]}' is not a date and time, such as 2020-01-31 13:00."
    raise mistake(source, "column `time`", cause)


def _parse(text: str, form: str) -> datetime:
    """To the nearest minute, as sums of 1/24 in a spreadsheet end at 12:59:59.999."""
    if _is_day_count(text):
        return datetime(1899, 12, 30) + timedelta(minutes=round(_number(text) * 1440))
    text, days_later = re.subn(r"(?<=[ T])24(?=:00)", "00", text) if "24:00" in text else (text, 0)
    if form:
        seconds = re.search(r"(?<=:\d\d):(\d\d(?:\.\d+)?)", text)
        whole_minutes = text[: seconds.start()] + text[seconds.end() :] if seconds else text
        whole_minutes += " 00:00" * (":" not in text)  # spreadsheets leave midnight out
        found = datetime.strptime(whole_minutes, form) + timedelta(seconds=float(seconds[1]) if seconds else 0)
    else:
        found = datetime.fromisoformat(text)
    if not 1 < found.year < 9999:
        raise ValueError(text)
    if not (days_later or found.second or found.microsecond):
        return found
    return (found + timedelta(days=days_later, seconds=30)).replace(second=0, microsecond=0)


def _on_one_clock(times: list[datetime]) -> tuple[list[datetime], float | None]:
    """Times that state their offset are put on the lowest one, which is that of standard time."""
    offsets = {offset for each in times if (offset := each.utcoffset()) is not None}
    if not offsets:
        return times, None
    standard = timezone(min(offsets))
    return [(t.astimezone(standard) if t.tzinfo else t).replace(tzinfo=None) for t in times], min(offsets) / _HOUR


def _starts(times: list[datetime]) -> list[datetime]:
    """Rows that begin one step after midnight, and end at midnight, are stamped at the end of their interval."""
    if len(times) < 3:
        return times
    step = timedelta(seconds=statistics.median((b - a).total_seconds() for a, b in pairwise(times[:100])))
    if step < timedelta(0) and times[0] > times[-1]:  # the newest first
        oldest_first = times[::-1]
        starts = _starts(oldest_first)
        return times if starts is oldest_first else starts[::-1]
    # So do rows that start in summer time, as in the south. Their clock is put back before it is put forward.
    if next((b <= a for a, b in pairwise(times) if b - a != step and abs(b - a) <= _HOUR + step), False):
        return times
    midnights = (times[0] - step, times[-1]) if timedelta(0) < step <= _HOUR else ()
    by_their_end = midnights and all((each.day, each.hour, each.minute) == (1, 0, 0) for each in midnights)
    return [each - step for each in times] if by_their_end else times
