"""One building-year, against dibs-computing-core and against what the processor can do."""

import inspect

import numpy as np
from dibs_computing_core.iso_simulator.model.building import Building as PeerBuilding

import retrofront
from building_year import PLANS, random_totals
from retrofront_plugins.blocks import LANES, WARM_UP
from retrofront_plugins.lanes import load, spread, store
from retrofront_plugins.thermal.sunlight import Sunlight, sunlit
from retrofront_plugins.thermal.zone import Zone
from timing import SHARED, report, timed

# The kernel's multiply-adds in an hour. The sun adds one per surface, and two. Sums and maxima run beside them.
DARK_OPERATIONS = 5


@retrofront.compiled
def multiply_add(numbers: retrofront.Floats, rounds: int) -> None:
    """Three independent chains of fused multiply-adds in registers: the most that this core can do."""
    a, b, c, k = load(numbers, 0), load(numbers, 1), load(numbers, 2), spread(numbers[3, 0])
    for _ in range(rounds):
        a, b, c = a * k + k, b * k + k, c * k + k
    store(numbers, 0, a + b + c)


def peer_year(building: retrofront.Building, totals: dict[str, float], solar: list[float]) -> float:
    """kWh."""
    area = building["floor_area"]
    arguments = dict.fromkeys(list(inspect.signature(PeerBuilding).parameters), 0) | {
        **dict.fromkeys(("u_walls", "u_windows", "ach_inf"), 1.0),
        **dict.fromkeys(("heating_emission_system", "cooling_emission_system"), "AirConditioning"),
        "wall_area_og": totals["h_opaque"],
        "window_area_north": totals["h_window"],
        "energy_ref_area": area,
        "thermal_capacitance": 260_000,
        "t_set_heating": 21,
        "t_set_cooling": 1000,
        "max_heating_energy_per_floor_area": np.inf,
        "max_cooling_energy_per_floor_area": -np.inf,
        "heating_supply_system": "DirectHeater",
        "cooling_supply_system": "NoCooler",
    }
    peer = PeerBuilding(**arguments)
    peer.h_ve_adj = totals["h_ventilation"]
    mass, heat, outdoor = 21.0, 0.0, building.weather.temperature.tolist()
    for hour in range(-WARM_UP, len(outdoor)):
        peer.solve_building_energy(building["internal_gains"] * area, solar[hour], outdoor[hour], mass)
        mass, heat = peer.t_m_next, heat + peer.heating_demand * (hour >= 0)
    return heat / 1000


def run() -> None:
    building = retrofront.load(SHARED / "studies/lamella.toml").buildings[0]
    zone, totals = Zone(building), random_totals()
    seconds, found = timed(lambda: zone.yearly(totals), 9)
    ours = seconds / PLANS
    sun = Sunlight(building).gains(sunlit(totals))
    first = {name: float(values[0]) for name, values in totals.items()}
    solar = (sun @ [first[name] for name in sunlit(totals)]).tolist()
    theirs, heat = timed(lambda: peer_year(building, first, solar))
    report(
        "a building-year, dibs-computing-core / retrofront",
        f"{theirs * 1e3:.0f} ms / {ours * 1e6:.1f} µs = {theirs / ours:,.0f}",
    )
    report("the same, difference in heat", f"{abs(found['space_heating'][0] / heat - 1):.4%}")
    rounds = 5_000_000
    per_operation = timed(lambda: multiply_add(np.full((4, LANES), 0.5), rounds), 9)[0] / (3 * LANES * rounds)
    operations = (len(sun) + WARM_UP) * (DARK_OPERATIONS + sun.any(axis=1).mean() * (sun.shape[1] + 2))
    limit = operations * per_operation
    report(
        "a building-year / its multiply-adds at the core's peak rate",
        f"{ours * 1e6:.1f} µs / {limit * 1e6:.1f} µs = {ours / limit:.1f}",
    )
