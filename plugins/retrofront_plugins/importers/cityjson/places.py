"""What a reference system says about the place of a city model, and about its unit."""

import math
import re

from attrs import frozen

from retrofront import DataError
from retrofront_plugins.importers.values import FOOT, plausible

IN_DEGREES = "the coordinates are in degrees. Reproject the file to a system in metres, as with `cjio crs_reproject`."
_KM_A_DEGREE = 111.2


@frozen
class Grid:
    """`anchor` is a known point: its easting and northing in km, and its latitude and longitude. `unit` is in m."""

    country: str | None = None
    anchor: tuple[float, float, float, float] | None = None
    unit: float = 1.0

    def position(self, x: float, y: float) -> tuple[float | None, float | None]:
        """The latitude and longitude of a point in m, to a few tenths of a degree: enough for the climate."""
        if self.anchor is None:
            return None, None
        east, north, latitude, longitude = self.anchor
        latitude += (y / 1000 - north) / _KM_A_DEGREE
        longitude += (x / 1000 - east) / (_KM_A_DEGREE * math.cos(math.radians(latitude)))
        return plausible(round(latitude, 1), -90, 90), plausible(round(longitude, 1), -180, 180)


def _utm(zone: int, country: str | None = None) -> Grid:
    return Grid(country, (500, 5538.6, 50, 6 * zone - 183))


_GEOGRAPHIC = {4326, 4979, 4258, 4937, 4269, 4283, 4612, 6668, 6697, 7844}
_GRIDS = {
    (28992, 7415): Grid("NL", (155, 463, 52.155, 5.387)),
    (31370, 6190): Grid("BE", (150, 170, 50.84, 4.37)),
    (3812,): Grid("BE", (650, 670, 50.84, 4.37)),
    (2169,): Grid("LU", (80, 100, 49.83, 6.17)),
    (2056,): Grid("CH", (2600, 1200, 46.95, 7.44)),
    (21781,): Grid("CH", (600, 200, 46.95, 7.44)),
    (2154, 5698): Grid("FR", (700, 6600, 46.5, 3)),
    (27700, 7405): Grid("GB", (400, -100, 49, -2)),
    (2157,): Grid("IE", (600, 750, 53.5, -8)),
    (5555,): _utm(32, "DE"),
    (5556,): _utm(33, "DE"),
    (31466, 31467, 31468, 31469, 4647, 5650): Grid("DE"),
    (31254, 31255, 31256, 31287): Grid("AT"),
    (7416,): _utm(32, "DK"),
    (5972,): _utm(32, "NO"),
    (5973,): _utm(33, "NO"),
    (3006, 5845): _utm(33, "SE"),
    (*range(3007, 3019),): Grid("SE"),
    (3067,): _utm(35, "FI"),
    (*range(3873, 3886),): Grid("FI"),
    (3301,): Grid("EE"),
    (*range(2176, 2181),): Grid("PL"),
    (5514,): Grid("CZ"),
    (3763,): Grid("PT", (0, 0, 39.67, -8.13)),
    (3414,): Grid("SG", (28, 38.7, 1.37, 103.83)),
    (*range(2945, 2953),): Grid("CA"),
    # State planes in feet: California, Maryland, Massachusetts, New York, Pennsylvania, Texas, Washington, Illinois.
    (*range(2225, 2231), 2248, 2249, *range(2260, 2264), 6539, 2271, 2272): Grid("US", unit=FOOT),
    (*range(2275, 2280), 2285, 2286, 2926, 2927, 3435, 3436): Grid("US", unit=FOOT),
}


def grid_of(reference_system: object) -> Grid:
    """From a URL or a URN. Of a compound system, the first EPSG code is the horizontal one."""
    text = reference_system if isinstance(reference_system, str) else ""
    found = re.search(r"EPSG(?:/[\d.]+/|:[\d.]*:|:)(\d{4,5})", text, re.IGNORECASE)
    code = int(found[1]) if found else 0
    if code in _GEOGRAPHIC or "CRS84" in text:
        raise DataError(f"metadata, referenceSystem: {IN_DEGREES}")
    if 25828 <= code <= 25838 or 32601 <= code <= 32660:  # zones of UTM span several countries
        return _utm(code % 100)
    return next((grid for codes, grid in _GRIDS.items() if code in codes), Grid())
