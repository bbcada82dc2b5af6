"""One building-year."""

import numpy as np

import retrofront
from retrofront_plugins.thermal.zone import Zone
from timing import SHARED, report, timed


def run() -> None:
    zone = Zone(retrofront.load(SHARED / "studies/lamella.toml").buildings[0])
    most = {"h_opaque": 1750, "h_window": 740, "h_ventilation": 1260}
    most |= {f"aperture:{azimuth}:90": 50 for azimuth in (0, 90, 180, 270)}
    rng = np.random.default_rng(0)
    totals = {name: rng.uniform(0.3, 1, 6400) * high for name, high in most.items()}
    seconds, _ = timed(lambda: zone.yearly(totals), 5)
    report("a building-year", f"{seconds / 6400 * 1e6:.1f} µs")
