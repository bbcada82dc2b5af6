"""The soil, the vents, blinds and sealing. test_systems.py holds them all against a plain calculation."""

import csv
import re

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import retrofront
from retrofront.evaluation.sums import Term
from retrofront.evaluation.tabulator import Tabulator
from retrofront.expressions.inventory import Inventory
from retrofront_plugins import ground
from support import studies
from support.shared import shared

SLAB = {"id": "floor", "type": "floor", "area": 1000, "u": 1.0, "ground": "slab", "perimeter": 200}
PUMP = {"id": "pump", "type": "heating", "carrier": "electricity", "cost": 1, "lifetime": 20}
ROD = {"carrier": "electricity", "efficiency": 1}
HALF = PUMP | {"efficiency": 3, "capacity_share": 0.5, "backup": {"carrier": "district", "efficiency": 0.9}}
BURIED = {"id": "buried", "type": "wall", "area": 90, "u": 2, "ground": True, "depth": 1.5}
COLDER = studies.CLIMATE | {"temperature": [each - 3 for each in studies.CLIMATE["temperature"]]}
NEW = {"id": "new", "cost": 1, "lifetime": 20}


def with_parts(*spaces, options=(), **building):
    data = studies.small()
    data["buildings"][0] |= building
    del data["buildings"][0]["spaces"][1]["delta_u"]  # which has a warning of its own
    data["buildings"][0]["spaces"] += spaces
    data["options"] += options
    return data


def with_upkeep(data):
    data["buildings"][0]["spaces"][5]["maintenance"] = 5000
    return data


def soil_in_two_dimensions(half_width, u, wall, surface, capacity=0.0):
    """W/K per m of edge, by finite volumes in soil of 2 W/m·K. `wall` is in m, and the ground's `surface` in m²·K/W.

    Without `capacity`, for a steady K indoors. With it, in J/m³·K, the complex flow for a yearly wave outdoors.
    """
    grown, under_wall = 0.02 * 1.18 ** np.arange(45), [0.03] * round(wall / 0.03)
    inside = grown[: np.searchsorted(grown.cumsum(), half_width)]
    dx, dz = np.concatenate([inside[::-1] * half_width / inside.sum(), under_wall, grown]), grown
    is_floor, is_outdoors = np.arange(len(dx)) < len(inside), np.arange(len(dx)) >= len(inside) + len(under_wall)

    def conduction(sizes):
        steps = sparse.eye(len(sizes) - 1, len(sizes), 1) - sparse.eye(len(sizes) - 1, len(sizes))
        return steps.T @ sparse.diags(4 / (sizes[1:] + sizes[:-1])) @ steps

    floor, air = is_floor * dx / (1 / u + dz[0] / 4), is_outdoors * dx / (surface + dz[0] / 4)
    top = np.eye(len(dz))[0]
    matrix = sparse.kron(conduction(dz), sparse.diags(dx)) + sparse.kron(sparse.diags(dz), conduction(dx))
    matrix += sparse.diags(np.kron(top, floor + air) + 2j * np.pi / 3.1536e7 * capacity * np.kron(dz, dx))
    on_top = spsolve(matrix.tocsc(), np.kron(top, air if capacity else floor).astype(complex))[: len(dx)]
    return floor @ on_top if capacity else (floor @ (1 - on_top)).real


@pytest.mark.parametrize("u", [3.5, 0.9, 0.15])
def test_a_slab_loses_what_the_soil_conducts_in_two_dimensions(tmp_path, u):
    building = studies.load(tmp_path, with_parts(SLAB)).buildings[0]
    steady, wave = ground.coefficients(building, building.spaces[-1], u)
    assert steady == pytest.approx(200 * soil_in_two_dimensions(5, u, 0.3, 0.04), rel=0.06)
    # The standard's wave is that under a wide floor, with the wall and the surface counted as part of that floor.
    periodic = 200 * soil_in_two_dimensions(20, 1 / (1 / u + 0.04 + 0.3 / 2), 0, 0, capacity=2e6)
    assert wave == pytest.approx(abs(periodic), rel=0.15)
    assert -np.angle(periodic) / (2 * np.pi) * 12 == pytest.approx(1, abs=0.6), "it is about a month late"


