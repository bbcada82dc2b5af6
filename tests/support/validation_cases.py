"""The buildings of ASHRAE 140, TABULA and the EnergyPlus reference as studies, and certified heat pumps."""

import contextlib
import csv

import attrs
import numpy as np

import retrofront
from retrofront.files.weather.files import read_weather
from retrofront_plugins.systems.kernel import input_per_heat
from support import studies
from support.shared import shared, shared_json

ASHRAE_CASES = ("600", "640", "900", "940")
SIDES = {"North": 0, "East": 90, "South": 180, "West": 270}
# The source, its °C and the supply's °C.
KEYMARK = [("air", 7, 35), ("air", 2, 35), ("air", -7, 35), ("air", 7, 55), ("air", 2, 45), ("air", 12, 30)]
KEYMARK += [("ground", 0, 30), ("ground", 0, 35), ("ground", 0, 45), ("ground", 0, 55)]
COLD_AND_HOT = ("air", -7, 52)
CARNOT_SHARES = {"air": 0.45, "ground": 0.5}
# hplib 1.9 (Tjaden, Hoops and Rösken; MIT licence), its generic regulated heat pumps, fitted to Heat Pump Keymark data:
# the COP is a constant, plus so much per °C of the source and of the supply.
HPLIB = {"air": (7.0454, 0.15405, -0.087567), "ground": (8.1224, 0.098565, -0.098565)}


def simulate(folder, weather, building, warmer=0.0):
    data = {"weather": str(shared(f"weather/{weather}")), "economics": {"years": 1, "discount_rate": 0}}
    study = studies.load(folder, data | {"buildings": [{"id": "case", "airflow": 0} | building]})
    (case,) = study.buildings
    climate = attrs.evolve(case.weather, temperature=case.weather.temperature + warmer)
    study = attrs.evolve(study, buildings=(attrs.evolve(case, weather=climate),))
    return retrofront.evaluate(study)


def ashrae_reference(case):
    return shared_json("reference/ashrae140.json")["cases"][case]


def ashrae(folder, case, **changes):
    given = shared_json("reference/ashrae140.json")["inputs_5R1C"]
    mass, area, sky = given["mass"][f"{case[0]}xx"], given["floor_area_m2"], given["sky_loss"]
    glass = {"u": given["U_window"], "g": given["g_normal"], "glazed_fraction": 1 - given["frame_fraction"]}
    spaces = [
        {"id": "roof", "type": "roof", "area": given["roof_area_m2"], "u": given["U_roof"]},
        {"id": "floor", "type": "floor", "area": area, "u": given["U_floor"], "b": given["b_floor"]},
    ]
    for (side, azimuth), wall, window in zip(
        SIDES.items(), given["opaque_wall_area_m2"], given["window_area_m2"], strict=True
    ):
        spaces.append({"id": side, "type": "wall", "area": wall, "u": given["U_wall"], "azimuth": azimuth})
        if window:
            spaces.append({"id": f"{side} glass", "type": "window", "area": window, "azimuth": azimuth} | glass)
    building = {
        "floor_area": area,
        "volume": given["volume_m3"],
        "infiltration": given["air_change_per_h"],
        "air_heat_capacity": given["rho_c_air_J_m3K"],
        "thermal_mass": "light",
        "heat_capacity": mass["Cm_J_per_m2K_floor"] / 1000,
        "mass_area": mass["Am_per_floor_area"],
        "surface_area": given["A_tot_m2"] / area,
        "h_is": given["h_is_W_m2K"],
        "h_ms": given["h_ms_W_m2K"],
        "heating_setpoint": given["heating_setpoint_C"],
        "cooling_setpoint": given["cooling_setpoint_C"],
        "internal_gains": given["internal_gains_W"] / area,
        "sky": given["sky_model"],
        "albedo": given["albedo"],
        "window_factor": given["diffuse_g_factor"],
        "beam_factor": given["beam_g_factor_polynomial_in_incidence_rad"],
        "absorptance": given["opaque_absorptance"],
        "surface_resistance": given["R_se"],
        "sky_radiation": sky["h_r_W_m2K"] * sky["delta_T_K"],
        "spaces": spaces,
    }
    if case[1] == "4":  # the hour from 7 to 8 has the mean of the ramp
        building["profiles"] = {"heating_setpoint": [10] * 7 + [15] + [20] * 15 + [10]}
    return simulate(folder, "denver.epw", building | changes)


