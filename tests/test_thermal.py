import attrs
import numpy as np
import pytest

import retrofront
from retrofront.files.weather.monthly import monthly_weather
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


@pytest.mark.parametrize("cooling", [None, 25])
def test_the_kernel_equals_the_plain_equations(tmp_path, cooling):
    data = studies.small()
    data["buildings"][0] |= {"cooling_setpoint": cooling} if cooling else {}
    building = studies.load(tmp_path, data).buildings[0]
    zone, totals = Zone(building), random_totals(37)
    powers = plain_year(building, zone, totals, cooling or np.inf)
    found = zone.yearly(totals)
    assert found["space_heating"] == pytest.approx(powers.clip(0).sum(axis=0), rel=1e-8, abs=1e-4)
    assert found["peak_heating"] == pytest.approx(powers.clip(0).max(axis=0), rel=1e-8, abs=1e-6)
    assert found["space_cooling"] == pytest.approx((-powers).clip(0).sum(axis=0), rel=1e-8, abs=1e-4)


def heat(tmp_path, **settings):
    data = studies.small()
    data["buildings"][0] |= settings
    data["buildings"][0]["spaces"][1]["azimuth"] = 180
    return retrofront.evaluate(studies.load(tmp_path, data))["space_heating"]


@pytest.mark.parametrize(
    ("settings", "sign"),
    [
        ({"absorptance": 0.6}, -1),
        ({"sky_radiation": 50}, 1),
        ({"albedo": 0.6}, -1),
        ({"sky": "perez"}, -1),
        ({"window_factor": 0.5}, 1),
        ({"beam_factor": [1, -0.5]}, 1),
        ({"h_is": 2}, -1),
        ({"heat_capacity": 20}, 1),
        ({"cooling_setpoint": 22}, 1),
        ({"profiles": {"heating_setpoint": [17] * 6 + [21] * 18}}, -1),
        ({"profiles": {"internal_gains": [7] * 24, "heating_setpoint": [21] * 8760}}, 0),
    ],
    ids=str,
)
def test_each_setting_moves_the_heat_the_right_way(tmp_path, settings, sign):
    assert np.sign(heat(tmp_path, **settings) - heat(tmp_path)) == sign


def test_a_steady_winter_loses_what_the_resistances_say(tmp_path):
    """Without sun or gains the network is three paths in series and parallel."""
    data = studies.small()
    data["buildings"][0] |= {"internal_gains": 0, "thermal_mass": "medium"}
    building = studies.load(tmp_path, data).buildings[0]
    frozen = attrs.evolve(building, weather=attrs.evolve(building.weather, temperature=np.full(8760, -9.0)))
    totals = {"h_opaque": np.array([900.0]), "h_window": np.array([400.0]), "h_ventilation": np.array([700.0])}
    watts = 30 * (700 + 1 / (1 / (3.45 * 4.5 * building["floor_area"]) + 1 / (900 + 400)))
    assert Zone(frozen).yearly(totals)["space_heating"] == pytest.approx([watts * 8.76], rel=1e-5)


def test_the_monthly_climate_keeps_its_means_and_sums():
    weather = monthly_weather(**studies.CLIMATE)
    hours = np.bincount(weather.month)
    assert np.bincount(weather.month, weather.temperature) / hours == pytest.approx(studies.CLIMATE["temperature"])
    assert np.bincount(weather.month, weather.total) / 1000 == pytest.approx(studies.CLIMATE["radiation"])
    assert weather.digest == monthly_weather(**studies.CLIMATE).digest