def test_the_wave_is_coldest_a_month_after_midwinter_in_either_hemisphere():
    for coldest in (400, 4700):
        outdoor = 8 - 9 * np.cos(2 * np.pi * (np.arange(8760) - coldest) / 8760) + np.tile(np.arange(24) - 11.5, 365)
        calm, wave = ground.soil_differences(outdoor)
        assert (wave.argmin(), wave.min()) == pytest.approx((coldest + 730, -9), abs=0.01)
        assert outdoor + calm == pytest.approx(8)


def test_a_bypass_ends_the_overheating_that_heat_recovery_brings(tmp_path):
    text = shared("faults/field/recovery-in-summer.toml").read_text(encoding="utf-8")
    text = text.replace("../../weather", shared("weather").as_posix())
    (tmp_path / "without.toml").write_text(text, encoding="utf-8")
    (tmp_path / "with.toml").write_text(text.replace("q = 0.15,", "q = 0.15, bypass = true,"), encoding="utf-8")
    without, with_bypass = retrofront.load(tmp_path / "without.toml"), retrofront.load(tmp_path / "with.toml")
    assert ("`bypass = true`" in without.warnings[0], with_bypass.warnings) == (True, ())
    values = retrofront.evaluate(with_bypass, {"house": {"air": "heat-recovery"}})
    assert (values["overheating"], values["space_heating"]) == pytest.approx((1659, 2057), rel=0.025)


def test_the_heat_balance_counts_the_vents_as_air(tmp_path):
    def balance(airing):
        data = with_parts(airing=airing, internal_gains=12) | {"objectives": ["investment"]}
        return retrofront.solve(studies.load(tmp_path, data)).plans[0].details["heat_balance"]

    (*_, walls, windows, air), (*_, walls_aired, windows_aired, aired) = balance(0), balance(3)
    assert walls_aired < walls - 5000
    assert aired - air == pytest.approx(walls + windows - walls_aired - windows_aired, rel=0.05)


