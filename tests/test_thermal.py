import numpy as np
import pytest

from retrofront.weather.monthly import monthly_weather
from retrofront_plugins.thermal.network import Network
from retrofront_plugins.thermal.zone import Zone
from support import studies
from support.shared import shared_json


def power_needed(network, mass, outdoor, internal, solar, low, high):
    """By a trial load, as the standard does it."""
    free, tried = (network.step(mass, outdoor, internal, solar, power).air for power in (0.0, 1000.0))
    return 1000 * (np.clip(free, low, high) - free) / (tried - free)


def test_one_hour_agrees_with_the_published_cases():
    cases = shared_json("reference/single-hours.json")["cases"]
    assert len(cases) == 17
    for case in cases:
        hour, zone, derived = case["hour"], case["zone"], case["derived"]
        network = Network(
            *(derived[k] for k in ("H_tr_em", "H_tr_w", "H_ve", "H_tr_ms", "H_tr_is", "C_m", "A_m", "A_t"))
        )
        state = [hour[key] for key in ("t_m_prev", "t_out", "internal_gains", "solar_gains")]
        most = [zone[f"max_{kind}_energy_per_floor_area"] * zone["floor_area"] for kind in ("cooling", "heating")]
        power = np.clip(power_needed(network, *state, zone["t_set_heating"], zone["t_set_cooling"]), *most)
        mass = (network.step(*state, power).mass_end + state[0]) / 2
        assert {"t_m": mass, "energy_demand": power} == pytest.approx(case["expected"], abs=0.0051), case["name"]


def random_totals(count):
    rng = np.random.default_rng(1)
    most = {
        "h_opaque": 2000,
        "h_window": 800,
        "h_ventilation": 1400,
        "aperture:10.0:90.0": 60,
        "aperture:200.0:45.0": 90,
    }
    return {name: rng.uniform(0, high, count) for name, high in most.items()}


def plain_year(building, zone, totals, high):
    weather, network = building.weather, zone.network(totals)
    sun = 0.9 * np.outer(weather.irradiance(10, 90), totals["aperture:10.0:90.0"])
    sun += 0.9 * np.outer(weather.irradiance(200, 45), totals["aperture:200.0:45.0"])
    gains, mass, powers = building["internal_gains"] * building["floor_area"], 21.0, []
    for hour in range(-720, 8760):
        state = (mass, weather.temperature[hour], gains, sun[hour])
        powers.append(power_needed(network, *state, 21, high))
        mass = network.step(*state, powers[-1]).mass_end
    return np.array(powers[720:]) / 1000


def test_the_kernel_equals_the_plain_equations(tmp_path):
    building = studies.load(tmp_path, studies.small()).buildings[0]
    zone, totals = Zone(building), random_totals(37)
    powers = plain_year(building, zone, totals, np.inf)
    heat, peak = zone.yearly(totals)
    assert heat == pytest.approx(powers.sum(axis=0), rel=1e-8, abs=1e-4)
    assert peak == pytest.approx(powers.max(axis=0), rel=1e-8, abs=1e-6)


def test_the_monthly_climate_keeps_its_means_and_sums():
    weather = monthly_weather(**studies.CLIMATE)
    hours = np.bincount(weather.month)
    assert np.bincount(weather.month, weather.temperature) / hours == pytest.approx(studies.CLIMATE["temperature"])
    assert np.bincount(weather.month, weather.total) / 1000 == pytest.approx(studies.CLIMATE["radiation"])
    assert weather.digest == monthly_weather(**studies.CLIMATE).digest
