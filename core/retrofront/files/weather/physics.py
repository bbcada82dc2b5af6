"""What a year of weather must obey. It settles what a file leaves unsaid, and finds what is wrong with it.

A `year` holds 8,760 values of "temperature" and of some kinds of radiation: "total" and "diffuse" on the horizontal,
"direct" normal to the sun, and "beam", which is the direct radiation on the horizontal.
"""

import numpy as np

from retrofront.arrays import Floats
from retrofront.errors import DataError
from retrofront.files.weather.assemble import dates
from retrofront.files.weather.sun import HOURS, Sun, split_radiation

Year = dict[str, Floats]

_HOTTEST = 48  # °C that no place exceeds for 6 % of a year
_MOST_DIRECT = 1100  # W/m²
_LOWEST_SUN = 0.03  # of its height: dividing by less would blow up the errors in the beam
_MOST_DISAGREEMENT = 0.1  # of the year's global radiation
_CLEARLY_UP = 0.15  # of the sun's height: some light then comes through any cloud
_DIMMEST = 0.42  # of the radiation above the atmosphere: the clearest hours of any place have more


def celsius(degrees: Floats, scale: str) -> Floats:
    """From "F" or "K"."""
    return (degrees - 32) / 1.8 if scale == "F" else degrees - 273.15


def in_celsius(temperature: Floats, latitude: float) -> tuple[Floats, list[str]]:
    """For the rows of a file, with NaN and missing-value codes among them. Also returns the warnings."""
    is_code = ~(np.abs(temperature) < 999) | np.isin(temperature, (99.9, -99.9, -99))
    real = temperature[~is_code]
    if len(real) < HOURS / 2:
        return temperature, []
    warmest_mean = 36 - 0.5 * max(abs(latitude) - 25, 0)  # some 5 K above the warmest places at that latitude
    if np.percentile(real, 94) <= _HOTTEST or real.std() < 1:
        doubt = f"the mean temperature, {real.mean():.0f} °C, does not suit the latitude. If it is in °F, say so."
        return temperature, [doubt] * bool(real.mean() > warmest_mean)
    for scale, name in (("F", "°F"), ("K", "kelvin")):
        coldest, hot = np.percentile(converted := celsius(real, scale), [1, 94])
        if coldest > -70 and hot <= _HOTTEST and converted.mean() <= warmest_mean:
            warning = f"the temperatures are too high for °C, so they were read as {name}."
            return np.where(is_code, np.nan, celsius(temperature, scale)), [warning]
    raise DataError("the temperatures suit neither °C, °F nor kelvin at this latitude. Give them in °C.")


def name_the_direct(year: Year) -> tuple[Year, list[str]]:
    """Call the direct radiation "beam" if it is on the horizontal, and else "direct".

    The beam is a part of the global radiation, so it never exceeds that. Under a low sun, the direct radiation does.
    """
    stated = next((name for name in ("direct", "beam") if name in year), None)
    if stated is None or "total" not in year:
        return year, []
    others, values = {name: each for name, each in year.items() if name != stated}, year[stated]
    horizontal = (values - year["total"]).clip(0).sum() < 0.005 * values.sum()
    if "diffuse" in year:
        horizontal = np.abs(values + year["diffuse"] - year["total"]).sum() < 0.1 * values.sum()
    elif stated == "direct":  # in a dull climate it might stay below the global by chance
        horizontal = (values <= year["total"] + 1).all()
    warning = "the direct radiation is on the horizontal, whatever its name says, and was read so."
    return others | {"beam" if horizontal else "direct": values}, [warning] * bool(horizontal and stated == "direct")