@pytest.mark.parametrize(
    "response",
    [
        *("space_heating", "overheating", "space_cooling", "heating_input/heating-air"),
        *("backup_heating_input/heating-air", "peak/heating-air/district", "surplus/heating-small/electricity"),
    ],
)
def test_nothing_steps_between_two_plans(tmp_path, response):
    """The simulations are declared smooth. A step would stand out among equal steps of the totals."""
    data = studies.with_physics(studies.with_systems())
    data["buildings"][0]["cooling_setpoint"] = 24.5 if response == "space_cooling" else 30
    study = studies.load(tmp_path, data)
    tabulator = Tabulator(Inventory(study), study.members)
    responder = tabulator.responder(Term("house", response, 0))
    first, last = responder.totals[0](np.array([[0, each.size - 1] for each in tabulator.decisions]).T)
    for start in (0.2, 0.7):
        shares = np.linspace(start, start + 1e-4, 128)[:, None]
        changes = np.diff(responder(first + shares * (last - first), [response])[:, 0])
        assert changes.any()
        assert np.ptp(changes) <= 0.05 * np.abs(changes).mean()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (with_parts(SLAB | {"b": 0.6}), "count the soil twice"),
        (with_parts({k: v for k, v in SLAB.items() if k != "perimeter"}), "add `perimeter`"),
        (with_parts({k: v for k, v in SLAB.items() if k != "ground"}), "`perimeter` counts only with `ground`"),
        (with_parts(SLAB | {"cellar_air": 1}), "`cellar_air` counts only with"),
        (with_parts(SLAB | {"ground": "cellar", "depth": 3}), "more than its `cellar_height`"),
        (with_parts({"id": "w", "type": "wall", "area": 9, "u": 1, "ground": True}), "add `depth`"),
        (with_parts(options=[NEW | {"type": "window", "blinds": 0.2}]), "keeps_part = true"),
        (with_parts(options=[NEW | {"type": "window", "blinds": 0.2, "u": 1}]), "g is missing"),
        (with_parts(options=[NEW | {"type": "airtightness"}]), "either `infiltration` or `n50`"),
        (with_parts(options=[PUMP | {"carnot_share": 45}]), "per cent, write 0.45"),
        (with_parts(options=[PUMP | {"carnot_share": 0.4, "capacity": 9}]), "what supplies the rest"),
        (with_parts(options=[PUMP | {"carnot_share": 0.4, "cop": [[0, 3]]}]), "either `cop` or `carnot_share`"),
        (with_parts(options=[PUMP | ROD | {"capacity": 9, "backup": ROD | {"carrier": "oil"}}]), "not in .carriers"),
        (with_parts(radiators={"supply": 24, "outdoor": -10}), "radiators: `supply` must lie 5 K above"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_keys_that_do_not_go_together_are_refused(tmp_path, data, words):
    with pytest.raises(retrofront.StudyError, match=words):
        studies.load(tmp_path, data)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (with_parts({"id": "f", "type": "floor", "area": 9, "u": 1}), "house/f: has neither `ground` nor `b`"),
        (with_parts({"id": "f", "type": "floor", "area": 9, "u": 1, "b": 1}), "^$"),
        (with_parts() | {"limits": {"overheating": {"max": 99}}}, r"options\[ventilation-1\]: recovers heat all"),
        (with_parts(options=[PUMP | {"carnot_share": 0.4}]), "no `source`.*has no `radiators`"),
        (with_parts(options=[PUMP | ROD | {"backup": ROD}]), "never runs"),
        (with_parts(options=[PUMP | ROD | {"hot_water_temperature": 60}]), "counts only with `carnot_share`"),
        (with_parts(options=[PUMP | {"carnot_share": 0.4, "carrier": "district"}]), "for a compressor"),
        (with_parts(options=[PUMP | {"carnot_share": 0.4}], radiators={"supply": 80, "outdoor": -9}), "over 60 °C"),
        (with_parts(options=[HALF], profiles={"heating_setpoint": [17] * 6 + [21] * 18}), "has a setback"),
        (with_parts(options=[HALF]) | {"scenarios": {"cold": {"weather": COLDER}}}, "never too small"),
        (with_upkeep(with_parts(options=[HALF])), "'pump' has a backup on today's carrier.*keeps_part"),
        (with_upkeep(with_parts(options=[HALF | {"keeps_part": True}])), "^$"),
        (with_parts(cooling_setpoint=26), "recovers heat all summer"),
        (with_parts(SLAB | {"perimeter": 20}), "at least 112 m"),
        (with_parts(SLAB | {"ground": "cellar"}, BURIED), "beside an unheated cellar"),
        (with_parts({"id": "a", "type": "airtightness", "n50": 12}), "`infiltration` of .* has no effect"),
        (with_parts({"id": "b", "type": "battery", "capacity": 9}), "no space of type 'pv'"),
        (
            with_parts({"id": "a", "type": "airtightness"}, options=[NEW | {"type": "airtightness", "n50": 6}]),
            "'new' lets in 0.3 air changes",
        ),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_probably_not_meant_gets_a_warning(tmp_path, data, words):
    assert re.search(words, " ".join(studies.load(tmp_path, data).warnings))


@pytest.mark.parametrize(("cell", "source"), [("Ground", "ground"), ("the maker's leaflet", "air")])
def test_a_price_list_gives_a_heat_pump_s_source_and_backup(tmp_path, cell, source):
    pump, data = PUMP | {"carnot_share": 0.5, "capacity": 30}, with_parts()
    with (tmp_path / "prices.csv").open("w", newline="", encoding="utf-8") as file:
        row = pump | {"Source": cell, "backup.carrier": "district", "Backup efficiency (%)": 90}
        csv.writer(file).writerows([[*row, "Source"], [*row.values(), "a quotation"]])
    typed = pump | {"source": source, "backup": {"carrier": "district", "efficiency": 0.9}}
    from_table, from_toml = (
        retrofront.evaluate(studies.load(tmp_path, data | {"options": options}), {"house": {"heat": "pump"}})
        for options in ("prices.csv", [typed])
    )
    assert from_table == from_toml


def test_a_released_plugin_keeps_the_names_that_the_physics_now_has(tmp_path):
    (tmp_path / "old.py").write_text(
        "from retrofront import *\n"
        "@hookimpl\ndef retrofront_component_types():\n"
        "    return [ComponentType(name, [Key('kwh')], [], lambda p: {}) for name in ('battery', 'airtightness')]\n"
        "@hookimpl\ndef retrofront_objectives():\n"
        "    return [Objective('room', '', 'max', lambda p: p.total('capacity'), needs=['capacity'])]\n"
        "@hookimpl\ndef retrofront_keys():\n"
        "    return {'building': [Key('airing'), Key('radiators')], 'space': [Key('ground'), Key('depth')]}\n"
    )
    data, work = with_parts(), {"house": {"heat": "heating-1"}}
    before = retrofront.evaluate(studies.load(tmp_path, data), work)
    data = with_parts({"id": "cells", "type": "battery", "kwh": 5}, airing=4, radiators=60)
    data["buildings"][0]["spaces"][1] |= {"ground": 2, "depth": 0.3}
    data["options"][-1]["capacity"] = 7
    assert retrofront.evaluate(studies.load(tmp_path, data, plugins=[tmp_path / "old.py"]), work) == before | {
        "room": 7
    }


CELLAR = SLAB | {"ground": "cellar", "depth": 2, "cellar_height": 2.4}
WARM_PUMP = {"id": "heat", "type": "heating", "carrier": "electricity", "carnot_share": 0.5, "source": "ground"}
SMALL = {"capacity": 30, "backup": ROD}


@pytest.mark.parametrize(
    ("inherited", "own", "meant"),
    [
        (CELLAR, {"ground": "slab"}, SLAB),
        (CELLAR, {"ground": "Cellar", "u": 0.5}, CELLAR),
        (CELLAR, {"b": 0.5}, {"id": "floor", "type": "floor", "area": 1000, "u": 1.0}),
        (WARM_PUMP | SMALL, {"carrier": "district", "efficiency": 0.9}, {"id": "heat", "type": "heating"}),
        (WARM_PUMP | SMALL, {"efficiency": 1}, {"id": "heat", "type": "heating", "carrier": "electricity"}),
        (WARM_PUMP | SMALL, {"carnot_share": 0.4}, WARM_PUMP | SMALL),
        (WARM_PUMP | SMALL | {"source_temperature": 15}, {"source": "air"}, WARM_PUMP | SMALL),
    ],
)
def test_a_building_inherits_only_what_fits_its_own_keys(tmp_path, inherited, own, meant):
    def values(space, **more):
        data = with_parts()
        house = data["buildings"][0]
        house["spaces"] = [*(each for each in house["spaces"] if each["id"] != space["id"]), space]
        data["templates"] = {"usual": {key: value for key, value in house.items() if key != "id"}}
        data["buildings"] = [{"id": "house", "template": "usual", **more}]
        return retrofront.evaluate(studies.load(tmp_path, data))

    assert values(inherited, spaces=[{"id": inherited["id"]} | own]) == values(meant | own)


def test_a_scenario_can_change_the_price_of_a_kw(tmp_path):
    data = with_parts(options=[PUMP | ROD | SMALL | {"cost_per_kw": 1000}])
    study = studies.load(tmp_path, data | {"scenarios": {"dear": {"options": {"pump": {"cost_per_kw": 2000}}}}})
    assert retrofront.evaluate(study.scenarios["dear"], {"house": {"heat": "pump"}})["investment"] == 60_001
