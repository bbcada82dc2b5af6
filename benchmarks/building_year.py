"""Prints the least seconds for a building-year of the lamella block. It runs on the first release too.

With the argument `summer`, the block has a bypass, airing, and blinds on all four sides.
"""

import sys
import timeit

import numpy as np

import retrofront
from retrofront_plugins.thermal.zone import Zone

PLANS = 12_800
SIDES = (0, 90, 180, 270)


def random_totals(with_summer: bool = False) -> dict[str, np.ndarray]:
    most = {"h_opaque": 1750, "h_window": 740, "h_ventilation": 1260} | {f"aperture:{side}:90": 50 for side in SIDES}
    if with_summer:
        most |= {"vent:bypass": 870, "vent:airing": 2160} | {f"blinded:{side}:90:300": 15 for side in SIDES}
    rng = np.random.default_rng(0)
    return {name: rng.uniform(0.3, 1, PLANS) * high for name, high in most.items()}


if __name__ == "__main__":
    zone, totals = Zone(retrofront.load(sys.argv[1]).buildings[0]), random_totals("summer" in sys.argv[2:])
    print(min(timeit.repeat(lambda: zone.yearly(totals), number=1, repeat=15)) / PLANS)