def completed(year: Year, sun: Sun) -> Year:
    """The year with "total", "direct" and "diffuse", from total = direct · height + diffuse."""
    height = sun.height.clip(0)
    total, direct, diffuse = year.get("total"), year.get("direct"), year.get("diffuse")
    beam = year.get("beam") if direct is None else direct * height
    if total is None:
        assert beam is not None
        assert diffuse is not None
        total = beam + diffuse
    if beam is None and diffuse is None:
        direct, diffuse = split_radiation(total, sun)
    elif beam is not None and diffuse is None:
        diffuse = (total - beam).clip(0)
    assert diffuse is not None
    if direct is None:
        rest = (total - diffuse).clip(0)
        direct = _direct_from(rest if beam is None else np.where(height > 0, beam, rest), sun)
    return {"temperature": year["temperature"], "total": total, "direct": direct, "diffuse": diffuse}


def _direct_from(beam: Floats, sun: Sun) -> Floats:
    """In the hours of sunrise and sunset, the beam comes from the sun's height while it is up."""
    heights = sun.heights()
    while_up = heights.sum(axis=0) / np.maximum((heights > 0).sum(axis=0), 1)
    return np.where(while_up > 0, beam / while_up.clip(_LOWEST_SUN), 0).clip(0, _MOST_DIRECT)


def check_brightness(total: Floats, sun: Sun) -> None:
    if total.mean() < 15 or np.percentile(total, 99.5) < _DIMMEST * np.percentile(sun.outside * sun.height, 99.5):
        raise DataError(
            f"the global radiation is at most {total.max():.3g}, which is too little for W/m². "
            "Give its unit in the header, as in `ghi (J/cm²)`."
        )


def dead_sensors(year: Year, sun: Sun) -> list[str]:
    """Warnings about days on which the numbers are valid, but no weather. A year that is mostly so is made up."""
    sun_is_up = sun.height.reshape(-1, 24).max(axis=1) > _CLEARLY_UP
    steady = np.ptp(year["temperature"].reshape(-1, 24), axis=1) == 0
    suspects = {
        "there is no radiation": sun_is_up & (year["total"].reshape(-1, 24).max(axis=1) == 0),
        "the temperature never changes": steady & (np.roll(steady, 1) | np.roll(steady, -1)),
    }
    return [
        f"{what} on {days.sum()} days ({dates(np.repeat(days, 24))}). If that is a gap, leave those cells empty."
        for what, days in suspects.items()
        if 2 < days.sum() < 365 / 2
    ]


def doubts(year: Year, sun: Sun, may_be_by_end: bool) -> list[str]:
    """Warnings about a completed year. Rows stamped at their end are an hour late, less what good files are off by."""
    total, height = year["total"], sun.height.clip(0)

    def lag(period: int) -> float:
        """Hours by which the radiation's cycle of this length comes after the sun's."""
        turn = np.exp(2j * np.pi * np.arange(HOURS) / period)
        return float(np.angle((total @ turn) / (height @ turn)) * period / (2 * np.pi))

    found = []
    if abs(late := lag(24)) > 0.75 or (may_be_by_end and late > 0.35):
        when = f"{abs(late):.1f} hours {'after' if late > 0 else 'before'}"
        advice = "If each row is stamped at its end, add the line `stamps, end` above the header. " * (
            may_be_by_end and late > 0
        )
        advice += "If the rows are in UTC, call their column `time (UTC)`. " * may_be_by_end
        found.append(f"the radiation peaks {when} the sun does. {advice}Check the time zone and the longitude.")
    has_seasons = np.ptp(height.reshape(-1, 24).sum(axis=1)) > 0.5 * height.sum() / 365
    if has_seasons and abs(lag(HOURS)) > HOURS / 4:
        found.append("the radiation is highest in the wrong season. Check the sign of the latitude.")
    disagreement = np.abs(year["direct"] * height + year["diffuse"] - total).sum() / total.sum()
    if disagreement > _MOST_DISAGREEMENT and not found:
        found.append(
            f"direct and diffuse radiation miss the global by {disagreement:.0%}. "
            "Check their columns and the place, or leave both out to have them estimated."
        )
    return found
