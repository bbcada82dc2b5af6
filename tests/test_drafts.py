"""`retrofront new` from an archetype, a table of buildings or a building model."""

import collections
import json
import re

import numpy as np
import pytest

import retrofront
from retrofront import BuildingModel, ModelBuilding, Surface
from retrofront_plugins.drafts import archetypes
from retrofront_plugins.drafts.gathering import gathered
from retrofront_plugins.drafts.modelled import draft
from support import calibration_cases as cases
from support.shared import shared, shared_json

FLATS = ("--archetype", "se", "--built", 1968, "--kind", "flats", "--floor-area", 2600)
MODELS = (
    *("jay-street.xml", "tas-office.xml", "two-storey-school.xml", "fzk-haus.ifc", "midrise-apartment.idf"),
    *("five-zones.epJSON", "two-buildings.city.json", "delft-ten.city.jsonl", "terraces.city.jsonl"),
)


def figure_of(space):
    """The name under which the expected figures count its area."""
    if space["type"] == "window":
        quarter = ("north", "east", "south", "west")[int((space["azimuth"] + 45) % 360 // 90)]
        return "skylight_area" if space["tilt"] < 60 else quarter
    if space["type"] == "floor":
        return "ground_floor_area" if space["ground"] else "exposed_floor_area"
    return "underground_wall_area" if space.get("ground") else f"{space['type']}_area"


@pytest.mark.parametrize("name", MODELS)
def test_each_model_s_draft_has_its_areas_and_runs(cli, name):
    expected = shared_json("models/expected.json")["files"][name]["figures"]
    assert cli("new", "mine", "--from", shared(f"models/{name}"))[0] == 0
    buildings, found = json.loads(cli("check", "mine", "--json")[1])["buildings"], collections.Counter()
    for building in buildings.values():
        found["floor_area"] += building["floor_area"]
        for space in (space for space in building["spaces"] if "area" in space):
            found[figure_of(space)] += space["area"]
        assert len(building["spaces"]) <= 20
    windows = expected["windows"] or {}
    if not windows:  # a city model's walls include them
        found["wall_area"] += sum(found[side] for side in ("north", "east", "south", "west"))
    assert len(buildings) == expected["buildings"]
    areas = {key: each for key, each in expected.items() if key.endswith("_area") and each is not None} | windows
    for key in areas.keys() - {"window_area", "party_wall_area"}:
        assert found[key] == pytest.approx(areas[key], rel=0.05, abs=0.01), key
    assert cli("run", "mine", "--grid", 2, "--objectives", "space_heating,investment", "--workers", 1)[0] == 0


def test_an_archetype_runs_with_its_weather_and_marks_every_guess(tmp_path, cli):
    code, out, _ = cli("new", "mine", *FLATS, "--weather", shared("weather/stockholm.epw"))
    assert (code, archetypes.CREDIT in out) == (0, True)
    study = retrofront.load(tmp_path / "mine/study.toml")
    (house,) = study.buildings
    assert (house["floor_area"], house.weather.name, study.warnings) == (2600, "stockholm.epw", ())
    text = (tmp_path / "mine/study.toml").read_text(encoding="utf-8")
    for space in house.spaces:
        given = re.findall(r"(\w+) = ", next(line for line in text.splitlines() if f'id = "{space.id}",' in line))
        assert set(given) - {"id", "type", "assumed"} == set(space["assumed"])
    assert cli("run", "mine", "--grid", 2)[0] == 0
    assert cli("new", "book", *FLATS, "--weather", shared("weather/stockholm.epw"), "--workbook")[0] == 0
    book = retrofront.load(tmp_path / "book/study.toml")
    assert (retrofront.evaluate(book), book.buildings[0]["assumed"]) == (retrofront.evaluate(study), house["assumed"])


def test_the_archetypes_are_near_tabula_s_own_heat(tmp_path):
    """Ours heats all rooms all the time. The validation page has all buildings."""
    rows = [row for row in cases.tabula_buildings() if float(row["HeatingDays"]) > 150][::12]
    ratios = [cases.archetype_heat(tmp_path, row) / float(row["q_h_nd"]) * float(row["F_red_temp"]) for row in rows]
    assert np.median(ratios) == pytest.approx(1, abs=0.1)
    assert np.median(np.abs(np.log(ratios))) < 0.2


def test_the_rough_climates_are_near_the_measured_ones():
    regions = {row["Code_ClimateRegion"]: row for row in cases.tabula_buildings()}
    for country in ("BE", "CZ", "DK", "IE", "SI"):
        ours, row = archetypes.climate(country), regions[f"{country}.N"]
        assert ours["temperature"] == pytest.approx([float(row[f"Theta_e_{n:02}"]) for n in range(1, 13)], abs=2.5)
        assert sum(ours["radiation"]) == pytest.approx(
            sum(float(row[f"I_Sol_Hor_{n:02}"]) for n in range(1, 13)), rel=0.2
        )


@pytest.mark.parametrize(("kind", "area"), [("house", 10), ("house", 900), ("flats", 60), ("flats", 9e5)])
def test_every_archetype_at_the_ends_of_the_sizes_is_a_valid_study(tmp_path, kind, area):
    facts = [(country, year) for country in archetypes.countries() for year in (1800, 2025)]
    buildings = [ModelBuilding(f"{c}{y}", (), floor_area=area, built=y, kind=kind, country=c) for c, y in facts]
    made = draft(BuildingModel(buildings), False, shared("weather/gothenburg.epw").as_posix())
    (tmp_path / "study.toml").write_text(made.files["study.toml"], encoding="utf-8")
    study = retrofront.load(tmp_path / "study.toml")
    assert len(study.buildings) == len(facts) or area == 10
    assert retrofront.evaluate(study)["space_heating"] > 0


def test_a_table_drafts_a_stock(tmp_path, cli):
    rows = ["Name;Country;Year;Kind;Floor area (m²);Street", "A/1;SE;1968;Flats;2 600;x", "a-1;dk;1930;house;140;y"]
    (tmp_path / "stock.csv").write_text("\n".join(rows), encoding="utf-8")
    assert "'Street'" in cli("new", "stock", "--from", "stock.csv")[1]
    cli("new", "one", *FLATS)
    stock, one = (retrofront.load(tmp_path / f"{name}/study.toml").buildings for name in ("stock", "one"))
    assert [(each.id, each["floor_area"], each.weather.latitude) for each in stock] == [
        ("A-1", 2600, 59),
        ("a-1-2", 140, 56),
    ]
    assert [space.values for space in stock[0].spaces[:-2]] == [space.values for space in one[0].spaces[:-2]]
    assert cli("run", "stock", "--grid", 2, "--workers", 1)[0] == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--archetype", "SE"), "--built: is missing.*--kind: is missing.*--floor-area: is missing"),
        (("--archetype", "Sweden", *FLATS[2:]), "no archetype for 'Sweden'.*SE"),
        ((*FLATS, "--built", 68), "--built: 68 is not plausible"),
        ((*FLATS, "--length", 40), "--length: describes a box"),
        ((*FLATS, "--weather", "notes.xml"), "notes.xml"),
        (("--from", "notes.xml"), "notes.xml: is in none of the formats.*gbXML"),
        (("--from", "missing.ifc"), "missing.ifc: cannot be read"),
    ],
    ids=lambda each: each[:20] if isinstance(each, str) else "",
)
def test_a_draft_that_cannot_be_made_says_why_and_writes_nothing(tmp_path, cli, arguments, words):
    (tmp_path / "notes.xml").write_text("<notes/>")
    code, _, err = cli("new", "mine", *arguments)
    assert (code, (tmp_path / "mine").exists()) == (2, False)
    assert re.search(words, err, re.DOTALL), err


def test_gathering_keeps_the_area_and_heat_loss_of_each_side():
    rng = np.random.default_rng(0)
    kinds = [
        (rng.choice(["wall", "window"]), rng.choice([0.2, 0.22, 1.5, 3.0], p=[0.4, 0.2, 0.37, 0.03]))
        for _ in range(400)
    ]
    surfaces = [Surface(str(kind), rng.uniform(1, 9), azimuth=rng.uniform(0, 360), u=u) for kind, u in kinds]
    spaces = [surface for _, surface in gathered(surfaces)]

    def sums(own):
        found = collections.defaultdict(lambda: np.zeros(2))
        for each in own:
            found[each.type, (each.azimuth + 45) % 360 // 90] += each.area, each.area * each.u
        return np.array([found[key] for key in sorted(found)])

    assert sums(spaces) == pytest.approx(sums(surfaces))
    assert 16 <= len(spaces) <= 18
