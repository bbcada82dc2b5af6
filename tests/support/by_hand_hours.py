"""A building's zone, heat pump and battery, worked out one hour after another from the raw study.

It shares nothing with the product but the radiation on a plane, which the reference study checks. Where the product
has a closed form, this searches. `standing` is a list of each space with the part in it.
"""

import functools
from math import cos, exp, log, pi, sin, sqrt

import numpy as np
from scipy.optimize import brentq

MASS = {"light": (110e3, 2.5), "medium": (165e3, 2.5), "heavy": (260e3, 3.0)}
THERMAL = ("roof", "wall", "floor", "door", "window", "ventilation", "airtightness")
YEARS = {}


def to_soil(building, space, u):
    """H_g and H_pe of ISO 13370, in W/K."""
    soil, area = building.get("soil_conductivity", 2), space["area"]
    delta = sqrt(365 * 86400 * soil / pi / building.get("soil_heat_capacity", 2) / 1e6)

    def floor_u(d_t, z):
        b, d = area / (space["perimeter"] / 2), d_t + z / 2
        return 2 * soil / (pi * b + d) * log(pi * b / d + 1) if d < b else soil / (0.457 * b + d)

    def wall_u(d_w, d_t, z):
        return 2 * soil / (pi * z) * (1 + 0.5 * min(d_t, d_w) / (min(d_t, d_w) + z)) * log(z / d_w + 1)

    if space["type"] == "wall":
        slab = next((each for each in building["spaces"] if each.get("ground") == "slab"), {"u": 1e-9})
        d_w, d_t, z = soil * (1 / u + 0.04), 0.3 + soil * (1 / slab["u"] + 0.04), space["depth"]
        return area * wall_u(d_w, d_t, z), 0.74 * area / z * soil * (1 - exp(-z / delta)) * log(delta / d_w + 1)
    edge = space["perimeter"]
    if space["ground"] == "slab":
        d_t, z = 0.3 + soil * (1 / u + 0.04), space.get("depth", 0)
        return area * floor_u(d_t, z), 0.37 * edge * soil * exp(-z / delta) * log(delta / d_t + 1)
    z, high, u_w = space.get("depth", 1.5), space.get("cellar_height", 2.2), space.get("cellar_wall_u", 3.7)
    d_t = 0.2 + soil * (1 / 3.7 + 0.04)
    open_air = (high - z) * edge * u_w + space.get("cellar_air", 0.3) * area * high / 3
    below = area * floor_u(d_t, z) + z * edge * wall_u(soil / u_w, d_t, z) + open_air
    above = 0.37 * edge * soil * (2 - exp(-z / delta)) * log(delta / d_t + 1) + open_air
    return area / (1 / u + area / below), area * u * above / ((area + z * edge) * soil / delta + open_air + area * u)


def leakage(building, standing):
    for space, part in standing:
        if space["type"] == "airtightness" and ("n50" in part or "infiltration" in part):
            return part["n50"] / 20 if "n50" in part else part["infiltration"]
    return building["infiltration"]


def losses(building, standing):
    """W/K: opaque parts to the air, to the soil (H_g and H_pe), windows, air, and what a bypass adds."""
    h_air, h_g, h_pe, h_w, q, bypass = 0.0, 0.0, 0.0, 0.0, 1.0, False
    for space, part in standing:
        q, bypass = part.get("q", q), part.get("bypass", bypass)
        if space["type"] in ("roof", "wall", "floor", "door", "window"):
            u = part.get("u") or 1 / (1 / space["u"] + part.get("thickness", 0) / part.get("conductivity", 1))
            bridges = part.get("delta_u", 0) + space.get("delta_u", 0) * part.get("keeps_part", False)
            if space.get("ground"):
                h_g, h_pe = np.add((h_g, h_pe), to_soil(building, space, u))
                u = 0
            loss = space["area"] * space.get("b", 1) * (u + bridges)
            h_air, h_w = (h_air, h_w + loss) if space["type"] == "window" else (h_air + loss, h_w)
    fans = 1.2 * building["airflow"] * building["floor_area"]
    return (
        h_air,
        h_g,
        h_pe,
        h_w,
        building["volume"] * leakage(building, standing) / 3 + fans * q,
        fans * (1 - q) * bypass,
    )


def solar_gain(standing, weather):
    sun = np.zeros(8760)
    for space, part in (each for each in standing if each[0]["type"] == "window"):
        glass, blinds = (part if key in part else space for key in ("g", "blinds"))
        falling = weather.irradiance(space["azimuth"], 90)
        through = np.where(falling > blinds.get("blinds_above", 300), blinds.get("blinds", 1), 1) * falling
        sun += 0.9 * space["area"] * glass["g"] * glass["glazed_fraction"] * through
    return sun


def late_wave(outdoor):
    """The sine that fits the year best, a month later."""
    angles = 2 * pi * np.arange(8760) / 8760
    _, a, b = np.linalg.lstsq(np.column_stack([angles * 0 + 1, np.cos(angles), np.sin(angles)]), outdoor)[0]
    return np.array([a * cos(each - pi / 6) + b * sin(each - pi / 6) for each in angles])


def hourly_zone(building, standing, weather):
    """kW of heating and of cooling, and the air's temperature. A year takes long, and many plans share one."""
    thermal = [(space, part) for space, part in standing if space["type"] in THERMAL]
    key = repr([{name: each for name, each in building.items() if name != "id"}, thermal, weather.digest])
    if key not in YEARS:
        YEARS[key] = zone_year(building, thermal, weather)
    return YEARS[key]