def tabula_shift(row):
    """K to add to Gothenburg's year, so that its heating season is as cold as the row says."""
    days = np.sort(read_weather(shared("weather/gothenburg.epw")).temperature.reshape(-1, 24).mean(axis=1))
    return row["Theta_e"] - days[: int(row["HeatingDays"])].mean()


def tabula_rows():
    with shared("reference/tabula.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["Code_Country"] == "SE"]
    for row in rows:
        for key, text in row.items():
            with contextlib.suppress(ValueError):
                row[key] = float(text)
    return rows


def tabula(folder, row, warmer=0.0, roof_glass=True):
    """kWh/m² a year."""
    area, spaces = row["A_C_Ref"], []
    for name in ("Roof_1", "Roof_2", "Wall_1", "Wall_2", "Wall_3", "Floor_1", "Floor_2", "Door_1"):
        if size := row[f"A_Calc_{name}"]:
            u, b = row[f"U_Actual_{name}"], row.get(f"b_Transmission_{name}", 1)
            # TABULA does not scale the thermal bridges by b.
            spaces.append(
                {"id": name, "type": name[:-2].lower(), "area": size, "u": u * b + row["delta_U_ThermalBridging"]}
            )
    glass = {"type": "window", "g": row["g_gl_n"], "glazed_fraction": 1 - row["F_f"], "u": row["U_Actual_Window_1"]}
    # The windows by side do not add up to the window area, so b carries the rest of their loss.
    b = row["A_Calc_Window_1"] / sum(row[f"A_Calc_Window_{side}"] for side in SIDES)
    for side, azimuth in SIDES.items():
        own = {"azimuth": azimuth, "obstruction": row["F_sh_vert"], "delta_u": row["delta_U_ThermalBridging"], "b": b}
        spaces.append({"id": side, "area": row[f"A_Calc_Window_{side}"]} | glass | own)
    if roof_glass:
        own = {"azimuth": 0, "tilt": 0, "obstruction": row["F_sh_hor"], "b": 0}
        spaces.append({"id": "roof glass", "area": row["A_Calc_Window_Horizontal"]} | glass | own)
    building = {
        "floor_area": area,
        "volume": area * row["h_room"],
        "infiltration": row["n_air_use"] + row["n_air_infiltration"],
        "thermal_mass": "medium",
        "heat_capacity": row["c_m"] * 3.6,
        "heating_setpoint": row["theta_i"],
        "internal_gains": row["phi_int"],
        "window_factor": row["F_w"],
        "spaces": spaces,
    }
    return simulate(folder, "gothenburg.epw", building, warmer)["space_heating"] / area


def energyplus(folder):
    """Each case of the reference, with our values under "ours"."""
    given = shared_json("reference/energyplus.json")
    loaded = {
        name: studies.load(folder, data | {"weather": str(shared(f"weather/{data['weather']}"))})
        for name, data in given["studies"].items()
    }
    return {
        case["id"]: case | {"ours": retrofront.evaluate(loaded[case["study"]], {"lamella": case["plan"]})}
        for case in given["cases"]
    }


def saving(cases, case, model):
    return cases[case["baseline"]][model]["space_heating"] - case[model]["space_heating"]


def energyplus_misses(cases, case):
    """Those of heat, saving and overheating that are not near the results with fixed films."""
    ours, theirs = case["ours"], case["energyplus_fixed_films"]
    today = cases[case["baseline"]]["energyplus_fixed_films"]["space_heating"]
    saved = saving(cases, case, "energyplus_fixed_films")
    off_and_allowed = {
        "heat": (ours["space_heating"] - theirs["space_heating"], 0.07 * today),
        "saving": (saving(cases, case, "ours") - saved, max(0.15 * saved, 0.02 * today)),
        "overheating": (ours["overheating"] - theirs["overheating"], max(theirs["overheating"] / 2, 500)),
    }
    return [name for name, (off, allowed) in off_and_allowed.items() if abs(off) > allowed]


def cop(point):
    source, cold, hot = point
    return float(1 / input_per_heat(hot, cold, CARNOT_SHARES[source]))


def hplib_cop(point):
    return float(np.dot(HPLIB[point[0]], (1, *point[1:])))