def zone_year(building, standing, weather):
    """The equations are annex C of ISO 13790."""
    floor, (h_air, h_g, h_pe, h_w, closed, bypass) = building["floor_area"], losses(building, standing)
    c_m, a_m = MASS[building["thermal_mass"]][0] * floor / 3600, MASS[building["thermal_mass"]][1] * floor
    a_t, gains = 4.5 * floor, building["internal_gains"] * floor
    h_is, h_ms = 3.45 * a_t, 9.1 * a_m
    h_em = 1 / (1 / (h_air + h_g) - 1 / h_ms)
    outdoors, suns = weather.temperature.tolist(), solar_gain(standing, weather).tolist()
    behind = h_air * weather.temperature + h_g * weather.temperature.mean() + h_pe * late_wave(weather.temperature)
    behind = (behind / (h_air + h_g)).tolist()  # the mean temperature that the opaque parts face

    def hour(before, at, h_ve, power=0.0):
        outdoor, h_1 = outdoors[at], 1 / (1 / h_ve + 1 / h_is)
        h_2, radiant = h_1 + h_w, gains / 2 + suns[at]
        h_3 = 1 / (1 / h_2 + 1 / h_ms)
        to_mass, to_surface = radiant * a_m / a_t, radiant * (1 - a_m / a_t - h_w / 9.1 / a_t)
        through = to_surface + h_w * outdoor + h_1 * ((gains / 2 + power) / h_ve + outdoor)
        total = to_mass + h_em * behind[at] + h_3 * through / h_2
        after = (before * (c_m - (h_3 + h_em) / 2) + total) / (c_m + (h_3 + h_em) / 2)
        surface = (h_ms * (before + after) / 2 + through) / (h_ms + h_w + h_1)
        return after, (h_is * surface + h_ve * outdoor + gains / 2 + power) / (h_is + h_ve)

    lows = np.resize(
        building.get("profiles", {}).get("heating_setpoint", [building["heating_setpoint"]]), 8760
    ).tolist()
    high, airing = building.get("cooling_setpoint", 1e9), building.get("airing", 0) * building["volume"] / 3
    vents = sorted(each for each in ((max(lows) + 2, bypass), (max(24, *lows), airing)) if each[1] and each[0] <= high)
    mass, rows = lows[-720], []
    for at in range(-720, 8760):
        now, h_ve = functools.partial(hour, mass, at), closed
        for level, most in vents:
            if now(h_ve)[1] > level + 1e-9 and min(now(h_ve)[1], high) > outdoors[at]:
                lands = now(h_ve + most)[1] < level
                h_ve = brentq(lambda h, f=now, t=level: f(h)[1] - t, h_ve, h_ve + most) if lands else h_ve + most
        free, tried = now(h_ve)[1], now(h_ve, 1e4)[1]
        air = min(max(free, lows[at]), high)
        power = 1e4 * (air - free) / (tried - free)
        mass = now(h_ve, power)[0]
        rows.append((max(power, 0) / 1000, max(-power, 0) / 1000, air))
    return np.array(rows[720:]).T


def radiator_supply(building, heat, weather):
    """°C in each hour, for so many kW."""
    design = building.get("radiators", {"supply": 55, "outdoor": weather.temperature.min()})
    room = max(building.get("profiles", {}).get("heating_setpoint", [building["heating_setpoint"]]))
    h_air, h_g, _, h_w, h_ve, _ = losses(building, [(space, space) for space in building["spaces"]])
    sized_for = (h_air + h_w + h_ve) * (room - design["outdoor"]) + h_g * (room - weather.temperature.mean())
    return room + (design["supply"] - room) * (1000 * heat / sized_for) ** 0.75


def peak_of(system, heat, water):
    """The kW that a system is sized on."""
    return (heat + water * system.get("sized_for_hot_water", "capacity_share" in system)).max()


def heating(system, capacity, heat, water, supply, weather):
    """kW bought in each hour: by the system for the rooms and for hot water, and then by its backup."""
    mean, rows = weather.temperature.mean(), []
    fixed = system.get("source_temperature", {"ground": mean - 5, "water": max(mean, 4)}.get(system.get("source")))
    curve = np.interp(weather.temperature, *zip(*system.get("cop", [[0, system.get("efficiency", 0)]]), strict=True))

    def carnot(hot, outdoor):
        return max(system["carnot_share"] * (hot + 273.15) / max(hot - (outdoor if fixed is None else fixed), 20), 1)

    for rooms, taps, hot, outdoor, cop in np.column_stack([heat, water, supply, weather.temperature, curve]).tolist():
        water_cop = cop
        if "carnot_share" in system:
            cop, water_cop = carnot(hot, outdoor), carnot(system.get("hot_water_temperature", 55), outdoor)
        water_cop = system.get("hot_water_efficiency", system.get("efficiency", water_cop))
        own_taps = min(taps, capacity)
        own_rooms = min(rooms, capacity - own_taps)
        backup = system.get("backup", {}).get("efficiency", 1)
        rows.append((own_rooms / cop, own_taps / water_cop, (rooms - own_rooms) / backup, (taps - own_taps) / backup))
    return np.array(rows).T


def battery(part, net):
    """kW bought, or if negative exported, in each hour."""
    full, efficiency = part["capacity"], part.get("round_trip", 0.9)
    power, charge, after = part.get("power", full / 2), 0.0, []
    for kw in [*net[-720:], *net]:
        if kw < 0:
            taken = min(-kw, power, (full - charge) / efficiency)
            charge, kw = charge + taken * efficiency, kw + taken
        else:
            given = min(kw, power, charge)
            charge, kw = charge - given, kw - given
        after.append(kw)
    return np.array(after[720:])
